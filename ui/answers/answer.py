"""A question with its answer: all that the summary, the report and the export tell."""

from __future__ import annotations

from dataclasses import asdict, dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from ...pcenter_core import Closure, Coverage, PCenterError, Result
from ...pcenter_core.internal import DISTANT, Floats, code_of, no_points
from ..geometry import qgis_crs
from ..inputs.request import Inputs
from ..inputs.travel import Travel
from ..options.question import Question
from ..translation import tr
from ..units import DOWN, NEAREST, UP, CostUnit, format_percent

# A status beside those of the core.
BY_HAND = "by hand"
_FORMAT = 2
# Seconds into the run, and the two bounds then: distances, counts of centers, or shares.
Moment = tuple[float, float, float]


class Figures(NamedTuple):
    """Plain distances of the population: the mean, and those within which 0%, 1%, ... 100% of it lies."""

    mean: float
    percentiles: Floats
    is_sampled: bool

    @property
    def median(self) -> float:
        return float(self.percentiles[50])

    @property
    def p90(self) -> float:
        return float(self.percentiles[90])


@dataclass(frozen=True, eq=False)
class Evaluation(Coverage):
    """How well `sites` serve the demand. `uncovered` is not stored, since the drawing holds it.

    `share_all_open` is the share within reach of one site, from which each closure's share falls.
    """

    closures: tuple[Closure, ...] = ()
    sites: Floats = field(default_factory=no_points)
    share_all_open: float | None = None

    def to_dict(self) -> dict[str, Any]:
        plain = ("radius", "distance", "farthest", "covered_share", "mean_distance", "is_sampled")
        arrays = {"sites": self.sites, "loads": self.loads, "percentiles": self.percentiles}
        return {
            **{name: getattr(self, name) for name in plain},
            **{name: None if array is None else array.tolist() for name, array in arrays.items()},
            "closures": [asdict(closure) for closure in self.closures],
            "share_all_open": self.share_all_open,
        }


@dataclass(frozen=True, eq=False)
class Answer:
    """`results` has one entry for each p, and none for an evaluation. `crs` is WKT.

    Each feature's site and distance are not stored, being many: `allocation.allocated` finds them again.
    Under a capacity they are part of the answer, and are stored.
    """

    question: Question
    results: tuple[Result, ...] = ()
    shown: int = 0
    evaluation: Evaluation | None = None
    history: tuple[Moment, ...] = ()
    crs: str = ""
    planar: bool = True
    weighted: bool = False
    sources: dict[str, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    fingerprint: str = ""
    travel: Travel = field(default_factory=Travel)

    @property
    def result(self) -> Result | None:
        return self.results[self.shown] if self.results else None

    @property
    def shown_result(self) -> Result:
        """The `result` of an answer that is no evaluation."""
        return self.results[self.shown]

    @property
    def sites(self) -> Floats:
        """In the order of their numbers. Existing ones come first, so that p does not change theirs."""
        if self.evaluation is not None:
            return self.evaluation.sites
        return np.vstack([self.shown_result.existing, self.shown_result.centers])

    @property
    def outcome(self) -> Result | Evaluation:
        """Whichever holds the radius."""
        return self.evaluation or self.shown_result

    @property
    def placement_notes(self) -> tuple[str, ...]:
        """On the centers that are shown, where `notes` are on the question."""
        return tuple(note for note in self.result.notes if code_of(note) == DISTANT) if self.result else ()

    @property
    def all_notes(self) -> tuple[str, ...]:
        return (*self.notes, *self.placement_notes)

    @property
    def unit(self) -> CostUnit:
        return self.travel.unit(self.planar, self.question.unit)

    @property
    def has_population(self) -> bool:
        return "population_field" in self.sources

    @property
    def has_capacity(self) -> bool:
        return self.result is not None and self.result.capacities is not None

    @property
    def is_restricted(self) -> bool:
        """Whether there are limits on where to build."""
        return bool({"allowed", "excluded", "candidates", "inside_region"} & self.sources.keys())

    @property
    def figures(self) -> Figures | None:
        """None while a run is under way."""
        outcome = self.outcome
        return _figures(outcome.mean_distance, outcome.percentiles, outcome.is_sampled)

    @property
    def figures_today(self) -> Figures | None:
        """What the existing sites achieve without the new centers."""
        if (result := self.result) is None:
            return None
        return _figures(result.existing_mean_distance, result.existing_percentiles, result.is_sampled)

    @property
    def enough_centers(self) -> int | None:
        """A smaller number of centers than was asked for that reaches the same radius, if one is known."""
        result = self.result
        if result is None or result.enough_centers is None or result.enough_centers >= result.p:
            return None
        return result.enough_centers

    @property
    def share_noun(self) -> str:
        return tr("population") if self.has_population else tr("demand")

    @property
    def share_text(self) -> str:
        """The share that was asked for."""
        return format_percent(self.question.share, 6, NEAREST)

    @property
    def reach_text(self) -> str:
        reach = self.question.reach
        return "" if reach is None else self.mark_weighted(self.unit.format(reach, digits=7))

    def format_radius(self, value: float) -> str:
        return self.mark_weighted(self.format_plain(value))

    def format_bound(self, value: float) -> str:
        return self.mark_weighted(self.unit.format(value, DOWN))

    def format_plain(self, value: float) -> str:
        """A distance that no weight has multiplied."""
        return self.unit.format(value, UP)

    def mark_weighted(self, text: str) -> str:
        return tr("{} weighted").format(text) if self.weighted else text

    def is_for(self, inputs: Inputs) -> bool:
        """Whether it was made from these inputs, though perhaps on a QGIS that spells their CRS otherwise."""
        if inputs.crs != self.crs and qgis_crs(inputs.crs) == qgis_crs(self.crs):
            inputs = replace(inputs, crs=self.crs)
        return self.fingerprint == inputs.fingerprint or self.fingerprint == inputs.first_fingerprint

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": _FORMAT,
            "settings": asdict(self.question),
            "inputs": dict(self.sources),
            "results": [_to_store(result).to_dict() for result in self.results],
            "shown": self.shown,
            "evaluation": self.evaluation and self.evaluation.to_dict(),
            "history": [list(moment) for moment in self.history],
            "crs": self.crs,
            "planar": self.planar,
            "weighted": self.weighted,
            "notes": list(self.notes),
            "fingerprint": self.fingerprint,
            "travel": self.travel.to_dict(),
        }

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> Answer:
        try:
            require_format(stored["format"], _FORMAT)
            answer = cls(
                question=Question.from_dict(stored["settings"]),
                results=tuple(Result.from_dict(result) for result in stored["results"]),
                shown=int(stored["shown"]),
                evaluation=_evaluation(stored["evaluation"]) if stored["evaluation"] else None,
                history=tuple(
                    (float(at), float(upper), float(lower)) for at, upper, lower in stored["history"]
                ),
                crs=str(stored["crs"]),
                planar=bool(stored["planar"]),
                weighted=bool(stored["weighted"]),
                sources={str(role): str(text) for role, text in stored["inputs"].items()},
                notes=tuple(map(str, stored["notes"])),
                fingerprint=str(stored["fingerprint"]),
                travel=Travel.from_dict(stored["travel"]) if int(stored["format"]) > 1 else Travel(),
            )
        except (AttributeError, KeyError, TypeError, ValueError) as error:
            raise damaged(repr(error)) from error
        if not (answer.evaluation or 0 <= answer.shown < len(answer.results)):
            raise damaged("results")
        return answer


def require_format(stored: Any, known: int) -> None:
    if int(stored) > known:
        raise PCenterError(tr("This result was stored by a newer P-Center. Update P-Center to open it."))


def damaged(detail: str) -> PCenterError:
    return PCenterError(tr("The stored result is damaged ({}). Solve again.").format(detail))


def _to_store(result: Result) -> Result:
    return replace(result, assigned=None, distances=None) if result.capacities is None else result


def _figures(mean: float | None, percentiles: Floats | None, is_sampled: bool) -> Figures | None:
    return None if mean is None or percentiles is None else Figures(float(mean), percentiles, is_sampled)


def _evaluation(stored: dict[str, Any]) -> Evaluation:
    x, y = stored["farthest"]
    loads, percentiles = stored.get("loads"), stored.get("percentiles")
    return Evaluation(
        float(stored["radius"]),
        float(stored["distance"]),
        (float(x), float(y)),
        covered_share=_optional(stored["covered_share"]),
        sites=np.array(stored["sites"], dtype=float).reshape(-1, 2),
        loads=None if loads is None else np.array(loads, dtype=float),
        mean_distance=_optional(stored.get("mean_distance")),
        percentiles=None if percentiles is None else np.array(percentiles, dtype=float).reshape(101),
        is_sampled=bool(stored.get("is_sampled")),
        closures=tuple(map(_closure, stored.get("closures", ()))),
        share_all_open=_optional(stored.get("share_all_open")),
    )


def _closure(stored: dict[str, Any]) -> Closure:
    x, y = stored["farthest"]
    return Closure(float(stored["radius"]), (float(x), float(y)), _optional(stored["covered_share"]))


def _optional(stored: Any) -> float | None:
    return None if stored is None else float(stored)
