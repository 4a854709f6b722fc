"""Closing the bracket for one p: the search lowers the radius while the proof raises the bound."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from .arrays import Floats
from .bracket import Bracket
from .clock import Clock, Interrupted
from .covering import Solver
from .errors import SolverError
from .planar.sampling import sample_demand
from .proof.packing import scatter
from .proof.pricing import Pricing
from .proof.relaxation import Relaxation, E
from .search.descent import Descent
from .search.hopping import Hopping

_LEAST_P_FOR_PRICING = E("PP",9)
_MOST_P_FOR_PRICING = 1500
_MOST_P_FOR_EXACT_AREAS = 60
_MOST_P_FOR_EXACT_POINTS = 1000
_PRICING_PATIENCE = 6
_EASY_STAGE = 0.25


class Closing:
    """`needed` gives the bound that would prove a radius well enough. `run` resumes after an interruption."""

    def __init__(
        self, bracket: Bracket, needed: Callable[[float], float], solver: Solver, clock: Clock, seed: int
    ) -> None:
        self.bracket, self._needed, self._solver, self._clock = bracket, needed, solver, clock
        self._problem, self._p = bracket.problem, bracket.p
        self._rng = np.random.default_rng([seed, self._p, 1])
        self._hopping = Hopping(self._problem, self._p, bracket.layout, clock, seed)
        self.relaxation = Relaxation(
            Descent(self._problem, clock, bracket.keep), solver, np.empty((0, 3)), self._rng
        )
        self._pricing: Pricing | None = None
        self._priced_radius = 0.0
        self._fruitless_rounds = 0 if _LEAST_P_FOR_PRICING <= self._p <= _MOST_P_FOR_PRICING else math.inf
        self._target = math.inf
        self._stage_radius = self._stage_effort = 0.0
        self._narrowing = 3.0
        self._has_leapt = False

    @property
    def is_closed(self) -> bool:
        return self.bracket.bound >= self._needed(self.bracket.radius)

    def run(self, effort: float = math.inf) -> None:
        """Returns once the bracket is closed, or after that many nominal seconds."""
        bracket = self.bracket
        try:
            bracket.raise_by_worst_point()
            if self._pricing is None and not self.is_closed:
                self._pricing = self._first_bounds()
            while self._pricing is not None and not self.is_closed:
                self._clock.check()
                proving = self._pricing.effort + self.relaxation.effort
                if proving + self._hopping.effort > effort:
                    break
                if self._hopping.effort <= self._search_budget(proving):
                    self._hopping.advance(bracket.keep)
                elif self._fruitless_rounds < _PRICING_PATIENCE:
                    self._price(self._pricing)
                else:
                    self._relax()
                bracket.raise_by_worst_point()
        except (Interrupted, SolverError):
            bracket.keep(self._hopping.best)
            raise

    def _first_bounds(self) -> Pricing:
        problem, p = self._problem, self._p
        pool = sample_demand(problem.demand, min(150 * p + 1500, 30_000), self._rng)
        few = self._rng.permutation(pool)[: max(4 * p, 3000)]
        points = few[:0]
        if p <= _MOST_P_FOR_PRICING or problem.weighted_area == 0:
            points, radius = scatter(problem, few, p + 1, self._clock)
            if len(points) > p:
                self.bracket.raise_to(radius, points)
        return Pricing(problem, pool, points, self._clock)

    def _search_budget(self, proving: float) -> float:
        most = _MOST_P_FOR_EXACT_POINTS if self._problem.is_discrete else _MOST_P_FOR_EXACT_AREAS
        if self._fruitless_rounds >= _PRICING_PATIENCE and (self._p > most or self.relaxation.is_too_large):
            return math.inf
        if self._problem.is_discrete:
            return 0.002 * self._p + 0.15 * proving
        return 0.001 * self._p**2 * (self._p < 30) + proving * min(self._p / 40, 1.5)

    def _price(self, pricing: Pricing) -> None:
        bracket = self.bracket
        radius = max(self._priced_radius or bracket.radius / 1.15, bracket.bound * 1.001)
        radius = min(radius, self._needed(bracket.radius))
        needed, witness = pricing.round(radius)
        if E("V",0)>1: print("  price gap %.4f"%(bracket.radius/radius-1),"L %.3f"%needed,len(pricing.points),len(witness),"at %.1f"%self._clock.elapsed)
        self._fruitless_rounds += 1
        if needed > self._p:
            if radius > bracket.bound * 1.002:
                self._fruitless_rounds = 0
            bracket.raise_to(radius, witness)
        elif needed > self._most_needed(radius):
            self._fruitless_rounds = 0
        self._priced_radius = radius * float(np.clip(needed / self._p, 0.95, 1.3)) ** 0.5 * 0.999

    _best_estimate = 0.0
    def _most_needed(self, radius):
        return math.inf

    def _relax(self) -> None:
        bracket, relaxation = self.bracket, self.relaxation
        if bracket.bound >= self._target or bracket.radius < (self._target + 3 * self._stage_radius) / 4:
            self._next_stage()
        target = min(self._target, self._needed(bracket.radius))
        witness = relaxation.round(self._p, target, bracket.radius * (1 - 1e-6), self._hopping.work_ahead)
        if witness is not None:
            bracket.raise_to(target, witness)
            if E("V",0): print("  proved gap %.4f"%(bracket.radius/target-1),bracket.radius,"at %.1f"%self._clock.elapsed)

    def _next_stage(self) -> None:
        """Aims at a fraction of the present gap: a smaller one while the stages come easily."""
        bracket, relaxation = self.bracket, self.relaxation
        was_easy = relaxation.effort - self._stage_effort < _EASY_STAGE
        gap = min(1 - bracket.bound / bracket.radius, 0.3) / (4.0 if was_easy and self._p < 9 else E("NAR",1.6))
        goal = 1 - self._needed(bracket.radius) / bracket.radius
        # Among finitely many radii the best is often at hand already; if not, halving still converges.
        self._has_leapt = self._problem.is_discrete and gap < 0.01 and not self._has_leapt
        self._target = bracket.radius * (1 - gap)
        if gap < 1.3 * goal or self._has_leapt:
            self._target = self._needed(bracket.radius)
        self._stage_radius, self._stage_effort = bracket.radius, relaxation.effort
        if len(relaxation.points) == 0:
            relaxation.add(self._deciding_points())
            if E("SEED",0): relaxation.add(bracket.witness)
            relaxation.centers = bracket.layout.centers

    def _deciding_points(self) -> Floats:
        peaks = self.bracket.layout.peaks
        return peaks.points[np.argsort(-peaks.values, kind="stable")[: 3 * self._p]]
