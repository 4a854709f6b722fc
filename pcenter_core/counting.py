"""Closing in on the fewest centers for a reach: the search removes centers while the proof counts up."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from .arrays import Floats, no_points
from .clock import Clock, Interrupted
from .closing import MOST_P_FOR_EXACT_AREAS
from .covering import Solver
from .errors import SolverError
from .planar.problem import Layout, Problem
from .proof.pricing import first_pricing
from .proof.relaxation import Relaxation
from .search.descent import Descent
from .search.starts import first_layout, shrink
from .searching import Searching


class _Settled(Exception):
    """The count is proved, or hangs on a tie that is too close to call."""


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
        solver: Solver,
        clock: Clock,
        seed: int,
    ) -> None:
        self.layout = layout
        self._problem, self._covers, self._reach, self._radius = problem, covers, reach, radius
        self._solver, self._clock, self._seed = solver, clock, seed
        self._rng = np.random.default_rng([seed, 2])
        self._by_area = problem.weighted_area / (math.pi * radius**2) * (1 - 1e-9)
        self.least = max(math.ceil(self._by_area) - len(problem.existing), 0 if len(problem.existing) else 1)
        self.witness: Floats = np.empty((0, 3))
        self._relaxation = Relaxation(Descent(problem, clock, self._keep), self._rng)
        self._searching: Searching | None = None
        self._aim = self._hops = 0
        self._searched = self._priced = 0.0
        self._nearest_miss = layout

    @property
    def p(self) -> int:
        return len(self.layout.centers)

    def run(self) -> None:
        """Returns once the count is settled."""
        try:
            with suppress(_Settled):
                self._prove()
                while self.least < self.p:
                    self._clock.check()
                    self._search()
        except (Interrupted, SolverError):
            if self._searching is not None:
                self._keep(self._searching.best)
            raise

    def keep_up(self) -> None:
        share = 0.3 if self._problem.is_discrete else 1 + self.p / 40
        while self.least < self.p and self._searched <= share * (
            self._priced + self._relaxation.effort + 0.1
        ):
            self._clock.check()
            self._search()
        if self.least >= self.p:
            raise _Settled

    def work_ahead(self) -> None:
        if self._searching is not None:
            self._searching.work_ahead()

    def _prove(self) -> None:
        """Raises the count for as long as any method can, with the search in between."""
        if self.least >= self.p:
            return
        problem, relaxation = self._problem, self._relaxation
        pricing, points, _ = first_pricing(
            problem, self.p - 1, self._radius * (1 + 1e-9), self._rng, self._clock
        )
        self._raise_to(len(points), points)
        while not pricing.is_spent:
            self.keep_up()
            count, witness = pricing.round(self._radius)
            self._priced = pricing.effort
            self._raise_to(math.ceil(min(count, self.p)), witness)
        relaxation.restart(points, self.layout.centers)
        while (problem.is_discrete or self.least <= MOST_P_FOR_EXACT_AREAS) and not relaxation.is_too_large:
            self.keep_up()
            # A cover at the proof's radius may just miss the reach, so the next is asked at the reach itself.
            is_tight, count = relaxation.missed_nothing, self.least
            radius = self._reach * (1 - 1e-9) if is_tight else self._radius
            found = relaxation.round(count, radius, self._reach, self._solver, self)
            if is_tight and (found is not None or relaxation.missed_nothing) and self.p == count + 1:
                raise _Settled
            if found is not None and is_tight:
                return
            if found is not None:
                self._raise_to(count + 1, found)

    def _raise_to(self, count: int, witness: Floats) -> None:
        if count > self.least:
            self.least, self.witness = count, witness

    def _keep(self, layout: Layout) -> None:
        if len(layout.centers) < self.p and self._covers(layout):
            self.layout = layout

    def _search(self) -> None:
        searching = self._searching
        if searching is None or not self.least <= self._aim < self.p:
            searching = self._aim_at(self._promising_count())
        before, self._hops = searching.effort, self._hops + 1
        searching.advance(self._note)
        self._searched += searching.effort - before + 1e-3
        missed_by = self._nearest_miss.radius / self._reach
        if self._aim < self.p - 1 and self._hops >= (4 if missed_by < 1.04 else 1 + (self._aim < 100)):
            self._aim_at(math.floor(self._aim * missed_by**2) + 1)

    def _note(self, layout: Layout) -> None:
        self._nearest_miss = layout
        self._keep(layout)

    def _promising_count(self) -> int:
        """At first a honeycomb's count with a margin for the edges; later, what the spare room suggests."""
        if self._searching is None:
            honeycomb = 1.21 * self._by_area + 1.5 * math.sqrt(self._by_area) - len(self._problem.existing)
            return math.floor(max(honeycomb, 0.55 * self.p))
        return math.floor(self.p * min((self.layout.radius / self._reach) ** 2, 0.99))

    def _aim_at(self, p: int) -> Searching:
        problem, p = self._problem, min(max(p, self.least), self.p - 1)
        if p >= 0.97 * self.p - 2:
            start = shrink(problem, self.layout.centers, p)
        else:
            start = first_layout(problem, no_points(), p)
        self._aim, self._hops, self._nearest_miss = p, 0, start
        self._searching = Searching(problem, p, start, self._clock, self._seed)
        self._keep(start)
        return self._searching
