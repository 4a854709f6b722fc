"""The least radius within which p centers have a share of the population."""

from __future__ import annotations

import math
from operator import attrgetter

from ...arrays import Floats
from ...model.goals.goal import EXACT_GAP
from ...model.goals.least_radius import LEAST_RADIUS
from ...model.model import Model
from ...model.rules import Share
from ...run.bracket import Bracket
from ...run.run import Run
from ...spaces.population import SHARE_ROUNDING
from ...spaces.starts import first_placement
from ...spaces.study import no_way_error
from ...translation import tr
from .cover import MaximalCover, Priced
from .engine import FIRST_TRIAL, ROUNDS_BEFORE_SOLVING, ShareEngine, SharePlan, counts_in_time, population_for

# Bisection by prices ends once its interval is this fraction of the gap that is left.
_NARROWEST_INTERVAL = 0.15
_TRIALS_PER_SEARCH = 3
# The search aims at least this far above the bound.
_NEAR_BOUND = 1.05


class ShareRadiusEngine(ShareEngine):
    goal, rules = LEAST_RADIUS, (Share,)

    def __init__(
        self, model: Model, run: Run, cover: MaximalCover, p: int, start: Floats | SharePlan
    ) -> None:
        super().__init__(model, run, cover)
        self._share, self._gap = model.rule(Share).least, max(run.gap, EXACT_GAP)
        first = start if isinstance(start, SharePlan) else self.with_share(start)
        self.bracket = Bracket(p, first, attrgetter("radius"), 0.0, None)
        # The least reach that prices have failed to rule out.
        self._unproved = math.inf
        # The least at which the solver found centers that miss the share only by rounding or the projection.
        self._unprovable, self._level = math.inf, 0

    @classmethod
    def start(cls, model: Model, run: Run) -> list[ShareRadiusEngine]:
        population, clock = population_for(model, run), run.clock
        run.require_gap(population.is_finite)
        centers, engines = run.starting_sites(population.study, model.counts[0]), []
        for p in counts_in_time(model, run):
            began, centers = clock.elapsed, first_placement(population.study.space, centers, p).centers
            engines.append(cls(model, run, MaximalCover(run, population), p, centers))
            if len(engines) > 1:  # to finish each further result takes about half as long again
                clock.deadline -= (clock.elapsed - began) / 2
        return engines

    def with_share(self, centers: Floats) -> SharePlan:
        """At about the least reach within which the centers have the share."""
        located = self._located(centers)
        reach = self._population.reach_for(located, self._share, self.run.clock)
        return SharePlan(located, reach, self._share)

    def measured_plan(self, interruption: str | None) -> SharePlan:
        located, radius, share = self.bracket.incumbent
        if math.isinf(radius):
            demand = tr("{:.4g}% of the population").format(100 * self._share)
            advice = tr("Place more centers, or lower the share.")
            raise no_way_error(self.bracket.p, math.isinf(self.bracket.bound), demand, advice)
        return SharePlan(located, radius, max(share, self._population.share_within(located, radius)))

    @property
    def is_closed(self) -> bool:
        study = self.study
        is_alike = self.bracket.value - self.bracket.bound <= study.resolution * study.unit
        return is_alike or self.bracket.value <= self.bracket.bound * (1 + self._gap)

    @property
    def _closing_reach(self) -> float:
        """Ruling out this reach closes the bracket."""
        study, reach = self.study, self.bracket.value
        closing = min(reach / (1 + self._gap * (1 - 1e-3)), reach - study.resolution * study.unit * 0.9)
        return min(closing, study.longest_reach)

    def _round(self) -> None:
        closing = self._closing_reach
        # Far from the least reach nearly any centers have the share, and the search would learn little.
        is_near = closing <= self.bracket.bound * _NEAR_BOUND or self._rounds % ROUNDS_BEFORE_SOLVING == 0
        self._search(closing if is_near else max(self.bracket.bound * _NEAR_BOUND, FIRST_TRIAL * closing))
        for _ in range(1 if self._cover.is_listed else _TRIALS_PER_SEARCH):
            if not (self.is_over or self.is_closed):
                self._bisect()

    def _bisect(self) -> None:
        cover, bound = self._cover, self.bracket.bound
        if cover.level > self._level:  # finer cells prove more
            self._level, self._unproved = cover.level, math.inf
        closing = self._closing_reach
        unproved = min(self._unproved, closing)
        is_narrow = unproved - bound <= _NARROWEST_INTERVAL * (closing - bound)
        if self._unprovable <= closing:
            trial, is_narrow = (bound + self._unprovable) / 2, True
        elif cover.is_small or (is_narrow and self._may_solve):
            # The incumbent is often optimal, which one trial shows. Every other trial halves the gap.
            trial = closing if self._rounds % 2 else (bound + closing) / 2
        elif is_narrow:
            trial, self._unproved = unproved, min(2 * unproved - bound, closing)
        elif self._unproved > closing and bound > 0:
            trial = closing if closing < bound * (1 + 2 * self._gap) else (bound + closing) / 2
        else:
            trial = (bound + unproved) / 2 if bound else FIRST_TRIAL * unproved
        self._try_to_rule_out(trial, cover.is_small or is_narrow)
        if self._unprovable < self.bracket.value:
            rest = self.bracket.value - self._unprovable
            self.is_over = self._unprovable - self.bracket.bound <= _NARROWEST_INTERVAL * rest

    def _search(self, reach: float) -> None:
        self._cover.set_reach(reach)
        # Finding the reach of some centers is slow, so only the last and best are measured.
        for centers in list(self._cover.search(self.bracket.incumbent.centers, self.bracket.p))[-1:]:
            self.bracket.offer(self.with_share(centers))

    def _try_to_rule_out(self, reach: float, may_solve: bool) -> None:
        cover = self._cover
        cover.set_reach(reach)
        priced = cover.price(self.bracket.p, hopeless=self._share)
        if priced is not None and priced.dual_bound.share(self.bracket.p) < self._share - SHARE_ROUNDING:
            self._rule_out(reach, priced)
            return
        self._unproved = reach
        if priced is None or not (may_solve and self._may_solve):
            return
        if (found := cover.solve(self.bracket.p, self._share - SHARE_ROUNDING, priced)) is not None:
            if found[1] is None:
                self._rule_out(reach, None)
            else:
                self.bracket.offer(self.with_share(found[1]))
                self._unprovable = reach if self._closing_reach >= reach else self._unprovable

    def _rule_out(self, reach: float, proof: Priced | None) -> None:
        self.bracket.tighten(self._population.next_reach(reach), proof)
        if self._unproved <= self.bracket.bound:
            self._unproved = math.inf
