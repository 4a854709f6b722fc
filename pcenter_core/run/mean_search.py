"""Putting to use the centers that the radius does not need: a lower mean distance at the same radius.

Nothing here can make an answer false, since the caller measures the outcome again.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Bools, Floats, Ints, distinct_points, expand, is_among, smallest_per_row
from ..covering.median.swaps import Swaps
from ..covering.median.table import Table
from ..spaces.space import ROUNDING, Placement, Space
from .run import Run

# The population is thinned to so many points, or so many for each center, within a table of so many cells.
_LEAST_POINTS = 1500
_POINTS_PER_CENTER = 30
_LARGEST_TABLE = 8_000_000
# Sites drawn in each round, besides one for each center.
_DRAWN_SITES = 24
# A round gains if it lowers the mean by this fraction, divided by the number of centers.
_LEAST_GAIN = 1e-3
# The search ends after so many rounds in a row that neither gain nor learn anything.
_IDLE_ROUNDS = 2
# Nominal seconds to find the distances of one site, and of each point from it.
_SITE_EFFORT, _POINT_EFFORT = 1e-5, 4e-9
# Those of one descent, and of each pair in its table.
_SWAP_EFFORT, _PAIR_EFFORT = 2e-3, 2e-7


class MeanSearch:
    """Swaps centers for sites that lower the mean, and keeps `placement` as the best that has been measured.

    No demand may end up beyond `max_radius`, unless it was at least as far before. The `worst` point stays
    as far as it is, which holds the radius where it was whatever the population.

    Points of demand that a swap left too far become guards, which rule out its like without measuring.
    """

    def __init__(
        self, run: Run, space: Space, start: Placement, max_radius: float, worst: Floats, margin: float
    ) -> None:
        """A site counts as nearer to the worst point unless it is farther by the fraction `margin`."""
        self.placement = start
        self._space, self._max_radius, self._clock = space, max_radius, run.clock
        self._measurer = space.local_search(run.clock)
        self._rng = np.random.default_rng([run.seed, 3])
        self._first_sites = np.vstack([start.centers, space.existing])
        self._own_effort = 0.0
        self._guards, self._margin = worst if worst.shape[1] == 3 else np.column_stack([worst, [1.0]]), margin

    @property
    def effort(self) -> float:
        return self._own_effort + self._measurer.effort

    def run(self, points: Floats, amounts: Floats, p: int, effort: float) -> None:
        """Places up to p centers for this population, in about so many nominal seconds."""
        self._limits = self._first_service(self._guards)
        self._clearance = float(self._limits[0]) * (1 + self._margin)
        count = min(max(_LEAST_POINTS, _POINTS_PER_CENTER * p), _LARGEST_TABLE // len(self._first_sites))
        self._points, self._amounts = _thinned(points, amounts, min(count, _LARGEST_TABLE // p), self._rng)
        self._present = self._table(self._space.existing, self._points).min(axis=0, initial=np.inf)
        self._away = self._table(self.placement.centers, self._points)
        idle = 0
        while idle < _IDLE_ROUNDS and len(self._away) < p and self._nearest().any():
            idle = 0 if self._has_added(p - len(self._away), _DRAWN_SITES * (idle + 1) ** 3) else idle + 1
        self._guard(self._measurer.measure(self.placement.centers).peaks.points)
        idle = 0
        while idle < _IDLE_ROUNDS and self.effort < effort and len(self._away) and self._nearest().any():
            guards, before = len(self._guards), self._amounts @ self._nearest()
            self._settle(*self._swapped(effort))
            has_gained = self._amounts @ self._nearest() < before * (1 - _LEAST_GAIN / p)
            idle = 0 if has_gained or len(self._guards) > guards else idle + 1

    def _has_added(self, count: int, more_drawn: int) -> bool:
        """Adds up to so many centers. That can never raise the radius."""
        nearest = self._nearest()
        sites, away, _ = self._options(self._drawn(nearest, count + more_drawn))
        added = self._descended(away, self._amounts, np.minimum(nearest, _finite_limit(away)), 0, count)
        if len(added):
            self.placement = self._measurer.measure(np.vstack([self.placement.centers, sites[added]]))
            self._away = np.vstack([self._away, away[added]])
        return len(added) > 0

    def _swapped(self, effort: float) -> tuple[Floats, Floats]:
        """The centers and their distances after the swaps that the guards admit."""
        space, centers, p = self._space, self.placement.centers, len(self._away)
        ranked, owners = smallest_per_row(np.vstack([self._away, self._present]).T, 2)
        medians = self._measurer.medians(centers, self._points, self._amounts, owners[:, 0])
        drawn = np.vstack([medians, self._drawn(ranked[:, 0], _DRAWN_SITES + p)])
        each = _SITE_EFFORT + self._measurer.distances_from_effort + 2 * _POINT_EFFORT * len(self._points)
        affordable = min((effort - self.effort) / each, _LARGEST_TABLE / len(self._points))
        sites, away, to_guards = self._options(drawn[: max(int(affordable), 1)])
        away = np.vstack([self._away, away])
        covers = np.vstack([self._table(centers, self._guards), to_guards]) <= self._limits
        # A guard that needs several centers is as many parts, among which the sites that reach it are dealt.
        needs = space.rank - (self._table(space.existing, self._guards) <= self._limits).sum(axis=0)
        guard, turn = expand(needs.clip(0))
        serves = covers[:, guard] & (np.cumsum(covers, axis=0)[:, guard] % needs[guard] == turn)
        most = _finite_limit(away)
        fallback = np.r_[
            np.minimum(np.minimum(self._present, 2 * ranked[:, 1]), most), np.full(len(guard), most)
        ]
        costs = np.hstack([away, np.where(serves, 0, most)])
        amounts = np.r_[self._amounts, np.ones(len(guard))]
        chosen = self._descended(costs, amounts, fallback, p, p)
        return np.vstack([centers, sites])[chosen], away[chosen]

    def _options(self, sites: Floats) -> tuple[Floats, Floats, Floats]:
        """Those that are new and no nearer to the worst point, with their distances to points and guards."""
        sites = sites[~is_among(sites, self.placement.centers)]
        away, to_guards = np.hsplit(
            self._table(sites, np.vstack([self._points, self._guards])), [len(self._points)]
        )
        is_clear = to_guards[:, 0] >= self._clearance
        return sites[is_clear], away[is_clear], to_guards[is_clear]

    def _descended(self, costs: Floats, amounts: Floats, fallback: Floats, chosen: int, p: int) -> Ints:
        """Up to p rows of the costs, setting out from so many of the first."""
        table = Table.below(costs, fallback)
        self._own_effort += _SWAP_EFFORT + _PAIR_EFFORT * len(table.costs)
        return Swaps(table, amounts, fallback, self._clock).descended(
            np.arange(chosen), np.arange(len(costs)), p
        )

    def _settle(self, centers: Floats, away: Floats) -> None:
        """Takes back the swaps that left demand too far, and keeps the rest if the mean is still lower."""
        before, space = self.placement.centers, self._space
        while (is_moved := (centers != before).any(axis=1)).any():
            if self._amounts @ (self._nearest(away) - self._nearest()) >= 0:
                break
            placement = self._measurer.measure(centers)
            peaks = placement.peaks.take(np.flatnonzero(placement.peaks.values > self._max_radius))
            if len(peaks.values):
                is_worse = peaks.values > space.service(self._first_sites, peaks.points) * (1 + ROUNDING)
                peaks = peaks.take(np.flatnonzero(is_worse))
            if len(peaks.values) == 0:
                self.placement, self._away = placement, away
                return
            self._guard(peaks.points)
            back = np.flatnonzero(is_moved)
            back = back[self._table(before[back], peaks.points).argmin(axis=0)]
            centers[back], away[back] = before[back], self._away[back]

    def _guard(self, points: Floats) -> None:
        known = set(map(tuple, self._guards.tolist()))
        points = points[[tuple(point) not in known for point in points.tolist()]]
        if len(points):
            limits = np.maximum(self._max_radius / points[:, 2], self._first_service(points))
            self._guards, self._limits = np.vstack([self._guards, points]), np.r_[self._limits, limits]

    def _first_service(self, points: Floats) -> Floats:
        return np.sort(self._table(self._first_sites, points), axis=0)[self._space.rank - 1]

    def _drawn(self, nearest: Floats, count: int) -> Floats:
        """Permitted sites near points that add much to the mean, in random order."""
        burdens = self._amounts * nearest
        order = np.argsort(-burdens / self._rng.exponential(size=len(burdens)))[:count]
        sites = self._space.best_sites(self._points[order])[0]
        self._own_effort += _SITE_EFFORT * (_DRAWN_SITES + len(order))
        return distinct_points(sites)

    def _nearest(self, away: Floats | None = None) -> Floats:
        return np.minimum((self._away if away is None else away).min(axis=0, initial=np.inf), self._present)

    def _table(self, sites: Floats, points: Floats) -> Floats:
        """Plain distances, with a row for each site."""
        table = np.empty((len(sites), len(points)))
        for row, site in enumerate(sites):
            self._clock.check()
            table[row] = self._measurer.distances_from(site, points)
        self._own_effort += (
            len(sites) * (_SITE_EFFORT + self._measurer.distances_from_effort) + _POINT_EFFORT * table.size
        )
        return table


def _thinned(points: Floats, amounts: Floats, count: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """At most so many points that stand for the population, and the share of it that each does."""
    is_held: Bools = amounts > 0
    points, shares = points[is_held], amounts[is_held] / amounts.sum()
    if len(points) <= count:
        return points, shares
    # Neighbours in the sample are neighbours on the map, so one draw from each stretch spreads them evenly.
    drawn = np.searchsorted(np.cumsum(shares), (np.arange(count) + rng.random(count)) / count)
    index, draws = np.unique(np.minimum(drawn, len(points) - 1), return_counts=True)
    return points[index], draws / count


def _finite_limit(away: Floats) -> float:
    """More than any of these distances but the infinite ones."""
    return 2 * float(away[np.isfinite(away)].max(initial=0)) or 1.0
