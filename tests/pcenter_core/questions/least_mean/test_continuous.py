"""The least mean over areas, lines and streets, against closed forms and dense samples."""

from itertools import combinations

import numpy as np
import pytest
from pyproj import Geod
from scipy.optimize import minimize
from shapely.geometry import LineString, MultiPoint, Point, box

from pcenter_core import PCenterError, Roads, TooWideError, least_mean
from pcenter_core.spaces.surface import trips
from tests.pcenter_core.dense import distance_table
from tests.pcenter_core.spaces.roads.towns import Dense, Town, all_placements

PATIENT = {"time_limit": np.inf}
# (sqrt(2) + asinh(1)) / 6, from the middle of the unit square.
SQUARE = 0.38259785823


def assert_brackets(result, best, gap):
    assert result.status == "proven"
    assert result.mean_lower_bound <= best <= result.mean_distance <= result.mean_lower_bound * (1 + gap)


@pytest.mark.parametrize(("p", "gap"), [(1, 0.001), (4, 0.02)])
def test_the_unit_square(p, gap):
    assert_brackets(least_mean(box(0, 0, 1, 1), p, gap=gap, **PATIENT), SQUARE / p**0.5, gap)


@pytest.mark.parametrize("p", [1, 3])
@pytest.mark.parametrize("along_roads", [False, True])
def test_a_street_has_a_quarter_of_its_length_over_p(p, along_roads):
    street = LineString([(0, 0), (600, 800)])
    result = least_mean(street, p, travel=Roads([street]) if along_roads else None, **PATIENT)
    assert_brackets(result, 1000 / (4 * p), 0.01)


def test_an_excluded_middle_moves_the_center_to_its_rim():
    result = least_mean(LineString([(-1, 0), (1, 0)]), 1, excluded=box(-0.5, -3, 0.6, 3), **PATIENT)
    assert_brackets(result, (0.5**2 + 1.5**2) / 4, 0.01)
    assert result.centers[0, 0] <= -0.5


@pytest.mark.parametrize("seed", range(6))
def test_one_free_center_for_points_against_a_general_minimiser(seed):
    rng = np.random.default_rng(seed)
    xy, people, weights = rng.random((9, 2)) * 3 + [20, 50], rng.integers(1, 9, 9), rng.choice([1, 2.5], 9)
    crs, allowed = "EPSG:4326" if seed % 2 else None, box(20, 50, 21, 51) if seed % 3 == 0 else None

    def mean(site):
        return np.average(distance_table(xy, site[None], crs).ravel() * weights, weights=people)

    limits = [(20, 21), (50, 51)] if allowed else None
    best = minimize(mean, [20.5, 50.5], method="Powell", bounds=limits, options={"xtol": 1e-9}).fun
    options = {"crs": crs, "population": people, "weights": weights, "allowed": allowed}
    result = least_mean([Point(at) for at in xy], 1, gap=0.002, **options, **PATIENT)
    assert result.status == "proven"
    assert result.mean_lower_bound <= best
    assert mean(result.centers[0]) <= result.mean_distance <= mean(result.centers[0]) * (1 + 1e-9)


def quadrature(crs, west, south, east, north):
    """Places in a box with a hole in its south-west ninth, and the ground that each stands for."""
    steps = (np.arange(240) + 0.5) / 240
    x, y = (grid.ravel() for grid in np.meshgrid(steps, steps))
    is_kept = (np.abs(x - 0.25) > 0.125) | (np.abs(y - 0.25) > 0.125)
    xy = np.column_stack([west + x * (east - west), south + y * (north - south)])[is_kept]
    sines = np.sin(np.radians(xy[:, 1]))
    sizes = np.sqrt(1 - sines**2) / (1 - Geod(ellps="WGS84").es * sines**2) ** 2 if crs else np.ones(len(xy))
    hole = [
        start + part * (end - start)
        for part in (0.125, 0.375)
        for start, end in ((west, east), (south, north))
    ]
    return box(west, south, east, north).difference(box(*hole)), xy, sizes / sizes.sum()


@pytest.mark.parametrize(("crs", "size"), [(None, 1), ("EPSG:4326", 1), ("EPSG:4326", 25), ("EPSG:4326", 70)])
def test_areas_a_line_and_a_point_with_candidates_against_a_dense_sample(crs, size):
    rng, corner = np.random.default_rng(size), np.array([10, 5])
    areas = [
        quadrature(crs, *corner, *corner + size * np.array([2, 1])),
        quadrature(crs, *corner, *corner + size / 9),
    ]
    ends = corner + size * np.array([[0.2, 0.9], [1.7, 0.9]])
    along = ends[0] + (np.arange(4000)[:, None] + 0.5) / 4000 * (ends[1] - ends[0])
    spot = corner + size * np.array([[1.0, 0.3]])
    shapes = [*areas, (LineString(ends), along, np.full(4000, 1 / 4000)), (Point(spot[0]), spot, np.ones(1))]
    people, weights = np.array([50, 20, 25, 5]), np.array([1, 2, 1, 3])
    amounts = np.concatenate([shape[2] * own for shape, own in zip(shapes, people * weights / 100)])
    sites = corner + size * rng.random((8, 2)) * [2, 1]
    costs = distance_table(np.vstack([shape[1] for shape in shapes]), sites, crs).T
    best = min(costs[[*rows, 7]].min(axis=0) @ amounts for rows in combinations(range(7), 2))
    options = {
        "crs": crs,
        "population": people,
        "weights": weights,
        "candidates": sites[:7],
        "existing": sites[7:],
    }
    result = least_mean([shape[0] for shape in shapes], 2, gap=0.01 + size / 1500, **options, **PATIENT)
    achieved = costs[[*result.chosen, 7]].min(axis=0) @ amounts
    assert result.status == "proven"
    assert (
        result.mean_lower_bound
        <= best
        <= achieved
        <= result.mean_distance
        <= achieved * (1.002 + size / 9000)
    )


def test_very_many_points_are_gathered_and_still_measured_exactly(monkeypatch):
    monkeypatch.setattr(trips, "MOST_PARTS", 100)
    xy = np.random.default_rng(0).normal(size=(6000, 2))
    costs = distance_table(xy, xy[:9], None).T
    result = least_mean(MultiPoint(xy), 3, candidates=xy[:9], **PATIENT)
    assert "quadtree" in result.certificate["bound"]["mean_prices"]
    assert_brackets(result, all_placements(costs, 3).mean(axis=1).min(), 0.01)
    assert result.mean_distance == pytest.approx(costs[result.chosen].min(axis=0).mean(), rel=1e-9)


def test_demand_too_wide_for_a_plane_asks_for_candidates():
    xy = np.array([(-120, 40), (0, 50), (10, 45), (140, -30), (100, 20)])
    with pytest.raises(TooWideError, match="Give candidate sites"):
        least_mean(MultiPoint(xy), 2, crs="EPSG:4326")
    result = least_mean(MultiPoint(xy), 2, crs="EPSG:4326", candidates=xy, gap=0)
    assert_brackets(result, all_placements(distance_table(xy, xy, "EPSG:4326").T, 2).mean(axis=1).min(), 1e-9)


@pytest.mark.parametrize("seed", range(16))
def test_points_along_random_roads(seed):
    rng = np.random.default_rng(seed)
    town, xy, people, p = Town.random(rng), rng.uniform(0, 100, (13, 2)), rng.integers(1, 9, 7), 1 + seed % 2
    dense = Dense(town, xy)
    to_points = dense.costs[:, dense.snapped[:7]] + dense.connectors[:7]
    from_sites = to_points[dense.snapped[7:]] + dense.connectors[7:, None]
    options = {"candidates": xy[7:12] if seed % 4 < 2 else None, "existing": xy[12:] if seed % 3 else None}
    served = all_placements(to_points if options["candidates"] is None else from_sites[:5], p)
    best = (np.minimum(served, from_sites[5] if seed % 3 else np.inf) @ people).min() / people.sum()
    demand = [Point(at) for at in xy[:7]]
    result = least_mean(demand, p, travel=town.roads, population=people, gap=0, **options, **PATIENT)
    assert result.status == "proven"
    assert (result.mean_lower_bound, result.mean_distance) == pytest.approx((best, best), rel=1e-7)


@pytest.mark.parametrize("candidates", [None, [(0, 1), (1, 1), (0, 501), (0, 1001)]])
def test_each_populated_part_of_a_network_gets_a_site(candidates):
    roads = Roads([LineString([(0, y), (100, y)]) for y in (0, 500, 1000)])
    demand = [Point(0, 0), Point(100, 0), Point(0, 500), Point(0, 1000)]
    options = {
        "population": [5, 3, 2, 0],
        "travel": roads,
        "candidates": candidates,
        "start": [(0, 0), (1, 0)],
    }
    result = least_mean(demand, 2, gap=0, **options)
    assert result.mean_distance == pytest.approx(30 + (candidates is not None))
    with pytest.raises(PCenterError, match="With p = 1, no placement has a way"):
        least_mean(demand, 1, **options)


def street_means(dense, to_nodes):
    """For each row of costs to the nodes, the mean over all the streets, from many places on each piece."""
    along, totals, length = (np.arange(200) + 0.5) / 200, 0, 0
    for path in dense.streets.values():
        for u, v in zip(path, path[1:]):
            ways = (
                to_nodes[:, [u]] + along * dense.arcs[u, v],
                to_nodes[:, [v]] + (1 - along) * dense.arcs[v, u],
            )
            metres = np.linalg.norm(dense.xy[u] - dense.xy[v])
            totals, length = totals + metres * np.minimum(*ways).mean(axis=1), length + metres
    return totals / length


@pytest.mark.parametrize("seed", range(10))
def test_streets_of_random_roads(seed):
    town = Town.random(np.random.default_rng(seed))
    result = least_mean(town.lines, 1 + seed % 2, travel=town.roads, gap=0.02, **PATIENT)
    dense = Dense(town, result.centers)
    achieved = street_means(dense, dense.costs[dense.snapped].min(axis=0, keepdims=True))[0]
    assert result.mean_distance == pytest.approx(achieved, rel=1e-5)
    assert (
        0.95 * achieved
        <= result.mean_lower_bound
        <= street_means(dense, all_placements(dense.costs, result.p)).min()
    )
