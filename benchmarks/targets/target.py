"""What a target is made of, and how its figures are written."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from ..cases import Case, Run
from ..shapes import DATA_FILES, IN_PLANE

T = TypeVar("T")

GIGABYTE = 10**9
OVERRUN_SECONDS = 1.0
# Too small to prove on hard cases, so the search goes on to the time limit.
SEARCH_GAP = 1e-5
# The judge's own error, with room to spare.
ROUNDING = 1e-7


@dataclass(frozen=True)
class Selection:
    size: str
    records: dict[tuple[str, int], float]

    def pick(self, quick: T, standard: T, full: T) -> T:
        return {"quick": quick, "standard": standard, "full": full}[self.size]


@dataclass(frozen=True)
class Line:
    """A line of a table. `met` is None where there is nothing to meet."""

    cells: Sequence[str]
    met: bool | None = None
    figure: float = 0.0


@dataclass(frozen=True)
class Target:
    """`read` is given one of the `comparisons`' first case and the run of each of its cases.

    `overall` is any further condition on all the lines together: its wording, and whether it is met.
    """

    title: str
    goal: str | None
    note: str
    columns: Sequence[str]
    comparisons: Sequence[tuple[Case, ...]]
    read: Callable[..., Line]
    overall: Callable[[Sequence[Line]], tuple[str, bool]] | None = None


def is_proven(run: Run, gap: float) -> bool:
    return run.gap <= gap + ROUNDING


def label(case: Case) -> str:
    name = case.shape.replace(IN_PLANE, " in the plane")
    return f"{name}, p = {case.p:,}" if case.p else name


def distance(case: Case, value: float) -> str:
    """In km on a map, and in its own units on a planar shape."""
    planar = {"square", "disk", *DATA_FILES} - {"Dublin", "Houston"}
    if not math.isfinite(value):
        return "none"
    return f"{value:#.6g}".rstrip(".") if case.shape in planar else f"{value / 1000:#.6g} km"


def percent(fraction: float, sign: str = "") -> str:
    if not math.isfinite(fraction):
        return "none"
    return f"{round(100 * fraction, 3) + 0.0:{sign}.{3 if abs(fraction) < 0.1 else 1}f}%"


def seconds(value: float) -> str:
    return f"{value:.{2 if value < 10 else 1}f} s" if math.isfinite(value) else "never"


def megabytes(run: Run) -> str:
    return f"{run.peak_bytes / 10**6:,.0f} MB"
