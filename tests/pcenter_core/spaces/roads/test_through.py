"""Tunnels, motorways and ferries: the rule on plain networks, and every question against brute force."""

from dataclasses import replace
from itertools import combinations, combinations_with_replacement, product

import numpy as np
import pytest
from shapely.geometry import LineString, Point, box

from pcenter_core import OutOfReachError, Roads, evaluate, fewest, most_covered, solve, tradeoff
from pcenter_core.verification import verify, verify_result
from tests.pcenter_core.spaces.roads import test_backups
from tests.pcenter_core.spaces.roads.test_optima import Case
from tests.pcenter_core.spaces.roads.towns import Dense

approx = pytest.approx
# A street, and a tunnel that leaves its far end and comes back beside it.
STREET = LineString([(0, 0), (1000, 0)])


def beside(metres):
    return Roads([STREET, LineString([(1000, 0), (1000, metres), (0, metres)])], through=[False, True])


def confirmed_radius(demand, sites, roads):
    radius = evaluate(demand, sites, travel=roads).radius
    assert verify(demand, sites, radius, 0, travel=roads).status == "confirmed"
    assert verify(demand, sites, radius * 0.999, 0, travel=roads).status == "rejected"
    return radius


@pytest.mark.parametrize(
    ("tunnel", "point", "snaps_to_it"),
    [
        (40, 25, False),
        (40, 39.5, False),
        (40, 40.1, True),
        (3, 3, True),
        (0.1, 0.05, False),
        (53, 50, False),
        (200, 195, True),
        (200, 206, False),
    ],
)
def test_a_demand_point_snaps_to_a_through_road_only_if_it_plainly_lies_there(tunnel, point, snaps_to_it):
    roads, demand = beside(tunnel), Point(200, point)
    expected = 1800 + tunnel + abs(point - tunnel) if snaps_to_it else 200 + point
    assert confirmed_radius(demand, [(0, 0)], roads) == approx(expected)
    notes = evaluate(demand, [(0, 0)], travel=roads).notes
    assert any("on a through road" in note for note in notes) == snaps_to_it


def test_a_site_right_above_a_tunnel_snaps_to_the_street():
    assert evaluate(Point(0, 0), [(200, 80)], travel=beside(80)).radius == approx(280)
    result = solve(Point(0, 0), 1, candidates=[(200, 80), (300, 0)], travel=beside(80))
    assert (result.radius, result.chosen.tolist()) == (approx(280), [0])


def test_an_area_leaves_through_roads_out_and_a_line_demands_them():
    roads = beside(80)
    assert confirmed_radius(box(-9, -9, 1009, 99), [(0, 0)], roads) == approx(1000)
    assert confirmed_radius(roads.lines, [(0, 0)], roads) == approx(2080)


def test_no_center_stands_on_a_through_road_and_the_verifier_knows():
    roads = beside(80)
    result = solve(roads.lines, 3, travel=roads, start=[(500, 80)])
    assert (result.radius, result.lower_bound) == approx((1080, 1080), rel=0.01)
    assert verify_result(roads.lines, result, travel=roads).status == "confirmed"
    # Without the rule, the bound is false.
    assert verify_result(roads.lines, result, travel=Roads(roads.lines)).status == "rejected"
    forged = replace(result, centers=np.array([(1000.0, 0.0), (500.0, 80.0)]))
    assert verify_result(roads.lines, forged, travel=roads).status == "rejected"
    with pytest.raises(OutOfReachError, match=r"needs a reach of 1,?080"):
        fewest(roads.lines, 900, travel=roads)


def test_a_street_that_shares_a_through_roads_segment_is_a_street():
    roads = Roads([STREET, STREET], through=[True, False])
    assert confirmed_radius(box(-1, -1, 1001, 1), [(500, 0)], roads) == approx(500)


def test_a_long_ferry_route_elsewhere_does_not_outweigh_the_town():
    roads = Roads([STREET, LineString([(0, 500), (900_000, 500)])], through=[False, True])
    assert confirmed_radius(roads.lines, [(0, 0)], roads) == approx(1000)


def random_case(seed):
    """A case with through roads and speeds by direction, and with points and sites on and by those roads."""
    case, rng = Case(seed), np.random.default_rng([seed, 1])
    town, count = case.town, len(case.town.streets)
    town.corners[-1] += 300
    town.through = np.r_[False, rng.random(count - 2) < 0.5, True]
    town.speeds = rng.choice([2.0, 3.6, 9.0], (count, 2)) if seed % 2 else None
    through = [town.lines[number] for number in np.flatnonzero(town.through)]

    def moved(xy):
        for row in np.flatnonzero(rng.random(len(xy)) < 0.5):
            on = through[rng.integers(len(through))].interpolate(rng.random(), normalized=True)
            xy[row] = on.coords[0] + rng.normal(0, rng.choice([0, 0.05, 4]), 2)

    for xy in (case.points, case.existing, [] if case.candidates is None else case.candidates):
        moved(xy)
    town.demand = [tuple(xy) for xy in case.points]
    case.demand = [town.lines[number] for number in case.streets] + [Point(xy) for xy in case.points]
    case.options["travel"] = town.roads
    return case


def require_confirmed(case, result, **options):
    verdict = verify_result(case.demand, result, **case.options | options)
    assert verdict.status == "confirmed", verdict


@pytest.mark.parametrize("seed", range(15))
def test_the_curve_and_the_count_match_brute_force(seed):
    case = random_case(seed)
    curve = tradeoff(case.demand, [1, 2], gap=0.01, time_limit=600, **case.options)
    for result in curve:
        assert result.status == "proven"
        assert result.radius == approx(case.radius(result.centers), rel=1e-7)
        assert result.lower_bound * (1 - 1e-9) <= case.best_radius(result.p) >= result.radius / 1.01
        require_confirmed(case, result)
    reach = curve[1].radius * 1.02
    result = fewest(case.demand, reach, time_limit=600, **case.options)
    assert case.radius(result.centers) <= reach * (1 + 1e-9)
    assert result.p == result.p_lower_bound
    assert result.p == 2 if curve[0].lower_bound > reach else result.p <= 2
    require_confirmed(case, result)


@pytest.mark.parametrize("seed", range(20, 28))
def test_backups_match_brute_force(seed):
    case = random_case(seed)
    result = solve(case.demand, 2, backups=1, gap=0.01, time_limit=600, **case.options)
    if case.candidates is None:
        dense = Dense(case.town, np.vstack([case.points, case.existing]))
        rows, choices = case.free_rows(dense), combinations_with_replacement
    else:
        dense, rows = test_backups.rows_of(case, [xy for xy in case.candidates if case.is_permitted(xy)])
        choices = combinations
    best = test_backups.radii(case, dense, rows[np.array(list(choices(range(len(rows)), 2)))], 1).min()
    assert result.radius == approx(test_backups.radius(case, result.centers, 1), rel=1e-7)
    assert result.lower_bound * (1 - 1e-9) <= best >= result.radius / 1.01
    require_confirmed(case, result, backups=1)


def point_costs(case, sites=None):
    """The weighted costs to the demand points from the sites, or from every place that may hold one."""
    count = len(case.points)
    dense = Dense(case.town, np.vstack([case.points, *([] if sites is None else [sites])]))
    rows = dense.costs[dense.snapped[count:]] + dense.connectors[count:, None]
    rows = case.free_rows(dense) if sites is None else rows
    return (rows[:, dense.snapped[:count]] + dense.connectors[:count]) * case.weights


@pytest.mark.parametrize("seed", range(30, 54, 3))
def test_shares_of_points_match_brute_force(seed):
    case, people = random_case(seed), np.arange(1, 7) / 21
    sites = None if case.candidates is None else [xy for xy in case.candidates if case.is_permitted(xy)]
    costs = np.minimum(point_costs(case, sites), point_costs(case, case.existing).min(axis=0, initial=np.inf))
    reach, options = 1.001 * np.median(costs), case.options | {"population": people, "time_limit": 600}

    def achieved(result, reach):
        return people @ (point_costs(case, np.vstack([result.centers, case.existing])).min(axis=0) <= reach)

    result = most_covered(case.demand, 1, reach, gap=0, **options)
    assert result.covered_share == approx(achieved(result, reach * (1 + 1e-9)))
    assert result.covered_share >= ((costs <= reach) @ people).max() - 1e-9
    require_confirmed(case, result, population=people)

    result = solve(case.demand, 1, share=0.7, **options)
    assert achieved(result, result.radius * (1 + 1e-9)) >= 0.7
    assert ((costs < result.lower_bound * (1 - 1e-9)) @ people).max() < 0.7
    require_confirmed(case, result, population=people, share=0.7)


def test_a_share_of_an_area_counts_no_through_road():
    area, roads = box(-9, -9, 1009, 99), beside(80)
    result = most_covered(area, 1, 100, travel=roads, gap=0.05, time_limit=600)
    assert result.covered_share <= 0.2 + 1e-9 <= result.share_upper_bound + 2e-9 <= 0.26
    assert verify_result(area, result, travel=roads).status == "confirmed"


@pytest.mark.parametrize("seed", range(60, 72, 3))
def test_capacities_match_brute_force(seed):
    case = random_case(seed)
    sites = case.points[:4] + 0.01
    costs = point_costs(case, sites)
    best = min(
        costs[assigned, range(6)].max()
        for pair in combinations(range(4), 2)
        for assigned in product(pair, repeat=6)
        if assigned.count(pair[0]) == 3
    )
    case.options.update(candidates=sites, existing=None, allowed=None, excluded=None, capacity=3)
    result = solve(case.demand, 2, gap=0, time_limit=600, **case.options)
    assert (result.lower_bound, result.radius) == approx((best, best))
    require_confirmed(case, result)
