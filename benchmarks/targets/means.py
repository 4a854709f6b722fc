"""The least mean distance."""

from __future__ import annotations

from dataclasses import replace

from ..cases import Case, Run
from .target import (
    GIGABYTE,
    ROUNDING,
    Ask,
    Line,
    Selection,
    Target,
    asking,
    bracket,
    distance,
    is_proven,
    megabytes,
    percent,
    seconds,
)

# How far above its record a plan may be, the seconds for its proof, and the values of p in the sample.
POINT_SETS = {
    "fl1400": (0.001, 10.0, (10, 100, 500)),
    "pcb3038": (0.001, 10.0, (10, 100, 500)),
    "rl5934": (0.003, 60.0, (200,)),
    "usa13509-sites": (0.003, 60.0, (100,)),
    "p654": (0.001, 30.0, (10, 50)),
}
FREE_SITES = "p654"
PMED_SAMPLE = ("pmed1", "pmed9", "pmed13", "pmed25", "pmed33", "pmed39")
# The graphs of fewer than 200 vertices.
SMALL_PMED = ("pmed1", "pmed5")


def regions(selection: Selection) -> Target:
    def in_time(case: Case) -> Ask:
        return Ask(_proof(case), lambda run: _is_proven_in_time(case, run))

    cases = [_least_mean("Coquimbo-zones", 10, 0.01, 15.0), _least_mean("Israel", 10, 0.02)]
    return asking(
        "The mean over streets and areas",
        "1% in 15 s along streets, and 2% in 30 s on an area",
        "The people of Coquimbo's zones live along its streets, and Israel's are spread evenly. Centers may "
        "lie anywhere.",
        {case: in_time(case) for case in selection.pick([], cases, cases)},
    )


def pmed(selection: Selection) -> Target:
    def read(case: Case, exact: Run, near: Run) -> Line:
        optimum = selection.totals[case.shape, case.p]
        cells = [f"{exact.total:,.0f}", f"{optimum:,.0f}", percent(exact.gap), seconds(exact.seconds)]
        is_quick = is_proven(near, 0.01) and near.seconds <= 1
        is_met = exact.total == optimum and _is_proven_in_time(case, exact) and is_quick
        return Line([*cells, percent(near.gap), seconds(near.seconds)], is_met)

    return Target(
        "The mean on cost matrices",
        "each `pmed` optimum proven in 30 s, and 1% in 1 s",
        "OR-Library's graphs (Beasley) with their least total distances. One run is asked for the optimum, "
        "and another for 1%.",
        ["Total", "Optimum", "Gap", "Time", "Gap when asked for 1%", "Time for 1%"],
        [(replace(case, gap=0.0), case) for case in _pmed_cases(selection)],
        read,
    )


def point_sets(selection: Selection) -> Target:
    def read(case: Case, run: Run) -> Line:
        allowed, excess = POINT_SETS[case.shape][0], run.total / selection.totals[case.shape, case.p] - 1
        cells = [f"within {100 * allowed:g}%; {_proof(case)}", percent(excess, "+"), percent(run.gap)]
        is_met = excess <= allowed and _is_proven_in_time(case, run) and run.peak_bytes < 1.5 * GIGABYTE
        return Line([*cells, seconds(run.seconds), megabytes(run)], is_met)

    return Target(
        "The mean on point sets",
        "a plan near the record and a proof in time, under 1.5 GB",
        "TSPLIB's points (Reinelt) are the demand and the candidates. The records of Duran-Mateluna, Ales "
        "and Elloumi (2023) round each distance down, so our sites are judged that way, though they are "
        "chosen and proven on plain distances. On p654 centers may lie anywhere, and the records are from "
        "Taillard's list and not rounded.",
        ["Asked", "Against the record", "Gap", "Time", "Memory"],
        [(case,) for case in _point_cases(selection)],
        read,
    )


def against_spopt(selection: Selection) -> Target:
    def read(case: Case, ours: Run, theirs: Run) -> Line:
        cells = [bracket(case, ours), seconds(ours.seconds), distance(case, theirs.achieved)]
        cells += [seconds(theirs.seconds), f"{theirs.seconds / ours.seconds:.1f}"]
        return Line(cells, is_proven(ours, case.gap) and 20 * ours.seconds <= theirs.seconds)

    cases = [case for case in _pmed_cases(selection) if case.shape not in SMALL_PMED]
    limit = selection.pick(60.0, 60.0, 600.0)
    return Target(
        "The mean against spopt",
        "1% proven in 1/20 of its time, from 200 places up",
        f"PySAL spopt's PMedian, whose time includes building the model. CBC gets {limit:g} s. Where it does "
        "not finish, it has no mean, and the time that it took counts.",
        ["Our answer", "Our time", "Its mean", "Its time", "Times faster"],
        [
            (case, replace(case, method="spopt_matrix", time_limit=limit, verified=False))
            for case in cases[: selection.pick(0, 2, None)]
        ],
        read,
    )


def against_fasterpam(selection: Selection) -> Target:
    def read(case: Case, ours: Run, theirs: Run) -> Line:
        excess = ours.achieved / theirs.achieved - 1
        cells = [bracket(case, ours), seconds(ours.seconds), distance(case, theirs.achieved)]
        return Line([*cells, seconds(theirs.seconds), percent(excess, "+")], excess <= ROUNDING)

    cases = [case for case in _pmed_cases(selection) + _point_cases(selection) if case.shape != FREE_SITES]
    return Target(
        "The mean against FasterPAM",
        "never worse than its best of ten",
        "FasterPAM, from the kmedoids package, gives no bound. Its time is that of the table of all "
        "distances and ten random starts. Our runs are those above, with 1% asked on `pmed`, and end once "
        "their gap is proven. No distance is rounded.",
        ["Our answer", "Our time", "Its mean", "Its time", "Ours against it"],
        [(case, replace(case, method="fasterpam", verified=False)) for case in cases],
        read,
    )


def _least_mean(shape: str, p: int, gap: float, time_limit: float = 30.0) -> Case:
    return Case("ours", shape, p, gap, time_limit, verified=True, is_least_mean=True)


def _pmed_cases(selection: Selection) -> list[Case]:
    every = [_least_mean(shape, p, 0.01) for shape, p in selection.totals if shape.startswith("pmed")]
    return selection.pick(every[:1], [case for case in every if case.shape in PMED_SAMPLE], every)


def _point_cases(selection: Selection) -> list[Case]:
    every = [
        _least_mean(
            shape, p, 0.005 if shape != FREE_SITES else 0.01 if p <= 20 else 0.03, POINT_SETS[shape][1]
        )
        for shape, p in selection.totals
        if shape in POINT_SETS
    ]
    return selection.pick([], [case for case in every if case.p in POINT_SETS[case.shape][2]], every)


def _proof(case: Case) -> str:
    return f"{100 * case.gap:g}% in {case.time_limit:g} s"


def _is_proven_in_time(case: Case, run: Run) -> bool:
    return is_proven(run, case.gap) and run.seconds <= case.time_limit
