"""Both ends of the bracket, with options in combination, against geodesics to dense samples."""

from itertools import combinations, combinations_with_replacement

import numpy as np
import pytest
from shapely.geometry import Point, box

from pcenter_core import evaluate, fewest, solve
from tests.pcenter_core import dense
from tests.pcenter_core.spaces.sphere import worlds
from tests.pcenter_core.spaces.sphere.worlds import FAR_APART, WGS84, services, spots


def question(rng, demand):
    options = worlds.restrictions(rng)
    options["weights"] = rng.choice([1.0, 1.5, 3.0], len(demand)) if rng.random() < 0.4 else [1] * len(demand)
    return {**options, "crs": WGS84, "backups": int(rng.random() < 0.3)}


def assert_radius_holds(result, demand, options):
    """No sample is farther than the radius, and a point of the demand is as far."""
    sites, weights = np.vstack([result.centers, result.existing]), np.array(options["weights"])
    sampled = services(*worlds.weighted_sample(demand, weights), sites, WGS84, options["backups"])
    assert sampled.max() <= result.radius * (1 + 1e-9)
    worst = Point(result.farthest[0])
    weight = weights[[geometry.distance(worst) < 1e-3 for geometry in demand]].max()
    assert services(result.farthest[:1], weight, sites, WGS84, options["backups"]) >= result.radius * 0.9995
    assert worlds.is_permitted(result.centers, options).all()


def best_among(sites, points, weights, p, options):
    """The least radius of any p of these sites."""
    existing, backups = options.get("existing", np.empty((0, 2))), options["backups"]
    table = dense.distance_table(points, np.vstack([sites, existing]), WGS84) * weights[:, None]
    choose = combinations if "candidates" in options else combinations_with_replacement
    stay = list(range(len(sites), table.shape[1]))
    chosen = np.array([[*some, *stay] for some in choose(range(len(sites)), p)])
    return np.sort(table[:, chosen], axis=2)[:, :, backups].max(axis=0).min()


@pytest.mark.parametrize("seed", range(12))
def test_lines_and_areas(seed):
    rng = np.random.default_rng(seed)
    demand = FAR_APART + [worlds.shape(rng) for _ in range(rng.integers(1, 4))]
    options = question(rng, demand)
    p = int(rng.integers(1, 4)) + options["backups"]
    result = solve(demand, p, gap=0.05, time_limit=1, **options)
    assert result.plane is None
    assert_radius_holds(result, demand, options)
    if len(result.witness):
        sites = options.get("candidates", np.vstack([result.centers, spots(rng, 20)]))
        sites = sites[worlds.is_permitted(sites, options)]
        if p <= 3:
            best = best_among(sites, result.witness, result.witness_weights, p, options)
            assert result.lower_bound <= best * (1 + 1e-9)


@pytest.mark.parametrize("seed", range(12))
def test_points(seed):
    rng = np.random.default_rng([seed, 1])
    demand = FAR_APART + [Point(xy) for xy in spots(rng, rng.integers(3, 12))]
    options = question(rng, demand)
    points, weights = np.array([point.coords[0] for point in demand]), np.array(options["weights"])
    result = solve(demand, 2, gap=0 if "candidates" in options else 0.005, **options)
    assert result.status == "proven"
    assert_radius_holds(result, demand, options)
    sites = options.get("candidates", spots(rng, 300))
    best = best_among(sites[worlds.is_permitted(sites, options)], points, weights, 2, options)
    assert result.lower_bound <= best * (1 + 1e-9)
    if "candidates" in options:
        assert result.radius == pytest.approx(best, rel=1e-9)

    count = fewest(demand, result.radius * 1.004, time_limit=2, **options)
    assert count.p_lower_bound <= count.p <= 2
    assert_radius_holds(count, demand, options)


@pytest.mark.parametrize("seed", range(12))
def test_given_sites(seed):
    """One or two sites peak past a quarter of the globe, and many at the corners of their hull."""
    rng = np.random.default_rng([seed, 2])
    demand, sites = FAR_APART + [worlds.shape(rng) for _ in range(2)], spots(rng, [1, 2, 3, 30][seed % 4])
    coverage = evaluate(demand, sites, crs=WGS84)
    sampled = np.array([dense.true_radius(geometry, sites, WGS84, 500, 20) for geometry in demand])
    assert min(geometry.distance(Point(coverage.farthest)) for geometry in demand) < 1e-3
    worst = services([coverage.farthest], 1, sites, WGS84)[0]
    assert max(sampled.max(), worst) * (1 - 1e-9) <= coverage.radius <= worst * 1.0005
    assert coverage.distances == pytest.approx(sampled, rel=0.005)


@pytest.mark.parametrize("rule", ["inside", "excluded"])
@pytest.mark.parametrize(
    ("crs", "demand"),
    [
        ("EPSG:5070", box(-2.3e6, 3e5, 2.2e6, 3.1e6)),
        ("EPSG:23032", box(-9e5, 4e6, 2e6, 7e6)),
        ("EPSG:3857", box(1.7e7, 0, 2.3e7, 6e6)),
    ],
)
def test_a_continent_in_a_projected_crs_agrees_with_its_plane(crs, demand, rule):
    """A wide gap keeps the plane, whose bracket must share a value with the sphere's."""
    lake = demand.centroid.buffer(demand.length / 12, 4)
    options = {"allowed": demand.difference(lake)} if rule == "inside" else {"excluded": lake}
    result, flat = (solve(demand.difference(lake), 1, crs=crs, gap=gap, **options) for gap in (0.01, 0.2))
    assert (result.status, result.plane, flat.plane is None) == ("proven", None, False)
    assert max(result.lower_bound, flat.lower_bound) <= min(result.radius, flat.radius)
    assert worlds.is_permitted(result.centers, options).all()
    dense.assert_true_radius(result, demand.difference(lake), crs, along=600, across=10)
