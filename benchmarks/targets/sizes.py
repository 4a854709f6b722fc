"""Many vertices."""

from __future__ import annotations

from ..cases import Case, Run
from .target import (
    GIGABYTE,
    Line,
    Selection,
    Target,
    is_proven,
    megabytes,
    percent,
    seconds,
)


def houston(selection: Selection) -> Target:
    cities = [(Case("ours", "Houston", 8), Case("ours", "Dublin", 8))]
    return Target(
        "Houston against Dublin",
        "1% at p = 8 in at most twice Dublin's time",
        "Houston has 69,287 vertices and Dublin, Ohio, has 1,359 (US Census TIGER/Line 2019).",
        ["Gap", "Time", "Memory", "Dublin's gap", "Dublin's time", "Ratio of times"],
        selection.pick([], cities, cities),
        lambda case, large, small: _read_growth(case, large, small, 2),
    )


def vertices(selection: Selection) -> Target:
    coasts = [(Case("ours", "coast-500000", 4), Case("ours", "coast-50000", 4))]
    return Target(
        "Ten times the vertices",
        "at most 5 times the time, under 1 GB",
        "A generated island that is ragged at every scale, on the ellipsoid, proven to 1%.",
        ["Gap", "Time", "Memory", "Gap at 50,000", "Time at 50,000", "Ratio of times"],
        selection.pick([], coasts, coasts),
        lambda case, large, small: _read_growth(case, large, small, 5),
    )


def _read_growth(case: Case, large: Run, small: Run, allowed: float) -> Line:
    ratio = large.seconds / small.seconds
    cells = [percent(large.gap), seconds(large.seconds), megabytes(large)]
    cells += [percent(small.gap), seconds(small.seconds), f"{ratio:.1f}"]
    return Line(cells, is_proven(large, case.gap) and ratio <= allowed and large.peak_bytes < GIGABYTE)
