"""Backups along roads, against brute force on small directed networks."""

from itertools import combinations, combinations_with_replacement

import numpy as np
import pytest
from shapely.geometry import LineString, Point

from pcenter_core import OutOfReachError, Roads, evaluate, fewest, solve
from tests.pcenter_core.spaces.roads.test_optima import Case
from tests.pcenter_core.spaces.roads.towns import Dense


def radii(case, dense, rows, backups):
    """For each stack of rows of costs to the nodes: the worst radius once any `backups` sites close."""
    first = len(case.points)
    present = dense.costs[dense.snapped[first:]] + dense.connectors[first:, None]
    rows = np.concatenate([rows, np.tile(present[: len(case.existing)], (len(rows), 1, 1))], axis=1)
    worst = []
    for kept in combinations(range(rows.shape[1]), rows.shape[1] - backups):
        costs = rows[:, kept].min(axis=1)
        own = [dense.street_radii(costs, case.town.streets[number]) for number in case.streets]
        own += [costs[:, dense.snapped[point]] + dense.connectors[point] for point in range(first)]
        worst.append((np.array(own) * case.weights[:, None]).max(axis=0))
    return np.max(worst, axis=0)


def rows_of(case, sites):
    dense, first = Dense(case.town, np.vstack([case.points, case.existing, sites])), -len(sites)
    return dense, dense.costs[dense.snapped[first:]] + dense.connectors[first:, None]


def radius(case, centers, backups):
    dense, rows = rows_of(case, centers)
    return radii(case, dense, rows[None], backups)[0]


@pytest.mark.parametrize("seed", range(18))
def test_the_bracket_holds_the_optimum(seed):
    case = Case(seed)
    backups = 1 + (case.candidates is not None or len(case.existing)) * (seed % 2)
    p = 2 if case.candidates is None else 4
    result = solve(case.demand, p, backups=backups, gap=0.01, time_limit=600, **case.options)
    if case.candidates is None:
        dense = Dense(case.town, np.vstack([case.points, case.existing]))
        rows, choices = case.free_rows(dense), combinations_with_replacement
    else:
        (dense, rows), choices = (
            rows_of(case, [xy for xy in case.candidates if case.is_permitted(xy)]),
            combinations,
        )
        assert len(set(result.chosen)) == len(result.centers)
    best = radii(case, dense, rows[np.array(list(choices(range(len(rows)), p)))], backups).min()
    assert result.status == "proven"
    assert result.radius == pytest.approx(radius(case, result.centers, backups), rel=1e-7)
    assert result.lower_bound <= best * (1 + 1e-9)
    assert result.radius <= best * 1.01


@pytest.mark.parametrize("seed", range(24))
def test_many_free_centers_are_measured_to_the_last_backup(seed):
    case, backups = Case(seed), 1 + seed % 4
    options = {**case.options, "candidates": None}
    start = np.random.default_rng(seed).uniform(0, 100, (6, 2))[[0, 0, 1, 2, 3, 4, 5]]
    result = solve(case.demand, 7, backups=backups, start=start, time_limit=0, **options)
    assert result.radius == pytest.approx(radius(case, result.centers, backups), rel=1e-7)


def test_a_street_is_covered_where_enough_sites_reach_it():
    street = [LineString([(0, 0), (100, 0)])]
    sites, roads = [(10, 0), (30, 0), (30, 0), (45, 0), (100, 0)], Roads(street)
    for backups, farthest, share in ((1, 55, 0.4), (2, 70, 0.4), (3, 70, 0.05)):
        for population in (None, [1]):
            coverage = evaluate(street, sites, reach=20, backups=backups, population=population, travel=roads)
            assert (coverage.radius, coverage.covered_share) == pytest.approx((farthest, share))
            assert coverage.uncovered.length == pytest.approx(100 * (1 - share))
            assert [each.radius for each in coverage.closures] == pytest.approx([30, 27.5, 27.5, 35, 55])
            assert [each.covered_share for each in coverage.closures] == pytest.approx(
                [0.75, 0.85, 0.85, 0.7, 0.65]
            )
    result = fewest(street, 26, backups=2, travel=roads, time_limit=600)
    assert (result.p, result.p_lower_bound) == (6, 6)


def test_a_part_of_the_network_with_too_few_candidates_is_refused():
    streets = [LineString([(0, 0), (100, 0)]), LineString([(0, 50), (100, 50)])]
    options = {"candidates": [(0, 0), (50, 0), (90, 0), (50, 50)], "travel": Roads(streets), "backups": 1}
    with pytest.raises(OutOfReachError, match="fewer than 2 permitted sites") as refusal:
        solve([Point(1, 0), Point(1, 50)], 4, **options)
    assert [point.coords[0] for point in refusal.value.unreachable.geoms] == [(1, 50)]
