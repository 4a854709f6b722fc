"""A question with its answer: all that the summary, the report and the export tell."""

from __future__ import annotations

from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np
from shapely.geometry.base import BaseGeometry

from ...pcenter_core import PCenterError, Result
from ...pcenter_core.arrays import Floats
from ..geometry import qgis_crs
from ..inputs.request import COVER, EVALUATE, FEWEST, TRADEOFF, Inputs, Question
from ..translation import tr
from ..units import UNITS

_FORMAT = 1

# Seconds into the run, and the two bounds then: distances, or counts of centers for `fewest`.
Moment = tuple[float, float, float]


@dataclass(frozen=True, eq=False)
class Evaluation:
    """How well `sites` serve the demand. With weights, `distance` is the largest plain distance."""

    radius: float
    distance: float
    farthest: tuple[float, float]
    covered_share: float | None
    sites: Floats
    # Costly to compute again, and not stored: the drawing holds it.
    uncovered: BaseGeometry | None = None

    def to_dict(self) -> dict[str, Any]:
        figures = {name: getattr(self, name) for name in ("radius", "distance", "farthest", "covered_share")}
        return {**figures, "sites": self.sites.tolist()}


@dataclass(frozen=True, eq=False)
class Answer:
    """`results` has one entry for each p, and none for an evaluation. `crs` is WKT."""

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

    @property
    def result(self) -> Result | None:
        return self.results[self.shown] if self.results else None

    @property
    def outcome(self) -> Result | Evaluation:
        """Whichever holds the radius."""
        return self.evaluation or self.results[self.shown]

    def is_for(self, inputs: Inputs) -> bool:
        """Whether it was made from these inputs, though perhaps on a QGIS that spells their CRS otherwise."""
        if inputs.crs != self.crs and qgis_crs(inputs.crs) == qgis_crs(self.crs):
            inputs = replace(inputs, crs=self.crs)
        return inputs.fingerprint == self.fingerprint

    def showing(self, index: int) -> Answer:
        return replace(self, shown=index)

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": _FORMAT,
            "settings": asdict(self.question),
            "inputs": dict(self.sources),
            "results": [result.to_dict() for result in self.results],
            "shown": self.shown,
            "evaluation": self.evaluation and self.evaluation.to_dict(),
            "history": [list(moment) for moment in self.history],
            "crs": self.crs,
            "planar": self.planar,
            "weighted": self.weighted,
            "notes": list(self.notes),
            "fingerprint": self.fingerprint,
        }

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> Answer:
        try:
            require_format(stored["format"], _FORMAT)
            answer = cls(
                question=_question(stored["settings"]),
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
            )
        except (AttributeError, KeyError, TypeError, ValueError) as error:
            raise damaged(repr(error)) from error
        is_evaluation = answer.question.kind == EVALUATE
        if not (answer.evaluation if is_evaluation else 0 <= answer.shown < len(answer.results)):
            raise damaged("results")
        return answer


def require_format(stored: Any, known: int) -> None:
    if int(stored) > known:
        raise PCenterError(tr("This result was stored by a newer P-Center. Update P-Center to open it."))


def damaged(detail: str) -> PCenterError:
    return PCenterError(tr("The stored result is damaged ({}). Solve again.").format(detail))


def _question(stored: dict[str, Any]) -> Question:
    values = {
        name: type(default)(stored[name])
        for name, default in asdict(Question()).items()
        if default is not None
    }
    question = Question(**values, reach=None if stored["reach"] is None else float(stored["reach"]))
    if question.kind not in (COVER, FEWEST, TRADEOFF, EVALUATE) or question.unit not in ("", *UNITS):
        raise ValueError("settings")
    return question


def _evaluation(stored: dict[str, Any]) -> Evaluation:
    x, y = stored["farthest"]
    share = stored["covered_share"]
    return Evaluation(
        float(stored["radius"]),
        float(stored["distance"]),
        (float(x), float(y)),
        None if share is None else float(share),
        np.array(stored["sites"], dtype=float).reshape(-1, 2),
    )
