"""Closing the bracket for one p: the search lowers the radius while the proof raises the bound.

The two take turns by counted effort, never by the clock, so a run that ends by proof repeats exactly.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from ...clock import Clock, Interrupted
from ...covering import Solver
from ...errors import SolverError
from ...spaces.proof import Proof
from . import tuning
from .bracket import RadiusBracket
from .prices import Prices, area_bound, first_prices
from .relaxation import Relaxation
from .search import Search, is_sparse


class _Abandoned(Exception):
    """Ends a covering problem early, since the search has closed the gap or prices promise more."""


class RadiusLoop:
    """`needed` gives the bound that would prove a radius well enough. `run` resumes after an interruption."""

    def __init__(
        self,
        bracket: RadiusBracket,
        needed: Callable[[float], float],
        solver: Solver,
        clock: Clock,
        seed: int,
    ) -> None:
        self.bracket, self._needed, self._solver, self._clock = bracket, needed, solver, clock
        self._space, self._p = bracket.space, bracket.p
        self._rng = np.random.default_rng([seed, self._p, 1])
        self._search = Search(self._space, self._p, bracket.incumbent, clock, seed)
        self.relaxation = Relaxation(self._space, clock, bracket.offer, self._rng)
        self._prices: Prices | None = None
        self._priced_radius = 0.0
        self._stage_gap, self._stage_began = math.inf, 0.0
        self._is_bisecting = False

    @property
    def is_closed(self) -> bool:
        return self.bracket.bound >= self._needed(self.bracket.value)

    @property
    def effort(self) -> float:
        return self._proof_effort() + self._search.effort

    def run(self, effort: float = math.inf) -> None:
        """Returns once the bracket is closed, or after about that many nominal seconds."""
        self.bracket.tighten_by_worst_point()
        try:
            while not self.is_closed and self.effort <= effort:
                self._clock.check()
                with suppress(_Abandoned):
                    self._next_turn()
                self.bracket.tighten_by_worst_point()
        except (Interrupted, SolverError):
            self.bracket.offer(self._search.best)
            raise
        # Along streets, the local search ends at a junction that is often not quite the best.
        is_on_streets = self._space.is_discrete and not (self._space.is_finite or self._space.has_candidates)
        if is_on_streets and self._p and math.isinf(effort):
            self._refine_quick_proof()

    def _refine_quick_proof(self) -> None:
        """Few radii are left within the gap, and swaps on the proof's points often find the best."""
        bracket, most = self.bracket, min(2 * self.effort, tuning.QUICK_RUN_EFFORT)
        while self.effort < most and not self.relaxation.is_too_large:
            radius = bracket.value / (1 + tuning.LAST_REDUCTION)
            swaps = tuning.MOST_SWAPS_PER_CENTER * self._p
            if radius <= bracket.bound or not self.relaxation.probe(self._p, radius, bracket.value, swaps):
                return

    def take_turn(self) -> None:
        """The search's turn in the middle of a long covering problem."""
        while self._search.effort <= self._search_budget():
            self._search.advance(self.bracket.offer)
            if self.is_closed:
                raise _Abandoned
        if self._prices is not None and self._should_price(self._prices):
            raise _Abandoned

    def work_ahead(self) -> None:
        self._search.work_ahead()

    def _next_turn(self) -> None:
        most = tuning.MOST_P_FOR_EXACT_POINTS if self._space.is_discrete else tuning.MOST_P_FOR_EXACT_AREAS
        if self._prices is None:
            self._prices, proof, radius = first_prices(self._space, self._p, 0.0, self._rng, self._clock)
            if proof.count > self._p:
                self.bracket.tighten(radius, proof)
            if self._p >= tuning.LEAST_P_FOR_PRICES and self._space.weighted_area > 0:
                bracket = self.bracket
                bracket.tighten(*area_bound(self._space, self._p, bracket.bound, bracket.value, self._clock))
        elif self._search.effort <= self._search_budget():
            self._search.advance(self.bracket.offer)
        elif self._should_price(self._prices):
            self._price(self._prices)
        elif self._p <= most and not self.relaxation.is_too_large:
            self._relax()
        else:
            self._search.advance(self.bracket.offer)

    def _proof_effort(self) -> float:
        return self.relaxation.effort + (self._prices.effort if self._prices else 0.0)

    def _search_budget(self) -> float:
        p, proof = self._p, self._proof_effort()
        if is_sparse(self._space, p):
            longest = tuning.LONGEST_SPARSE_HEAD_START * min(self._space.point_count / tuning.MANY_POINTS, 1)
            head_start = min(tuning.SPARSE_HEAD_START * p**2, longest)
            return head_start + tuning.SPARSE_SEARCH_FRACTION * proof
        ratio = min(p / tuning.P_FOR_EQUAL_EFFORT, 1.0)
        return min(tuning.SEARCH_HEAD_START * p**2, tuning.LONGEST_HEAD_START) + ratio * proof

    def _should_price(self, prices: Prices) -> bool:
        if prices.is_spent or self._p >= tuning.LEAST_P_FOR_PRICES or prices.effort > 0:
            return not prices.is_spent
        is_wide = self.bracket.value > self.bracket.bound * (1 + tuning.GAP_FOR_PRICES)
        return is_wide and self.relaxation.effort - self._stage_began > tuning.SLOW_STAGE_EFFORT

    def _price(self, prices: Prices) -> None:
        bracket = self.bracket
        first = min(bracket.value / (1 + tuning.FIRST_PRICED_GAP), tuning.FIRST_PRICED_RISE * bracket.bound)
        radius = max(self._priced_radius or first, bracket.bound * (1 + tuning.PRICED_MARGIN))
        radius = min(radius, self._needed(bracket.value))
        if prices.effort == 0:
            prices.add(self.relaxation.points)
        proof = prices.round(radius)
        if proof.count > self._p:
            bracket.rule_out(radius, proof)
        # The count goes with the inverse square of the radius, which gives the radius at which it is p.
        ratio = np.clip(proof.count / self._p, *tuning.PRICED_RATIO_RANGE)
        self._priced_radius = radius * math.sqrt(ratio) * (1 - tuning.PRICED_MARGIN)

    def _relax(self) -> None:
        bracket = self.bracket
        while bracket.bound >= self._target():
            self._next_stage()
        target, cutoff = self._target(), bracket.value * (1 - tuning.LEAST_GAIN)
        witness = self.relaxation.round(self._p, target, cutoff, self._solver, self)
        if witness is not None:
            bracket.rule_out(target, Proof(witness))
        elif self.relaxation.missed_nothing and self._space.is_discrete:
            # A cover at the target shows that the search fell short of the optimum, so bisection finds it.
            self._stage_gap = min(1 - bracket.bound / bracket.value, tuning.WIDEST_STAGE_GAP) / 2
            self._is_bisecting = True

    def _target(self) -> float:
        return min(self.bracket.value / (1 + self._stage_gap), self._needed(self.bracket.value))

    def _next_stage(self) -> None:
        """Each stage's gap is the one asked times a power of the divisor, so the last ends exactly on it."""
        bracket, relaxation = self.bracket, self.relaxation
        asked = bracket.value / self._needed(bracket.value) - 1
        is_first = math.isinf(self._stage_gap)
        effort, self._stage_began = relaxation.effort - self._stage_began, relaxation.effort
        gap = bracket.value / bracket.bound - 1 if bracket.bound > 0 else math.inf
        gap = min(gap, self._stage_gap, tuning.WIDEST_STAGE_GAP)
        factor = self._narrowing(effort)
        stages = math.ceil(math.log(max(gap / asked, 1), factor)) - 1
        is_last = self._space.is_discrete and gap < tuning.DISCRETE_LAST_GAP and not self._is_bisecting
        self._stage_gap = asked * factor**stages if stages > 0 and not is_last else 0.0
        if is_first:
            worst = bracket.incumbent.peaks.worst_first().points[: tuning.FIRST_POINTS_PER_CENTER * self._p]
            relaxation.restart(np.vstack([relaxation.points, worst]), bracket.incumbent.centers)

    def _narrowing(self, last_effort: float) -> float:
        """By how much the next stage divides the gap."""
        if self._p <= tuning.MOST_P_FOR_EASY_STAGES and last_effort < tuning.EASY_STAGE_EFFORT:
            return tuning.EASY_NARROWING
        return tuning.SLOW_NARROWING if last_effort > tuning.SLOW_STAGE_EFFORT else tuning.NARROWING
