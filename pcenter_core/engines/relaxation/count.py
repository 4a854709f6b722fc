"""The fewest centers for a reach, by the paper's relaxation."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial

import numpy as np
from shapely.geometry import MultiPoint

from ...arrays import Floats, no_points
from ...errors import OutOfReachError, PCenterError
from ...limits import MAX_CENTERS
from ...model.goals.fewest import FEWEST
from ...model.model import Model
from ...model.rules import Backups
from ...result import RUNNING, Result
from ...run.allocation import Allocator
from ...run.engine import Engine
from ...run.run import Run
from ...spaces.plane.hexagons import HEXAGON_AREA
from ...spaces.space import Placement
from ...spaces.starts import grow, spare_sites, with_enough_sites
from ...spaces.study import TIE, Study
from ...spaces.travel import Purpose
from ...translation import tr
from .bracket import RadiusBracket
from .count_loop import CountLoop, Reach
from .ground import Measured, certificate_of, measure, needed_bound, roughly_measured, with_radius_bound
from .radius_loop import RadiusLoop
from .spare import SpareCenters

# Once the count is settled, so much effort goes into its radius, which on areas cannot be exact.
_RADIUS_EFFORT = 1.0
_LEAST_GAP_ON_AREAS = 1e-6
# A first cover, grown greedily, has less than twice the centers needed.
_GREEDY_EXCESS = 1.9


class CountEngine(Engine[Measured]):
    goal, rules = FEWEST, (Backups,)

    def __init__(self, model: Model, run: Run) -> None:
        # Any distortion could change the count, so the space is asked to be exact.
        super().__init__(model, run, run.study(model.problem, 0.0, Purpose(reach=model.reach)))
        study = self.study
        self._reach = _in_space(study, model.reach)
        first = _first_cover(study, run.starting_sites(study, MAX_CENTERS), self._reach, model.reach)
        self._loop = CountLoop(run, study.space, first, self._reach)
        self.bracket, self._radius_effort = self._loop.bracket, 0.0
        self._radius = RadiusBracket(study.space, self._loop.count, first)

    @classmethod
    def start(cls, model: Model, run: Run) -> list[CountEngine]:
        return [cls(model, run)]

    def advance(self) -> None:
        self._loop.run()
        self.is_over = True

    def plan(self) -> Measured:
        self._radius = RadiusBracket(self.study.space, self._loop.count, self.bracket.incumbent)
        return roughly_measured(self.study, self.bracket.incumbent)

    def measured_plan(self, interruption: str | None) -> Measured:
        run, study, loop = self.run, self.study, self._loop
        require_few_centers(loop.least)
        if loop.count > MAX_CENTERS:
            raise PCenterError(
                tr(
                    "The best cover found has {0:,} centers, above the limit of {1:,}. Check the unit of the "
                    "reach, split the demand, or allow more time."
                ).format(loop.count, MAX_CENTERS)
            )
        radius = self._radius = RadiusBracket(study.space, loop.count, self.bracket.incumbent)
        if interruption is None:
            gap = run.gap if study.space.is_finite else max(run.gap, _LEAST_GAP_ON_AREAS)
            narrowing = RadiusLoop(radius, partial(needed_bound, study, gap), run.solver, run.clock, run.seed)
            run.attempt(partial(narrowing.run, _RADIUS_EFFORT))
            self._radius_effort = narrowing.effort
        if not self._reach.is_met_by(radius.incumbent):
            radius.incumbent = self.bracket.incumbent
        return measure(study, radius, None if interruption else run.clock)

    def improved(self, plan: Measured, p: int, allocator: Allocator, seconds: float) -> Measured:
        spare = SpareCenters(self.run, self.study, self._loop.effort + self._radius_effort, seconds)
        return spare.nearer(plan, p, allocator)

    def stated(self, result: Result, plan: Measured) -> Result:
        study, proof = self.study, self.bracket.proof
        result = with_radius_bound(result, study, self._radius, plan)
        result = self.goal.with_bound(result, self.bracket.bound)
        if result.radius < plan.radius:  # the radius was above the reach by rounding, and was lowered to it
            result = replace(result, distance=result.distance * (result.radius / plan.radius))
        if result.status == RUNNING:
            return result
        return replace(
            result,
            certificate={**(result.certificate or {}), "count": certificate_of(study, proof)},
            p_witness=study.demand_xy(proof.witness),
            p_witness_weights=proof.witness[:, 2] * study.weight_scale,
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


def _first_cover(study: Study, start: Floats, limits: Reach, reach: float) -> Placement:
    space = study.space
    if space.least_centers == 0 and limits.is_met_by(alone := space.measure(no_points())):
        return alone
    if limits.enough <= 0:
        raise PCenterError(tr("The reach is smaller than the precision of the input. Give a larger reach."))
    require_few_centers(
        space.rank * space.weighted_area / (HEXAGON_AREA * limits.enough**2) - len(space.existing)
    )
    if len(start) and limits.is_met_by(given := space.measure(with_enough_sites(space, start))):
        return given
    start = start if len(start) else space.local_search().covering_sites(limits.enough)
    # Centers on the edge of the allowed area move a little when they are written in the caller's CRS.
    for margin in (1.0, 1 - 1e-6, 1 - 1e-3):
        placement = grow(space, start, 2 * MAX_CENTERS, limits.enough * margin, limits.too_far)
        require_few_centers(len(placement.centers) / _GREEDY_EXCESS)
        if limits.is_met_by(placement):
            return placement
        start = placement.centers
    # Growing passes over a site that is nearer only in the last digits, which can decide a tie.
    sites, services = spare_sites(space, placement.farthest, start)
    if services[0] <= limits.too_far and limits.is_met_by(tied := space.measure(np.vstack([start, sites]))):
        return tied
    raise _out_of_reach(study, placement, reach)


def require_few_centers(count: float) -> None:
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
        cause = tr("it needs a reach of {0:,.7g}{1} or more, not {2:,.7g}{1}").format(needs, unit, reach)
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
    hardest = MultiPoint(study.demand_xy(placement.peaks.points[[services.argmax()]]))
    return OutOfReachError(message, hardest if missed.is_empty else missed)
