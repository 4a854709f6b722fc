"""A cost matrix as a space. A site is its row and 0, and a point is its column, 0 and its weight."""

from __future__ import annotations

import math

import numpy as np
from scipy.sparse import csr_matrix

from ...arrays import Floats, Ints, expand, first_of_each, smallest_per_row
from ...covering.dominance import distinct_rows
from ..space import Circles, LocalSearch, Peaks, Placement, Radii, Space

# More of one site's worst points add little to the proof.
_PEAKS_PER_SITE = 3
# `separations` compares pairs of a point and a site, once for each center. More pairs take too long.
_LARGEST_SEPARATION_TABLE = 300_000
_RECENTERING_ROUNDS = 6


def as_sites(rows: Ints) -> Floats:
    return np.column_stack([rows, np.zeros(len(rows))])


def numbers(rows: Floats) -> Ints:
    """The rows of sites, or the columns of points."""
    return rows[:, 0].astype(int)


class CostTable(Space):
    """`costs` are weighted and finite, with a row for each demand point and a column for each site.

    That is the caller's matrix turned over, so that a few points are quick to pick out.
    """

    has_candidates = True

    def __init__(
        self, costs: Floats, weights: Floats, candidates: Ints, existing: Ints, backups: int = 0
    ) -> None:
        self.backups, self.search_type = backups, _Recentering
        self.costs, self.candidates, self.existing = costs, candidates, as_sites(existing)
        self.point_count = len(costs)
        self.points = np.column_stack([as_sites(np.arange(len(costs))), weights])
        self.candidate_sites, self.candidate_costs = as_sites(candidates), costs[:, candidates]

    def measure(self, centers: Floats, floor: float = 0.3) -> Placement:
        owners, values = self.assignment(centers)
        owners = owners[:, -1]
        order = np.lexsort((-values, owners))
        _, rank = expand(np.bincount(owners))
        high = order[(rank < _PEAKS_PER_SITE) & (values[order] >= floor * values.max())]
        peaks = Peaks(self.points[high], values[high], owners[high, None], np.ones((len(high), 1)))
        return Placement(centers, peaks, float(values.max()))

    def assignment(self, centers: Floats) -> tuple[Ints, Floats]:
        """Each point's `rank` nearest sites, of the centers and then the existing ones, and its service."""
        costs = self.costs[:, numbers(np.vstack([centers, self.existing]))]
        if self.backups == 0:
            return costs.argmin(axis=1)[:, None], costs.min(axis=1)
        costs, owners = smallest_per_row(costs, self.rank)
        return owners, costs[:, -1]

    def several_nearest(self, sites: Floats, points: Floats, count: int) -> tuple[Floats, Ints]:
        return smallest_per_row(self.costs[np.ix_(numbers(points), numbers(sites))], count)

    def distances(self, sites: Floats, points: Floats) -> Floats:
        return self.costs[np.ix_(numbers(points), numbers(sites))].min(axis=1)

    def covered(self, sites: Floats, points: Floats, radius: Radii) -> csr_matrix:
        within = self.costs[np.ix_(numbers(points), numbers(sites))] <= np.reshape(radius, (-1, 1))
        return csr_matrix(within, dtype=np.float32)

    def circles(self, points: Floats, radius: float) -> Circles:
        matrix = csr_matrix((self.candidate_costs[numbers(points)] <= radius).T, dtype=np.float32)
        kept = distinct_rows(matrix, self.most_alike)
        return Circles(as_sites(self.candidates[kept]), matrix[kept])

    def best_sites(self, points: Floats) -> tuple[Floats, Floats]:
        costs = self.candidate_costs[numbers(points)]
        return as_sites(self.candidates[costs.argmin(axis=1)]), costs.min(axis=1)

    def sample(self, count: int, rng: np.random.Generator) -> Floats:
        return self.points[np.sort(rng.permutation(len(self.points))[:count])]

    def separations(self, points: Floats, point: Floats) -> Floats:
        """Exact over the sites nearest to `point`. All the others are at least as far as the next one."""
        own = self.candidate_costs[int(point[0])]
        order, count = own.argsort(), max(_LARGEST_SEPARATION_TABLE // len(points), 1)
        near, beyond = order[:count], own[order[count]] if count < len(own) else math.inf
        both = np.maximum(self.candidate_costs[np.ix_(numbers(points), near)], own[near])
        return both.min(axis=1, initial=beyond)

    def next_radius(self, points: Floats, radius: float) -> float:
        costs = self.costs[numbers(points)]
        return float(costs[costs > radius].min(initial=math.inf))


class _Recentering(LocalSearch):
    """Moves each center to the candidate that is best for the points that it serves."""

    space: CostTable

    def measure(self, centers: Floats) -> Placement:
        self.clock.check()
        self.effort += 2e-4 + 5e-9 * self.space.point_count * (len(centers) + len(self.space.existing))
        return self.space.measure(centers)

    def repair(self, placement: Placement, cutoff: float) -> Placement:
        for _ in range(_RECENTERING_ROUNDS):
            moved = self.measure(self._recentered(placement.centers))
            if moved.radius >= placement.radius:
                break
            placement = moved
        self.keep(placement)
        return placement

    def explore(self, best: Placement, p: int, rng: np.random.Generator) -> None:
        """Gives the worst-served point a site, and closes one or two others at random."""
        space = self.space
        nearer = np.flatnonzero(space.candidate_costs[numbers(best.farthest)[0]] < best.radius)
        added = [rng.choice(nearer)] if len(nearer) else []
        if p > 1 and rng.random() < 0.5:
            added.append(rng.integers(len(space.candidates)))
        centers = np.vstack([as_sites(space.candidates[added]), rng.permutation(best.centers)])
        if space.backups:
            centers = centers[np.sort(first_of_each(centers))]
        self.repair(self.measure(centers[:p]), best.radius)

    def medians(self, centers: Floats, points: Floats, amounts: Floats, owners: Ints) -> Floats:
        is_own = owners < len(centers)
        pulls = csr_matrix(
            ((amounts / points[:, 2])[is_own], (owners[is_own], numbers(points)[is_own])),
            shape=(len(centers), len(self.space.points)),
        )
        return as_sites(self.space.candidates[(pulls @ self.space.candidate_costs).argmin(axis=1)])

    def _recentered(self, centers: Floats) -> Floats:
        space, moved = self.space, centers.copy()
        owners, _ = space.assignment(centers)
        self.effort += 1e-9 * space.candidate_costs.size + 1e-5 * len(centers)
        for center in np.unique(owners[owners < len(centers)]):
            worst = space.candidate_costs[(owners == center).any(axis=1)].max(axis=0)
            if space.backups:
                worst[np.isin(space.candidates, np.delete(moved[:, 0], center))] = math.inf
            moved[center, 0] = space.candidates[worst.argmin()]
        return moved
