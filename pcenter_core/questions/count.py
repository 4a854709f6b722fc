"""How many centers does a given reach need?"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from shapely.geometry import MultiPoint

from ..arrays import Floats, no_points
from ..bracket import Bracket
from ..counting import Counting
from ..drawing import uncovered
from ..errors import OutOfReachError, PCenterError
from ..inputs import clean_amount
from ..limits import MAX_CENTERS
from ..planar.problem import Layout
from ..result import PROVEN, Result
from ..search.starts import covering_lattice, grow
from .answers import in_demand, placed, progress_of, result_of, true_radius, unsettled
from .run import Run, starting_centers
from .study import Study

# A site exactly at the reach counts as within it, whatever the last digits say.
_TIE = 1 + 1e-12
_HEXAGON_AREA = 1.5 * math.sqrt(3)
_POLISHING_EFFORT = 1.0


def fewest(
    demand: Any,
    reach: float,
    *,
    crs: Any = None,
    existing: Any = None,
    allowed: Any = None,
    excluded: Any = None,
    candidates: Any = None,
    weights: Any = None,
    gap: float = 0.01,
    time_limit: float = 30.0,
    seed: int = 0,
    on_progress: Callable[[Result], object] | None = None,
    should_stop: Callable[[], bool] | None = None,
    solver: str = "auto",
    start: Any = None,
    input_error: float = 0.0,
) -> Result:
    """The fewest new centers that bring all demand within the reach, and how many are needed at least.

    The answer always covers, and is "proven" when `p` equals `p_lower_bound`. The options are `solve`'s.
    """
    run = Run(gap, time_limit, seed, solver, on_progress, should_stop)
    reach = clean_amount(reach, "The reach")
    study = Study(
        demand,
        crs=crs,
        weights=weights,
        existing=existing,
        allowed=allowed,
        excluded=excluded,
        candidates=candidates,
        input_error=input_error,
    )
    problem, scaled = study.problem, reach / study.unit
    aim = (scaled - study.radius_gain()) * _TIE
    covers = partial(_covers, study, aim, reach)
    cover = _first_cover(study, starting_centers(study, start, MAX_CENTERS), aim, reach)
    refuting = study.bound_in_plane(scaled) * _TIE
    counting = Counting(problem, cover, covers, aim, refuting, run.solver, run.clock, run.seed)

    def counted(result: Result) -> Result:
        # Every layout here has passed `covers`, so the reach is a true radius too.
        radius = min(result.radius, reach)
        return replace(
            result,
            p=len(result.centers),
            radius=radius,
            lower_bound=min(result.lower_bound, radius),
            distance=result.distance * (radius / result.radius if result.radius > 0 else 1),
            reach=reach,
            p_lower_bound=min(counting.least, len(result.centers)),
        )

    run.follow(
        lambda: (counting.p, counting.least),
        lambda: counted(progress_of(study, Bracket(problem, counting.p, counting.layout), run.clock.elapsed)),
    )
    with run.solver:
        interruption = run.attempt(counting.run)
        bracket = Bracket(problem, counting.p, counting.layout)
        if interruption is None:
            run.gap = run.gap if problem.demand.is_finite else max(run.gap, 1e-6)
            run.attempt(partial(run.closing(study, bracket).run, _POLISHING_EFFORT))
    if not covers(bracket.layout):
        bracket.layout = counting.layout
    result = counted(result_of(study, bracket, run.gap, interruption, None if interruption else run.clock))
    return run.stamped(
        replace(
            result,
            status=PROVEN if counting.least >= result.p else interruption or unsettled(study),
            p_witness=in_demand(study, counting.witness[:, :2]),
            p_witness_weights=counting.witness[:, 2] * study.weight_scale,
        )
    )


def _covers(study: Study, aim: float, reach: float, layout: Layout) -> bool:
    """Whether the layout is within the reach once it is back on the ground."""
    if layout.radius <= aim and study.problem.allowed is None and study.frame.geod is None:
        return placed(study, layout)[1].radius <= aim
    if layout.radius > study.bound_in_plane(reach / study.unit) * _TIE:
        return False
    layout = placed(study, layout)[1]
    return layout.radius <= aim or true_radius(study, layout)[0] <= reach


def _first_cover(study: Study, start: Floats, aim: float, reach: float) -> Layout:
    problem = study.problem
    if len(problem.existing) and _covers(study, aim, reach, alone := problem.measure(no_points())):
        return alone
    if aim <= 0:
        raise PCenterError("The reach is smaller than the precision of the input. Give a larger reach.")
    by_area = problem.weighted_area / (_HEXAGON_AREA * aim**2) - len(problem.existing)
    _require_few(by_area)
    if len(start) == 0 and by_area > 20 and not problem.is_restricted:
        start = covering_lattice(problem, aim)
    hopeless = study.bound_in_plane(reach / study.unit) * _TIE
    # Centers on the edge of the allowed area move a little on their way back.
    for margin in (1.0, 1 - 1e-6, 1 - 1e-3):
        layout = grow(problem, start, 2 * MAX_CENTERS, aim * margin, hopeless)
        _require_few(len(layout.centers) / 1.9)
        if _covers(study, aim, reach, layout):
            return layout
        start = layout.centers
    raise _out_of_reach(study, layout, reach)


def _require_few(count: float) -> None:
    if count > MAX_CENTERS:
        raise PCenterError(
            f"This reach needs {count:,.0f} centers or more, above the limit of {MAX_CENTERS:,}. "
            "Check its unit, or split the demand."
        )


def _out_of_reach(study: Study, layout: Layout, reach: float) -> OutOfReachError:
    sites = [study.existing, placed(study, layout)[0]]
    geometries, weights = (list(column) for column in zip(*study.weighted))
    if study.candidates is not None:
        sites.append(study.candidates)
    elif study.permitted_outline is not None:
        outline = study.permitted_outline
        sites.append(outline.between(*outline.evenly_along(np.linspace(0, 1, 1000))))
        geometries = [geometry.difference(study.permitted) for geometry in geometries]
    missed = uncovered(geometries, np.vstack(sites), reach, crs=study.crs, weights=weights)
    services = study.problem.best_service(layout.peaks.points)
    needs = study.bound_on_ground(float(services.max())) * study.unit
    worst = MultiPoint(in_demand(study, layout.peaks.points[[services.argmax()], :2]))
    unit = "" if study.frame.geod is None else " m"
    cause = (
        f"it needs a reach of {needs:,.7g}{unit} or more, not"
        if needs > reach
        else "it lies at the very limit of"
    )
    kind = "permitted" if study.candidates is None else "candidate"
    return OutOfReachError(
        f"Some demand is out of reach of every {kind} site: {cause} {reach:,.7g}{unit}. "
        "Raise the reach, permit more sites, or leave that demand out.",
        worst if missed.is_empty else missed,
    )
