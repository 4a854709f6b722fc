"""The linear relaxation of covering: prices on points that no circle can collect more than 1 of.

If such prices add up to more than p, then p circles cannot cover the points.
"""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_matrix

from ..arrays import Floats
from ..clock import Clock

_RESTART = 40
_ROUNDING = 1e-9


def improve_prices(matrix: csr_matrix, prices: Floats, uses: Floats, rounds: int, clock: Clock) -> tuple[Floats, Floats]:
    """Better prices and fractional uses of the circles, by primal-dual hybrid gradient steps."""
    by_point = matrix.T.tocsr()
    circle_sizes, point_sizes = (np.maximum(np.diff(side.indptr), 1) for side in (matrix, by_point))
    balance = np.float32(BAL * np.sqrt(matrix.shape[1] / matrix.shape[0]) ** EXPO)
    use_steps, price_steps = (balance / circle_sizes).astype(np.float32), (1 / balance / point_sizes).astype(np.float32)
    uses, prices = uses.astype(np.float32), prices.astype(np.float32)
    for _ in range(rounds // _RESTART):
        clock.check()
        use_total, price_total = np.zeros_like(uses), np.zeros_like(prices)
        for _ in range(_RESTART):
            moved = np.maximum(uses + use_steps * (matrix @ prices - 1), 0)
            prices = np.maximum(prices + price_steps * (1 - by_point @ (2 * moved - uses)), 0)
            uses = moved
            use_total += uses
            price_total += prices
        uses, prices = use_total / _RESTART, price_total / _RESTART
    return prices, uses

BAL, EXPO = 1.0, 0.0

def fair_prices(matrix: csr_matrix, prices: Floats) -> Floats:
    """Prices rescaled so that no circle collects more than 1. Their sum bounds the circles needed."""
    by_point = matrix.T.tocsr()
    reached = np.diff(by_point.indptr) > 0
    prices = prices.astype(float)
    for _ in range(3):
        collected = (matrix @ prices)[by_point.indices]
        prices[reached] /= np.maximum(np.maximum.reduceat(collected, by_point.indptr[:-1][reached]), 1e-30)
    return prices * (1 - _ROUNDING)
