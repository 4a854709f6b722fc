"""The least mean at both ends. True results pass, and no plan, price or figure makes a false one pass."""

import json
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from pyproj import Transformer
from shapely.geometry import LineString, MultiPoint, Point, box

from pcenter_core import Matrix, Result, Roads, least_mean
from pcenter_core.verification import verify_result
from tests.pcenter_core.spaces.roads.towns import Town
from tests.pcenter_core.verification.forging import rejected

SPACES = ("plane", "ground", "roads", "matrix")
# Each has a corner and a step. The second crosses the antimeridian, and the third spans 1,500 km.
GROUNDS = [
    ("EPSG:4326", [34, 31], 0.01),
    ("EPSG:4326", [179, 60], 0.3),
    ("EPSG:4326", [-20, -50], 2),
    ("EPSG:3857", [3e6, 8e6], 2e4),
]
NO_FIGURES = dict.fromkeys(("chosen", "assigned", "distances", "loads", "percentiles"))


def study(space, seed):
    """Half of the studies lie on a lattice, so that costs tie and places coincide."""
    rng, count = np.random.default_rng([seed, SPACES.index(space), 21]), 12
    crs, corner, step = GROUNDS[rng.integers(4)] if space == "ground" else (None, [0, 0], 20)
    shake, town = rng.integers(2), Town.random(rng)

    def places(count):
        return (rng.integers(0, 6, (count, 2)) + shake * rng.random((count, 2))) * step + corner

    def area(size):
        (middle,) = places(1)
        outer = box(*middle - size * step, *middle + size * step)
        return outer.difference(Point(middle).buffer(size * step * 0.6, 2)) if rng.random() < 0.5 else outer

    demand = [MultiPoint(places(3)) if rng.random() < 0.2 else Point(*places(1)) for _ in range(count)]
    if seed % 2:
        lines = [LineString(places(3) + step * np.eye(3, 2) / 2) for _ in range(2)]
        shapes = [*(town.lines[:4:2] if space == "roads" else lines), area(2.2), area(1.1)]
        first, last = [(0, 2), (1, 4), (2, 3)][rng.integers(3)]
        demand[: last - first] = shapes[first:last]
    options = {"existing": places(rng.integers(3)), "crs": crs}
    if space == "matrix" or rng.random() < 0.4:
        options["candidates"] = np.vstack([places(9), np.add(corner, 2.5 * step)])
    if rng.random() < 0.6:
        options["population"] = np.r_[50, rng.integers(0, 20, count - 1)]
    if rng.random() < 0.4:
        options["weights"] = np.r_[1, 2, rng.choice([0, 0.5, 1, 3], count - 2)]
    if rng.random() < 0.3:
        options["allowed"] = Point(np.add(corner, 2.5 * step)).buffer(2.2 * step, 3)
    if rng.random() < 0.3:
        options["excluded"] = box(*np.add(corner, -step), *np.add(corner, [2.3 * step, 4.1 * step]))
    if space == "roads":
        options["travel"] = town.roads
    if space == "matrix":
        costs = rng.integers(0, 30, (10 + len(options["existing"]), count)).astype(float)
        costs[:9][rng.random((9, count)) < 0.3] = np.inf
        options["travel"] = Matrix(costs)
    is_exact = space == "matrix" or (seed % 2 == 0 and (space == "roads" or "candidates" in options))
    return demand, int(rng.integers(len(options["existing"]) == 0, 5)), 0 if is_exact else 0.05, options


def with_prices(result, change):
    evidence = result.certificate["bound"]["mean_prices"]
    return {"bound": {"mean_prices": {**evidence, "prices": list(change(np.array(evidence["prices"])))}}}


def statuses(demand, result, options, **forged):
    verdict = verify_result(demand, replace(result, **forged), **options)
    return {check.name: check.status for check in verdict.checks}


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("space", SPACES)
def test_true_results_pass_and_forged_ones_do_not(space, seed):
    demand, p, gap, options = study(space, seed)
    result = least_mean(demand, p, gap=gap, seed=seed, **options)
    result = Result.from_dict(json.loads(json.dumps(result.to_dict())))
    verdict = verify_result(demand, result, **options)
    assert verdict.status == "confirmed", verdict
    assert not {"mean_distance", "mean_lower_bound", "radius"} & set(verdict.unchecked)
    mean = result.mean_distance
    assert statuses(demand, result, options, mean_distance=mean * 0.995)["mean"] == "rejected"
    # Without one of its centers the plan is worse, so only the prices can refute a bound above the mean.
    worse = replace(result, centers=result.centers[1:], mean_distance=mean * 9, **NO_FIGURES)
    rng = np.random.default_rng(seed)
    changes = lambda own: own, lambda own: own * rng.uniform(0.5, 2, len(own)), lambda own: own + 1e18
    forged = {"mean_lower_bound": mean * 1.001, "certificate": with_prices(result, changes[seed % 3])}
    assert statuses(demand, worse, options, **forged)["mean bound"] == "rejected"


@pytest.mark.parametrize("seed", range(8))
def test_on_a_table_any_prices_lead_to_the_optimum_and_no_further(seed):
    rng = np.random.default_rng(seed)
    costs, people, kept = rng.integers(1, 60, (14, 25)).astype(float), rng.integers(1, 9, 25), seed % 2
    homes, sites = [Point(x, 0) for x in range(25)], [(x, 1) for x in range(14)]
    given = {"candidates": sites[: 14 - kept], "existing": sites[14 - kept :], "population": people}
    options = {**given, "travel": Matrix(costs)}
    plans = combinations(range(14 - kept), 3)
    least = min(costs[[*plan, *[13] * kept]].min(axis=0) @ people / people.sum() for plan in plans)
    result = least_mean(homes, 3, gap=0, **options)
    worse = replace(result, centers=result.centers[1:], **NO_FIGURES)
    for change in (lambda own: own, np.zeros_like, lambda own: own * rng.uniform(0.7, 1.3, len(own))):
        for bound, status in ((least, "confirmed"), (least * (1 + 1e-7), "rejected")):
            forged = {"mean_lower_bound": bound, "certificate": with_prices(result, change)}
            assert statuses(homes, worse, options, **forged)["mean bound"] == status


STREET = LineString([(0, 0), (1200, 0)])
EQUATOR_DEGREE = 111_319.490793


@pytest.mark.parametrize(
    ("demand", "p", "options", "least"),
    [
        (box(0, 0, 1, 1), 1, {}, 0.38259786),
        (Point(0, 0).buffer(2, 256).difference(Point(0, 0).buffer(1, 256)), 1, {}, 14 / 9),
        (STREET, 3, {}, 100),
        (STREET, 3, {"travel": Roads([STREET])}, 100),
        (STREET, 2, {"travel": Roads([STREET], oneway=[1])}, 300),
        (LineString([(0, 0), (2, 0)]), 1, {"crs": "EPSG:4326"}, EQUATOR_DEGREE / 2),
    ],
)
def test_closed_forms_divide_true_claims_from_false_ones(demand, p, options, least):
    result = least_mean(demand, p, gap=0.02, time_limit=5, **options)
    assert not rejected(demand, result, options)
    assert rejected(demand, result, options, mean_distance=least * (1 - 1e-4)) == {"mean"}
    worse = replace(result, centers=result.centers + np.array([0.1, 0]), **NO_FIGURES)
    assert "mean bound" in rejected(demand, worse, options, mean_lower_bound=least * (1 + 1e-4))


def test_a_mean_over_an_area_is_measured_as_closely_as_it_takes():
    square = box(0, 0, 1, 1)
    result = replace(least_mean(square, 1, gap=0.1), centers=np.array([[0.5, 0.5]]))
    assert statuses(square, result, {}, mean_distance=0.382600)["mean"] == "confirmed"
    assert statuses(square, result, {}, mean_distance=0.382596)["mean"] == "rejected"


def test_demand_where_nobody_lives_may_have_no_way():
    homes, costs = [Point(0, 0), Point(9, 0)], Matrix([[1, np.inf], [4, 5]])
    options = {"travel": costs, "candidates": [(0, 1), (9, 1)], "population": [1, 0]}
    result = Result.from_dict(json.loads(json.dumps(least_mean(homes, 1, **options).to_dict())))
    assert result.radius == np.inf and not rejected(homes, result, options)
    assert rejected(homes, result, options, radius=5.0) == {"radius"}


def test_prices_hold_in_another_crs():
    lonlat = np.random.default_rng(0).normal([10, 50], 0.2, (40, 2)).repeat(2, axis=0)
    result = least_mean(MultiPoint(lonlat), 3, gap=0.01, crs="EPSG:4326")
    carry = Transformer.from_crs("EPSG:4326", "EPSG:3857", always_xy=True).transform
    homes, centers = (np.column_stack(carry(*xy.T)) for xy in (lonlat, result.centers))
    options = {"crs": "EPSG:3857", "input_error": 0.01}
    assert not rejected(MultiPoint(homes), replace(result, centers=centers), options)


def test_points_at_one_place_along_roads_share_a_price():
    rng = np.random.default_rng(0)
    homes = [Point(xy) for xy in rng.uniform(0, 100, (12, 2)).repeat(3, axis=0)]
    options = {"travel": Town.random(rng).roads, "weights": rng.choice([0.1, 1, 9], 36)}
    result = least_mean(homes, 3, **options)
    assert len(result.certificate["bound"]["mean_prices"]["prices"]) == 12
    assert not rejected(homes, result, options)


@pytest.mark.parametrize("x", [50, 31.7])
def test_a_junction_on_a_bridge_gives_no_price_to_the_street_below(x):
    streets = [LineString([(0, 0), (100, 0)]), LineString([(100, 0), (x, 50), (x, 0), (x, -50)])]
    options = {"travel": Roads(streets), "candidates": [(0, 0), (100, 100), (100, 0), (0, 100)]}
    assert not rejected(streets, least_mean(streets, 2, gap=0.02, **options), options)


def test_many_points_are_priced_by_a_quadtree():
    homes = MultiPoint(np.random.default_rng(0).normal([10, 50], 0.2, (30_001, 2)))
    result = least_mean(homes, 2, gap=0.05, crs="EPSG:4326")
    assert "quadtree" in result.certificate["bound"]["mean_prices"]
    assert not rejected(homes, result, {"crs": "EPSG:4326"})


@pytest.mark.parametrize("space", SPACES)
def test_a_missing_or_damaged_certificate_proves_nothing(space):
    demand, _, gap, options = study(space, 1)
    result = least_mean(demand, 2, gap=gap, **options)
    evidence = result.certificate["bound"]["mean_prices"]
    damaged = [
        None,
        *(with_prices(result, change) for change in (lambda own: -1 - own, lambda own: own * np.nan)),
    ]
    damaged += [
        {"bound": {"mean_prices": {**evidence, name: "?"}}} for name in evidence if name != "geometries"
    ]
    for certificate in damaged:
        assert rejected(demand, result, options, certificate=certificate) == {"mean bound"}
