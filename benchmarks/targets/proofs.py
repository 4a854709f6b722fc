"""How far the proof reaches."""

from __future__ import annotations

from ..cases import Case, Run
from .target import Line, Selection, Target, distance, is_proven, percent, seconds

LONG = ("Israel", "Vietnam", "Italy", "Philippines")
ROUND = ("Poland", "Kenya")
PROOF_COLUMNS = ("Radius", "Lower bound", "Gap", "Asked", "Time")


def read_proof(case: Case, run: Run) -> Line:
    bracket = [distance(case, run.achieved), distance(case, run.lower_bound), percent(run.gap)]
    asked = f"{100 * case.gap:g}%" if case.gap else "exact"
    return Line([*bracket, asked, seconds(run.seconds)], is_proven(run, case.gap))


def country_gap(country: str, p: int) -> float:
    return {20: 0.02 if country in LONG else 0.05, 50: 0.15}.get(p, 0.01)


def countries(selection: Selection) -> Target:
    return Target(
        "Six countries",
        "1% for p ≤ 12, 2% or 5% at 20, 15% at 50",
        f"Natural Earth's outlines from QGIS, on the ellipsoid. {' and '.join(ROUND)} count as round, "
        "and are asked for 5% at p = 20.",
        PROOF_COLUMNS,
        [
            (Case("ours", country, p, country_gap(country, p)),)
            for country in selection.pick(LONG[:1], LONG + ROUND, LONG + ROUND)
            for p in selection.pick([4, 8], [8, 12, 20], [*range(1, 13), 20, 50])
        ],
        read_proof,
    )


def square_and_disk(selection: Selection) -> Target:
    return Target(
        "Square and disk: proofs",
        "1% for p ≤ 8 on the square, and for p ≤ 7 on the disk",
        "The unit square, and a regular polygon of 1,024 sides around the disk of radius 1.",
        PROOF_COLUMNS,
        [
            (Case("ours", shape, p),)
            for shape, most in (("square", 8), ("disk", 7))
            for p in selection.pick([4], range(6, most + 1), range(1, most + 1))
        ],
        read_proof,
    )


def point_sets(selection: Selection) -> Target:
    tens = selection.pick([10], [10, 70], range(10, 101, 10))
    few = selection.pick([5], [10, 20], range(1, 21))
    return Target(
        "Point sets",
        "pr439 exact; pr1002 and usa13509 to 1%",
        "From TSPLIB (Reinelt), for p = 10 to 100, and usa13509 for p ≤ 20. Centers may lie anywhere.",
        PROOF_COLUMNS,
        [
            (Case("ours", shape, p, gap),)
            for shape, gap, p_values in (
                ("pr439", 0.0, tens),
                ("pr1002", 0.01, tens),
                ("usa13509", 0.01, few),
            )
            for p in p_values
        ],
        read_proof,
    )


def sirens(selection: Selection) -> Target:
    def read(case: Case, run: Run) -> Line:
        counts = [str(len(run.centers)), str(run.counts["p_lower_bound"])]
        return Line([*counts, distance(case, run.achieved), seconds(run.seconds)])

    return Target(
        "Sirens of 1 km reach",
        None,
        "`fewest` on the city of Dublin, Ohio (US Census TIGER/Line 2019).",
        ["Sirens", "At least", "Farthest point", "Time"],
        [(Case("ours", "Dublin", reach=1000.0, time_limit=selection.pick(5.0, 30.0, 30.0)),)],
        read,
    )
