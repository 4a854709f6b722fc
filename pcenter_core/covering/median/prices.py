"""Lagrangian prices. A site collects from each part the excess of the part's price over the trip's cost.

No p new sites have a lower sum than that of the prices, less what the existing sites and the best p collect.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from ...stopping import check_stop
from ..maximal.prices import summing_to
from .table import Table

# Steps are averaged and restarted in runs of this length.
_STEPS_PER_RUN = 30
# A run works on the sites in use, and on so many of those that collect most.
_ACTIVE_PER_CENTER, _LEAST_ACTIVE = 3, 40
# A smaller use counts as none, so that its site can leave the pool.
_LEAST_USE = 1e-4
# Steps are sized for the pairs that would pay if the prices rose by this factor.
_NEARLY_PAYING = 1.05
# A site that few parts pay is stepped as if they paid this fraction of the most, or its use would leap.
_LEAST_OFFERED = 1e-3
# The balance of the steps of uses against those of prices. It follows how far each moved in the last run.
_FIRST_BALANCE, _BALANCES = 8.0, (3.0, 100.0)


class Parts(NamedTuple):
    """The parts of the population. Each has its share times its weight as its amount.

    A part with a spread lies within that distance of its centroid, to which its costs are measured.
    """

    amounts: Floats
    spreads: Floats | None = None

    def margins(self, parts: Ints, excesses: Floats) -> Floats:
        """The most that a unit of these parts pays, given their prices less their costs.

        Since distance is convex, a part pays no more than if its halves lay a spread nearer and farther.
        """
        if self.spreads is not None:
            excesses = np.maximum(excesses, (excesses + self.spreads[parts]) / 2)
        return np.maximum(excesses, 0)

    def collected(self, table: Table, prices: Floats) -> Floats:
        margins = self.margins(table.parts, prices.take(table.parts) - table.costs)
        return table.sums(margins * self.amounts.take(table.parts))

    def reaches(self, prices: Floats) -> Floats:
        """Beyond these costs a part pays nothing."""
        return prices if self.spreads is None else prices + self.spreads


class Solution(NamedTuple):
    """Of the linear relaxation and its dual. The `uses` of the sites are fractions that sum to p."""

    prices: Floats
    uses: Floats
    balance: float = _FIRST_BALANCE


def pricings(
    parts: Parts, table: Table, existing: Table, p: int, start: Solution, highest: Floats
) -> Iterator[tuple[Solution, Floats]]:
    """Better prices up to `highest`, and what each site collects, after each run of primal-dual hybrid
    gradient steps (Chambolle and Pock, 2011). They improve on the whole, but not with every run."""
    (prices, uses, balance), amounts = start, parts.amounts
    collected = parts.collected(table, prices)
    while True:
        rows = np.union1d(largest(collected, _ACTIVE_PER_CENTER * p + _LEAST_ACTIVE), np.flatnonzero(uses))
        active, own = table.take(rows), uses[rows]
        by_part = _ByPart(parts, Table.stacked([active, existing]))
        # Steps are in proportion to the present values, since most uses stay at zero.
        use_sizes, price_sizes = own + p / len(rows), prices + prices.mean()
        is_paying = active.costs <= _NEARLY_PAYING * parts.reaches(prices)[active.parts]
        offered = active.sums((amounts * price_sizes)[active.parts] * is_paying)
        offered = np.maximum(offered, _LEAST_OFFERED * (offered.max() or amounts @ price_sizes))
        use_steps = balance * use_sizes / offered
        served = np.bincount(active.parts, use_sizes[active.rows] * is_paying, len(prices))
        price_steps = price_sizes / (balance * np.maximum(served, 1))
        level, moving, always = float(np.median(collected[rows])), prices, np.ones(len(existing.sizes))
        use_total, price_total = np.zeros(len(rows)), np.zeros(len(prices))
        for _ in range(_STEPS_PER_RUN):
            check_stop()
            raised = own + use_steps * parts.collected(active, moving)
            moved, level = summing_to(p, raised, use_steps, level) if p else (own, level)
            moving = by_part.stepped(moving, price_steps, np.r_[np.maximum(2 * moved - own, 0), always])
            own, moving = moved, np.clip(moving, 0, highest)
            use_total += own
            price_total += moving
        own, moving = use_total / _STEPS_PER_RUN, price_total / _STEPS_PER_RUN
        if p and (price_way := amounts @ ((moving - prices) ** 2 / price_steps)):
            # Halfway, on a log scale, to the balance at which both would have moved equally far.
            factor = (((own - uses[rows]) ** 2 / use_steps).sum() / price_way) ** 0.25
            balance = float(np.clip(balance * np.clip(factor, 0.5, 2), *_BALANCES))
        prices, uses = moving, np.zeros(len(uses))
        uses[rows] = own * (own > _LEAST_USE)
        collected = parts.collected(table, prices)
        yield Solution(prices, uses, balance), collected


class _ByPart:
    """A table sorted by part and then by cost. A part with a spread has an entry for each of its halves."""

    def __init__(self, parts: Parts, table: Table) -> None:
        part, costs, rows, self._weight = table.parts, table.costs, table.rows, 1.0
        if parts.spreads is not None:
            costs = np.r_[costs - parts.spreads[part], costs + parts.spreads[part]]
            part, rows, self._weight = np.tile(part, 2), np.tile(rows, 2), 0.5
        order = np.lexsort((costs, part))
        self._parts, self._costs, self._rows = part[order], costs[order], rows[order]

    def stepped(self, prices: Floats, steps: Floats, uses: Floats) -> Floats:
        """Each price rises by its step, and falls by that times the uses of the sites that it then pays.

        This implicit step lets a price come to rest exactly at a cost.
        """
        used = np.flatnonzero((uses > 0).take(self._rows))
        raised = prices + steps
        if len(used) == 0:
            return raised
        part, serving = self._parts.take(used), np.cumsum(uses.take(self._rows.take(used)))
        firsts = np.flatnonzero(np.diff(part, prepend=-1))
        serving -= np.repeat(np.r_[0, serving][firsts], np.diff(firsts, append=len(used)))
        lowered = np.maximum(
            self._costs.take(used), raised.take(part) - (self._weight * steps).take(part) * serving
        )
        raised[part[firsts]] = np.minimum(raised[part[firsts]], np.minimum.reduceat(lowered, firsts))
        return raised


def largest(values: Floats, count: int) -> Ints:
    """The indices of so many of the largest, in no order."""
    if count >= len(values):
        return np.arange(len(values))
    return np.argpartition(-values, count)[:count]
