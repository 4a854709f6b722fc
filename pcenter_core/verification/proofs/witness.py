"""A bound for all of the demand: its witness needs some centers, and polygons apart from it need others."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np
from scipy.sparse import csr_matrix

from ...arrays import Floats
from ...translation import tr
from ..bound import Bound, Witness
from ..travel import Travel
from ..verdict import UndecidedError
from .set_cover import is_coverable
from .subsets import every_subset, maximal_subsets

# More than the relative rounding error of a sum of prices.
_ROUNDING = 1e-10
# Up to so many points a solver settles a witness in seconds, whatever its prices are worth.
_SMALL_WITNESS = 200


class WitnessProof:
    def __init__(self, travel: Travel, bound: Bound) -> None:
        self._instance, self._travel, self._bound = travel.instance, travel, bound
        self._witness: Witness | None = None

    def check_points(self) -> str:
        if len(self._bound.witness) == 0:
            return tr("There are no witness points to check.")
        self._witness = self._travel.witness_points(self._bound)
        return tr("Every witness point, of {:,}, is part of the demand.").format(len(self._bound.witness))

    def prove(self) -> tuple[str, bool]:
        """Call `check_points` first."""
        instance, bound, witness = self._instance, self._bound, self._witness
        if bound.count + len(instance.existing) <= instance.backups:
            return "", True
        if len(bound.witness) == 0:
            return tr("demand's area"), self._travel.area_exceeds(bound)
        if witness is None:
            instance.clock.check()
            raise UndecidedError(tr("its witness is not sound"))
        needs = instance.backups + 1 - self._travel.existing_in_reach(witness.points, bound)
        self._points, self._needs = witness.points[needs > 0], needs[needs > 0]
        if (given := self._given_prices()) is not None:
            holds = self._prices_prove(
                np.bincount(witness.sources, given, len(needs)).astype(float)[needs > 0]
            )
            # A second try is worth its time if a solver is quick, or if a price may belong to other demand.
            if holds or len(witness.points) == len(witness.sources) > _SMALL_WITNESS:
                return tr("certificate"), holds
        holds = self._needs_more(bound.count) or (
            self._apart > 0 and self._needs_more(bound.count - self._apart)
        )
        return tr("witness"), holds

    def _given_prices(self) -> Floats | None:
        """The certificate's prices, scaled to at most 1, if it has one for each point of this witness."""
        try:
            prices = np.array(self._travel.certified(self._bound.key, "prices"), dtype=float)
        except (TypeError, ValueError):
            return None
        fits = prices.shape == (len(self._bound.witness),) and (np.isfinite(prices) & (prices >= 0)).all()
        return prices / max(prices.max(), np.finfo(float).tiny) if fits else None

    def _prices_prove(self, prices: Floats) -> bool:
        """Any prices may be tried, since only their sum over the most that sites collect is trusted."""
        if (total := float(prices @ self._needs) * (1 - _ROUNDING)) == 0:
            return False
        is_free = self._instance.permitted.candidates is None
        if is_free and self._exceeds(total / self._travel.most_collected(self._points, prices, self._bound)):
            return True
        best = most_collected(self._travel, self._bound, self._points, prices)
        if is_free:
            return self._exceeds(total / best[0] if best[0] > 0 else math.inf)
        # It takes one candidate more than those that together collect too little.
        return self._exceeds(np.count_nonzero(np.cumsum(best) < total) + 1)

    def _exceeds(self, needed: float) -> bool:
        return bool(needed > self._bound.count or needed + self._apart > self._bound.count)

    def _needs_more(self, count: int) -> bool:
        if count <= 0 or len(self._points) == 0:
            return len(self._points) > 0
        return not is_coverable(self._instance.clock, self._subsets, count, self._needs, self._may_repeat)

    @property
    def _may_repeat(self) -> bool:
        """A candidate is used once, so with backups a dominated one may still be needed."""
        return self._instance.permitted.candidates is None or bool(self._needs.max() == 1)

    @cached_property
    def _subsets(self) -> csr_matrix:
        clock, tables = self._instance.clock, self._travel.reach_tables(self._points, self._bound)
        if self._may_repeat:
            return maximal_subsets(clock, tables, len(self._points))
        return every_subset(clock, tables, int(self._needs.max()))

    @cached_property
    def _apart(self) -> int:
        return self._travel.needed_apart(self._points, self._bound) if len(self._points) else 0


def most_collected(travel: Travel, bound: Bound, points: Floats, prices: Floats) -> Floats:
    """What the best sites collect of the points' prices, the most first, for as many as there are centers."""
    best = np.zeros(max(bound.count, 1))
    for table in travel.reach_tables(points, bound):
        travel.instance.clock.check()
        near = np.flatnonzero(table.any(axis=0))
        best = np.sort(np.r_[best, table[:, near] @ prices[near]])[::-1][: len(best)]
    return best
