"""A choice of p sites, improved by swaps as in Resende and Werneck (2007)."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components

from ...arrays import Floats, Ints, first_of_each, largest_per_key
from ...clock import Clock
from .table import Table

# A smaller fraction of the sum is rounding, and no gain.
# The sum is that of the second-least costs, from which gains are worked out. The least may all be 0.
_LEAST_GAIN = 1e-12
# The best moves of one pass mostly repeat each other, so few of them are tried together.
_TRIED_PER_CENTER = 4


class Swaps:
    """A part costs its `fallback`, such as its cost from an existing site, unless a chosen one is nearer."""

    def __init__(self, table: Table, amounts: Floats, fallback: Floats, clock: Clock) -> None:
        self._table, self._amounts, self._fallback, self._clock = table, amounts, fallback, clock

    def total(self, chosen: Ints) -> float:
        return float(self._amounts @ self._served(chosen)[1])

    def descended(self, chosen: Ints, options: Ints, p: int) -> Ints:
        """With up to p rows, after closing, opening and swapping in those of the options that pay most.

        A row that is swapped in takes the place of the one that it replaces.
        """
        table, amounts = self._table.take(options), self._amounts
        rows = table.rows
        while p and len(options):
            self._clock.check()
            owners, first, second = self._served(chosen)
            losses = np.bincount(owners + 1, amounts * (second - first), len(chosen) + 1)[1:]
            if len(chosen) > p:
                slots = np.argsort(losses, kind="stable")[: len(chosen) - p]
                chosen = np.delete(chosen, slots[self._apart(second, chosen[slots])])
                continue
            near = np.flatnonzero(table.costs < second[table.parts])
            row, part, cost = rows[near], table.parts[near], table.costs[near]
            gains = np.bincount(row, amounts[part] * np.maximum(first[part] - cost, 0), len(options))
            if len(chosen) == p:
                # A new site spares some of the loss of each site that it stands near. Column 0 is for none.
                spared = amounts[part] * (second[part] - np.maximum(cost, first[part]))
                pairs = csr_matrix((spared, (row, owners[part] + 1)), (len(options), p + 1)).tocoo()
                changes = pairs.data - np.append(np.inf, losses)[pairs.col]
                best = largest_per_key(pairs.row, changes)
                best = best[changes[best] > -losses.min()]
                slots, change = np.full(len(options), losses.argmin()), np.full(len(options), -losses.min())
                slots[pairs.row[best]], change[pairs.row[best]] = pairs.col[best] - 1, changes[best]
                gains = gains + change  # without any pair, bincount gives integers
            better = np.flatnonzero(gains > _LEAST_GAIN * (amounts @ second))
            better = better[np.argsort(-gains[better], kind="stable")][: _TRIED_PER_CENTER * p]
            if len(better) == 0:
                break
            if len(chosen) < p:
                chosen = np.r_[chosen, options[better][self._apart(first, options[better])]][:p]
            else:
                better = better[np.sort(first_of_each(slots[better]))]
                better, chosen = (
                    better[self._apart(second, options[better], chosen[slots[better]])],
                    chosen.copy(),
                )
                chosen[slots[better]] = options[better]
        return chosen

    def crossed(self, chosen: Ints, other: Ints, worth: float) -> Ints:
        """The first choice, with the sites of the other in each region where those do better.

        One site more or less counts for its `worth`, so the number of sites may change.
        """
        (own, own_costs, _), (its, its_costs, _) = self._served(chosen), self._served(other)
        count, differing = len(self._table.sizes), np.setxor1d(chosen, other)
        ends = np.array([np.append(chosen, -1)[own], np.append(other, -1)[its]])
        # A part joins the sites that serve it in either choice, unless both choices have them.
        ends = np.where(np.isin(ends, differing), ends, -1)
        is_changed = (ends >= 0).any(axis=0)
        ends = np.where(ends >= 0, ends, ends[::-1])[:, is_changed]
        regions = connected_components(csr_matrix((np.ones(ends.shape[1]), tuple(ends)), (count, count)))[1]
        gains = np.bincount(regions[ends[0]], (self._amounts * (own_costs - its_costs))[is_changed], count)
        more = np.bincount(regions[other], minlength=count) - np.bincount(regions[chosen], minlength=count)
        is_taken = gains > worth * more
        return np.union1d(chosen[~is_taken[regions[chosen]]], other[is_taken[regions[other]]])

    def _served(self, chosen: Ints) -> tuple[Ints, Floats, Floats]:
        return self._table.take(chosen).two_nearest(self._fallback)

    def _apart(self, limits: Floats, *rows: Ints) -> Ints:
        """The first of these moves, and each further one that shares no part within its limit with those.

        Such moves do not change each other's gain. A move is one row from each list.
        """
        tables = [self._table.take(each) for each in rows]
        tables = [table.where(table.costs <= limits[table.parts]) for table in tables]
        is_touched, moves = np.zeros(len(limits), dtype=bool), []
        for move, touched in enumerate(zip(*(np.split(table.parts, table.firsts[1:-1]) for table in tables))):
            parts = np.concatenate(touched)
            if not is_touched[parts].any():
                is_touched[parts] = True
                moves.append(move)
        return np.array(moves, dtype=int)
