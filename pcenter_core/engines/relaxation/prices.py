"""Bounds that need no exact solver: scattered points, and prices. See "The lower bound" in docs/method.md."""

from __future__ import annotations

import math

import numpy as np

from ...arrays import Floats, largest_per_key, no_points
from ...clock import Clock
from ...covering.fractional import improve_prices, least_circles
from ...spaces.proof import Proof
from ...spaces.space import ROUNDING, Space
from . import tuning


def centers_each(space: Space) -> int:
    """How many new centers a point needs at least, where the existing sites leave it uncovered."""
    return max(space.least_centers, 1)


def scatter(space: Space, pool: Floats, count: int, clock: Clock, least: float = 0.0) -> tuple[Floats, float]:
    """Up to `count` points of the pool, and the radius below which each needs new centers of its own.

    That is `centers_each` of them. Stops early rather than let that radius fall to `least`.
    """
    needs = space.existing_service(pool)
    chosen: list[int] = []
    with clock.interruptible():
        away = space.separations(pool, pool[0]) if space.least_centers else needs
    radius, pick = math.inf, int(away.argmax())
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
) -> tuple[Prices, Proof, float]:
    """The start of the pricing, and scattered points that need more than p centers below a radius."""
    size = tuning.LARGEST_POOL if space.is_finite else tuning.POOL_PER_CENTER * p + tuning.SMALLEST_POOL
    pool = space.sample(min(size, tuning.LARGEST_POOL), rng)
    first_count = tuning.FIRST_POINTS_PER_CENTER * p + 1
    few = rng.permutation(pool)[: max(first_count + p, tuning.SCATTER_POOL)]
    if p > tuning.MOST_P_FOR_PRICES and space.weighted_area > 0:
        return Prices(space, pool, few[:0], clock), Proof(), 0.0
    points, radius = scatter(space, few, p // centers_each(space) + 1, clock, least)
    start = scatter(space, few, first_count, clock)[0] if p <= tuning.MOST_P_FOR_PRICES else few[:0]
    proof = Proof(points, np.ones(len(points)), count=len(points) * centers_each(space))
    return Prices(space, pool, start, clock), proof, radius


def area_bound(space: Space, p: int, known: float, radius: float, clock: Clock) -> tuple[float, Proof]:
    """The most that `Space.area_proof` shows between a `known` bound and the radius of a placement."""

    def tried(at: float, is_rough: bool) -> tuple[float, Proof]:
        clock.check()
        proof = space.area_proof(at, is_rough)
        # At a smaller radius the cores are no smaller, and each circle covers less in proportion to its area.
        return at * min(math.sqrt(max(proof.count, 0) / p) * (1 - ROUNDING), 1.0), proof

    low, high = known, radius
    if known <= 0 or tried(known, True)[0] < known:
        return 0.0, Proof()
    while high > low * (1 + tuning.AREA_PRECISION):
        middle = (low + high) / 2
        low, high = (middle, high) if tried(middle, True)[0] == middle else (low, middle)
    first = tried(low, False)
    second = tried(low * math.sqrt(max(first[1].count / p, 1.0)), False)
    return max(first, second, key=lambda found: found[0])


class Prices:
    """Each round adds what the last fractional cover missed, prices the points, and drops the worthless."""

    def __init__(self, space: Space, pool: Floats, points: Floats, clock: Clock) -> None:
        self._space, self._pool, self._clock = space, pool, clock
        self.points = points
        self.effort = 0.0
        self._prices = np.zeros(len(points))
        self._used_sites = no_points()
        self._uses: Floats = np.empty(0)
        self._most_area = self._most_needed = 0.0
        self._stalled_rounds = 0
        self._last_radius: float | None = None
        self._do_areas_help = space.weighted_area > 0

    @property
    def is_spent(self) -> bool:
        return self._stalled_rounds >= tuning.STALLED_ROUNDS

    def add(self, points: Floats) -> None:
        self.points, first = np.unique(np.vstack([self.points, points]), axis=0, return_index=True)
        self._prices = np.r_[self._prices, np.zeros(len(points))][first]

    def round(self, radius: float) -> Proof:
        """How many circles of this radius are needed at least, and the priced points that show it."""
        with self._clock.interruptible():
            proof = self._priced(radius)
        return self._with_areas(proof, radius)

    def _priced(self, radius: float) -> Proof:
        space, known = self._space, len(self.points)
        if self._last_radius is not None:
            if space.point_effort == 0 or radius > self._last_radius * tuning.REPRICED_RADIUS:
                self.add(self._least_covered(self._last_radius, known))
            self._last_radius = None
        elif self.effort == 0:
            self.add(space.spread(radius, tuning.PRICED_SPACING, tuning.MOST_SPREAD_POINTS))
            self._pool = np.vstack(
                [self._pool, space.spread(radius, tuning.POOL_SPACING, tuning.LARGEST_POOL)]
            )
        is_uncovered = space.is_uncovered(self.points, radius)
        points, prices = self.points[is_uncovered], self._prices[is_uncovered]
        while space.workload(points, radius) > tuning.LARGEST_PRICED_WORKLOAD:
            points, prices = points[::2], prices[::2]
        searches = len(self.points) - known + len(self._used_sites) + tuning.RELISTING_FRACTION * len(points)
        searching = searches * space.point_effort
        self.effort += 0.005 + searching
        proof = Proof()
        if len(points):
            circles, needs = space.circles(points, radius), space.needs(points, radius)
            self._clock.check()
            unreached = needs.out_of_reach(circles.matrix)
            if unreached.any():
                self._stalled_rounds = tuning.STALLED_ROUNDS
                return Proof(points[unreached][:1], count=math.inf)
            matches = space.local_search().nearest_equivalents(self._used_sites, circles.sites)
            uses: Floats = np.bincount(matches + 1, self._uses, len(circles.sites) + 1)[1:].astype(float)
            stepping = 0.01 + circles.matrix.nnz * 8e-7
            repeats = int(
                np.clip(tuning.PRICE_STEP_FRACTION * searching / stepping, 1, tuning.MOST_PRICE_REPEATS)
            )
            steps = repeats * tuning.PRICE_STEPS
            prices, uses = improve_prices(circles.matrix, prices, uses, steps, self._clock, needs)
            self.effort += repeats * stepping + len(self._pool) * 2e-6
            needed, proving = least_circles(circles.matrix, prices, needs)
            proof = Proof(points[proving > 0], proving[proving > 0], count=needed)
            is_used = uses > tuning.LEAST_USE
            self._used_sites, self._uses = circles.sites[is_used], uses[is_used]
            if len(points) > tuning.PRICED_POINTS_PER_CIRCLE * needed:
                kept = prices > tuning.WORTHLESS_PRICE * prices.mean()
                kept |= circles.matrix.T @ uses < tuning.WELL_COVERED * needs.counts
                points, prices = points[kept], prices[kept]
        self._count_stalls(proof.count, radius)
        self.points, self._prices, self._last_radius = points, prices, radius
        return proof

    def _with_areas(self, proof: Proof, radius: float) -> Proof:
        """The hexagon bound can beat prices on large polygons. It is added after each round that gains."""
        if not self._do_areas_help or self._stalled_rounds:
            return proof
        self._clock.check()
        best = self._space.area_proof(radius, True, proof)
        if best.count <= proof.count * (1 + tuning.LEAST_PRICE_GAIN):
            self._do_areas_help = False  # prices only grow from here
            return proof
        if len(best.witness) == 0 and best.count > proof.count * (1 + tuning.HOPELESS_PRICE_GAP):
            self._stalled_rounds = tuning.STALLED_ROUNDS
        self.effort += tuning.AREA_EFFORT
        return self._space.area_proof(radius, False, proof)

    def _count_stalls(self, needed: float, radius: float) -> None:
        """Counts the rounds in a row that gain nothing. Those at different radii are compared by area."""
        area = needed * radius**2
        gain = 1 + (tuning.LEAST_PRICE_GAIN_ON_POINTS if self._space.is_finite else tuning.LEAST_PRICE_GAIN)
        has_gained = area > gain * self._most_area or needed > gain * self._most_needed
        self._stalled_rounds = 0 if has_gained else self._stalled_rounds + 1
        self._most_area, self._most_needed = max(self._most_area, area), max(self._most_needed, needed)

    def _least_covered(self, radius: float, count: int) -> Floats:
        """Points to add: at most a quarter more, and no more than the next round's workload allows."""
        space = self._space
        pool = self._pool[space.is_uncovered(self._pool, radius)]
        shortfalls = (
            space.needs(pool, radius).counts - space.covered(self._used_sites, pool, radius) @ self._uses
        )
        short = np.flatnonzero(shortfalls > tuning.LEAST_SHORTFALL)
        worst = short[largest_per_key(space.local_search().grid_keys(pool, radius)[short], shortfalls[short])]
        worst = worst[np.argsort(-shortfalls[worst], kind="stable")]
        # The workload goes with the square of the points.
        room = count * (math.sqrt(tuning.PRICED_WORKLOAD / max(space.workload(self.points, radius), 1)) - 1)
        return pool[worst[: int(np.clip(room if count else math.inf, 1, 10 + count / 4))]]
