"""Covers in which points need several circles, against enumeration."""

import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.sparse import csr_matrix

from pcenter_core.clock import Clock
from pcenter_core.covering import Solver, available_solvers
from pcenter_core.covering.branching import branch_and_bound
from pcenter_core.covering.dominance import distinct_rows, reduce
from pcenter_core.covering.fractional import improve_prices, least_circles
from pcenter_core.covering.needs import Needs
from pcenter_core.covering.swaps import swap_search


def least_by_enumeration(table, needs):
    """Takes the circles one by one, and notes the fewest that leave each possible lack."""
    fewest = {tuple(needs.counts.tolist()): 0}
    for row in np.repeat(table, int(needs.counts.max()) if needs.may_repeat else 1, axis=0).tolist():
        for lack, count in list(fewest.items()):
            left = tuple(max(need - mark, 0) for need, mark in zip(lack, row))
            fewest[left] = min(fewest.get(left, count + 1), count + 1)
    return fewest[(0,) * table.shape[1]]


def is_cover(table, needs, chosen, p):
    is_permitted = len(chosen) <= p and (needs.may_repeat or len(set(chosen)) == len(chosen))
    return is_permitted and (table[list(chosen)].sum(axis=0) >= needs.counts).all()


def drawn(seed):
    """Some circles are alike, and some hold others."""
    rng = np.random.default_rng(seed)
    marks = rng.random((8, 9)) < rng.uniform(0.35, 0.7)
    marks = np.vstack([marks, marks[:2], marks[1:3] & (rng.random((2, 9)) < 0.7)])
    table = marks[:, marks.any(axis=0)].astype(np.float32)
    counts = rng.integers(1, 3 + seed % 3 // 2, table.shape[1]).astype(np.float32)
    needs = Needs(counts) if seed % 2 else Needs(np.minimum(counts, table.sum(axis=0)), may_repeat=False)
    return table, needs, least_by_enumeration(table, needs)


@pytest.mark.parametrize("seed", range(60))
def test_every_shortcut_keeps_the_least_cover(seed):
    table, needs, least = drawn(seed)
    chosen = branch_and_bound(table, least, lambda effort: None, needs)
    assert is_cover(table, needs, needs.without_spares(np.array(chosen)), least)
    assert branch_and_bound(table, least - 1, lambda effort: None, needs) is None

    assert least_by_enumeration(table[distinct_rows(csr_matrix(table), needs.most_alike)], needs) == least
    circles, points, _ = reduce(csr_matrix(table), Clock(), needs)
    assert least_by_enumeration(table[circles], needs) == least
    assert least_by_enumeration(table[:, points], needs.take(points)) == least

    start = np.arange(least + 1) % len(table) if needs.may_repeat else np.arange(len(table))[: least + 1]
    swapped, _ = swap_search(table, start, 500, np.random.default_rng(0), Clock(), needs)
    assert is_cover(table, needs, swapped, least + 1)


@pytest.mark.parametrize("seed", range(12))
def test_prices_approach_the_fractional_cover_from_below(seed):
    table, needs, _ = drawn(seed)
    matrix, start = csr_matrix(table), (np.zeros(table.shape[1]), np.zeros(len(table)))
    bounds = (0, None if needs.may_repeat else 1)
    optimum = linprog(np.ones(len(table)), -table.T, -needs.counts, bounds=bounds).fun
    prices, _ = improve_prices(matrix, *start, 800, Clock(), needs)
    assert 0.97 * optimum <= least_circles(matrix, prices, needs)[0] <= optimum


@pytest.mark.parametrize("name", available_solvers())
def test_each_solver_finds_the_least_cover_and_no_smaller(name):
    with Solver(name) as solver:
        for seed in range(6):
            table, needs, least = drawn(seed)
            assert is_cover(table, needs, solver.cover(csr_matrix(table), least, Clock(), needs=needs), least)
            assert solver.cover(csr_matrix(table), least - 1, Clock(), needs=needs) is None
