"""The costs between sites and parts of the population, for the pairs that are near enough to matter."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints


class Table(NamedTuple):
    """A row for each site, whose entries run from its `firsts` to the next one's. A cost may be 0."""

    firsts: Ints
    parts: Ints
    costs: Floats

    @classmethod
    def below(cls, costs: Floats, limits: Floats, parts: Ints | None = None) -> Table:
        """From dense rows, whose columns are these parts or else all."""
        is_near = costs < limits
        columns = np.flatnonzero(is_near) % max(costs.shape[1], 1)
        firsts = np.r_[0, np.cumsum(np.count_nonzero(is_near, axis=1))]
        return cls(firsts, columns if parts is None else parts[columns], costs[is_near])

    @classmethod
    def stacked(cls, tables: Iterable[Table]) -> Table:
        empty = cls(np.zeros(1, dtype=int), np.empty(0, dtype=int), np.empty(0))
        sizes, parts, costs = zip(*((table.sizes, table.parts, table.costs) for table in (empty, *tables)))
        return cls(np.r_[0, np.cumsum(np.concatenate(sizes))], np.concatenate(parts), np.concatenate(costs))

    @property
    def sizes(self) -> Ints:
        return np.diff(self.firsts)

    @property
    def rows(self) -> Ints:
        """That of each entry."""
        return np.repeat(np.arange(len(self.firsts) - 1), self.sizes)

    def entries(self, rows: Ints) -> Ints:
        sizes = self.firsts[rows + 1] - self.firsts[rows]
        return np.arange(sizes.sum()) + np.repeat(self.firsts[rows] + sizes - np.cumsum(sizes), sizes)

    def take(self, rows: Ints) -> Table:
        entries = self.entries(rows)
        return Table(np.r_[0, np.cumsum(self.sizes[rows])], self.parts[entries], self.costs[entries])

    def where(self, is_kept: np.ndarray) -> Table:
        """With these entries only."""
        return Table(np.r_[0, np.cumsum(is_kept)][self.firsts], self.parts[is_kept], self.costs[is_kept])

    def sums(self, values: Floats) -> Floats:
        """For each row, of a value for each entry."""
        sums, is_filled = np.zeros(len(self.firsts) - 1), self.sizes > 0
        if len(values):
            sums[is_filled] = np.add.reduceat(values, self.firsts[:-1][is_filled])
        return sums

    def two_nearest(self, limits: Floats) -> tuple[Ints, Floats, Floats]:
        """For each part, its nearest row or -1, and its two least costs. Its limit stands for any more."""
        owners, first, second = np.full(len(limits), -1), limits.copy(), limits.copy()
        order = np.argsort(-self.costs, kind="stable")
        order = order[self.costs[order] < limits[self.parts[order]]]
        # Of several values for one index, the last is kept.
        nearest = np.full(len(limits), -1)
        nearest[self.parts[order]] = order
        others, nearest = order[nearest[self.parts[order]] != order], nearest[nearest >= 0]
        owners[self.parts[nearest]], first[self.parts[nearest]] = self.rows[nearest], self.costs[nearest]
        second[self.parts[others]] = self.costs[others]
        return owners, first, second
