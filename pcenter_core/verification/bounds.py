"""Does a bound's evidence prove it? This is the same for every kind of travel."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np
from scipy.sparse import csr_matrix

from ..arrays import Floats
from .claims import Bound
from .cover import is_coverable
from .question import Question
from .subsets import every_subset, largest_subsets
from .travel import Travel, Witness

# More than the sums of prices can lose, as a share.
_ROUNDING = 1e-10
# Up to so many points a solver settles a witness in seconds, whatever its prices are worth.
_SMALL_WITNESS = 200


class BoundCase:
    """The witness needs some centers, and the polygons that lie apart from it need others."""

    def __init__(self, question: Question, travel: Travel, bound: Bound, witness: Witness) -> None:
        self._question, self._travel, self._bound, self._witness = question, travel, bound, witness
        needs = question.backups + 1 - travel.existing_in_reach(witness.points, bound)
        self._is_open = needs > 0
        self._points, self._needs = witness.points[self._is_open], needs[self._is_open]

    def is_proved_by_prices(self, given: Floats) -> bool:
        """Any prices may be tried, since only their sum over the most that sites collect is trusted."""
        bound, witness = self._bound, self._witness
        shares = given / max(given.max(), np.finfo(float).tiny)
        prices = np.bincount(witness.sources, shares, len(witness.points)).astype(float)[self._is_open]
        if (total := prices @ self._needs * (1 - _ROUNDING)) == 0:
            return False
        is_free = self._question.permitted.candidates is None
        if is_free and self._exceeds(total / self._travel.most_collected(self._points, prices, bound)):
            return True
        best = self._best_collected(prices)
        if is_free:
            return self._exceeds(total / best[0] if best[0] > 0 else math.inf)
        # The most candidates that together collect too little.
        too_few = int((np.cumsum(best) < total).sum())
        return too_few >= bound.count or too_few + self._apart >= bound.count

    @property
    def rests_on_prices(self) -> bool:
        """Not so where a point's price may belong to other demand at its place, or a solver is quick."""
        return len(self._witness.points) == len(self._witness.sources) > _SMALL_WITNESS

    def is_proved_by_subsets(self) -> bool:
        count = self._bound.count
        return self._needs_more(count) or (self._apart > 0 and self._needs_more(count - self._apart))

    def _exceeds(self, needed: float) -> bool:
        return needed > self._bound.count or needed + self._apart > self._bound.count

    def _best_collected(self, prices: Floats) -> Floats:
        """What the best sites collect, the most first, for as many as there are centers."""
        best = np.zeros(max(self._bound.count, 1))
        for table in self._travel.reach_tables(self._points, self._bound):
            self._question.clock.check()
            near = np.flatnonzero(table.any(axis=0))
            best = np.sort(np.r_[best, table[:, near] @ prices[near]])[::-1][: len(best)]
        return best

    def _needs_more(self, count: int) -> bool:
        if count <= 0 or len(self._points) == 0:
            return len(self._points) > 0
        clock = self._question.clock
        return not is_coverable(clock, self._subsets, count, self._needs, self._may_repeat)

    @property
    def _may_repeat(self) -> bool:
        """A candidate is used once, so one that another outdoes may still be needed beside it."""
        return self._question.permitted.candidates is None or bool(self._needs.max() == 1)

    @cached_property
    def _subsets(self) -> csr_matrix:
        clock, tables = self._question.clock, self._travel.reach_tables(self._points, self._bound)
        if self._may_repeat:
            return largest_subsets(clock, tables, len(self._points))
        return every_subset(clock, tables, int(self._needs.max()))

    @cached_property
    def _apart(self) -> int:
        return self._travel.needed_apart(self._points, self._bound) if len(self._points) else 0
