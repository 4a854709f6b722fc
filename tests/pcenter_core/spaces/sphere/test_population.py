"""Shares, capacities and loads across the globe, against enumeration and dense samples."""

from itertools import combinations, product

import numpy as np
import pytest
from shapely.geometry import LineString, Point, box

from pcenter_core import PCenterError, evaluate, fewest, most_covered, solve
from tests.pcenter_core import dense
from tests.pcenter_core.spaces.sphere import worlds
from tests.pcenter_core.spaces.sphere.worlds import BALL, FAR_APART, GLOBE, WGS84, services, spots


@pytest.mark.parametrize("seed", range(6))
def test_shares_of_points(seed):
    rng = np.random.default_rng([seed, 3])
    xy, options = spots(rng, 25), worlds.restrictions(rng)
    population, weights = rng.integers(1, 50, 25), rng.choice([1, 1 + seed % 2], 25)
    demand, reach, existing = [Point(at) for at in xy], rng.uniform(3e6, 9e6), options.get("existing", xy[:0])
    options.update(crs=WGS84, population=population, weights=weights, time_limit=2)

    def share(centers, within):
        is_reached = services(xy, weights, np.vstack([centers, existing]), WGS84) <= within * (1 + 1e-11)
        return population[is_reached].sum() / population.sum()

    sites = options.get("candidates", spots(rng, 25))
    best = max(share(pair, reach) for pair in combinations(sites[worlds.is_permitted(sites, options)], 2))
    result = most_covered(demand, 2, reach, **options)
    assert result.covered_share == pytest.approx(share(result.centers, reach))
    assert best <= result.share_upper_bound + 1e-9
    assert worlds.is_permitted(result.centers, options).all()
    least = solve(demand, 2, share=best - 1e-6, **options)
    assert least.lower_bound <= reach
    assert share(least.centers, least.radius) >= best - 1e-6
    assert fewest(demand, reach, share=best - 1e-6, **options).p_lower_bound <= 2


@pytest.mark.parametrize(
    ("demand", "p", "degrees", "share"),
    [(GLOBE, 2, 60, 0.5), (GLOBE, 1, 120, 0.75), (LineString([(-180, 0), (180, 0)]), 2, 45, 0.5)],
)
def test_caps_hold_their_known_share(demand, p, degrees, share):
    result = most_covered(demand, p, np.radians(degrees) * 6_371_000, crs=BALL, gap=0.2)
    assert share / 1.2 <= result.covered_share <= share * (1 + 1e-6)
    assert result.share_upper_bound >= share


@pytest.mark.parametrize("seed", range(3))
def test_no_site_reaches_more_of_an_area_than_the_bound(seed):
    rng = np.random.default_rng([seed, 4])
    demand = box(-150, rng.uniform(-90, 0), 120, 90).difference(box(-40, -20, rng.uniform(0, 90), 70))
    xy, reach = spots(rng, 30_000), rng.uniform(3e6, 9e6)
    xy, options = xy[dense.holds(demand, xy)], worlds.restrictions(rng)
    result = most_covered(demand, 2, reach, crs=WGS84, time_limit=2, **options)
    sampled = (services(xy, 1, np.vstack([result.centers, result.existing]), WGS84) <= reach).mean()
    assert result.covered_share == pytest.approx(sampled, abs=0.015)
    assert result.covered_share <= result.share_upper_bound <= 1
    assert worlds.is_permitted(result.centers, options).all()


def test_a_share_of_wide_areas_in_a_projected_crs_is_refused_by_name():
    with pytest.raises(PCenterError, match=r"'most covered'.*longitude and latitude"):
        most_covered(box(-2e7, -5e6, 1e7, 9e6), 2, 3e6, crs="EPSG:3857")


@pytest.mark.parametrize("seed", range(4))
def test_capacities_with_areas_past_a_quarter_of_the_globe(seed):
    rng = np.random.default_rng([seed, 5])
    demand = FAR_APART + [Point(at).buffer(rng.uniform(2, 25), 2) for at in spots(rng, 3) * [0.8, 0.7]]
    sites = spots(rng, 4)
    sites[0] = np.array(demand[-1].centroid.coords[0]) * [1, -1] + [180, 0]
    sites = sites[: 2 + 2 * (seed % 2)]
    table = np.array([[dense.true_radius(shape, site, WGS84, 400, 10) for site in sites] for shape in demand])
    best = min(
        table[range(5), owners].max()
        for pair in combinations(range(len(sites)), 2)
        for owners in product(pair, repeat=5)
        if np.bincount(owners).max() <= 3
    )
    result = solve(demand, 2, crs=WGS84, candidates=sites, population=[1] * 5, capacity=3, gap=0.002)
    assert result.status == "proven"
    assert result.lower_bound <= best * (1 + 1e-5)
    assert table[range(5), result.chosen[result.assigned]].max() <= result.radius


def test_loads_and_the_covered_share_follow_the_ground():
    coverage = evaluate(GLOBE, [(0, 90), (0, 30)], crs=BALL, population=[1000], reach=np.pi / 6 * 6_371_000)
    assert coverage.loads == pytest.approx([500, 500], rel=0.01)
    assert coverage.covered_share == pytest.approx(1 - np.sqrt(3) / 2, rel=0.001)
