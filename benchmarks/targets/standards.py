"""Shares of the population, backups and capacities."""

from __future__ import annotations

import math
import re

from ..cases import Case, Run
from .target import GIGABYTE, ROUNDING, Ask, Selection, Target, asking, is_proven, within

# Four fifths of the radius at which so many centers cover the whole country, in metres.
REACHES = {("Poland", 20): 68_700.0, ("Israel", 4): 52_700.0, ("Israel", 10): 30_200.0}
PR439_WITH_A_BACKUP = 621.74
MOST_PROVEN_VERTICES = 150
VERTICES_PER_CENTER = 10


def shares(selection: Selection) -> Target:
    def most_covered(shape: str, p: int, points: float) -> tuple[Case, Ask]:
        def is_met(run: Run) -> bool:
            is_close = run.share_upper_bound - run.covered_share <= points / 100 + ROUNDING
            return is_close and run.peak_bytes < GIGABYTE

        case = Case("ours", shape, p, points / 100, reach=REACHES[shape.split("-")[0], p], verified=True)
        return case, Ask(f"{points:g} points, under 1 GB", is_met)

    zones = Case("ours", "Coquimbo-zones", reach=300.0, share=0.9, verified=True)
    asked = [
        most_covered("Israel", 4, 3),
        most_covered("Israel", 10, 3),
        most_covered("Poland-10000-1000", 20, 0.5),
        most_covered("Poland-100000", 20, 3),
        (zones, Ask("within one site", lambda run: len(run.centers) <= run.counts["p_lower_bound"] + 1)),
    ]
    return asking(
        "Shares",
        "within 0.5 or 3 points, or one site",
        "`most_covered` at 80% of the radius that covers the whole country, and the fewest sites for 90% of "
        "Coquimbo's people along its roads. Points and their populations are random.",
        dict(selection.pick(asked[:1], asked, asked)),
    )


def backups(selection: Selection) -> Target:
    near_record = Ask(
        f"within 1% of {PR439_WITH_A_BACKUP}", lambda run: run.achieved <= 1.01 * PR439_WITH_A_BACKUP
    )
    asked = {
        Case("ours", "Israel", 8, 0.02, backups=1, verified=True): within(0.02),
        Case("ours", "pr439", 70, backups=1, verified=True): near_record,
    }
    return asking(
        "Backups",
        "2% on Israel; within 1% of pr439's record",
        "The radius is that to the second-nearest site, and centers may lie anywhere.",
        selection.pick({}, asked, asked),
    )


def capacities(selection: Selection) -> Target:
    def optimal(p: int, optimum: float) -> Ask:
        must_prove = p * VERTICES_PER_CENTER <= MOST_PROVEN_VERTICES
        return Ask(
            f"{optimum:g}" + ", proven" * must_prove,
            lambda run: (
                math.isclose(run.achieved, optimum, rel_tol=ROUNDING)
                and (is_proven(run, 0) or not must_prove)
            ),
        )

    found = [(shape, p) for shape, p in selection.records if re.fullmatch(r"p\d+-\d+", shape)]
    return asking(
        "Capacities",
        "every optimum in 60 s, and its proof up to 150 places",
        "Matrices of 50 to 200 places, ten for each center, with the optima of Kramer, Iori and Vidal.",
        {
            Case("ours", shape, p, 0.0, 60.0, verified=True): optimal(p, selection.records[shape, p])
            for shape, p in selection.pick(found[:1], found, found)
        },
    )
