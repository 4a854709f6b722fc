"""What a target is made of, and how its figures are written."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

from ..cases import Case, Run
from ..inputs.shapes import label_of, unit_of

T = TypeVar("T")

GIGABYTE = 10**9
OVERRUN_SECONDS = 1.0
# Too small to prove on hard cases, so the search goes on to the time limit.
SEARCH_GAP = 1e-5
# The judge's own error, with room to spare.
ROUNDING = 1e-7


@dataclass(frozen=True)
class Selection:
    """`records` are published radii and `totals` published sums of distances, by shape and p.

    `against` names any earlier library that runs beside ours.
    """

    size: str
    records: dict[tuple[str, int], float]
    against: str | None = None
    totals: dict[tuple[str, int], float] = field(default_factory=dict)

    def pick(self, quick: T, standard: T, full: T) -> T:
        return {"quick": quick, "standard": standard, "full": full}[self.size]


@dataclass(frozen=True)
class Line:
    """A line of a table. `met` is None where there is nothing to meet."""

    cells: Sequence[str]
    met: bool | None = None


@dataclass(frozen=True)
class Target:
    """`read` is given one of the `comparisons`' first case and the run of each of its cases.

    `overall` is any further condition on all the rows together, which hold their cells by column.
    Where the solver's process needs the other core, a target `runs_alone`.
    """

    title: str
    goal: str | None
    note: str
    columns: Sequence[str]
    comparisons: Sequence[tuple[Case, ...]]
    read: Callable[..., Line]
    overall: Callable[[Sequence[Mapping[str, str]]], bool] | None = None
    runs_alone: bool = False


class Ask(NamedTuple):
    wording: str
    is_met: Callable[[Run], bool]


def is_proven(run: Run, gap: float) -> bool:
    return run.gap <= gap + ROUNDING


def label(case: Case) -> str:
    words = [label_of(case.shape), *[f"p = {case.p:,}"] * bool(case.p)]
    if case.reach:
        words.append(f"reach {case.reach / _scale(case):g} {unit_of(case.shape)}".strip())
    words += [f"{case.share:.0%}"] * (case.share < 1) + [f"{case.backups} backup"] * bool(case.backups)
    return ", ".join(words)


def distance(case: Case, value: float) -> str:
    """In km on a map, in seconds along timed roads, and otherwise in the shape's own units."""
    if not math.isfinite(value):
        return "none"
    return f"{format(value / _scale(case), '#.6g').rstrip('.')} {unit_of(case.shape)}".strip()


def _scale(case: Case) -> int:
    return 1000 if unit_of(case.shape) == "km" else 1


def bracket(case: Case, run: Run) -> str:
    """In the terms of the case's question."""
    if case.is_most_covered:
        return f"{run.covered_share:.2%}, at most {run.share_upper_bound:.2%}"
    if case.reach:
        return f"{len(run.centers)} sites, at least {run.counts['p_lower_bound']}"
    return f"{distance(case, run.achieved)}, gap {percent(run.gap)}"


def asking(title: str, goal: str, note: str, asked: Mapping[Case, Ask], runs_alone: bool = False) -> Target:
    """A target whose cases each have something of their own to meet."""

    def read(case: Case, run: Run) -> Line:
        cells = [asked[case].wording, bracket(case, run), seconds(run.seconds), megabytes(run)]
        return Line(cells, bool(asked[case].is_met(run)))

    columns, cases = ["Asked", "Answer", "Time", "Memory"], [(case,) for case in asked]
    return Target(title, goal, note, columns, cases, read, runs_alone=runs_alone)


def within(gap: float) -> Ask:
    return Ask(f"{100 * gap:g}%", lambda run: is_proven(run, gap))


def percent(fraction: float, sign: str = "") -> str:
    if not math.isfinite(fraction):
        return "none"
    return f"{round(100 * fraction, 3) + 0.0:{sign}.{3 if abs(fraction) < 0.1 else 1}f}%"


def seconds(value: float) -> str:
    return f"{value:.{2 if value < 10 else 1}f} s" if math.isfinite(value) else "never"


def megabytes(run: Run) -> str:
    return f"{run.peak_bytes / 10**6:,.0f} MB"
