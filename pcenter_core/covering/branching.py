"""Branch and bound for covers of few circles, in dense matrix products.

A node branches on the point that the fewest circles cover, and prices all its children at once: prices on
points, of which no circle collects more than 1, add up to a bound on the circles needed.
`lacking` is how many more circles each point needs, and a point's price counts so many times.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..blas import product
from .dense_prices import STEPS, iterated, made_feasible
from .needs import Needs

_ROUNDS = 10
_ROOT_ROUNDS = 30
_BATCH = 128
_MOST_REMEMBERED = 2000
# Far above what single precision loses in these sums, per circle.
_ROUNDING = 2e-4


@dataclass(frozen=True, eq=False)
class _Prices:
    """`dual` prices are feasible. `raw` prices and the circles' `uses` are where the iteration stands."""

    dual: Floats
    raw: Floats
    uses: Floats


def branch_and_bound(
    table: Floats, p: int, spend: Callable[[float], object], needs: Needs | None = None
) -> list[int] | None:
    """At most p rows of a table of ones that mark every column as often as it needs, or None if none do.

    Tells `spend` of its effort, in nominal seconds, as it goes.
    """
    circles, points = table.shape
    needs = needs or Needs.single(points)
    tree = _Tree(needs, p, spend)
    start = _Prices(np.zeros(points, np.float32), np.zeros(points, np.float32), np.zeros(circles, np.float32))
    priced = tree.priced(table, needs.counts[None], start, p, _ROOT_ROUNDS)
    return tree.search(table, np.arange(points), needs.counts, p, priced[0]) if priced else None


class _Tree:
    def __init__(self, needs: Needs, p: int, spend: Callable[[float], object]) -> None:
        self._spend, self._needs = spend, needs
        # For each count, what so many circles were found unable to cover, as `_layers`.
        self._refuted = [np.empty((0, needs.most * len(needs.counts)), np.float32) for _ in range(p + 1)]

    def search(
        self, table: Floats, points: Ints, lacking: Floats, p: int, prices: _Prices
    ) -> list[int] | None:
        if len(points) == 0:
            return []
        # A circle that collects too little leaves more than p - 1 others can.
        circles = np.flatnonzero((prices.dual * lacking).sum() - table @ prices.dual <= p - 1 + _ROUNDING * p)
        table, uses = table[circles], prices.uses[circles]
        if p < lacking.max() or not table.any(axis=0).all():
            return None
        # Where each circle is chosen once, a circle and one that holds it may both be needed.
        is_one_enough = self._needs.may_repeat or lacking.max() == 1
        if p <= 2 and is_one_enough:
            found = self._pair(table, lacking, p)
        else:
            if is_one_enough:
                kept, uses = self._maximal(table, uses)
                circles, table = circles[kept], table[kept]
            found = self._branch(table, points, lacking, p, _Prices(prices.dual, prices.raw, uses))
        return None if found is None else circles[found].tolist()

    def priced(
        self, table: Floats, lacking: Floats, start: _Prices, p: int, rounds: int
    ) -> dict[int, _Prices]:
        """Prices for each row of `lacking` that p circles may yet cover."""
        across, missed = np.ascontiguousarray(table.T), lacking > 0
        rows, dual, raw = np.arange(len(missed)), start.dual * missed, start.raw * missed
        uses, totals = np.tile(start.uses, (len(missed), 1)), (dual * lacking).sum(axis=1)
        for done in range(rounds + 1):
            hopeful = totals <= p * (1 + _ROUNDING)
            if not hopeful.all():
                rows, dual, raw, uses, lacking, totals = (
                    array[hopeful] for array in (rows, dual, raw, uses, lacking, totals)
                )
            if done == rounds or len(rows) == 0:
                break
            self._work(8 * STEPS + 40, (2 * STEPS + 5) * (len(rows) + 4) * (table.size + 60 * len(table)))
            raw, uses = iterated(table, across, lacking, raw, uses, p)
            scaled = made_feasible(table, across, raw)
            scaled_totals = (scaled * lacking).sum(axis=1)
            better = scaled_totals > totals
            dual[better], totals = scaled[better], np.maximum(totals, scaled_totals)
        return {int(row): _Prices(*arrays) for row, *arrays in zip(rows, dual, raw, uses)}

    def _work(self, calls: int, products: float) -> None:
        self._spend(2.5e-6 * calls + 3.3e-11 * products)

    def _pair(self, table: Floats, lacking: Floats, p: int) -> list[int] | None:
        if lacking.max() > 1:  # both circles cover a point that lacks two
            able = np.flatnonzero(table[:, lacking > 1].all(axis=1))
            if lacking.min() > 1 or len(able) == 0:
                return able[:1].tolist() * 2 or None
            found = self._pair(table[able][:, lacking == 1], lacking[lacking == 1], p)
            return None if found is None else able[found].tolist()
        missing, options = 1 - table, np.flatnonzero(table[:, table.sum(axis=0).argmin()])
        if p == 1:
            return np.flatnonzero(~missing.any(axis=1))[:1].tolist() or None
        for batch in np.array_split(options, len(options) // _BATCH + 1):
            self._work(20, len(batch) * table.size)
            first, second = np.nonzero(product(missing[batch], missing.T) == 0)
            if len(first):
                return [int(batch[first[0]]), int(second[0])]
        return None

    def _maximal(self, table: Floats, uses: Floats) -> tuple[Ints, Floats]:
        """The circles that no other holds, which take over the uses of the rest."""
        sizes = table.sum(axis=1)
        order = np.argsort(-sizes, kind="stable")
        table, sizes = table[order], sizes[order]
        holders = np.empty(len(table), dtype=int)
        rivals = np.empty(0, dtype=int)
        for first in range(0, len(table), _BATCH):
            own = np.arange(first, min(first + _BATCH, len(table)))
            rivals = np.concatenate([rivals, own])
            self._work(15, len(own) * len(rivals) * table.shape[1])
            is_held = product(table[own], table[rivals].T) == sizes[own, None]
            holders[own] = rivals[is_held.argmax(axis=1)]
            rivals = rivals[holders[rivals] == rivals]
        return order[rivals], np.bincount(holders, uses[order], len(table))[rivals].astype(np.float32)

    def _branch(
        self, table: Floats, points: Ints, lacking: Floats, p: int, prices: _Prices
    ) -> list[int] | None:
        is_free = table[:, table.sum(axis=0).argmin()] == 0
        may_repeat = self._needs.may_repeat and lacking.max() > 1
        start = _Prices(prices.dual, prices.raw, prices.uses * (is_free | (lacking.max() > 1)))
        options, children = np.flatnonzero(~is_free), {}

        def left_by(circles: Ints | int) -> Floats:
            return np.maximum(lacking - table[circles], 0)

        for batch in np.array_split(options, len(options) // _BATCH + 1):
            batch = batch[~self._is_refuted(left_by(batch), points, p - 1)]
            priced = self.priced(table, left_by(batch), start, p - 1, _ROUNDS)
            children.update({int(batch[row]): child for row, child in priced.items()})
        # A circle that is ruled out here is in no cover further down either.
        is_free[list(children)] = True
        for circle in sorted(children, key=lambda circle: (children[circle].dual * left_by(circle)).sum()):
            is_free[circle] = may_repeat
            child, left, free = children[circle], left_by(circle), np.flatnonzero(is_free)
            is_free[circle] = False
            if self._is_refuted(left[None], points, p - 1)[0]:
                continue
            missed = left > 0
            inherited = _Prices(child.dual[missed], child.raw[missed], child.uses[free])
            found = self.search(table[free][:, missed], points[missed], left[missed], p - 1, inherited)
            if found is not None:
                return [circle, *free[found]]
            if self._needs.most_alike == 1:  # else it may fail only for want of the circles chosen above
                known = self._refuted[p - 1][-_MOST_REMEMBERED:]
                self._refuted[p - 1] = np.vstack([known, self._layers(left[None], points)])
        return None

    def _is_refuted(self, lacking: Floats, points: Ints, p: int) -> Bools:
        return np.asarray((product(1 - self._layers(lacking, points), self._refuted[p].T) == 0).any(axis=1))

    def _layers(self, lacking: Floats, points: Ints) -> Floats:
        """For each row, marks on the points that lack a circle, then on those that lack two, and so on."""
        most, width = self._needs.most, len(self._needs.counts)
        layers = np.zeros((len(lacking), most * width), np.float32)
        for layer in range(most):
            layers[:, points + layer * width] = lacking > layer
        return layers
