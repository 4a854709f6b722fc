"""The linear relaxation of covering: prices on points that no circle can collect more than 1 of.

If such prices add up to more than p, then p circles cannot cover the points. A point that needs several
circles counts its price so many times.
"""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_matrix

from ..arrays import Floats
from ..clock import Clock
from .needs import Needs

_RESTART = 40
_ROUNDING = 1e-9


def improve_prices(
    matrix: csr_matrix, prices: Floats, uses: Floats, rounds: int, clock: Clock, needs: Needs | None = None
) -> tuple[Floats, Floats]:
    """Better prices and fractional uses of the circles, by primal-dual hybrid gradient steps."""
    by_point, needs = matrix.T.tocsr(), needs or Needs.single(len(prices))
    uses, prices = uses.astype(np.float32), prices.astype(np.float32)
    for _ in range(rounds // _RESTART):
        clock.check()
        # Steps in proportion to the present values, since most of those stay at zero.
        total = max(float(prices.sum()), 1.0)
        use_sizes = uses + np.float32(3 * total / len(uses))
        price_sizes = prices + np.float32(total / len(prices))
        use_steps = 3 * use_sizes / np.maximum(matrix @ price_sizes, 1e-3)
        price_steps = price_sizes / np.maximum(3 * (by_point @ use_sizes), 1e-3)
        use_total, price_total = np.zeros_like(uses), np.zeros_like(prices)
        for _ in range(_RESTART):
            moved = np.maximum(uses + use_steps * (matrix @ prices - 1), 0)
            if not needs.may_repeat:
                np.minimum(moved, 1, out=moved)
            prices = np.maximum(prices + price_steps * (needs.counts - by_point @ (2 * moved - uses)), 0)
            uses = moved
            use_total += uses
            price_total += prices
        uses, prices = use_total / _RESTART, price_total / _RESTART
    return prices, uses


def least_circles(matrix: csr_matrix, prices: Floats, needs: Needs) -> tuple[float, Floats]:
    """How many circles these prices prove to be needed, and the prices in the form that proves it."""
    feasible = feasible_prices(matrix, prices)
    least = float((feasible * needs.counts).sum())
    if needs.may_repeat:
        return least, feasible
    # A circle that is chosen at most once may collect more than 1, if its excess is taken off the total.
    prices = prices.astype(float)
    excess = np.maximum((matrix @ prices) * (1 + _ROUNDING) - 1, 0).sum()
    net = float(prices @ needs.counts * (1 - _ROUNDING) - excess)
    return (net, prices) if net > least else (least, feasible)


def feasible_prices(matrix: csr_matrix, prices: Floats) -> Floats:
    """Prices rescaled so that no circle collects more than 1. Their sum bounds the circles needed."""
    by_point = matrix.T.tocsr()
    reached = np.diff(by_point.indptr) > 0
    prices = prices.astype(float)
    for _ in range(3):
        collected = (matrix @ prices)[by_point.indices]
        prices[reached] /= np.maximum(np.maximum.reduceat(collected, by_point.indptr[:-1][reached]), 1e-30)
    return prices * (1 - _ROUNDING)
