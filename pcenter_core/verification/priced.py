"""The population with a price on each part, as the bound on a mean sees it in any kind of travel."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..arrays import Floats
from ..clock import Clock

# What one site collects limits what others do, up to these fractions of the mean price away from it.
_STEPS = np.array([0, 0.01, 0.04, 0.15, 0.4])
# From a site's number to its cost for each part, and the most that each listed site can save on those.
# The existing sites are numbered on from the listed ones.
Search = Callable[[int], tuple[Floats, Floats]]


@dataclass(eq=False)
class Priced(ABC):
    """A part's amount is its share times its weight. A site collects what each price exceeds the cost by.

    A part lies within its spread of its centroid. The sum over the parts, with the best of the `site_count`
    listed sites, is at most `error` above the least mean. If it `is_exact`, it is the mean of any choice.
    """

    clock: Clock
    amounts: Floats
    prices: Floats
    spreads: Floats
    site_count: int
    is_exact: bool
    error: float = 0.0

    @abstractmethod
    def costs_within(self, limits: Floats) -> Search:
        """A cost that reaches its part's limit may be given as any that does."""

    def existing_costs(self, count: int, limits: Floats) -> Iterator[Floats]:
        search = self.costs_within(limits)
        for number in range(count):
            self.clock.check()
            yield search(self.site_count + number)[0]

    def collected(self, costs: Floats) -> float:
        return float(self.amounts @ paid(self.prices - costs, self.spreads))

    def collect_at_most(self, p: int, most: float) -> bool:
        """Whether that holds for any p permitted sites together."""
        values, is_known = self.values, np.zeros(self.site_count, dtype=bool)
        steps = _STEPS * float(self.amounts @ self.prices / self.amounts.sum())
        limits, first = self.prices + self.spreads + steps[-1], max(self.site_count - p, 0)
        search = self.costs_within(limits)
        while len(values) and (best := np.partition(values, first)[first:]).sum() > most:
            self.clock.check()
            site = int(np.where(is_known, -1, values).argmax())
            if is_known[site] or values[site] < best[0]:
                return False
            costs, savings = search(site)
            near, others = np.flatnonzero(costs < limits), np.flatnonzero(savings < steps[-1])
            excesses = self.prices[near] - costs[near] + steps[:, None]
            collected = paid(excesses, self.spreads[near]) @ self.amounts[near]
            # That is convex in the saving, so it lies below its chords.
            values[others] = np.minimum(values[others], np.interp(savings[others], steps, collected))
            values[site], is_known[site] = collected[0], True
        return True

    @cached_property
    def values(self) -> Floats:
        """No listed site collects more. `collect_at_most` lowers them as far as it needs to."""
        return np.full(self.site_count, self.collected(np.zeros(len(self.prices))))


def paid(excesses: Floats, spreads: Floats) -> Floats:
    """Distance is convex, so a part pays no more than if its halves lay a spread nearer and farther."""
    return np.maximum(np.maximum(excesses, (excesses + spreads) / 2), 0)


def prices_of(evidence: dict[str, Any]) -> Floats:
    """Any prices give a true bound, so it does not matter which part takes which."""
    prices = np.array(evidence["prices"], dtype=float).reshape(-1)
    if not (np.isfinite(prices) & (prices >= 0)).all():
        raise ValueError(prices)
    return prices
