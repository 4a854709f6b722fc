"""What the questions return."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, fields
from itertools import starmap, zip_longest
from typing import Any

import numpy as np
from shapely.geometry.base import BaseGeometry

from .arrays import Floats, Ints, no_points
from .errors import PCenterError
from .notes import Note, code_of, restored
from .translation import tr

PROVEN = "proven"
RUNNING = "running"
STOPPED = "stopped"
TIME_LIMIT = "time limit"
PROJECTION = "projection"
PRECISION = "precision"
SOLVER_FAILED = "solver failed"

_FORMAT = 3
_POINT_FIELDS = ("centers", "existing", "witness", "farthest", "p_witness")
_WEIGHT_FIELDS = ("witness_weights", "p_witness_weights")
# From format 2.
_OPTIONAL_ARRAYS = {
    **dict.fromkeys(("chosen", "assigned"), int),
    **dict.fromkeys(("distances", "loads", "capacities", "percentiles", "existing_percentiles"), float),
}
# Demand with no way to a site makes these infinite. From format 3 that is stored as text, which JSON allows.
_DISTANCE_FIELDS = ("radius", "lower_bound", "distance", "mean_distance", "existing_mean_distance")
_DISTANCE_ARRAYS = ("distances", "percentiles", "existing_percentiles")


def relative_gap(radius: float, lower_bound: float) -> float:
    """The paper's error, as a fraction."""
    if radius <= lower_bound:
        return 0.0
    return radius / lower_bound - 1 if lower_bound > 0 else math.inf


@dataclass(frozen=True, eq=False)
class Result:
    """A placement and its bracket: `radius` covers all demand, and nothing beats `lower_bound`.

    With weights both are weight times distance, and `distance` is the largest plain distance.
    With `backups`, all three are measured to the last backup, and free centers may coincide.
    `witness` holds demand points that p circles smaller than `lower_bound` cannot cover, or
    nothing where area gave the bound. `reach` and the fields that begin with `p_` belong to `fewest`.
    `chosen` has each center's index in the candidates, where there are any.

    `assigned` and `distances` have each demand geometry's site, among the centers and then the existing
    sites, and the distance of its farthest point; -1 and NaN for one that is left out. `loads` has each
    site's population. `percentiles` has the distances within which 0%, 1%, ... 100% of the population lie.
    These distances are plain and to the nearest site, and progress reports have none of them.

    With a capacity they follow the assignment instead, in progress reports too, and `capacities` has each
    site's, in the order of `loads`.

    With a `share` below 1, and in `most_covered`, `radius` covers `covered_share` of the population. No
    placement of `most_covered` has more than `share_upper_bound`.

    In `least_mean`, `mean_distance` is measured and rounded up, and no placement has less than
    `mean_lower_bound`. With weights both are means of weight times distance. `radius` is the worst trip.
    """

    p: int
    centers: Floats
    radius: float
    lower_bound: float
    status: str
    distance: float
    witness: Floats = field(default_factory=no_points, repr=False)
    witness_weights: Floats = field(default_factory=lambda: np.empty(0), repr=False)
    existing: Floats = field(default_factory=no_points, repr=False)
    farthest: Floats = field(default_factory=no_points, repr=False)
    plane: str | None = None
    projection_gap: float = 0.0
    seconds: float = 0.0
    notes: tuple[Note, ...] = ()
    reach: float | None = None
    p_lower_bound: int | None = None
    p_witness: Floats | None = field(default=None, repr=False)
    p_witness_weights: Floats | None = field(default=None, repr=False)
    chosen: Ints | None = field(default=None, repr=False)
    assigned: Ints | None = field(default=None, repr=False)
    distances: Floats | None = field(default=None, repr=False)
    loads: Floats | None = field(default=None, repr=False)
    mean_distance: float | None = None
    percentiles: Floats | None = field(default=None, repr=False)
    is_sampled: bool = False
    existing_mean_distance: float | None = None
    existing_percentiles: Floats | None = field(default=None, repr=False)
    enough_centers: int | None = None
    backups: int = 0
    certificate: dict[str, Any] | None = field(default=None, repr=False)
    capacities: Floats | None = field(default=None, repr=False)
    share: float | None = None
    covered_share: float | None = None
    share_upper_bound: float | None = None
    mean_lower_bound: float | None = None

    @property
    def gap(self) -> float:
        """Between the radius and its bound, as a ratio less 1. Other goals compare their own two figures."""
        if self.mean_lower_bound is not None and self.mean_distance is not None:
            return relative_gap(self.mean_distance, self.mean_lower_bound)
        if self.share_upper_bound is not None and self.covered_share is not None:
            return self.share_upper_bound - self.covered_share
        return relative_gap(self.radius, self.lower_bound)

    def to_dict(self) -> dict[str, Any]:
        """Strict JSON's lists, numbers and text, with a format version."""
        stored: dict[str, Any] = {"format": _FORMAT}
        for name in (entry.name for entry in fields(self)):
            value = getattr(self, name)
            stored[name] = value.tolist() if isinstance(value, np.ndarray) else value
        for name in _DISTANCE_FIELDS + _DISTANCE_ARRAYS:
            stored[name] = _for_json(stored[name])
        if self.capacities is not None:
            stored["capacities"] = [None if math.isinf(value) else value for value in stored["capacities"]]
        return {**stored, "notes": list(map(str, self.notes)), "note_codes": list(map(code_of, self.notes))}

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> Result:
        try:
            values = dict(stored)
            if values.pop("format") not in range(1, _FORMAT + 1):
                raise PCenterError(
                    tr("This result was stored by a newer P-Center. Update P-Center to open it.")
                )
            for name in _POINT_FIELDS + _WEIGHT_FIELDS:
                if values[name] is not None or not name.startswith("p_"):
                    shape = (-1, 2) if name in _POINT_FIELDS else (-1,)
                    values[name] = np.array(list(values[name]), dtype=float).reshape(shape)
            for name, kind in _OPTIONAL_ARRAYS.items():
                if values.get(name) is not None:
                    values[name] = np.array(values[name], dtype=kind).reshape(-1)
            if values.get("capacities") is not None:
                values["capacities"][np.isnan(values["capacities"])] = math.inf
            for name in (*_DISTANCE_FIELDS, "projection_gap", "seconds"):
                if not name.endswith("mean_distance") or values.get(name) is not None:
                    values[name] = float(values[name])
            notes = zip_longest(map(str, values["notes"]), values.pop("note_codes", ()))
            return cls(**{**values, "p": int(values["p"]), "notes": tuple(starmap(restored, notes))})
        except (KeyError, TypeError, ValueError) as error:
            raise PCenterError(
                tr("The stored result is damaged ({!r}). Solve again.").format(error)
            ) from error


def _for_json(value: Any) -> Any:
    if isinstance(value, list):
        return [_for_json(item) for item in value]
    return None if value is None or math.isnan(value) else "Infinity" if value == math.inf else value


@dataclass(frozen=True)
class Closure:
    """The service by the nearest open site while one site is closed. `covered_share` needs a reach.

    With no site left the radius is infinite, and `farthest` is None.
    """

    radius: float
    farthest: tuple[float, float] | None
    covered_share: float | None = None


@dataclass(frozen=True, eq=False)
class Coverage:
    """How well given sites serve the demand. `uncovered` and `covered_share` need a reach.

    The fields from `assigned` to `backups` are those of `Result`. `closures` has one for each site, if asked.
    """

    radius: float
    distance: float
    farthest: tuple[float, float]
    uncovered: BaseGeometry | None = None
    covered_share: float | None = None
    notes: tuple[Note, ...] = ()
    assigned: Ints | None = field(default=None, repr=False)
    distances: Floats | None = field(default=None, repr=False)
    loads: Floats | None = field(default=None, repr=False)
    mean_distance: float | None = None
    percentiles: Floats | None = field(default=None, repr=False)
    is_sampled: bool = False
    backups: int = 0
    closures: tuple[Closure, ...] | None = field(default=None, repr=False)
