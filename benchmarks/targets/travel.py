"""Along roads and on cost matrices."""

from __future__ import annotations

import math
from dataclasses import replace

from ..cases import Case, Run
from .target import (
    GIGABYTE,
    OVERRUN_SECONDS,
    ROUNDING,
    Ask,
    Line,
    Selection,
    Target,
    asking,
    bracket,
    is_proven,
    seconds,
    within,
)

# In metres and to the centimetre, with sites at vertices only, on the largest strongly connected part.
VERTEX_OPTIMA = {5: 8375.32, 10: 6439.08, 20: 4131.83}
# Published with spopt, by p and reach: metres, stores, and the share of the people.
SAN_FRANCISCO = {(4, None): 7403.064, (0, 5000.0): 8, (0, 8000.0): 3, (4, 5000.0): 875_247 / 955_113}


def coquimbo(selection: Selection) -> Target:
    def quick_and_no_worse(optimum: float) -> Ask:
        return Ask(
            f"0.1% in 5 s, at most {optimum / 1000:.5f} km",
            lambda run: is_proven(run, 0.001) and run.seconds <= 5 and round(run.achieved, 2) <= optimum,
        )

    asked = {
        Case("ours", "Coquimbo", p, 0.001, verified=True): quick_and_no_worse(optimum)
        for p, optimum in VERTEX_OPTIMA.items()
    }
    asked[Case("ours", "Coquimbo", 40, verified=True)] = within(0.01)
    asked[Case("ours", "Coquimbo-timed", reach=240.0, verified=True)] = Ask(
        "the count within 5%", lambda run: len(run.centers) <= 1.05 * run.counts["p_lower_bound"]
    )
    return asking(
        "Every street of a city",
        "0.1% in 5 s up to p = 20, 1% at p = 40, and a count within 5%",
        "The 19,846 streets of Coquimbo (© OpenStreetMap contributors), one-way streets respected. The radii "
        "to match are the optima with sites at vertices only. Travel times rest on `maxspeed`, or else on a "
        "speed for each `highway`.",
        dict(list(asked.items())[: selection.pick(1, None, None)]),
        runs_alone=True,
    )


def large_networks(selection: Selection) -> Target:
    def is_met(run: Run) -> bool:
        return is_proven(run, 0.02) and run.seconds <= 60 + OVERRUN_SECONDS and run.peak_bytes < GIGABYTE

    kinds = selection.pick([], ["county", "city"], ["county", "city"])
    return asking(
        "200,000 streets",
        "2% at p = 20 in 60 s, under 1 GB",
        "Generated networks with fast roads and one-way streets. The county has 60 towns in open country. "
        "The city is one square grid, on which very many layouts are nearly as good as the best.",
        {
            Case("ours", f"{kind}-200000", 20, 0.02, 60.0, verified=True): Ask(
                "2% in 60 s, under 1 GB", is_met
            )
            for kind in kinds
        },
        runs_alone=True,
    )


def pmed(selection: Selection) -> Target:
    def proven_quickly(optimum: float) -> Ask:
        return Ask(
            f"{optimum:g}, proven in 3 s",
            lambda run: run.achieved == optimum and is_proven(run, 0) and run.seconds <= 3,
        )

    return asking(
        "Cost matrices",
        "each `pmed` optimum proven in 3 s",
        "OR-Library's graphs (Beasley) of 100 to 900 vertices, as matrices of their shortest paths.",
        {case: proven_quickly(selection.records[case.shape, case.p]) for case in _pmed_cases(selection)},
    )


def against_spopt(selection: Selection) -> Target:
    def read(case: Case, ours: Run, theirs: Run) -> Line:
        times = 10 if case.reach else 20
        cells = [bracket(case, ours), seconds(ours.seconds), theirs.status, seconds(theirs.seconds)]
        if not theirs.centers:
            return Line([*cells, "", ""])
        found = [_figure(case, run) for run in (ours, theirs)]
        published = SAN_FRANCISCO.get((case.p, case.reach)) if case.shape == "San-Francisco" else found[1]
        is_same = all(math.isclose(figure, published, rel_tol=ROUNDING) for figure in found)
        cells += [f"{theirs.seconds / ours.seconds:.1f}", str(times)]
        return Line(cells, is_same and ours.status == "proven" and times * ours.seconds <= theirs.seconds)

    cases = [Case("ours", "San-Francisco", p, 0.0, reach=reach, verified=True) for p, reach in SAN_FRANCISCO]
    cases += _pmed_cases(selection)[: selection.pick(0, 3, None)]
    limit = selection.pick(60.0, 60.0, 600.0)
    return Target(
        "Against spopt on matrices",
        "the same optimum in 1/20 or 1/10 of its time",
        "PySAL spopt's PCenter, LSCP and MCLP, with its San Francisco data and the answers published for "
        f"that. CBC gets {limit:g} s, and a case that it does not finish has no verdict.",
        ["Our answer", "Our time", "spopt", "Its time", "Times faster", "Asked"],
        [(case, replace(case, method="spopt_matrix", time_limit=limit, verified=False)) for case in cases],
        read,
    )


def _pmed_cases(selection: Selection) -> list[Case]:
    found = [(shape, p) for shape, p in selection.records if shape.startswith("pmed")]
    return [
        Case("ours", shape, p, 0.0, verified=True) for shape, p in selection.pick(found[:1], found, found)
    ]


def _figure(case: Case, run: Run) -> float:
    return run.covered_share if case.is_most_covered else len(run.centers) if case.reach else run.achieved
