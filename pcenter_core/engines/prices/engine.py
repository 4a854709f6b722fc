"""What the engines for a share of the population have in common. Each turn is a round of maximal covering."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ...arrays import Floats
from ...model.model import Model
from ...result import RUNNING, Result
from ...run.allocation import Allocator
from ...run.bracket import Bracket
from ...run.engine import Engine
from ...run.mean_search import MeanSearch
from ...run.run import Run
from ...spaces.population import Population
from ...spaces.starts import with_enough_sites
from ...spaces.study import Located
from ...spaces.travel import Purpose, population_of
from .cover import MaximalCover, Priced

# The search gets so many rounds before an exact solver may take the rest of the time.
ROUNDS_BEFORE_SOLVING = 10
# With no bound yet, the first reach or count tried is this fraction of the best so far.
FIRST_TRIAL = 0.8
# Once time is up, a p gets its own first plan only if it is this many times the last p that got one.
_LATE_P_RATIO = 1.5
# Nominal seconds for lowering the mean distance.
_MEAN_EFFORT = 0.05


class SharePlan(NamedTuple):
    """Centers that have at least `covered_share` of the population within the radius."""

    located: Located
    radius: float
    covered_share: float

    @property
    def centers(self) -> Floats:
        return self.located.placement.centers


class ShareEngine(Engine[SharePlan]):
    """The bracket is in the caller's units. Its proof holds the prices, or None after the exact solver."""

    bracket: Bracket[SharePlan, Priced | None]

    def __init__(self, model: Model, run: Run, cover: MaximalCover) -> None:
        super().__init__(model, run, cover.population.study)
        self._cover, self._population, self._rounds = cover, cover.population, 0

    @property
    @abstractmethod
    def is_closed(self) -> bool: ...

    @abstractmethod
    def _round(self) -> None: ...

    def advance(self) -> None:
        if not self.is_closed:
            self._rounds += 1
            try:
                with self.run.clock.interruptible():
                    self._round()
            finally:
                if len(self.model.counts) > 1:  # the tables of a whole curve would not fit in memory
                    self._cover.free_matrix()
        self.is_over |= self.is_closed

    def plan(self) -> SharePlan:
        return self.bracket.incumbent

    def improved(self, plan: SharePlan, p: int, allocator: Allocator, seconds: float) -> SharePlan:
        run, study, start = self.run, self.study, plan.located.placement
        if p == 0 or (len(plan.located.xy) == p and start.radius * study.unit > plan.radius):
            return plan
        max_radius = plan.radius / study.unit - study.radius_gain
        search = MeanSearch(run, study.space, start, max_radius, start.farthest, margin=-1.0)
        # Where some demand is missed, a swap would trade it for other demand, so centers are only added.
        effort = _MEAN_EFFORT * (start.radius <= max_radius)
        run.attempt(partial(search.run, allocator.sample.points, allocator.amounts, p, effort), seconds)
        if search.placement is start:
            return plan
        found = self._measured(search.placement.centers, plan.radius)
        return found if found.covered_share >= plan.covered_share else plan

    def stated(self, result: Result, plan: SharePlan) -> Result:
        result = self.goal.with_bound(replace(result, covered_share=plan.covered_share), self.bracket.bound)
        if result.status == RUNNING or self.bracket.proof is None:
            return result
        proof = {self.goal.claim: {"share_prices": self.bracket.proof.certificate()}}
        return replace(result, certificate={**(result.certificate or {}), **proof})

    def is_proven(self, result: Result) -> bool:
        return self.is_closed or super().is_proven(result)

    @property
    def _may_solve(self) -> bool:
        return self._cover.is_small or (self._cover.is_listed and self._rounds >= ROUNDS_BEFORE_SOLVING)

    def _located(self, centers: Floats) -> Located:
        space = self.study.space
        centers = np.unique(with_enough_sites(space, centers), axis=0)
        return self.study.locate(space.measure(centers, floor=0.9))

    def _measured(self, centers: Floats, reach: float) -> SharePlan:
        located = self._located(centers)
        return SharePlan(located, reach, self._population.share_within(located, reach))


def population_for(model: Model, run: Run) -> Population:
    # Any distortion could change who is reached, so the space is asked to be exact.
    return population_of(run.study(model.problem, 0.0, Purpose(is_share=True)))


def counts_in_time(model: Model, run: Run) -> Iterator[int]:
    """The values of p, thinned out once time is up, since a first plan for a share can take a second."""
    last, counts = 0, model.counts
    for p in counts:
        if p == counts[0] or not run.clock.is_over or p >= min(_LATE_P_RATIO * last, counts[-1]):
            last = p
            yield p
