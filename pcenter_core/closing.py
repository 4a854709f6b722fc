"""Closing the bracket for one p: the search lowers the radius while the proof raises the bound.

They take turns by counted effort, never by the clock, so a run that ends by proof repeats exactly.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from .arrays import Floats
from .bracket import Bracket
from .clock import Clock, Interrupted
from .covering import Solver
from .errors import SolverError
from .proof.pricing import Pricing, first_pricing
from .proof.relaxation import Relaxation
from .search.descent import Descent
from .searching import Searching

# Below this the exact proof passes the linear one sooner; above the others it cannot finish.
_LEAST_P_FOR_PRICING = 22
MOST_P_FOR_EXACT_AREAS = 60
_MOST_P_FOR_EXACT_POINTS = 1000
_EASY_STAGE = 0.15
_SLOW_STAGE = 0.7
_HARD_STAGE = 2.5
# Prices rarely prove much less than this, so they only take over a wider gap that closes slowly.
_GAP_FOR_PRICING = 0.09


class _Overtaken(Exception):
    """Abandons a covering problem that is no longer the best use of the time."""


class Closing:
    """`needed` gives the bound that would prove a radius well enough. `run` resumes after an interruption."""

    def __init__(
        self, bracket: Bracket, needed: Callable[[float], float], solver: Solver, clock: Clock, seed: int
    ) -> None:
        self.bracket, self._needed, self._solver, self._clock = bracket, needed, solver, clock
        self._problem, self._p = bracket.problem, bracket.p
        self._rng = np.random.default_rng([seed, self._p, 1])
        self._search = Searching(self._problem, self._p, bracket.layout, clock, seed)
        self.relaxation = Relaxation(Descent(self._problem, clock, bracket.keep), self._rng)
        self._pricing: Pricing | None = None
        self._priced_radius = 0.0
        self._stage_gap, self._stage_began = math.inf, 0.0
        self._is_halving = False

    @property
    def is_closed(self) -> bool:
        return self.bracket.bound >= self._needed(self.bracket.radius)

    def run(self, effort: float = math.inf) -> None:
        """Returns once the bracket is closed, or after about that many nominal seconds."""
        self.bracket.raise_by_worst_point()
        try:
            while not self.is_closed and self._proving_effort() + self._search.effort <= effort:
                self._clock.check()
                with suppress(_Overtaken):
                    self._take_turn()
                self.bracket.raise_by_worst_point()
        except (Interrupted, SolverError):
            self.bracket.keep(self._search.best)
            raise

    def keep_up(self) -> None:
        while self._search.effort <= self._search_budget():
            self._search.advance(self.bracket.keep)
            if self.is_closed:
                raise _Overtaken
        if self._pricing is not None and self._should_price(self._pricing):
            raise _Overtaken

    def work_ahead(self) -> None:
        self._search.work_ahead()

    def _take_turn(self) -> None:
        most = _MOST_P_FOR_EXACT_POINTS if self._problem.is_discrete else MOST_P_FOR_EXACT_AREAS
        if self._pricing is None:
            self._pricing, points, radius = first_pricing(self._problem, self._p, 0.0, self._rng, self._clock)
            if len(points) > self._p:
                self.bracket.raise_to(radius, points)
        elif self._search.effort <= self._search_budget():
            self._search.advance(self.bracket.keep)
        elif self._should_price(self._pricing):
            self._price(self._pricing)
        elif self._p <= most and not self.relaxation.is_too_large:
            self._relax()
        else:
            self._search.advance(self.bracket.keep)

    def _should_price(self, pricing: Pricing) -> bool:
        if pricing.is_spent or self._p >= _LEAST_P_FOR_PRICING or pricing.effort > 0:
            return not pricing.is_spent
        is_wide = self.bracket.radius > self.bracket.bound * (1 + _GAP_FOR_PRICING)
        return is_wide and self.relaxation.effort - self._stage_began > _SLOW_STAGE

    def _proving_effort(self) -> float:
        return self.relaxation.effort + (self._pricing.effort if self._pricing else 0.0)

    def _search_budget(self) -> float:
        p, proving = self._p, self._proving_effort()
        if self._problem.is_sparse(self._p):
            return min(0.0008 * p**2, 2.0) + 0.5 * proving
        share = min(p / 60, 1.0)
        # While the gap asked is far out of the proof's reach, a better placement is all there is to gain.
        is_out_of_reach = self._stage_gap > 5 * self._asked_gap()
        return min(0.004 * p**2, 1.0) + share * proving + 2.5 * is_out_of_reach * max(proving - 2, 0)

    def _price(self, pricing: Pricing) -> None:
        bracket = self.bracket
        radius = max(
            self._priced_radius or min(bracket.radius / 1.15, 1.5 * bracket.bound), bracket.bound * 1.001
        )
        radius = min(radius, self._needed(bracket.radius))
        if pricing.effort == 0:
            pricing.add(self.relaxation.points)
        count, witness = pricing.round(radius)
        if count > self._p:
            bracket.raise_to(radius, witness)
        # The count goes with the inverse square of the radius, which gives the radius at which it is p.
        self._priced_radius = radius * math.sqrt(np.clip(count / self._p, 0.96, 1.5)) * 0.999

    def _relax(self) -> None:
        bracket = self.bracket
        while bracket.bound >= self._target():
            self._next_stage()
        target = self._target()
        witness = self.relaxation.round(self._p, target, bracket.radius * (1 - 1e-6), self._solver, self)
        if witness is not None:
            bracket.raise_to(target, witness)
        elif self.relaxation.missed_nothing and self._problem.is_discrete:
            # The search has fallen short of the optimum, so halving has to find it.
            self._stage_gap, self._is_halving = min(1 - bracket.bound / bracket.radius, 0.25) / 2, True

    def _asked_gap(self) -> float:
        return self.bracket.radius / self._needed(self.bracket.radius) - 1

    def _target(self) -> float:
        return min(self.bracket.radius / (1 + self._stage_gap), self._needed(self.bracket.radius))

    def _next_stage(self) -> None:
        """Narrows the gap by a factor, in stages that are laid out to end on the gap asked."""
        bracket, relaxation, asked = self.bracket, self.relaxation, self._asked_gap()
        is_first = math.isinf(self._stage_gap)
        effort, self._stage_began = relaxation.effort - self._stage_began, relaxation.effort
        gap = min(bracket.radius / max(bracket.bound, 1e-300) - 1, self._stage_gap, 0.25)
        factor = self._narrowing(gap, asked, effort, is_first)
        stages = math.ceil(math.log(max(gap / asked, 1), factor) - 0.3) - 1
        self._stage_gap = asked * factor**stages if stages > 0 else 0.0
        if is_first:
            relaxation.restart(
                np.vstack([relaxation.points, self._deciding_points()]), bracket.layout.centers
            )
        elif self._p >= 8 and not self._problem.is_sparse(self._p):
            # Points that served a smaller radius mostly add circles without ruling out covers.
            relaxation.restart(self._deciding_points(), bracket.layout.centers)

    def _narrowing(self, gap: float, asked: float, last_effort: float, is_first: bool) -> float:
        """By how much the next stage divides the gap. Its cost grows with a high power of that."""
        if self._problem.is_discrete and gap < 0.005 and not self._is_halving:
            return 100.0  # among finitely many radii, the best is often at hand by now
        if last_effort < _EASY_STAGE and self._p <= (8 if gap > 0.1 else 4):
            return 4.0
        is_hard = last_effort > (_SLOW_STAGE if 2.5 * asked < gap and self._p > 4 else _HARD_STAGE)
        return math.sqrt(2) if is_hard or (self._p > 24 and not is_first) else 2.0

    def _deciding_points(self) -> Floats:
        peaks = self.bracket.layout.peaks
        return peaks.points[np.argsort(-peaks.values, kind="stable")[: 3 * self._p]]
