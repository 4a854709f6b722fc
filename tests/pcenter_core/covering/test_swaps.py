"""The swaps of the least mean, against every single swap."""

from itertools import count

import numpy as np
import pytest

from pcenter_core.clock import Clock
from pcenter_core.covering.median.swaps import Swaps
from pcenter_core.covering.median.table import Table


@pytest.mark.parametrize("seed", range(40))
def test_a_descent_ends_where_no_swap_gains(seed):
    """Costs of 0 beside large fallbacks make a swap for a twin site gain by rounding alone."""
    rng, p, checks = np.random.default_rng(seed), 1 + seed % 4, count()
    kinds, near = rng.integers(p, size=200), rng.choice([0.1, np.inf], (10, 200)) if seed % 3 else 0.1
    costs = np.where(np.arange(10)[:, None] % p == kinds, seed % 5 == 0 and rng.random((10, 200)), near)
    amounts, fallback = rng.random(200), rng.uniform(1, 1000, 200)
    swaps = Swaps(
        Table.below(costs, fallback), amounts, fallback, Clock(should_stop=lambda: next(checks) > 99)
    )
    chosen = swaps.descended(np.arange(seed % 6), np.arange(10), p).tolist()

    def total(rows):
        return amounts @ np.minimum(costs[rows].min(axis=0), fallback)

    assert len(set(chosen)) == len(chosen) <= p
    others = (total([*chosen[:slot], row, *chosen[slot + 1 :]]) for slot in range(p) for row in range(10))
    assert total(chosen) <= min(others) + 1e-7
