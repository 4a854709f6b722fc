"""Moving a set of demand points to where their prices prove the most."""

from __future__ import annotations

import math

import numpy as np

from ..arrays import Floats, largest_per_key, no_points
from ..clock import Clock
from ..planar.distances import Sites
from ..planar.problem import Problem
from ..planar.sampling import sample_demand
from .circles import circles_for, open_points, overlaps
from .fractional import fair_prices, improve_prices
from .packing import scatter

_ROUNDS = 160
_MOST_OVERLAPS = 300_000
_MOST_P = 1500
_PATIENCE = 5
_POINTS_PER_CIRCLE = 12
_LARGEST_POOL = 30_000


def first_pricing(
    problem: Problem, p: int, least: float, rng: np.random.Generator, clock: Clock
) -> tuple[Pricing, Floats, float]:
    """A pricing for about p circles, and what `scatter` finds of p + 1 points on the way."""
    size = _LARGEST_POOL if problem.demand.is_finite else min(150 * p + 1500, _LARGEST_POOL)
    pool = sample_demand(problem.demand, size, rng)
    few = rng.permutation(pool)[: max(4 * p, 3000)]
    if p > _MOST_P and problem.weighted_area > 0:
        return Pricing(problem, pool, few[:0], clock), few[:0], 0.0
    points, radius = scatter(problem, few, p + 1, clock, least)
    start = scatter(problem, few, 3 * p + 1, clock)[0] if p <= _MOST_P else few[:0]
    return Pricing(problem, pool, start, clock), points, radius


class Pricing:
    """Each round prices the points, drops the worthless, and adds what the fractional cover misses."""

    def __init__(self, problem: Problem, pool: Floats, points: Floats, clock: Clock) -> None:
        self._problem, self._pool, self._clock = problem, pool, clock
        self.points = points
        self.effort = 0.0
        self._prices = np.zeros(len(points))
        self._used = no_points()
        self._uses: Floats = np.empty(0)
        self._most_area = self._most_needed = 0.0
        self._fruitless_rounds = 0 if len(points) else _PATIENCE

    @property
    def is_spent(self) -> bool:
        return self._fruitless_rounds >= _PATIENCE

    def add(self, points: Floats) -> None:
        self.points, first = np.unique(np.vstack([self.points, points]), axis=0, return_index=True)
        self._prices = np.r_[self._prices, np.zeros(len(points))][first]

    def round(self, radius: float) -> tuple[float, Floats]:
        """How many circles of this radius are needed at least, and the points that show it."""
        is_open = open_points(self._problem, self.points, radius)
        points, prices = self.points[is_open], self._prices[is_open]
        while overlaps(points, radius) > 2 * _MOST_OVERLAPS:
            points, prices = points[::2], prices[::2]
        self.effort += 0.005
        needed, witness = 0.0, points
        if len(points):
            circles = circles_for(self._problem, points, radius)
            self._clock.check()
            unreached = circles.matrix.getnnz(axis=0) == 0
            if unreached.any():
                self._fruitless_rounds = _PATIENCE
                return math.inf, points[unreached][:1]
            uses: Floats = np.bincount(
                Sites(circles.centers).nearest(self._used)[1], self._uses, len(circles.centers)
            ).astype(float)
            prices, uses = improve_prices(circles.matrix, prices, uses, _ROUNDS, self._clock)
            self.effort += 0.01 + circles.matrix.nnz * 6e-7
            fair = fair_prices(circles.matrix, prices)
            needed, witness = float(fair.sum()), points[fair > 0]
            self._used, self._uses = circles.centers[uses > 1e-4], uses[uses > 1e-4]
            kept = (prices > 1e-3 * prices.mean()) | (circles.matrix.T @ uses < 1.03)
            if len(points) > _POINTS_PER_CIRCLE * needed:  # fewer would come and go without end
                points, prices = points[kept], prices[kept]
        # The circles' area compares rounds of different radii.
        area, gain = needed * radius**2, 1.0005 if self._problem.demand.is_finite else 1.004
        has_gained = area > gain * self._most_area or needed > gain * self._most_needed
        self._fruitless_rounds = 0 if has_gained else self._fruitless_rounds + 1
        self._most_area, self._most_needed = max(self._most_area, area), max(self._most_needed, needed)
        self.points, self._prices = points, prices
        self.add(self._least_covered(radius, len(points)))
        return needed, witness

    def _least_covered(self, radius: float, count: int) -> Floats:
        pool = self._pool[open_points(self._problem, self._pool, radius)]
        reaches = radius / pool[:, 2]
        shortfalls = 1 - Sites(self._used).within(pool[:, :2], reaches) @ self._uses
        short = np.flatnonzero(shortfalls > 0.01)
        cells = np.floor(pool[short, :2] / (reaches.min(initial=1.0) / 2)).astype(np.int64)
        worst = short[largest_per_key(cells[:, 0] * 2**31 + cells[:, 1], shortfalls[short])]
        worst = worst[np.argsort(-shortfalls[worst], kind="stable")]
        room = np.sqrt(_MOST_OVERLAPS * max(self._uses.sum(), 1) / 4) - count
        return pool[worst[: int(np.clip(room, 1, 10 + count / 4))]]
