"""P-Center beside the three baselines."""

from __future__ import annotations

import math
from dataclasses import replace

from ..cases import Case, Run
from .placements import circle_records, shape_records
from .proofs import countries, point_sets
from .sizes import houston
from .target import SEARCH_GAP, Line, Selection, Target, distance, is_proven, percent, seconds

# Two descents that end in the same layout differ by less than this.
TIE = 1e-5
# Ezra, Handler and Chen (1994), by p: radius, points in R, covering problems, largest matrix, minutes.
PAPER = {
    2: (4.63, 16, 161, "16 × 90", 8),
    3: (3.19, 26, 829, "43 × 245", 36),
    4: (2.63, 28, 1108, "200 × 139", 60),
}
SPOPT_COLUMNS = (
    "spopt",
    "It claims",
    "Its true radius",
    "Its time",
    "Our radius",
    "Better after",
    "1% proof",
)
VORONOI_SAMPLE = (("Israel", 10), ("Poland", 20), ("america", 100))


def against_spopt(selection: Selection) -> Target:
    return Target(
        "Against spopt on a grid",
        "a better true radius in 1/50 of its time, and the 1% proof in 1/5",
        "PySAL spopt's PCenter takes a grid as both demand and candidate sites, and CBC gets 60 s. Its time "
        "includes building the model.",
        SPOPT_COLUMNS,
        [_beside_spopt(p, 100) for p in selection.pick([4], [4, 10], [4, 10])],
        _read_spopt,
    )


def against_finer_spopt(selection: Selection) -> Target:
    return Target(
        "Against spopt on a finer grid",
        None,
        "The same with 300 points.",
        SPOPT_COLUMNS,
        [_beside_spopt(p, 300) for p in selection.pick([], [], [4, 10])],
        _read_spopt,
    )


def against_paper_loop(selection: Selection) -> Target:
    def read(case: Case, ours: Run, loop: Run) -> Line:
        unfinished = "" if is_proven(loop, case.gap) else "over "
        cells = [distance(case, ours.achieved), percent(ours.gap), seconds(ours.seconds), percent(loop.gap)]
        cells += [seconds(loop.seconds), f"{unfinished}{loop.seconds / ours.seconds:.1f}"]
        return Line(cells, is_proven(ours, case.gap) and 10 * ours.seconds <= loop.seconds)

    return Target(
        "Against the paper's loop",
        "proven to 0.01%, at least 10 times faster",
        "The loop is `Stepper` taking its own suggestions, with the same coverage check and solvers.",
        ["Radius", "Our gap", "Our time", "Loop's gap", "Loop's time", "Times faster"],
        [(replace(loop, method="ours", time_limit=30.0), loop) for loop in _paper_cases(selection)],
        read,
    )


def paper_table(selection: Selection) -> Target:
    def read(case: Case, loop: Run, two_centers: Run) -> Line:
        radius, points, problems, matrix, minutes = PAPER[case.p]
        rows, columns = loop.counts["largest_matrix"]
        pairs = [
            (points, loop.counts["points"]),
            (f"{problems:,}", f"{loop.counts['covering_problems']:,}"),
            (matrix, f"{rows} × {columns}"),
            (f"{minutes} min", seconds(loop.seconds)),
            (f"{radius / PAPER[2][0]:.3f}", f"{loop.achieved / two_centers.achieved:.3f}"),
        ]
        return Line([f"{theirs} / {ours}" for theirs, ours in pairs])

    cases = _paper_cases(selection)
    return Target(
        "The paper's cases",
        None,
        "Each cell is the paper's figure, from an IBM PC, and then that of the same loop here, run to 0.01%. "
        "The paper's radii are in screen units on another outline, so only their ratios compare.",
        ["Points in R", "Covering problems", "Largest matrix", "Time", "Radius ÷ that of p = 2"],
        [(case, cases[0]) for case in cases],
        read,
    )


def against_voronoi(selection: Selection) -> Target:
    def read(case: Case, ours: Run, baseline: Run) -> Line:
        excess = ours.achieved / baseline.achieved - 1
        radii = [distance(case, run.achieved) for run in (ours, baseline)]
        return Line([*radii, f"{baseline.counts['starts']:,}", percent(excess, "+")], excess <= TIE)

    others = (countries, circle_records, shape_records, point_sets, houston)
    cases = [case for make in others for cases in make(selection).comparisons for case in cases]
    every = list(dict.fromkeys((case.shape, case.p) for case in cases if case.p >= 10))
    limit = selection.pick(1.0, 3.0, 30.0)
    return Target(
        "Against the Voronoi heuristic",
        "as good in a tenth of its time",
        f"For p ≥ 10. Our limit is {limit:g} s and the heuristic's {10 * limit:g} s. It moves each center to "
        "the middle of its zone's smallest circle until none moves, and restarts at random. Radii within "
        f"{percent(TIE)} count as equal.",
        ["Our radius", "Its radius", "Its starts", "Ours against it"],
        [
            (Case("ours", shape, p, SEARCH_GAP, limit), Case("voronoi", shape, p, time_limit=10 * limit))
            for shape, p in selection.pick(VORONOI_SAMPLE[:1], VORONOI_SAMPLE, every)
        ],
        read,
    )


def _paper_cases(selection: Selection) -> list[Case]:
    p_values = selection.pick([2], [2, 4], list(PAPER))
    return [Case("paper_loop", "Israel-plane", p, 1e-4, time_limit=120) for p in p_values]


def _beside_spopt(p: int, points: int) -> tuple[Case, Case]:
    grid = Case("spopt_grid", "Israel", p, time_limit=60, grid_points=points)
    return Case("ours", "Israel", p, traced=True), grid


def _read_spopt(case: Case, ours: Run, grid: Run) -> Line:
    def share(time: float) -> str:
        return f"{seconds(time)} (1/{grid.seconds / time:.1f})" if time < math.inf else "never"

    better = min((step["seconds"] for step in ours.trace if step["radius"] < grid.achieved), default=math.inf)
    proof = ours.seconds if is_proven(ours, case.gap) else math.inf
    cells = [f"{grid.counts['points']} points: {grid.status}", distance(case, grid.claimed)]
    cells += [distance(case, grid.achieved), seconds(grid.seconds), distance(case, ours.achieved)]
    return Line(
        [*cells, share(better), share(proof)], 50 * better <= grid.seconds and 5 * proof <= grid.seconds
    )
