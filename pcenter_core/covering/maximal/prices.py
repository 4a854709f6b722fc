"""Prices on the cells, from the linear relaxation."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_matrix

from ...arrays import Floats
from ...clock import Clock
from ..dominance import row_tags

_RESTART = 40
# Cells are sorted by so many of the first circles that reach them. More hardly lengthen the runs.
_SORTING_CIRCLES = 8
# The balance of the steps of uses against those of prices.
_STEP_RATIO = 3.0


class RunLengthMatrix:
    """A matrix as the differences from each cell to the next, in an order that puts like cells together.

    A circle then has entries only where its runs of cells begin and end, so products take a fraction of
    the time. Vectors over the cells are in that `order`.
    """

    def __init__(self, matrix: csr_matrix) -> None:
        by_cell = matrix.T.tocsr()
        places = by_cell.indptr[:-1, None] + np.arange(_SORTING_CIRCLES)
        firsts = np.append(by_cell.indices, -1)[np.where(places < by_cell.indptr[1:, None], places, -1)]
        # Cells of a grid come in rows, which can be the better order.
        orders = np.arange(len(firsts)), np.lexsort(firsts.T[::-1])
        options = [(order, _differences(by_cell[order])) for order in orders]
        self.order, differences = min(options, key=lambda option: option[1].nnz)
        self._by_circle = differences.T.tocsr()
        self._by_cell = self._by_circle.T

    def collected(self, paid: Floats) -> Floats:
        return np.asarray(self._by_circle @ np.cumsum(paid[::-1])[::-1])

    def reached(self, uses: Floats) -> Floats:
        return np.cumsum(self._by_cell @ uses)


def _differences(by_cell: csr_matrix) -> csr_matrix:
    before = csr_matrix((by_cell.data, by_cell.indices, np.r_[0, by_cell.indptr[:-1]]), by_cell.shape)
    return (by_cell - before).astype(float)


def pricings(
    matrix: csr_matrix, population: Floats, needs: Floats, p: int, start: tuple[Floats, Floats], clock: Clock
) -> Iterator[tuple[Floats, Floats]]:
    """Prices from 0 to 1, and uses of the circles that sum to p, after each run of primal-dual hybrid
    gradient steps. They improve on the whole, but not with every run.

    `needs` is the fraction of each cell that is still to be reached, and `start` the last prices and uses.
    """
    runs = RunLengthMatrix(matrix)
    most = np.maximum(population / population.mean(), 1e-20)[runs.order]
    paid, uses, needs, level = start[0][runs.order] * most, start[1], needs[runs.order], 0.0
    while True:
        clock.check()
        # Steps in proportion to the present values, since most uses stay at zero.
        use_sizes = uses + p / len(uses)
        paid_sizes = paid + most * max(paid.mean(), 0.01)
        offered = runs.collected(paid_sizes)
        use_steps = _STEP_RATIO * use_sizes / np.maximum(offered, 1e-3 * offered.max() + 1e-12)
        paid_steps = paid_sizes / np.maximum(_STEP_RATIO * runs.reached(use_sizes), 1e-3)
        use_total, paid_total = np.zeros_like(uses), np.zeros_like(paid)
        for _ in range(_RESTART):
            moved, level = summing_to(p, uses + use_steps * runs.collected(paid), use_steps, level)
            paid += paid_steps * (needs - runs.reached(2 * moved - uses))
            np.minimum(np.maximum(paid, 0, out=paid), most, out=paid)
            uses = moved
            use_total += uses
            paid_total += paid
        uses, paid = use_total / _RESTART, paid_total / _RESTART
        prices = np.empty(len(paid))
        prices[runs.order] = np.minimum(paid / most, 1)
        yield prices, uses


def summing_to(p: int, uses: Floats, steps: Floats, level: float) -> tuple[Floats, float]:
    """The uses lowered by their steps times one level, which Newton's method finds from the last."""
    for _ in range(8):
        lowered = np.maximum(uses - level * steps, 0)
        excess, slope = float(lowered.sum()) - p, float(steps @ (lowered > 0))
        if abs(excess) < 1e-5 * p:
            break
        level = level + excess / slope if slope else (float(uses.sum()) - p) / float(steps.sum())
    return lowered, level


def merged_cells(matrix: csr_matrix, population: Floats) -> tuple[csr_matrix, Floats]:
    """The same matrix of ones, with one column for all populated cells that the same circles reach."""
    by_cell = matrix.T.tocsr()[population > 0]
    _, firsts, alike = np.unique(row_tags(by_cell), return_index=True, return_inverse=True)
    return by_cell[firsts].T.tocsr(), np.bincount(alike, population[population > 0]).astype(float)
