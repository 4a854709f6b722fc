"""What only a large network uses, on a small one."""

import numpy as np
import pytest

from pcenter_core import Roads, solve
from pcenter_core.clock import Clock, Interrupted
from pcenter_core.engines.relaxation import tuning
from pcenter_core.engines.relaxation.prices import Prices
from pcenter_core.model.problem import Problem
from pcenter_core.spaces.roads.search import hubs
from pcenter_core.spaces.starts import grow
from pcenter_core.spaces.travel import study_of
from pcenter_core.verification import verify_result

from .towns import grid

STREETS = grid(12)


def space_of(**options):
    return study_of(Problem(STREETS, travel=Roads(STREETS), **options), 0.01).space


@pytest.fixture
def with_hubs(monkeypatch):
    monkeypatch.setattr(hubs, "_LEAST_STREETS_PER_HUB", 0.1)


@pytest.mark.parametrize(
    "options", [{}, {"existing": [(0, 0)]}, {"weights": 1 + np.arange(len(STREETS)) % 2}]
)
def test_the_hubs_alone_come_near_the_optimum(with_hubs, options):
    space, bound = space_of(**options), solve(STREETS, 3, travel=Roads(STREETS), **options).lower_bound
    found = [grow(space, np.zeros((3, 2)), 3)]
    search = space.local_search(Clock(), found.append)
    among_hubs = hubs.HubSearch(space, search, found[0], 3, np.random.default_rng(0))
    while not among_hubs.is_spent:
        among_hubs.move(best := min(found, key=lambda placement: placement.radius))
    assert bound <= best.radius <= 1.1 * bound < found[0].radius


def test_a_run_through_hubs_and_prices_is_true(with_hubs, monkeypatch):
    monkeypatch.setattr(tuning, "LEAST_P_FOR_PRICES", 1)
    roads = Roads(STREETS, oneway=np.random.default_rng(0).choice([0, 0, 0, 1], len(STREETS)))
    result = solve(STREETS, 4, travel=roads, gap=0.05)
    assert result.status == "proven"
    assert {check.status for check in verify_result(STREETS, result, travel=roads).checks} == {"confirmed"}


def test_stop_works_between_the_searches_of_a_round():
    space = space_of()
    clock = Clock(should_stop=lambda: len(space.catchments._kept) >= 3)
    with pytest.raises(Interrupted):
        Prices(space, space.sample(50, np.random.default_rng(0)), np.empty((0, 3)), clock).round(300.0)
    assert len(space.catchments._kept) == 3
