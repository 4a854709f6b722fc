"""Exact answers for points on the ellipsoid, against enumeration with pyproj's own distances."""

from itertools import combinations, product

import numpy as np
import pytest
from pyproj import Geod
from scipy.optimize import minimize
from shapely.geometry import Point, box

from pcenter_core import fewest, solve
from pcenter_core.verification import verify

GEOD, CRS = Geod(ellps="WGS84"), "EPSG:4326"


def metres(sites, points):
    pairs = np.array([[*site, *point] for site, point in product(sites, points)])
    return np.reshape(GEOD.inv(*pairs.T.tolist())[2], (len(sites), len(points)))


def scattered(rng, count, size, middle):
    return middle + rng.uniform(-size, size, (count, 2))


def random_points(seed, count):
    rng = np.random.default_rng(seed)
    size, middle = [0.002, 0.3, 5, 25][seed % 4], np.array([rng.uniform(-180, 180), rng.uniform(-55, 55)])
    weights = rng.choice([0.05, 1, 3], count) if seed % 3 == 0 else np.ones(count)
    return scattered(rng, count, size, middle), weights, lambda more: scattered(rng, more, size, middle)


@pytest.mark.parametrize("seed", range(16))
def test_with_candidates_the_optimum_is_exact(seed):
    xy, weights, more = random_points(seed, 14)
    candidates, existing, p = more(9), more(seed % 2), 1 + seed % 3
    costs = metres([*candidates, *existing], xy) * weights
    optimum = min(
        costs[[*rows, *range(9, len(costs))]].min(axis=0).max() for rows in combinations(range(9), p)
    )
    options = {"crs": CRS, "weights": weights, "candidates": candidates, "existing": existing}
    result = solve([Point(at) for at in xy], p, gap=0, **options)
    assert result.status == "proven"
    assert result.lower_bound <= optimum <= result.radius == pytest.approx(optimum, rel=1e-9, abs=1e-5)
    assert (candidates[result.chosen] == result.centers).all()


@pytest.mark.parametrize("seed", range(12))
def test_with_free_sites_no_local_descent_beats_the_bound(seed):
    xy, weights, _ = random_points(seed, 12)
    demand, p = [Point(at) for at in xy], 1 + seed % 3
    result = solve(demand, p, crs=CRS, weights=weights, gap=0)

    def radius(centers):
        return (metres(centers.reshape(-1, 2), xy).min(axis=0) * weights).max()

    assert result.status == "proven" and radius(result.centers) <= result.radius
    start = result.centers.ravel()
    simplex = np.vstack([start, start + np.eye(len(start)) * np.ptp(xy[:, 1]) * 1e-5])
    descent = minimize(radius, start, method="Nelder-Mead", options={"initial_simplex": simplex, "xatol": 0})
    assert result.lower_bound <= descent.fun
    claims = result.centers, result.radius, result.lower_bound, result.witness
    assert verify(demand, *claims, p=p, crs=CRS, weights=weights).status == "confirmed"


@pytest.mark.parametrize("seed", range(32))
def test_fewest_accepts_the_radius_that_solve_gave(seed):
    """Restrictions keep all sites far from one corner, which then fixes the radius."""
    rng = np.random.default_rng(seed)
    west, south = rng.uniform(-170, 170), rng.uniform(-60, 60)
    size = rng.choice([0.05, 1.0])
    corner = np.array([west, south])
    region = box(west, south, west + size, south + size)
    demand = [Point(at) for at in corner + size * rng.random((15, 2))] if seed & 1 else [region]
    options = {
        "crs": CRS if seed & 2 else None,
        "weights": rng.uniform(1, 2, len(demand)) if seed & 4 else None,
    }
    if seed & 8:
        options["candidates"] = corner + size * rng.uniform(0, 0.6, (8, 2))
    elif seed & 16:
        options["allowed"] = Point(corner + 0.3 * size).buffer(0.3 * size, 2)
    else:
        options["excluded"] = Point(corner + size).buffer(0.6 * size, 2)
    first = solve(demand, 4, gap=0.05, **options)
    again = fewest(demand, first.radius, gap=0.05, time_limit=0, **options)
    assert again.radius <= first.radius
    assert fewest(demand, first.radius, start=first.centers, time_limit=0, **options).p <= 4
