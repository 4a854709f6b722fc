"""Putting to use the centers that the radius does not need: a lower mean distance at the same radius.

Nothing here can make an answer false, since the caller measures the outcome again.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..clock import Clock
from ..spaces.space import ROUNDING, Placement, Space

# The population is thinned to so many points, or so many for each center, within a table of so many cells.
_LEAST_POINTS = 1500
_POINTS_PER_CENTER = 30
_LARGEST_TABLE = 8_000_000
# Sites drawn in each round, besides one for each center.
_DRAWN_SITES = 24
# A swap must lower the mean by this share, divided by the number of centers.
_LEAST_GAIN = 1e-3
# The search ends after so many rounds in a row that neither gain nor learn anything.
_IDLE_ROUNDS = 2
# Nominal seconds for one site and for each point: to find their distances, and to weigh a swap.
_SITE_EFFORT, _POINT_EFFORT = 1e-5, 4e-9
_SWAP_EFFORT, _SWAP_POINT_EFFORT = 5e-5, 1e-8


class MeanSearch:
    """Swaps centers for sites that lower the mean, and keeps `placement` as the best that has been measured.

    No demand may end up beyond `max_radius`, unless it was at least as far before. The `worst` point stays
    as far as it is, which holds the radius where it was whatever the population.

    Points of demand that a swap left too far become guards, which rule out its like without measuring.
    """

    def __init__(
        self,
        space: Space,
        start: Placement,
        max_radius: float,
        worst: Floats,
        margin: float,
        clock: Clock,
        seed: int,
    ) -> None:
        """A site counts as nearer to the worst point unless it is farther by the share `margin`."""
        self.placement = start
        self._space, self._max_radius, self._clock = space, max_radius, clock
        self._measurer = space.local_search(clock, lambda _: None)
        self._rng = np.random.default_rng([seed, 3])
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
        self._fill(p)
        self._guard(self._measurer.measure(self.placement.centers).peaks.points)
        idle = 0
        while idle < _IDLE_ROUNDS and self.effort < effort and len(self._away) and self._nearest().any():
            guards = len(self._guards)
            has_gained = self._settle(*self._swapped(effort))
            idle = 0 if has_gained or len(self._guards) > guards else idle + 1

    def _fill(self, p: int) -> None:
        """Adds centers until there are p, or none helps. That can never raise the radius."""
        centers, nearest, idle = list(self.placement.centers), self._nearest(), 0
        rows = list(self._away)
        while len(centers) < p and idle < _IDLE_ROUNDS and nearest.any():
            idle += 1
            for site in self._drawn(nearest, p - len(centers) + _DRAWN_SITES * idle**3):
                row = self._table(site[None], np.vstack([self._points, self._guards[:1]]))[0]
                if row[-1] >= self._clearance and (row[:-1] < nearest).any():
                    centers.append(site)
                    rows.append(row[:-1])
                    nearest, idle = np.minimum(nearest, row[:-1]), 0
                if len(centers) == p:
                    break
        if len(centers) > len(self._away):
            self.placement, self._away = self._measurer.measure(np.array(centers)), np.array(rows)

    def _swapped(self, effort: float) -> tuple[Floats, Floats]:
        """The centers and their distances after one round of swaps that the guards admit."""
        space, amounts, count = self._space, self._amounts, len(self._points)
        centers, away = self.placement.centers.copy(), self._away.copy()
        covers = self._table(centers, self._guards) <= self._limits
        needs = space.rank - (self._table(space.existing, self._guards) <= self._limits).sum(axis=0)
        spare = covers.sum(axis=0) - needs
        owners, first, second = _two_nearest(away, self._present)
        self._own_effort += _SWAP_POINT_EFFORT * away.size
        both = np.vstack([self._points, self._guards])
        medians = self._measurer.medians(centers, self._points, amounts, owners)
        for site in np.vstack([medians, self._drawn(first, _DRAWN_SITES + len(centers))]):
            if self.effort >= effort:
                break
            row, to_guards = np.split(self._table(site[None], both)[0], [count])
            self._own_effort += _SWAP_EFFORT + _SWAP_POINT_EFFORT * count
            kept = np.minimum(row, first)
            losses = np.bincount(owners, amounts * (np.minimum(row, second) - kept), len(centers) + 1)[:-1]
            gains = amounts @ (first - kept) - losses - _LEAST_GAIN * (amounts @ first) / len(centers)
            if to_guards[0] < self._clearance or gains.max() <= 0 or (centers == site).all(axis=1).any():
                continue
            reaches, options = to_guards <= self._limits, np.flatnonzero(gains > 0)
            self._own_effort += _SWAP_EFFORT + _POINT_EFFORT * len(options) * len(reaches)
            options = options[~(covers[options] & (spare + reaches <= 0)).any(axis=1)]
            if len(options):
                out = options[gains[options].argmax()]
                changed = (away[out] <= second) | (row < second)
                spare = spare + reaches - covers[out]
                centers[out], away[out], covers[out] = site, row, reaches
                found = _two_nearest(away[:, changed], self._present[changed])
                owners[changed], first[changed], second[changed] = found
                self._own_effort += _SWAP_EFFORT + _SWAP_POINT_EFFORT * len(centers) * changed.sum()
        return centers, away

    def _settle(self, centers: Floats, away: Floats) -> bool:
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
                return True
            self._guard(peaks.points)
            back = np.flatnonzero(is_moved)
            back = back[self._table(before[back], peaks.points).argmin(axis=0)]
            centers[back], away[back] = before[back], self._away[back]
        return False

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
        return sites[np.sort(np.unique(sites, axis=0, return_index=True)[1])]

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


def _two_nearest(away: Floats, present: Floats) -> tuple[Ints, Floats, Floats]:
    """Each point's nearest center (one past the last for an existing site) and its two least distances."""
    table, columns = np.vstack([away, present]), np.arange(len(present))
    owners = table.argmin(axis=0)
    first = table[owners, columns]
    table[owners, columns] = np.inf
    return owners, first, table.min(axis=0)
