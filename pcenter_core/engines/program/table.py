"""Who may go to which site, and at what cost."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...arrays import Bools, Floats, Ints
from ...spaces.matrix.space import CostTable
from ...spaces.study import power_of_two

# The cost of a pair that no assignment may use. All real costs are at most 1.
BARRED = 4.0
# A load exactly at the capacity is within it, whatever the last digits of its sum say.
CAPACITY_TIE = 1 + 1e-11


class Assignment(NamedTuple):
    """`sites` has a column of the table for each row, and `centers` the candidates among those, in order."""

    sites: Ints
    centers: Ints
    radius: float


class CapacityTable:
    """A row for each demand geometry, and a column for each candidate and then each existing site.

    `costs` are weight times distance, in `unit`s. `space` is the same question without the sites filling up.
    """

    def __init__(
        self, distances: Floats, weights: Floats, amounts: Floats, capacities: Floats, candidate_count: int
    ) -> None:
        self.distances, self.amounts, self.candidate_count = distances, amounts, candidate_count
        self.capacities = np.minimum(capacities, amounts.sum()) * CAPACITY_TIE
        self.fits: Bools = amounts[:, None] <= self.capacities
        weighted = np.where(self.fits, distances * weights[:, None], np.inf)
        self.unit = power_of_two(float(weighted[np.isfinite(weighted)].max(initial=0)) or 1.0)
        self.costs = np.minimum(weighted / self.unit, BARRED)
        # The optimum is one of these.
        self.radii = np.unique(np.append(self.costs, BARRED))
        candidates, self.existing = np.split(np.arange(len(capacities)), [candidate_count])
        self.space = CostTable(self.costs, weights, candidates, self.existing)

    def measure(self, sites: Ints) -> Assignment:
        radius = float(self.costs[np.arange(len(sites)), sites].max())
        return Assignment(sites, np.unique(sites[sites < self.candidate_count]), radius)

    def loads(self, sites: Ints) -> Floats:
        """A site of -1 is none."""
        return np.bincount(sites + 1, self.amounts, len(self.capacities) + 1)[1:].astype(float)

    def overloaded(self, sites: Ints) -> Ints:
        return np.flatnonzero(self.loads(sites) > self.capacities)

    def largest(self, p: int) -> Ints:
        """The p candidates that hold the most."""
        return np.argsort(-self.capacities[: self.candidate_count], kind="stable")[:p]

    def least_count(self) -> int:
        """With fewer centers the capacity falls short. It is past the candidates where all are too few."""
        held = np.cumsum(np.r_[0, self.capacities[self.largest(self.candidate_count)]])
        return int(np.searchsorted(held, self.amounts.sum() - self.capacities[self.existing].sum()))
