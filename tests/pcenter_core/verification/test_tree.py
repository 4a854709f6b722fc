"""The verifier's tree, against trying every choice."""

from itertools import combinations

import numpy as np
import pytest
from scipy.sparse import csr_matrix

from pcenter_core.clock import Clock
from pcenter_core.covering import Solver, available_solvers
from pcenter_core.verification.proofs import tree


def has_cover(table, count):
    steps = tree.search_for_cover(table, count)
    while True:
        try:
            next(steps)
        except StopIteration as end:
            return end.value


def random_table(rng):
    """With repeated and empty subsets, and at times a point that none holds."""
    table = rng.random(rng.integers(1, [13, 20])) < rng.uniform(0.15, 0.6)
    return table[rng.integers(len(table), size=len(table) + 2)]


def check_against_every_choice(rng):
    table = random_table(rng)
    for count in range(6):
        choices = combinations(table, min(count, len(table)))
        expected = count > 0 and any(np.any(choice, axis=0).all() for choice in choices)
        assert has_cover(table, count) == expected


def test_it_finds_a_cover_exactly_where_there_is_one():
    for seed in range(150):
        check_against_every_choice(np.random.default_rng(seed))


@pytest.mark.parametrize("values", [(0, 0.3, 1), (-5, 0.5, 9), (np.nan, 0.5, 1), (0, 1e-42, 1e-44)])
def test_no_suggestion_of_prices_changes_its_answer(values, monkeypatch):
    rng = np.random.default_rng(0)
    monkeypatch.setattr(tree, "made_feasible", lambda _, __, raw: rng.choice(np.float32(values), raw.shape))
    for _ in range(30):
        check_against_every_choice(rng)


@pytest.mark.parametrize("seed", range(6))
def test_it_agrees_with_an_outside_solver_on_discs(seed):
    rng = np.random.default_rng(seed)
    sites, points = rng.random((400, 1, 2)), rng.random((70, 2))
    table = np.linalg.norm(sites - points, axis=2) < 0.24
    least = next(count for count in range(20) if has_cover(table, count))
    with Solver(available_solvers()[0]) as solver:
        assert solver.cover(csr_matrix(table), least, Clock(60)) is not None
        assert solver.cover(csr_matrix(table), least - 1, Clock(60)) is None
