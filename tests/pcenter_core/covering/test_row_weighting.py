import numpy as np
import pytest
from scipy.sparse import csr_matrix

from pcenter_core.clock import Clock
from pcenter_core.covering.row_weighting import RowWeighting


def planted(rng, p, points, decoys):
    """A table whose first p rows share the points out, among larger random rows that overlap."""
    table = rng.permutation(points) % p == np.arange(p)[:, None]
    return np.vstack([table, rng.random((decoys, points)) < 1.1 / p])


@pytest.mark.parametrize("seed", range(8))
def test_a_planted_cover_is_found(seed):
    rng = np.random.default_rng(seed)
    p = int(rng.integers(1, 25))
    table = planted(rng, p, 12 * p, 6 * p)
    start = rng.integers(p, len(table), size=p)
    search = RowWeighting(csr_matrix(table, dtype=np.float32), start, np.ones(table.shape[1]), rng)
    assert search.run(5000, Clock()) < 5000
    assert search.fewest_missed == 0
    assert len(search.closest) == p and table[search.closest].any(axis=0).all()


def test_without_a_cover_the_closest_choice_is_told_truly():
    rng = np.random.default_rng(0)
    table = planted(rng, 12, 144, 0)
    search = RowWeighting(csr_matrix(table, dtype=np.float32), np.zeros(10, dtype=int), np.ones(144), rng)
    assert search.run(200, Clock()) == 200
    assert search.fewest_missed == np.count_nonzero(~table[search.closest].any(axis=0)) == 24
