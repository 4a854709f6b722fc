"""Shares along roads, against closed forms and a brute force on small directed networks."""

import math
from itertools import combinations

import numpy as np
import pytest
from shapely.geometry import LineString, Point, box

from pcenter_core import Roads, evaluate, fewest, most_covered, solve
from tests.pcenter_core.spaces.roads.towns import Dense, Town

ROAD = [LineString([(0, 0), (100, 0)])]
PATIENT = {"time_limit": math.inf}


@pytest.mark.parametrize(("oneway", "best"), [(0, 0.4), (1, 0.2)])
def test_two_sites_on_one_road(oneway, best):
    result = most_covered(ROAD, 2, 10, travel=Roads(ROAD, oneway=[oneway]), **PATIENT)
    assert result.status == "proven"
    assert result.covered_share <= best + 1e-9 <= result.share_upper_bound + 1e-9


def test_zones_spread_their_population_over_their_streets():
    zones, options = [box(0, -1, 20, 1), box(20, -1, 100, 1)], {"population": [60, 40], "travel": Roads(ROAD)}
    least = solve(zones, 1, share=0.7, **options, **PATIENT)
    assert least.lower_bound <= 20 <= least.radius * (1 + 1e-9) <= 1.011 * least.lower_bound
    assert evaluate(zones, least.centers, reach=least.radius, **options).covered_share >= 0.7 - 1e-9
    count = fewest(zones, 11, share=0.8, gap=0.1, **options, **PATIENT)
    assert (count.p, count.p_lower_bound) == (3, 3)


def test_the_population_of_a_zone_without_streets_is_told():
    zones = [box(0, -1, 100, 1), box(0, 5, 9, 9)]
    result = most_covered(zones, 1, 60, population=[60, 1400], travel=Roads(ROAD), **PATIENT)
    assert result.covered_share == pytest.approx(1)
    assert any("their population of 1,400" in note for note in result.notes)


@pytest.mark.parametrize("seed", range(8))
def test_points_and_candidates_match_enumeration(seed):
    rng = np.random.default_rng(seed)
    town, xy, amounts = Town.random(rng), rng.uniform(0, 100, (14, 2)), rng.dirichlet(np.ones(9))
    dense, weights = Dense(town, xy), rng.choice([1, 2], 9)
    costs = dense.connectors[:, None] + dense.costs[np.ix_(dense.snapped, dense.snapped)] + dense.connectors
    costs = costs[9:, :9] * weights
    reach = 1.001 * np.quantile(costs, 0.3)
    best = max(amounts @ (costs[list(pair)].min(axis=0) <= reach) for pair in combinations(range(5), 2))
    options = {"weights": weights, "population": amounts, "travel": town.roads, "gap": 0}
    result = most_covered([Point(at) for at in xy[:9]], 2, reach, candidates=xy[9:], **options)
    assert (result.covered_share, result.share_upper_bound) == pytest.approx((best, best))
    free = most_covered([Point(at) for at in xy[:9]], 2, reach, **options)
    assert free.status == "proven"
    assert free.covered_share >= best - 1e-12


@pytest.mark.parametrize("seed", range(4))
def test_no_pair_of_dense_sites_beats_the_bound_on_streets(seed):
    town = Town.random(np.random.default_rng(seed))
    dense = Dense(town, [])
    starts, ends = np.array([pair for path in dense.streets.values() for pair in zip(path, path[1:])]).T
    metres, reach = np.linalg.norm(dense.xy[starts] - dense.xy[ends], axis=1), np.quantile(dense.costs, 0.2)
    through = np.minimum(*(dense.costs[:, a] + dense.arcs[a, b] for a, b in ((starts, ends), (ends, starts))))
    whole = through <= reach
    best = ((whole[:, None] | whole) @ metres).max() / metres.sum()
    result = most_covered(town.lines, 2, reach, travel=town.roads, gap=0.05, **PATIENT)
    assert best <= result.share_upper_bound
    measured = evaluate(town.lines, result.centers, reach=reach, travel=town.roads).covered_share
    assert result.covered_share == pytest.approx(measured)
