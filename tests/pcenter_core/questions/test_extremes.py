"""Vast numbers, stated limits, light weights and short time limits."""

import json
import math
import sys

import numpy as np
import pytest
from scipy.spatial.distance import cdist
from shapely.geometry import Point, box
from shapely.ops import unary_union

from pcenter_core import Matrix, PCenterError, Result, evaluate, fewest, most_covered, solve, tradeoff
from pcenter_core.clock import Clock
from pcenter_core.geometry.distances import Sites
from pcenter_core.model.problem import Problem
from pcenter_core.spaces.apportionment import Apportionment
from pcenter_core.spaces.travel import population_of, study_of

HOMES, PEOPLE = [Point(x, 0) for x in (0, 2, 7, 30)], [500, 300, 150, 50]


def test_one_large_disc_adds_only_its_own_pairs():
    rng = np.random.default_rng(0)
    xy, reaches = rng.random((2_100, 2)), rng.uniform(0.001, 0.004, 2_100)
    reaches[1] = 50
    listed = np.zeros((len(xy), len(xy)), dtype=bool)
    listed[Sites(xy).overlapping(reaches)] = True
    meets = cdist(xy, xy) <= reaches + reaches[:, None]
    assert listed[meets].all() and listed.sum() < 2 * meets.sum()


def test_a_crowd_is_not_listed_whatever_the_order_of_its_points():
    xy = np.random.default_rng(0).uniform(0, 1e5, (1_002, 2))
    xy[1::2] /= 1e5
    population = population_of(study_of(Problem([Point(at) for at in xy]), 0.0))
    assert population.cells(2, 0).listed(2) is None
    assert population.cells(0.01, 0).listed(0.01) is not None


@pytest.mark.parametrize("candidates", [None, [(1, 0), (0, 0), (7, 0)]])
def test_under_an_input_error_centers_go_where_their_share_is_sure(candidates):
    most = most_covered(HOMES, 1, 1.2, population=PEOPLE, input_error=0.5, candidates=candidates)
    assert (most.covered_share, most.share_upper_bound) == pytest.approx((0.5, 0.8))


def test_the_share_of_many_polygons_under_many_circles_is_that_of_one_overlay():
    sites, tiles = np.random.default_rng(0).uniform(0, 40, (260, 2)), range(0, 40, 4)
    blocks = Problem([box(x, y, x + 4, y + 4) for x in tiles for y in tiles], population=np.ones(100))
    reached = unary_union([Point(at).buffer(1, 32) for at in sites]).intersection(box(0, 0, 40, 40))
    assert Apportionment(blocks).share_within(sites, 1) == pytest.approx(reached.area / 1600, abs=5e-4)


@pytest.mark.parametrize("ending", [{"time_limit": 0}, {"should_stop": lambda: True}])
def test_a_share_is_measured_no_further_once_the_run_is_over(monkeypatch, ending):
    reaches, measure = [], Apportionment.share_within
    monkeypatch.setattr(
        Apportionment, "share_within", lambda *args: reaches.append(args[2]) or measure(*args)
    )
    counted = fewest(box(0, 0, 10, 10), 1.5, share=0.9, **ending)
    assert counted.covered_share >= 0.9 and set(reaches) == {1.5}


def test_a_curve_that_is_out_of_time_places_centers_for_few_values_of_p():
    xy = np.random.default_rng(0).random((300, 2))
    curve = tradeoff([Point(at) for at in xy], range(1, 61), share=0.9, time_limit=0)
    assert [step.p for step in curve] == list(range(1, 61)) and len(curve[-1].centers) == 60
    assert len({len(step.centers) for step in curve}) < 15
    for step in curve:
        assert step.p / 1.5 <= len(step.centers) <= step.p
        assert (cdist(xy, step.centers).min(axis=1) <= step.radius * (1 + 1e-9)).mean() >= 0.9


@pytest.mark.parametrize("question", [solve, fewest, tradeoff])
def test_a_proven_run_with_capacities_is_the_same_just_within_its_time_limit(monkeypatch, question):
    """Time passes by the checks of the clock here, so that the load on the machine has no say."""
    checks, check = [], Clock.check
    monkeypatch.setattr(Clock, "check", lambda clock: checks.append(0) or check(clock))
    monkeypatch.setattr(Clock, "elapsed", property(lambda clock: 100.0 * len(checks)))
    rng = np.random.default_rng(3)
    homes, people = [Point(at) for at in rng.random((14, 2))], rng.integers(1, 9, 14)
    options = {"candidates": rng.random((9, 2)), "population": people, "capacity": people.sum() / 2, "gap": 0}

    def answers(seconds):
        checks.clear()
        asked = {solve: 3, fewest: 0.5, tradeoff: [3, 4]}[question]
        found = question(homes, asked, time_limit=seconds, **options)
        results = found if question is tradeoff else [found]
        assert {result.status for result in results} == {"proven"}
        return [(result.chosen.tolist(), result.assigned.tolist(), result.lower_bound) for result in results]

    assert answers(math.inf) == answers(1.1 * 100 * len(checks))


def test_demand_with_no_way_is_stored_as_strict_json_and_comes_back_infinite():
    travel = Matrix([[1, 2, 3, math.inf], [1, math.inf, math.inf, math.inf]])
    most = most_covered(HOMES, 1, 3, candidates=[(0, 0)], existing=[(1, 0)], travel=travel)
    released = {**most.to_dict(), "format": 2, "mean_distance": math.inf, "distances": [1, 2, 3, math.inf]}
    for stored in (json.loads(json.dumps(most.to_dict(), allow_nan=False)), released):
        back = Result.from_dict(stored)
        assert back.distances.tolist() == [1, 2, 3, math.inf]
        assert back.mean_distance == back.existing_mean_distance == back.percentiles[-1] == math.inf


def test_more_centers_than_the_limit_are_refused(monkeypatch):
    monkeypatch.setattr("pcenter_core.engines.relaxation.count.MAX_CENTERS", 3)
    assert fewest(HOMES, 1.5).p == 3
    for seconds in (0, 30):
        with pytest.raises(PCenterError, match=r"4 centers.* above the limit of 3"):
            fewest(HOMES, 0.1, time_limit=seconds)


def test_more_existing_sites_than_the_limit_are_refused():
    with pytest.raises(PCenterError, match="200,001 existing sites, above the limit of 200,000"):
        solve(HOMES, 2, existing=np.zeros((200_001, 2)))


def test_the_largest_float_in_a_matrix_is_no_way():
    travel = Matrix([[1, sys.float_info.max], [3, 2]])
    assert solve(HOMES[:2], 1, candidates=[(0, 0), (7, 0)], travel=travel).radius == 3
    assert evaluate(HOMES[:2], [(0, 0)], reach=1e200, travel=Matrix(travel.costs[:1])).covered_share == 0.5


@pytest.mark.parametrize("demand", [HOMES, box(0, 0, 1, 1)])
def test_a_vast_reach_is_answered_or_refused(demand):
    for ask in (
        lambda reach: most_covered(demand, 1, reach).covered_share,
        lambda reach: fewest(demand, reach, gap=0.1).p,
        lambda reach: fewest(demand, reach, share=0.9, time_limit=0).p,
        lambda reach: evaluate(demand, [(0, 0)], reach=reach).covered_share,
    ):
        assert ask(1e99) == 1
        with pytest.raises(PCenterError, match=r"The reach is 1e\+300"):
            ask(1e300)


@pytest.mark.parametrize("option", ["capacity", "backups"])
def test_most_covered_refuses_by_name(option):
    with pytest.raises(PCenterError, match=f"'most covered' cannot be combined with '{option}'"):
        most_covered(HOMES, 1, 3, candidates=[(0, 0), (1, 0)], **{option: 1})


@pytest.mark.parametrize(
    "options",
    [
        {"weights": [1, 1, -1, 1]},
        {"population": [1, 1, 1e300, 1]},
        {"population": [1, 1, 9, 1], "capacity": 5, "candidates": [(0, 0)]},
        {"capacity": 5, "candidates": [(0, 0)], "travel": Matrix([[1, 1, None, 1]])},
    ],
)
def test_a_refusal_carries_the_index_of_the_feature_that_it_names(options):
    with pytest.raises(PCenterError, match="Feature 3 ") as refusal:
        solve(HOMES, 1, **options)
    assert refusal.value.index == 2
