"""Shares of a few points, against the enumeration of every choice of sites."""

from itertools import combinations, count

import numpy as np
import pytest
from pyproj import Geod
from shapely.geometry import Point

from pcenter_core import (
    Matrix,
    OutOfReachError,
    PCenterError,
    evaluate,
    fewest,
    most_covered,
    solve,
    tradeoff,
)
from pcenter_core.questions.curve import curve


class Case:
    """`costs` are weighted, with a row for each candidate and then each existing site."""

    def __init__(self, seed):
        rng = np.random.default_rng(seed)
        xy, sites = rng.integers(0, 12, (13, 2)) * 1.0, rng.permutation(144)[: 7 + seed % 2]
        sites = np.column_stack(np.divmod(sites, 12)) * 1.0
        weights = rng.choice([0, 1, 1, 2, 3.5], 13) if rng.random() < 0.5 else np.ones(13)
        population = rng.integers(0, 50, 13) if rng.random() < 0.7 else None
        self.options = {"weights": weights, "population": population}
        costs = np.linalg.norm(sites[:, None] - xy, axis=2)
        if seed % 3 == 1:
            xy, sites = xy + np.array([20, 45]), sites + np.array([20, 45])
            pairs = np.broadcast_arrays(*sites.T[:, :, None], *xy.T[:, None])
            costs, self.options["crs"] = Geod(ellps="WGS84").inv(*map(np.array, pairs))[2], "EPSG:4326"
        elif seed % 3 == 2:
            costs = np.where(rng.random(costs.shape) < 0.3, np.inf, rng.integers(1, 15, costs.shape))
            self.options["travel"] = Matrix(costs)
        self.demand = [Point(at) for at in xy]
        self.options.update(candidates=sites[:7], existing=sites[7:], gap=0, seed=seed)
        amounts = (weights > 0) * (1 if population is None else population)
        self.shares, self.costs = amounts / amounts.sum(), costs * np.where(weights > 0, weights, 1)
        self.reach = float(np.quantile(self.costs[np.isfinite(self.costs)], rng.uniform(0.1, 0.4))) + 1e-6
        self.p, self.share = int(rng.integers(1, 4)), float(rng.choice([0.5, 0.75, 0.9]))

    def share_of(self, rows, reach):
        served = self.costs[[*rows, *range(7, len(self.costs))]].min(axis=0, initial=np.inf)
        return self.shares[served <= reach * (1 + 1e-12)].sum()

    def most(self, p, reach):
        return max(self.share_of(rows, reach) for rows in combinations(range(7), p))

    def least_radius(self, p):
        radii = np.unique(self.costs[np.isfinite(self.costs)])
        return next((radius for radius in radii if self.most(p, radius) >= self.share - 1e-12), np.inf)


@pytest.mark.parametrize("seed", range(24))
def test_most_covered_is_the_best_choice(seed):
    case = Case(seed)
    result = most_covered(case.demand, case.p, case.reach, **case.options)
    best = case.most(case.p, case.reach)
    assert result.status == "proven"
    assert (result.covered_share, result.share_upper_bound) == pytest.approx((best, best), abs=1e-10)
    assert len(result.chosen) <= case.p
    assert case.share_of(result.chosen, case.reach) == pytest.approx(best)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("checks", [0, 40, np.inf])
def test_the_share_curve_brackets_the_best_choices_whenever_it_stops(seed, checks):
    case, calls, reports = Case(seed), count(), []
    run = {"time_limit": 600, "solver": "auto", "start": None, "on_progress": reports.append}
    results = curve(
        "most_covered",
        case.demand,
        range(1, 5),
        case.reach,
        **case.options,
        **run,
        should_stop=lambda: next(calls) >= checks,
    )
    assert [result.p for result in results] == [1, 2, 3, 4]
    for result in results + reports:
        assert len(result.chosen) <= result.p
        assert case.share_of(result.chosen, case.reach) >= result.covered_share - 1e-10
        assert result.share_upper_bound >= case.most(result.p, case.reach) - 1e-10
    for result in results:
        assert (result.status == "proven") == (result.gap < 1e-6)
        assert result.status == "proven" or checks < np.inf


@pytest.mark.parametrize("seed", range(24))
def test_the_radius_for_a_share_is_the_least(seed):
    case = Case(seed)
    best = case.least_radius(case.p)
    if best == np.inf:
        with pytest.raises(PCenterError, match="no placement has a way to"):
            solve(case.demand, case.p, share=case.share, **case.options)
        return
    result = solve(case.demand, case.p, share=case.share, **case.options)
    assert (result.status, result.share) == ("proven", case.share)
    assert result.radius == pytest.approx(best, rel=1e-10)
    assert result.lower_bound <= best * (1 + 1e-12)
    assert case.share_of(result.chosen, result.radius) == pytest.approx(result.covered_share)
    assert result.covered_share >= case.share - 1e-12


@pytest.mark.parametrize("seed", range(24))
def test_the_count_for_a_share_is_the_least(seed):
    case = Case(seed)
    best = next((p for p in range(8) if case.most(p, case.reach) >= case.share - 1e-12), None)
    if best is None:
        with pytest.raises(OutOfReachError, match=f"about {100 * case.most(7, case.reach):.4g}%"):
            fewest(case.demand, case.reach, share=case.share, **case.options)
        return
    result = fewest(case.demand, case.reach, share=case.share, **case.options)
    assert (result.p, result.p_lower_bound, result.status) == (best, best, "proven")
    assert result.lower_bound <= case.least_radius(best) * (1 + 1e-12)
    assert result.radius <= case.reach
    assert case.share_of(result.chosen, result.radius) >= case.share - 1e-12


@pytest.mark.parametrize("seed", [0, 1, 3])
def test_a_curve_has_each_least_radius(seed):
    case = Case(seed)
    results = tradeoff(case.demand, [3, 1, 2], share=case.share, **case.options)
    assert [result.radius for result in results] == pytest.approx([case.least_radius(p) for p in (3, 1, 2)])
    assert {result.status for result in results} == {"proven"}


def free_most(xy, radii, amounts, p):
    """Over the points and the crossings of their circles."""
    sites = list(xy)
    for i, j in combinations(range(len(xy)), 2):
        apart = np.linalg.norm(xy[j] - xy[i])
        along = (apart**2 + radii[i] ** 2 - radii[j] ** 2) / (2 * apart)
        if abs(along) <= radii[i]:
            heading, aside = (xy[j] - xy[i]) / apart, np.sqrt(radii[i] ** 2 - along**2)
            sites += [xy[i] + along * heading + sign * aside * heading[::-1] * [-1, 1] for sign in (1, -1)]
    table = np.unique(np.linalg.norm(np.array(sites)[:, None] - xy, axis=2) <= radii * (1 + 1e-12), axis=0)
    return max(amounts @ table[list(rows)].any(axis=0) for rows in combinations(range(len(table)), p))


@pytest.mark.parametrize("seed", range(6))
def test_free_sites_match_the_crossings_of_circles(seed):
    rng = np.random.default_rng(seed)
    xy, amounts = rng.random((10, 2)), rng.dirichlet(np.ones(10))
    weights = rng.choice([1, 1.5, 2], 10) if seed % 2 else np.ones(10)
    demand, options = [Point(at) for at in xy], {"weights": weights, "population": amounts}
    most = most_covered(demand, 2, 0.25, gap=0, **options)
    assert most.status == "proven"
    assert most.covered_share == pytest.approx(free_most(xy, 0.25 / weights, amounts, 2))
    assert evaluate(demand, most.centers, reach=0.25, **options).covered_share == pytest.approx(
        most.covered_share
    )
    least = solve(demand, 2, share=0.7, gap=1e-6, **options)
    assert least.status == "proven"
    assert free_most(xy, least.radius / weights, amounts, 2) >= 0.7
    assert free_most(xy, least.lower_bound / weights, amounts, 2) < 0.7


def test_points_exactly_two_reaches_apart_share_a_center():
    result = most_covered([Point(0, 0), Point(6, 8), Point(40, 0)], 1, 5, gap=0)
    assert (result.covered_share, result.status) == (pytest.approx(2 / 3), "proven")


def test_enough_centers_for_the_share_need_no_radius():
    result = solve([Point(x, x * x) for x in range(4)], 3, share=0.75, gap=0)
    assert (result.radius, result.status) == (0, "proven")


def test_a_gap_that_the_input_error_blocks_still_leaves_a_close_bound():
    result = solve([Point(0, 0), Point(10, 0), Point(90, 0)], 1, share=0.6, input_error=0.1, gap=0.001)
    assert result.status == "precision"
    assert 4.8 <= result.lower_bound <= 4.9 < 5.1 <= result.radius <= 5.11
