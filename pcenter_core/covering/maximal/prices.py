"""Prices on the cells, from the linear relaxation."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_matrix

from ...arrays import Floats
from ...clock import Clock
from ..dominance import row_tags

_RESTART = 40
# The balance of the steps of uses against those of prices.
_STEP_RATIO = 3.0


def pricings(
    matrix: csr_matrix, population: Floats, needs: Floats, p: int, start: tuple[Floats, Floats], clock: Clock
) -> Iterator[tuple[Floats, Floats]]:
    """Prices from 0 to 1, and uses of the circles that sum to p, after each run of primal-dual hybrid
    gradient steps. They improve on the whole, but not with every run.

    `needs` is the fraction of each cell that is still to be reached, and `start` the last prices and uses.
    """
    by_circle = matrix.astype(float)
    by_cell, most = by_circle.T, np.maximum(population / population.mean(), 1e-20)
    paid, uses, level = start[0] * most, start[1], 0.0
    while True:
        clock.check()
        # Steps in proportion to the present values, since most uses stay at zero.
        use_sizes = uses + p / len(uses)
        paid_sizes = paid + most * max(paid.mean(), 0.01)
        offered = by_circle @ paid_sizes
        use_steps = _STEP_RATIO * use_sizes / np.maximum(offered, 1e-3 * offered.max() + 1e-12)
        paid_steps = paid_sizes / np.maximum(_STEP_RATIO * (by_cell @ use_sizes), 1e-3)
        use_total, paid_total = np.zeros_like(uses), np.zeros_like(paid)
        for _ in range(_RESTART):
            moved, level = summing_to(p, uses + use_steps * (by_circle @ paid), use_steps, level)
            paid += paid_steps * (needs - by_cell @ (2 * moved - uses))
            np.minimum(np.maximum(paid, 0, out=paid), most, out=paid)
            uses = moved
            use_total += uses
            paid_total += paid
        uses, paid = use_total / _RESTART, paid_total / _RESTART
        yield np.minimum(paid / most, 1), uses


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
