"""What a step reports and leaves behind."""

from __future__ import annotations

from dataclasses import dataclass, field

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
