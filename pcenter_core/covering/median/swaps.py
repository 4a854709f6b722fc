"""A choice of p sites, improved by swaps as in Resende and Werneck (2007)."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components

from ...arrays import Floats, Ints, largest_per_key
from ...clock import Clock
from .table import Table

# A smaller fraction of the sum is rounding, and no gain.
_LEAST_GAIN = 1e-12


class Swaps:
    """A part costs its `fallback`, such as its cost from an existing site, unless a chosen one is nearer."""

    def __init__(self, table: Table, amounts: Floats, fallback: Floats, clock: Clock) -> None:
        self._table, self._amounts, self._fallback, self._clock = table, amounts, fallback, clock

    def total(self, chosen: Ints) -> float:
        return float(self._amounts @ self._served(chosen)[1])

    def descended(self, chosen: Ints, options: Ints, p: int) -> Ints:
        """With up to p rows, after adding and swapping in those of the options that lower the sum."""
        table, amounts = self._table.take(options), self._amounts
        rows = table.rows
        while len(options):
            self._clock.check()
            owners, first, second = self._served(chosen)
            near = np.flatnonzero(table.costs < second[table.parts])
            row, part, cost = rows[near], table.parts[near], table.costs[near]
            gains = np.bincount(row, amounts[part] * np.maximum(first[part] - cost, 0), len(options))
            closed = np.full(len(options), -1)
            if len(chosen) >= p > 0:
                losses = np.bincount(owners + 1, amounts * (second - first), len(chosen) + 1)[1:]
                # A new site takes over some of the loss of each site that it stands near.
                spared = amounts[part] * (second[part] - np.maximum(cost, first[part]))
                pairs = csr_matrix((spared, (row, owners[part] + 1)), (len(options), len(chosen) + 1)).tocoo()
                row = np.r_[np.arange(len(options)), pairs.row]
                out = np.r_[np.full(len(options), losses.argmin()), pairs.col - 1]
                changes = np.r_[np.zeros(len(options)), pairs.data] - np.append(losses, np.inf)[out]
                best = largest_per_key(row, changes)
                closed, gains = out[best], gains + changes[best]
            better = np.flatnonzero(gains > _LEAST_GAIN * (amounts @ first))
            if len(better) == 0 or p == 0:
                break
            better = better[np.argsort(-gains[better], kind="stable")]
            chosen = self._swapped(chosen, options[better], closed[better], p)
        return chosen

    def crossed(self, chosen: Ints, other: Ints) -> Ints:
        """The first choice, with the sites of the other in each region where as many of those do better."""
        (own, own_costs, _), (its, its_costs, _) = self._served(chosen), self._served(other)
        count, differing = len(self._table.sizes), np.setxor1d(chosen, other)
        ends = np.array([np.append(chosen, -1)[own], np.append(other, -1)[its]])
        # A part joins the sites that serve it in either choice, unless both choices have them.
        ends = np.where(np.isin(ends, differing), ends, -1)
        is_changed = (ends >= 0).any(axis=0)
        ends = np.where(ends >= 0, ends, ends[::-1])[:, is_changed]
        regions = connected_components(csr_matrix((np.ones(ends.shape[1]), tuple(ends)), (count, count)))[1]
        gains = np.bincount(regions[ends[0]], (self._amounts * (own_costs - its_costs))[is_changed], count)
        is_taken = (gains > 0) & (
            np.bincount(regions[other], minlength=count) <= np.bincount(regions[chosen], minlength=count)
        )
        return np.union1d(chosen[~is_taken[regions[chosen]]], other[is_taken[regions[other]]])

    def _served(self, chosen: Ints) -> tuple[Ints, Floats, Floats]:
        return self._table.take(chosen).two_nearest(self._fallback)

    def _swapped(self, chosen: Ints, opened: Ints, closed: Ints, p: int) -> Ints:
        """After the first of these swaps, and each further one that touches no part that another did."""
        firsts, parts, _ = self._table
        is_touched, result = np.zeros(len(self._amounts), dtype=bool), chosen.tolist()
        for row, slot in zip(opened[: 4 * p].tolist(), closed.tolist()):
            if len(result) >= p if slot < 0 else result[slot] != chosen[slot]:
                continue
            rows = (row,) if slot < 0 else (row, chosen[slot])
            touched = [parts[firsts[each] : firsts[each + 1]] for each in rows]
            if not any(is_touched[each].any() for each in touched):
                for each in touched:
                    is_touched[each] = True
                if slot < 0:
                    result.append(row)
                else:
                    result[slot] = row
        return np.array(result, dtype=int)
