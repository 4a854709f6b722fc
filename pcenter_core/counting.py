"""Closing in on the fewest centers for a reach: the search removes centers while the proof counts up."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from .arrays import Floats
from .clock import Clock
from .covering import Solver
from .planar.problem import Layout, Problem
from .planar.sampling import sample_demand
from .proof.packing import scatter
from .proof.pricing import Pricing
from .proof.relaxation import Relaxation
from .search.descent import Descent
from .search.hopping import Hopping
from .search.starts import first_layout, shrink

_MOST_P_FOR_PRICING = 1500
_MOST_P_FOR_EXACT_AREAS = 60
_PRICING_PATIENCE = 8


class Counting:
    """`layout` always satisfies `covers`. Fewer than `least` centers cannot cover `witness` at `radius`.

    `reach` is the radius that the search aims at; `radius` is a little more, for the proof.
    """

    def __init__(
        self,
        problem: Problem,
        layout: Layout,
        covers: Callable[[Layout], bool],
        reach: float,
        radius: float,
        clock: Clock,
        seed: int,
    ) -> None:
        self.layout = layout
        self._problem, self._covers, self._reach, self._radius = problem, covers, reach, radius
        self._clock, self._seed = clock, seed
        self._rng = np.random.default_rng([seed, 2])
        by_area = math.ceil(problem.weighted_area / (math.pi * radius**2) * (1 - 1e-9))
        self.least = max(by_area - len(problem.existing), 0 if len(problem.existing) else 1)
        self.witness: Floats = np.empty((0, 3))
        self._hopping: Hopping | None = None
        self._aim = 0
        self._searched = 0.0
        self._nearest_miss: Layout = layout

    @property
    def p(self) -> int:
        return len(self.layout.centers)

    def run(self, solver: Solver) -> None:
        """Returns once the count is proved."""
        problem, clock = self._problem, self._clock
        pool = sample_demand(problem.demand, min(100 * self.p + 1500, 30_000), self._rng)
        few = self._rng.permutation(pool)[: max(4 * self.p, 3000)]
        points = few[:0]
        if self.p <= _MOST_P_FOR_PRICING or problem.weighted_area == 0:
            points, _ = scatter(problem, few, self.p, clock, self._radius * (1 + 1e-9))
            self._raise_to(len(points), points)
        pricing = Pricing(problem, pool, points, clock)
        relaxation = Relaxation(Descent(problem, clock, self._keep), solver, points, self._rng)
        fruitless, most_needed = 0, 0.0
        while self.least < self.p:
            clock.check()
            can_price = fruitless < _PRICING_PATIENCE and self.p <= _MOST_P_FOR_PRICING
            can_relax = (problem.is_discrete or self.p <= _MOST_P_FOR_EXACT_AREAS) and not relaxation.is_too_large
            share = 0.3 if problem.is_discrete else 1 + self.p / 100
            if self._searched <= share * (pricing.effort + relaxation.effort + 0.1) or not (can_price or can_relax):
                self._search()
            elif can_price:
                needed, witness = pricing.round(self._radius)
                fruitless = 0 if needed > most_needed * 1.003 else fruitless + 1
                most_needed = max(most_needed, needed)
                self._raise_to(math.ceil(min(needed, self.p)), witness)
            else:
                found = relaxation.round(self.least, self._radius, self._reach, self._work_ahead)
                if found is not None:
                    self._raise_to(self.least + 1, found)

    def adopt_work_ahead(self) -> None:
        if self._hopping is not None:
            self._keep(self._hopping.best)

    def _raise_to(self, count: int, witness: Floats) -> None:
        if count > self.least:
            self.least, self.witness = count, witness

    def _keep(self, layout: Layout) -> None:
        if (len(layout.centers), layout.radius) < (self.p, self.layout.radius) and self._covers(layout):
            self.layout = layout

    def _work_ahead(self) -> None:
        if self._hopping is not None:
            self._hopping.work_ahead()

    def _search(self) -> None:
        hopping = self._hopping
        if hopping is None or self._aim >= self.p or self._aim < self.least:
            hopping = self._aim_at(self._next_count())
        before = hopping.effort
        hopping.advance(self._note)
        self._searched += hopping.effort - before + 1e-3
        missed_by = self._nearest_miss.radius / self._reach
        if self._aim < self.p - 1 and hopping.effort > 0.3 + 0.01 * self._aim:
            self._aim_at(min(max(math.ceil(self._aim * missed_by**1.5), self._aim + 1), self.p - 1))

    def _note(self, layout: Layout) -> None:
        self._nearest_miss = layout
        self._keep(layout)

    def _next_count(self) -> int:
        """A guess from the room to spare, since a center's share of an area goes with its radius squared."""
        spare = (self.layout.radius / self._reach) ** 2
        guess = self.p * (min(spare, 0.6) if self._hopping is None and self.p > 20 else spare * 0.995)
        return int(np.clip(math.floor(guess), min(math.ceil(1.2 * self.least), self.p - 1), self.p - 1))

    def _aim_at(self, p: int) -> Hopping:
        problem = self._problem
        starts = [shrink(problem, self.layout.centers, p), first_layout(problem, self.layout.centers[:0], p)]
        if self._hopping is not None and self._aim < p:
            starts = [first_layout(problem, self._nearest_miss.centers, p)]
        start = starts[0] if p > 0.9 * self.p else starts[-1]
        self._aim, self._nearest_miss = p, start
        self._hopping = Hopping(problem, p, start, self._clock, self._seed)
        return self._hopping
