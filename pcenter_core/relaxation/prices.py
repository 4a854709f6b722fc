"""Bounds that need no exact solver: scattered points, and prices. See "The lower bound" in docs/method.md."""

from __future__ import annotations

import math

import numpy as np

from ..arrays import Floats, largest_per_key, no_points
from ..clock import Clock
from ..covering.fractional import improve_prices, least_circles
from ..spaces.space import Space
from . import tuning
from .bracket import ROUNDING


def centers_each(space: Space) -> int:
    """How many new centers a point needs at least, where the existing sites leave it open."""
    return max(space.least_centers, 1)


def scatter(space: Space, pool: Floats, count: int, clock: Clock, least: float = 0.0) -> tuple[Floats, float]:
    """Up to `count` points of the pool, and the radius below which each needs new centers of its own.

    That is `centers_each` of them. Stops early rather than let that radius fall to `least`.
    """
    needs = space.present_service(pool)
    chosen: list[int] = []
    radius, pick = (
        math.inf,
        int((space.separations(pool, pool[0]) if space.least_centers else needs).argmax()),
    )
    while len(chosen) < count and needs[pick] > least:
        clock.check()
        chosen.append(pick)
        radius = float(needs[pick])
        needs = np.minimum(needs, space.separations(pool, pool[pick]))
        needs[pick] = 0
        pick = int(needs.argmax())
    return pool[chosen], radius * (1 - ROUNDING)


def first_prices(
    space: Space, p: int, least: float, rng: np.random.Generator, clock: Clock
) -> tuple[Prices, Floats, float]:
    """Prices for about p circles, and what `scatter` finds on the way of points that need more than p."""
    size = tuning.LARGEST_POOL if space.is_finite else tuning.POOL_PER_CENTER * p + tuning.SMALLEST_POOL
    pool = space.sample(min(size, tuning.LARGEST_POOL), rng)
    first_count = tuning.FIRST_POINTS_PER_CENTER * p + 1
    few = rng.permutation(pool)[: max(first_count + p, tuning.SCATTER_POOL)]
    if p > tuning.MOST_P_FOR_PRICES and space.weighted_area > 0:
        return Prices(space, pool, few[:0], clock), few[:0], 0.0
    points, radius = scatter(space, few, p // centers_each(space) + 1, clock, least)
    start = scatter(space, few, first_count, clock)[0] if p <= tuning.MOST_P_FOR_PRICES else few[:0]
    return Prices(space, pool, start, clock), points, radius


class Prices:
    """Each round prices the points, drops the worthless, and adds what the fractional cover misses."""

    def __init__(self, space: Space, pool: Floats, points: Floats, clock: Clock) -> None:
        self._space, self._pool, self._clock = space, pool, clock
        self.points = points
        self.effort = 0.0
        self._prices = np.zeros(len(points))
        self._used_sites = no_points()
        self._uses: Floats = np.empty(0)
        self._most_area = self._most_needed = 0.0
        self._fruitless_rounds = 0 if len(points) else tuning.FRUITLESS_ROUNDS

    @property
    def is_spent(self) -> bool:
        return self._fruitless_rounds >= tuning.FRUITLESS_ROUNDS

    def add(self, points: Floats) -> None:
        self.points, first = np.unique(np.vstack([self.points, points]), axis=0, return_index=True)
        self._prices = np.r_[self._prices, np.zeros(len(points))][first]

    def round(self, radius: float) -> tuple[float, Floats]:
        """How many circles of this radius are needed at least, and the points that show it."""
        space = self._space
        is_open = space.is_open(self.points, radius)
        points, prices = self.points[is_open], self._prices[is_open]
        while space.workload(points, radius) > 2 * tuning.LARGEST_PRICED_WORKLOAD:
            points, prices = points[::2], prices[::2]
        self.effort += 0.005
        needed, witness = 0.0, points
        if len(points):
            circles, needs = space.circles(points, radius), space.needs(points, radius)
            self._clock.check()
            unreached = needs.out_of_reach(circles.matrix)
            if unreached.any():
                self._fruitless_rounds = tuning.FRUITLESS_ROUNDS
                return math.inf, points[unreached][:1]
            heirs = space.stand_ins(self._used_sites, circles.sites)
            uses: Floats = np.bincount(heirs + 1, self._uses, len(circles.sites) + 1)[1:].astype(float)
            prices, uses = improve_prices(
                circles.matrix, prices, uses, tuning.PRICE_STEPS, self._clock, needs
            )
            self.effort += 0.01 + circles.matrix.nnz * 6e-7
            needed, proving = least_circles(circles.matrix, prices, needs)
            witness = points[proving > 0]
            is_used = uses > tuning.LEAST_USE
            self._used_sites, self._uses = circles.sites[is_used], uses[is_used]
            if len(points) > tuning.PRICED_POINTS_PER_CIRCLE * needed:
                kept = prices > tuning.WORTHLESS_PRICE * prices.mean()
                kept |= circles.matrix.T @ uses < tuning.WELL_COVERED * needs.counts
                points, prices = points[kept], prices[kept]
        self._judge(needed, radius)
        self.points, self._prices = points, prices
        self.add(self._least_covered(radius, len(points)))
        return needed, witness

    def _judge(self, needed: float, radius: float) -> None:
        """Counts fruitless rounds. The circles' area compares rounds of different radii."""
        area = needed * radius**2
        gain = 1 + (tuning.LEAST_PRICE_GAIN_ON_POINTS if self._space.is_finite else tuning.LEAST_PRICE_GAIN)
        has_gained = area > gain * self._most_area or needed > gain * self._most_needed
        self._fruitless_rounds = 0 if has_gained else self._fruitless_rounds + 1
        self._most_area, self._most_needed = max(self._most_area, area), max(self._most_needed, needed)

    def _least_covered(self, radius: float, count: int) -> Floats:
        """Points to add: at most a quarter more, and no more than the next round's workload allows."""
        space = self._space
        pool = self._pool[space.is_open(self._pool, radius)]
        shortfalls = (
            space.needs(pool, radius).counts - space.covered(self._used_sites, pool, radius) @ self._uses
        )
        short = np.flatnonzero(shortfalls > tuning.LEAST_SHORTFALL)
        worst = short[largest_per_key(space.neighbourhoods(pool, radius)[short], shortfalls[short])]
        worst = worst[np.argsort(-shortfalls[worst], kind="stable")]
        room = np.sqrt(tuning.LARGEST_PRICED_WORKLOAD * max(self._uses.sum(), 1) / 4) - count
        return pool[worst[: int(np.clip(room, 1, 10 + count / 4))]]
