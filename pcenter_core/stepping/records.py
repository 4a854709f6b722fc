"""What a step reports and leaves behind, and the stored form of both."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from ..arrays import Floats, no_points
from ..result import relative_gap

SOLVED = "solved"
OPTIMAL = "optimal"
TOO_HARD = "too hard"
AUTOMATIC = "automatic"


@dataclass(frozen=True, eq=False)
class Click:
    """`kind` is "uncovered", "covered" or "outside". `distance` is from the click to the demand."""

    kind: str
    point: tuple[float, float]
    distance: float


@dataclass(frozen=True, eq=False)
class Step:
    """`centers` cover the relaxation `points` within `relaxed_radius`; `suggestion` is their farthest demand.

    `radius` and `lower_bound` are the best so far. The last three fields count from the first step.
    """

    status: str
    points: Floats
    centers: Floats
    relaxed_radius: float
    suggestion: tuple[float, float] | None
    radius: float
    lower_bound: float
    covering_problems: int
    largest_matrix: tuple[int, int]
    seconds: float

    @property
    def error(self) -> float:
        """The paper's error, in percent."""
        return 100 * relative_gap(self.radius, self.lower_bound)


@dataclass(frozen=True, eq=False)
class Position:
    """Where the dialogue stands, in the caller's CRS and units. `inner` is the second relaxation."""

    best: Floats
    points: Floats = field(default_factory=no_points)
    inner: Floats = field(default_factory=no_points)
    lower_bound: float = 0.0
    witness: Floats = field(default_factory=no_points)


def stored(record: Step | Position) -> dict[str, Any]:
    values = {entry.name: getattr(record, entry.name) for entry in fields(record)}
    return {name: np.asarray(value).tolist() for name, value in values.items()}


def restored_step(values: dict[str, Any]) -> Step:
    suggestion, (rows, columns) = values["suggestion"], values["largest_matrix"]
    return Step(
        str(values["status"]),
        _points(values["points"]),
        _points(values["centers"]),
        _amount(values["relaxed_radius"]),
        None if suggestion is None else tuple(_points([suggestion])[0].tolist()),
        _amount(values["radius"]),
        _amount(values["lower_bound"]),
        int(values["covering_problems"]),
        (int(rows), int(columns)),
        _amount(values["seconds"]),
    )


def restored_position(values: dict[str, Any]) -> Position:
    arrays = {name: _points(values[name]) for name in ("best", "points", "inner", "witness")}
    if len(arrays["best"]) == 0:
        raise ValueError("no centers")
    return Position(lower_bound=_amount(values["lower_bound"]), **arrays)


def _points(rows: Any) -> Floats:
    xy = np.array([[x, y] for x, y in rows], dtype=float).reshape(-1, 2)
    if not np.isfinite(xy).all():
        raise ValueError("a coordinate is missing")
    return xy


def _amount(value: Any) -> float:
    if not 0 <= float(value) < math.inf:
        raise ValueError(f"{value!r} is no distance")
    return float(value)
