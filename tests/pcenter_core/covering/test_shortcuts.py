"""Each shortcut of the proof against HiGHS on the whole matrix."""

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_matrix

from pcenter_core.clock import Clock
from pcenter_core.covering.branching import branch_and_bound
from pcenter_core.covering.dominance import reduce
from pcenter_core.covering.fractional import feasible_prices, improve_prices
from pcenter_core.covering.swaps import swap_search


def least_cover(table, whole=True):
    ones = np.ones(len(table))
    rows = LinearConstraint(table.T.astype(float), 1, np.inf)
    return milp(ones, integrality=ones * whole, bounds=Bounds(0, 1), constraints=rows).fun


@pytest.fixture(params=range(24))
def table(request):
    rng = np.random.default_rng(request.param)
    if request.param % 6 == 0:
        marks = np.vstack([rng.random((30, 16)) < rng.uniform(0.1, 0.4), np.eye(16)])
    else:
        points = rng.random((70, 2)) * [request.param % 4 + 1, 1]
        centers = np.vstack([points, points + rng.normal(0, 0.1, (70, 2))])
        marks = np.linalg.norm(centers[:, None] - points, axis=2) <= rng.uniform(0.2, 0.6)
    return marks.astype(np.float32)


def test_branching_finds_the_least_cover_and_refutes_one_fewer(table):
    least = round(least_cover(table))
    chosen = branch_and_bound(table, least, lambda effort: None)
    assert len(chosen) == least
    assert table[chosen].any(axis=0).all()
    assert branch_and_bound(table, least - 1, lambda effort: None) is None


def test_dominance_keeps_the_least_cover(table):
    circles, points, reduced = reduce(csr_matrix(table), Clock())
    assert (reduced.toarray() == table[circles][:, points]).all()
    assert least_cover(reduced.toarray()) == pytest.approx(least_cover(table))
    assert least_cover(table[:, points]) == pytest.approx(least_cover(table))


def test_prices_come_near_the_linear_optimum_from_below(table):
    matrix = csr_matrix(table)
    prices, _ = improve_prices(matrix, np.zeros(table.shape[1]), np.zeros(len(table)), 800, Clock())
    feasible, optimum = feasible_prices(matrix, prices), least_cover(table, whole=False)
    assert (table.astype(float) @ feasible).max() <= 1
    assert 0.95 * optimum <= feasible.sum() <= optimum


def test_swaps_return_only_real_covers(table):
    least, rng = round(least_cover(table)), np.random.default_rng(0)
    chosen, _ = swap_search(table, np.arange(least + 1), 500, rng, Clock())
    assert table[chosen].any(axis=0).all()
    assert least == 1 or swap_search(table, np.arange(least - 1), 50, rng, Clock())[0] is None
