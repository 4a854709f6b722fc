"""The least radius by the paper's relaxation."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property, partial

from ...arrays import first_of_each
from ...clock import Clock
from ...model.goals.least_radius import LEAST_RADIUS
from ...model.model import Model
from ...model.rules import Backups
from ...result import STOPPED, Result
from ...run.allocation import Allocator
from ...run.engine import Engine
from ...run.run import Run
from ...spaces.starts import first_placement, grow
from ...spaces.study import Study
from ...spaces.travel import Purpose
from .bracket import RadiusBracket
from .ground import Measured, measure, needed_bound, roughly_measured, with_radius_bound
from .radius_loop import RadiusLoop
from .spare import SpareCenters

# On a curve, each turn of a p has so many times the effort of its last, so that all improve before any
# takes long.
_FIRST_EFFORT = 0.05
_EFFORT_GROWTH = 3.0
# Polishing may run this long past the time limit, since it often gains more than the search's last seconds.
_OVERTIME_SECONDS = 0.15


class RadiusEngine(Engine[Measured]):
    goal, rules = LEAST_RADIUS, (Backups,)
    bracket: RadiusBracket

    def __init__(self, model: Model, run: Run, study: Study, bracket: RadiusBracket) -> None:
        super().__init__(model, run, study)
        self.bracket = bracket
        self._allowed_effort = _FIRST_EFFORT if len(model.counts) > 1 else math.inf

    @classmethod
    def start(cls, model: Model, run: Run) -> list[RadiusEngine]:
        study = run.study(model.problem, run.gap, Purpose(model.counts[0]))
        run.require_gap(study.space.is_finite)
        centers, engines = run.starting_sites(study, model.counts[0]), []
        for p in model.counts:
            first = first_placement(study.space, centers, p)
            engines.append(cls(model, run, study, RadiusBracket(study.space, p, first)))
            centers = first.centers
        return engines

    @cached_property
    def loop(self) -> RadiusLoop:
        """Made at the first turn, so that it sets out from the plan of the p before it."""
        run = self.run
        needed = partial(needed_bound, self.study, run.gap)
        return RadiusLoop(self.bracket, needed, run.solver, run.clock, run.seed)

    def pass_on(self, engines: Sequence[RadiusEngine]) -> None:
        """The next p gets this plan with centers added."""
        for following in engines[engines.index(self) + 1 :][:1]:
            if not (following.is_over or self.run.clock.is_over):
                bracket = following.bracket
                bracket.offer(grow(self.study.space, self.bracket.incumbent.centers, bracket.p))

    def advance(self) -> None:
        effort, self._allowed_effort = self._allowed_effort, self._allowed_effort * _EFFORT_GROWTH
        self.loop.run(effort)
        self.is_over = self.loop.is_closed

    def plan(self) -> Measured:
        return roughly_measured(self.study, self.bracket.incumbent)

    def measured_plan(self, interruption: str | None) -> Measured:
        space, bracket, clock = self.study.space, self.bracket, self.run.clock
        centers = bracket.incumbent.centers
        if len(distinct := centers[first_of_each(centers, space.rank)]) < bracket.p:
            bracket.incumbent = grow(space, distinct, bracket.p)
        overtime = _OVERTIME_SECONDS if len(self.model.counts) == 1 else 0.0
        polishing = Clock(max(clock.remaining, 0) + overtime, lambda: clock.is_stopped)
        return measure(self.study, bracket, None if interruption == STOPPED else polishing)

    def improved(self, plan: Measured, p: int, allocator: Allocator, seconds: float) -> Measured:
        spare = SpareCenters(self.run, self.study, self.loop.effort, seconds)
        enough = spare.fewest_for(plan)
        return spare.nearer(plan, p, allocator)._replace(enough=enough)

    def stated(self, result: Result, plan: Measured) -> Result:
        enough = min(len(plan.located.xy), result.p if plan.enough is None else plan.enough)
        plan = plan._replace(enough=enough if enough < result.p else None)
        return with_radius_bound(result, self.study, self.bracket, plan)

    def is_proven(self, result: Result) -> bool:
        is_alike = result.radius - result.lower_bound <= self.study.resolution * self.study.unit
        return is_alike or super().is_proven(result)
