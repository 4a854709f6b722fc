"""How good the placement is where the proof does not reach: our radius beside the best published."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from ..cases import Case, Run
from .target import ROUNDING, SEARCH_GAP, Line, Selection, Target, distance, percent, seconds

COLUMNS = ("Radius", "Record", "Ours against it", "Time")


def circle_records(selection: Selection) -> Target:
    square = selection.pick([9], range(3, 31, 3), range(1, 31))
    disk = selection.pick([], range(2, 21, 3), range(1, 21))
    return Target(
        "Records on the square and the disk",
        "Within 0.01% of the record, on the square for p ≤ 30 and on the disk for p ≤ 20",
        "Records from Erich Friedman's covering tables, the Shibuya collection and DiskCoveringSolve. "
        f"The gap asked is {percent(SEARCH_GAP)}, so that the search uses its whole time.",
        COLUMNS,
        [*_searches(selection, "square", square), *_searches(selection, "disk", disk)],
        _reader(selection, 1e-4),
    )


def shape_records(selection: Selection) -> Target:
    def half_match(lines: Sequence[Line]) -> tuple[str, bool]:
        matched = sum(line.figure <= ROUNDING for line in lines)
        return f"{matched} at or below the record", 2 * matched >= len(lines)

    p_values = selection.pick([10], [10, 40, 70, 100], range(10, 101, 10))
    return Target(
        "Records on america, cesaro and holes",
        "For p = 10 to 100, none over 0.5% above the record, and half at or below it",
        "The shapes are from Birgin, Gardenghi and Laurain (2022), and a record is the exact covering radius "
        f"of their centers. The gap asked is {percent(SEARCH_GAP)}.",
        COLUMNS,
        [case for shape in ("america", "cesaro", "holes") for case in _searches(selection, shape, p_values)],
        _reader(selection, 0.005),
        half_match,
    )


def _searches(selection: Selection, shape: str, p_values: Sequence[int]) -> list[tuple[Case]]:
    limit = selection.pick(5.0, 30.0, 30.0)
    return [(Case("ours", shape, p, SEARCH_GAP, limit),) for p in p_values if (shape, p) in selection.records]


def _reader(selection: Selection, allowed: float) -> Callable[[Case, Run], Line]:
    def read(case: Case, run: Run) -> Line:
        record = selection.records[case.shape, case.p]
        excess = run.radius / record - 1
        cells = [
            distance(case, run.radius),
            distance(case, record),
            percent(excess, "+"),
            seconds(run.seconds),
        ]
        return Line(cells, excess <= allowed, excess)

    return read
