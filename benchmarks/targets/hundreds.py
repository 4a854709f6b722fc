"""Many centers, many candidates and the hardest proofs."""

from __future__ import annotations

import math
from dataclasses import replace

from ..cases import Case, Run
from .proofs import country_gap
from .target import GIGABYTE, Ask, Line, Selection, Target, asking, bracket, is_proven, percent, within

GAPS = {("Poland", 50): 0.09, ("Poland", 200): 0.06, ("Poland", 1000): 0.03, ("Israel", 1000): 0.045}
# By reach: the most sites, and the least bound on them.
COUNTS = {("Poland", 25_000.0): (207, 188), ("Houston", 1600.0): (490, 350)}
TSPLIB_SAMPLE = (("u1060", 50), ("u1817", 90), ("pcb3038", 200))
HARD = (("Poland", 12), ("Kenya", 12), ("Poland", 20), ("Kenya", 20), ("Israel", 20))
# Runs of one library that end at the time limit differ by about this fraction.
NOISE = 0.005
CONFIRMING_SECONDS = 10.0


def many_centers(selection: Selection) -> Target:
    def between(most: int, least: int) -> Ask:
        return Ask(
            f"at most {most}, at least {least}",
            lambda run: len(run.centers) <= most and run.counts["p_lower_bound"] >= least,
        )

    def small_and_within(gap: float) -> Ask:
        return Ask(within(gap).wording, lambda run: is_proven(run, gap) and run.peak_bytes < GIGABYTE)

    asked = {Case("ours", shape, p, verified=True): small_and_within(gap) for (shape, p), gap in GAPS.items()}
    for (shape, reach), counts in COUNTS.items():
        asked[Case("ours", shape, reach=reach, verified=True)] = between(*counts)
    return asking(
        "Hundreds of centers",
        "from 9% at p = 50 to 3% at p = 1,000, under 1 GB",
        "Each run is asked for 1%, so that it uses its whole time.",
        selection.pick({}, asked, asked),
        runs_alone=True,
    )


def verifying(selection: Selection) -> Target:
    def read(case: Case, run: Run) -> Line:
        is_met = run.verdict == "confirmed" and run.check_seconds <= CONFIRMING_SECONDS
        return Line([bracket(case, run)], is_met)

    return Target(
        "Verifying them",
        f"confirmed in {CONFIRMING_SECONDS:g} s",
        "`verify_result` on the same results, after `to_dict` and `from_dict`.",
        ["Answer"],
        many_centers(selection).comparisons,
        read,
    )


def many_candidates(selection: Selection) -> Target:
    def near(record: float) -> Ask:
        return Ask(
            f"3%, and within 0.5% of {record:g}",
            lambda run: is_proven(run, 0.03) and run.achieved <= 1.005 * record,
        )

    every = [key for key in selection.records if key[0] in dict(TSPLIB_SAMPLE)]
    chosen = selection.pick([], [key for key in every if key in TSPLIB_SAMPLE], every)
    asked = {Case("ours", shape, p, 0.005): near(selection.records[shape, p]) for shape, p in chosen}
    asked[Case("ours", "Poland-100000-2000", 25)] = within(0.03)
    return asking(
        "Many candidates",
        "3%, and within 0.5% of any record",
        "TSPLIB's points (Reinelt) as demand and as candidates, with the best radii of NPBenchmark, and "
        "random points on the ellipsoid.",
        selection.pick({}, asked, asked),
        runs_alone=True,
    )


def hard_proofs(selection: Selection) -> Target:
    cases = [Case("ours", shape, p, country_gap(shape, p)) for shape, p in selection.pick((), HARD, HARD)]
    return asking(
        "The hardest proofs",
        "1% at p = 12; 5% at 20, and 2% on Israel",
        "The cases of the six countries on which the most layouts are nearly as good as the best.",
        {case: within(case.gap) for case in cases},
        runs_alone=True,
    )


def against_earlier(selection: Selection) -> Target:
    def read(case: Case, ours: Run, earlier: Run) -> Line:
        if case.reach:
            bounds = [run.counts["p_lower_bound"] for run in (ours, earlier)]
            losses = len(ours.centers) / len(earlier.centers) - 1, _loss(*bounds)
        else:
            losses = ours.achieved / earlier.achieved - 1, _loss(ours.lower_bound, earlier.lower_bound)
        # A run that has proved what it was asked ends there, whatever more it could do.
        met = max(losses) <= NOISE or (ours.status == "proven" and ours.seconds <= earlier.seconds)
        return Line(
            [bracket(case, ours), selection.against, bracket(case, earlier), percent(max(losses), "+")], met
        )

    others = (many_centers, many_candidates, hard_proofs) if selection.against else ()
    cases = [case for make in others for (case,) in make(selection).comparisons]
    return Target(
        "Against an earlier version",
        "no end of a bracket is worse beyond noise",
        f"The same cases with an earlier library. The worse end may lose {NOISE:.1%}, unless "
        "ours proves the gap asked sooner. A negative loss is a gain at both ends.",
        ["Ours", "Version", "Its answer", "Loss"],
        [(case, replace(case, method="earlier", verified=False)) for case in cases],
        read,
    )


def _loss(bound: float, earlier: float) -> float:
    return earlier / bound - 1 if bound else math.inf if earlier else 0.0
