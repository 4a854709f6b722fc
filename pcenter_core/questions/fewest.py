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
from ..engines.relaxation.bracket import Bracket
from ..engines.relaxation.count_loop import CountLoop, Reach
from ..errors import OutOfReachError, PCenterError
from ..inputs import clean_reach, clean_share
from ..limits import MAX_CENTERS
from ..result import PROVEN, Result
from ..spaces.space import Placement
from ..spaces.starts import grow, spare_sites, with_enough_sites
from ..spaces.study import TIE, Study
from ..spaces.travel import Purpose
from ..translation import tr
from .capacity.least import capacitated_count
from .common.finishing import Finisher
from .common.results import certificate_of, measure, progress_of
from .common.run import checked
from .shares.least import least_count

# The most area that one circle of radius 1 covers, in a cover of many.
_HEXAGON_AREA = 1.5 * math.sqrt(3)
# Once the count is settled, so much effort goes into its radius, which on areas cannot be exact.
_RADIUS_EFFORT = 1.0
_LEAST_GAP_ON_AREAS = 1e-6
# A first cover, grown greedily, has less than twice the centers needed.
_GREEDY_EXCESS = 1.9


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
    population: Any = None,
    share: float = 1.0,
    backups: int = 0,
    capacity: Any = None,
    travel: Any = None,
    gap: float = 0.01,
    time_limit: float = 30.0,
    seed: int = 0,
    on_progress: Callable[[Result], object] | None = None,
    should_stop: Callable[[], bool] | None = None,
    solver: str = "auto",
    start: Any = None,
    input_error: float = 0.0,
) -> Result:
    """Finds the fewest new centers that bring all demand within the reach, and how many are needed at least.

    Args:
        demand: A shapely geometry or a sequence of them.
        reach: How far one site reaches. With weights it is weight times distance.

    The other arguments are those of `solve`.

    Returns:
        Centers that always cover. The status is "proven" when `p` equals `p_lower_bound`.

    Raises:
        OutOfReachError: No permitted site reaches some of the demand.
    """
    run, problem = checked(locals(), "reach", "share", "capacity")
    reach = clean_reach(reach, travel)
    problem.require_enough_sites(MAX_CENTERS)
    if (share := clean_share(share)) < 1:
        return least_count(run, problem, reach, share)
    if capacity is not None:
        return capacitated_count(run, problem, capacity, reach)
    # Any distortion could change the count, so the space is asked to be exact.
    study = run.study(problem, 0.0, Purpose(reach=reach))
    space, goal = study.space, _in_space(study, reach)
    cover = _first_cover(study, run.starting_sites(study, MAX_CENTERS), goal, reach)
    loop = CountLoop(space, cover, goal, run.solver, run.clock, run.seed)

    def counted(result: Result) -> Result:
        # Every placement here meets the reach, so the reach is a true radius too.
        radius = min(result.radius, reach)
        return replace(
            result,
            p=len(result.centers),
            radius=radius,
            lower_bound=min(result.lower_bound, radius),
            distance=result.distance * (radius / result.radius if result.radius > 0 else 1),
            reach=reach,
            p_lower_bound=min(loop.least, len(result.centers)),
        )

    run.follow(
        lambda: (loop.p, loop.least),
        lambda: counted(progress_of(study, Bracket(space, loop.p, loop.placement), run.clock.elapsed)),
    )
    finisher = Finisher(run, study)
    with run.solver:
        interruption = run.attempt(loop.run)
        _require_few(loop.least)
        if loop.p > MAX_CENTERS:
            raise PCenterError(
                tr(
                    "The best cover found has {0:,} centers, above the limit of {1:,}. Check the unit of the "
                    "reach, split the demand, or allow more time."
                ).format(loop.p, MAX_CENTERS)
            )
        bracket = Bracket(space, loop.p, loop.placement)
        effort = loop.effort
        if interruption is None:
            run.gap = run.gap if space.is_finite else max(run.gap, _LEAST_GAP_ON_AREAS)
            narrowing = run.loop(study, bracket)
            run.attempt(partial(narrowing.run, _RADIUS_EFFORT))
            effort += narrowing.effort
    if not goal.is_met_by(bracket.placement):
        bracket.placement = loop.placement
    measured = measure(study, bracket, None if interruption else run.clock)
    bracket.p = len(measured.located.xy)
    result = counted(finisher.result(bracket, measured, interruption, effort, seeks_fewer=False))
    return run.stamped(
        replace(
            result,
            status=PROVEN if loop.least >= result.p else interruption or study.unsettled,
            certificate={**(result.certificate or {}), "count": certificate_of(study, loop.proof)},
            p_witness=study.demand_xy(loop.proof.witness),
            p_witness_weights=loop.proof.witness[:, 2] * study.weight_scale,
        )
    )


def _in_space(study: Study, reach: float) -> Reach:
    too_far = study.bound_for(reach) * TIE
    enough = min((reach / study.unit - study.radius_gain) * TIE, too_far)

    def is_met_by(placement: Placement) -> bool:
        if placement.radius > too_far:
            return False
        placement = study.locate(placement).placement
        return placement.radius <= enough or study.true_radius(placement, reach)[0] <= reach * TIE

    return Reach(enough, too_far, is_met_by)


def _first_cover(study: Study, start: Floats, goal: Reach, reach: float) -> Placement:
    space = study.space
    if space.least_centers == 0 and goal.is_met_by(alone := space.measure(no_points())):
        return alone
    if goal.enough <= 0:
        raise PCenterError(tr("The reach is smaller than the precision of the input. Give a larger reach."))
    _require_few(space.rank * space.weighted_area / (_HEXAGON_AREA * goal.enough**2) - len(space.existing))
    if len(start) and goal.is_met_by(given := space.measure(with_enough_sites(space, start))):
        return given
    start = start if len(start) else space.local_search().covering_sites(goal.enough)
    # Centers on the edge of the allowed area move a little on their way back.
    for margin in (1.0, 1 - 1e-6, 1 - 1e-3):
        placement = grow(space, start, 2 * MAX_CENTERS, goal.enough * margin, goal.too_far)
        _require_few(len(placement.centers) / _GREEDY_EXCESS)
        if goal.is_met_by(placement):
            return placement
        start = placement.centers
    # Growing passes over a site that is nearer only in the last digits, which can decide a tie.
    sites, services = spare_sites(space, placement.farthest, start)
    if services[0] <= goal.too_far and goal.is_met_by(tied := space.measure(np.vstack([start, sites]))):
        return tied
    raise _out_of_reach(study, placement, reach)


def _require_few(count: float) -> None:
    if count > MAX_CENTERS:
        raise PCenterError(
            tr(
                "This reach needs {0:,.0f} centers or more, above the limit of {1:,}. Check its unit,"
                " or split the demand."
            ).format(count, MAX_CENTERS)
        )


def _out_of_reach(study: Study, placement: Placement, reach: float) -> OutOfReachError:
    missed, unit = study.unreachable(reach, placement), study.unit_name
    if study.space.has_candidates and not study.space.backups:
        # The peaks of a placement that gave up early need not be the hardest to reach.
        placement = study.space.measure(study.space.candidate_sites)
    services = study.space.best_service(placement.peaks.points)
    needs = study.true_bound(float(services.max()))
    if math.isinf(needs):
        cause = tr("there is no way to it")
    elif needs > reach:
        cause = tr("it needs a reach of {0:,.7g}{1} or more, not {2:,.7g}{3}").format(
            needs, unit, reach, unit
        )
    else:
        cause = tr("it lies at the very limit of {0:,.7g}{1}").format(reach, unit)
    kind = tr("candidate") if study.space.has_candidates else tr("permitted")
    advice = tr("Permit more sites") if math.isinf(needs) else tr("Raise the reach, permit more sites")
    if study.space.backups:
        message = tr(
            "Some demand cannot have {0} sites within reach: {1}. {2}, ask for fewer backups, or leave that "
            "demand out."
        ).format(study.space.rank, cause, advice)
    else:
        message = tr(
            "Some demand is out of reach of every {0} site: {1}. {2}, or leave that demand out."
        ).format(kind, cause, advice)
    return OutOfReachError(
        message,
        MultiPoint(study.demand_xy(placement.peaks.points[[services.argmax()]]))
        if missed.is_empty
        else missed,
    )
