"""A real child process changes when moves are known, and never which."""

import os
import signal
import threading
import time

import pytest
from shapely.geometry import Point, box

from pcenter_core import solve
from pcenter_core.blas import one_thread
from pcenter_core.clock import Clock
from pcenter_core.relaxation import second_core, tuning
from pcenter_core.relaxation.search import Search
from pcenter_core.relaxation.second_core import SecondCore
from pcenter_core.spaces.problem import Problem
from pcenter_core.spaces.starts import first_placement
from pcenter_core.spaces.travel import study_of

pytestmark = pytest.mark.skipif(second_core._core_count() < 2, reason="needs two cores")
REGION = box(10, 50, 11, 51) - Point(10.3, 50.4).buffer(0.2, 2)
POINTS = [Point(10 + 0.1 * number**2 % 1, 50 + 0.37 * number % 1) for number in range(60)]


@pytest.fixture(autouse=True)
def start_at_once(monkeypatch):
    monkeypatch.setattr(tuning, "SECONDS_BEFORE_SECOND_CORE", 0)
    monkeypatch.setattr(tuning, "LEAST_P_FOR_SECOND_CORE", 1)


@one_thread()  # as in a run, and in the child
def moves(search, count):
    found = []
    for _ in range(count):
        search.advance(lambda best: found.append(best.radius), is_eager=False)
        found.append(search.effort)
    return found


@pytest.mark.parametrize("demand", [REGION, POINTS, box(-170, -60, 90, 90)], ids=["area", "points", "sphere"])
def test_the_moves_are_the_same_with_a_child_and_after_its_death(demand):
    space, clock = study_of(Problem(demand, crs="EPSG:4326"), gap=0).space, Clock(120)
    start = first_placement(space, space.existing, 7)
    threads = threading.active_count()
    with SecondCore(clock, 7) as core:
        search = Search(space, 7, start, clock, 0, core)
        found = moves(search, 3)
        while not core.is_working:
            clock.check()
            time.sleep(0.05)
        found += moves(search, 8)
        assert search._moves_behind >= 8
        os.kill(core._child._process.pid, signal.SIGKILL)
        while core.is_working:
            time.sleep(0.01)
        found += moves(search, 8)
    assert found == moves(Search(space, 7, start, clock, 0), 19)
    assert threading.active_count() == threads


@pytest.mark.parametrize("python", [None, "/bin/false"])
def test_a_proven_run_repeats_where_no_child_can_start(monkeypatch, python):
    options = {"crs": "EPSG:4326", "gap": 0.02, "time_limit": 300}
    with_child = solve(REGION, 6, **options)
    monkeypatch.setattr(second_core, "find_python", lambda: python)
    alone = solve(REGION, 6, **options)
    assert alone.status == "proven"
    assert (alone.centers.tolist(), alone.lower_bound) == (
        with_child.centers.tolist(),
        with_child.lower_bound,
    )
