"""How good the placement is where the proof does not reach: our radius beside the best published."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence

from ..cases import Case, Run
from .target import SEARCH_GAP, Line, Selection, Target, distance, percent, seconds

COLUMNS = ("Radius", "Record", "Against the record", "Time")


def circle_records(selection: Selection) -> Target:
    square = selection.pick([9], [30], range(1, 31))
    disk = selection.pick([], [20], range(1, 21))
    return Target(
        "Square and disk: records",
        "within 0.01% of the record",
        "On the square for p ≤ 30 and on the disk for p ≤ 20. Records are from Erich Friedman's covering "
        "tables, the Shibuya collection and DiskCoveringSolve. "
        f"The gap asked is {percent(SEARCH_GAP)}, so that the search uses its whole time.",
        COLUMNS,
        [*_searches(selection, "square", square), *_searches(selection, "disk", disk)],
        _reader(selection, 1e-4),
    )


def shape_records(selection: Selection) -> Target:
    def half_match(rows: Sequence[Mapping[str, str]]) -> bool:
        excesses = [float(row["Against the record"].rstrip("%") or "inf") for row in rows]
        return 2 * sum(excess <= 0 for excess in excesses) >= len(rows)

    p_values = selection.pick([10], [70], range(10, 101, 10))
    return Target(
        "Three shapes: records",
        "within 0.5% of the record, half at or below it",
        "For p = 10 to 100. The shapes are from Birgin, Gardenghi and Laurain (2022), and a record is the "
        f"exact covering radius of their centers. The gap asked is {percent(SEARCH_GAP)}.",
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
        excess = run.achieved / record - 1
        cells = [
            distance(case, run.achieved),
            distance(case, record),
            percent(excess, "+"),
            seconds(run.seconds),
        ]
        return Line(cells, excess <= allowed)

    return read
