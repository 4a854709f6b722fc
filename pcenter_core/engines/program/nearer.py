"""Lowering an assignment's mean distance, within its radius and the capacities."""

from __future__ import annotations

import numpy as np

from ...arrays import Floats, Ints
from ...clock import Clock
from ...covering.median.swaps import Swaps
from ...covering.median.table import Table
from .search import AssignmentSearch
from .table import Assignment, CapacityTable

# A geometry with no population counts as this fraction of the mean, so that it too goes to a near site.
_LEAST_PULL = 1e-9
# A smaller fraction of the total is rounding, and no gain.
_LEAST_GAIN = 1e-14
# The search for an assignment is random, and moves the centers where their capacity asks for it.
_ASSIGNMENT_TRIES = 4
_STEP_EFFORT, _CELL_EFFORT = 4e-5, 5e-9


class NearerSearch:
    """`best` never gets a larger radius, or more than p centers."""

    def __init__(self, table: CapacityTable, start: Assignment, p: int, clock: Clock) -> None:
        self._table, self._p, self._clock, self.best = table, p, clock, start
        self._rows, self._effort_left = np.arange(len(start.sites)), 0.0
        pulls = table.amounts / table.amounts.mean() + _LEAST_PULL
        self._costs = np.where(table.costs <= start.radius, table.distances * pulls[:, None], np.inf)
        self._least_gain = _LEAST_GAIN * self._total(start.sites)

    def run(self, effort: float, rng: np.random.Generator) -> None:
        """Spare centers open first. Then the centers that would be best without capacities are tried."""
        table, self._effort_left, count = self._table, effort, self._table.candidate_count
        self._descend(self.best.sites.copy(), self.best.centers)
        costs, everywhere = self._costs[:, :count].T, np.arange(count)
        barred = 2 * len(self._rows) * self._costs[np.isfinite(self._costs)].max() or 1.0

        def descended(fallback: Floats, chosen: Ints, p: int) -> Ints:
            swaps = Swaps(Table.below(costs, fallback), np.ones(len(fallback)), fallback, self._clock)
            return swaps.descended(chosen, everywhere, p)

        sites, centers = self.best.sites, self.best.centers
        added = descended(self._costs[self._rows, sites], centers[:0], self._p - len(centers))
        self._descend(sites.copy(), np.union1d(centers, added))
        centers = descended(self._costs[:, count:].min(axis=1, initial=barred), self.best.centers, self._p)
        for _ in range(_ASSIGNMENT_TRIES):
            search = AssignmentSearch(table, self._p, self.best.radius, centers, rng)
            if self._effort_left > 0 and (found := search.advance(len(self._rows), self._clock)) is not None:
                self._descend(found.sites.copy(), found.centers)
            self._effort_left -= search.effort

    def _descend(self, sites: Ints, centers: Ints) -> None:
        total = np.inf
        while self._effort_left > 0 and self._total(sites) < total - self._least_gain:
            total = self._total(sites)
            try:
                self._reassign(sites, np.r_[centers, self._table.existing])
                centers = self._recentered(sites, centers)
            finally:
                is_nearer = self._total(sites) < self._total(self.best.sites)
                if is_nearer and len(self._table.overloaded(sites)) == 0:
                    self.best = self._table.measure(sites.copy())

    def _reassign(self, sites: Ints, opened: Ints) -> None:
        """Moves geometries to nearer sites, alone where there is room, and else in exchange for another."""
        table, costs = self._table, self._costs
        room, own = table.capacities - table.loads(sites), costs[self._rows, sites]
        regrets = own - costs[:, opened].min(axis=1)
        for row in np.argsort(-regrets, kind="stable")[: np.count_nonzero(regrets > 0)]:
            self._spend(4 * len(sites))
            site, amount = sites[row], table.amounts[row]
            alone = np.where(room[opened] >= amount, own[row] - costs[row, opened], 0)
            surplus = amount - table.amounts
            is_possible = (surplus <= room[sites]) & (-surplus <= room[site])
            exchanged = np.where(is_possible, own[row] + own - costs[row, sites] - costs[:, site], 0)
            moves = []
            if alone.max() > max(exchanged.max() - self._least_gain, 0):
                moves = [(row, opened[alone.argmax()])]
            elif exchanged.max() > self._least_gain:
                moves = [(row, sites[exchanged.argmax()]), (exchanged.argmax(), site)]
            for moved, to in moves:
                room[sites[moved]] += table.amounts[moved]
                room[to] -= table.amounts[moved]
                sites[moved], own[moved] = to, costs[moved, to]

    def _recentered(self, sites: Ints, centers: Ints) -> Ints:
        """Moves each center, with its geometries, to the candidate that is nearest to them."""
        table, centers, loads = self._table, centers.copy(), self._table.loads(sites)
        self._spend(self._costs.size)
        for index, center in enumerate(centers.tolist()):
            totals = self._costs[sites == center, : table.candidate_count].sum(axis=0)
            totals[np.delete(centers, index)] = np.inf
            totals[table.capacities[: table.candidate_count] < loads[center]] = np.inf
            if totals.min() < totals[center]:
                sites[sites == center] = centers[index] = totals.argmin()
        return centers

    def _total(self, sites: Ints) -> float:
        return float(self._costs[self._rows, sites].sum())

    def _spend(self, cells: int) -> None:
        self._clock.check()
        self._effort_left -= _STEP_EFFORT + _CELL_EFFORT * cells
