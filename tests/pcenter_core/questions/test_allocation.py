"""Who is served by whom, against dense points and pyproj's own geodesics."""

import json

import numpy as np
import pytest
from pyproj import Geod
from shapely.geometry import GeometryCollection, LineString, MultiPoint, Point, Polygon, box

from pcenter_core import Matrix, PCenterError, Result, evaluate, fewest, solve, tradeoff
from pcenter_core.geodesy.frame import Frame
from pcenter_core.run.allocation import map_order

GEOD = Geod(ellps="WGS84")


def table(xy, sites, crs):
    here, there = np.broadcast_arrays(np.asarray(xy, float)[:, None], np.asarray(sites, float)[None])
    if crs is None:
        return np.linalg.norm(here - there, axis=2)
    return GEOD.inv(*here.reshape(-1, 2).T.copy(), *there.reshape(-1, 2).T.copy())[2].reshape(len(xy), -1)


@pytest.mark.parametrize("seed", range(12))
def test_points_are_allocated_exactly_whatever_the_options(seed):
    rng = np.random.default_rng(seed)
    xy, existing, candidates = (
        rng.uniform((178.5, 40), (181.5, 43), (count, 2)) for count in (30, seed % 3, 12)
    )
    crs, people = rng.choice([None, "EPSG:4326"]), rng.integers(0, 50, 31)
    weights = rng.choice([0, 1, 1, 2.5], 31) if seed % 2 else np.ones(31)
    options = {"crs": crs, "weights": weights, "population": people, "existing": existing, "time_limit": 5}
    if seed % 4 > 1:
        options["candidates"] = candidates
    if seed % 4 == 3:
        options["travel"] = Matrix(table([*xy, (0, 0)], [*candidates, *existing], crs).T)
    demand = [*map(Point, xy), None]
    first = solve(demand, 3, **options)
    for result in (
        first,
        fewest(demand, first.radius * 1.1, **options),
        *tradeoff(demand, [1, 4], **options),
    ):
        away = table(xy, [*result.centers, *existing], crs)
        counts = weights[:30] > 0
        nearest, held = away.min(axis=1), people[:30] * counts
        assert result.assigned.tolist() == [*np.where(counts, away.argmin(axis=1), -1), -1]
        expected = [*np.where(counts, nearest, np.nan), np.nan]
        assert result.distances == pytest.approx(expected, nan_ok=True, abs=1e-6)
        assert result.loads == pytest.approx(np.bincount(away.argmin(axis=1), held, away.shape[1]))
        assert result.mean_distance == pytest.approx(np.average(nearest, weights=held))
        each = np.sort(np.repeat(nearest, held))
        ranks = np.maximum(-(-np.arange(101) * len(each) // 100) - 1, 0)
        assert result.percentiles == pytest.approx(each[ranks], abs=1e-6)
        assert not result.is_sampled
        assert (nearest * weights[:30]).max() == pytest.approx(result.radius)
        if "candidates" in options:
            assert (candidates[result.chosen] == result.centers).all()
        if len(existing):
            today = table(xy, existing, crs).min(axis=1)
            assert result.existing_mean_distance == pytest.approx(np.average(today, weights=held))
            assert result.existing_percentiles[-1] == pytest.approx(today[held > 0].max())
        else:
            assert result.existing_percentiles is result.existing_mean_distance is None


@pytest.mark.parametrize("crs", [None, "EPSG:4326"])
@pytest.mark.parametrize("people", [None, [900, 50, 0, 300]])
def test_overlapping_areas_are_split_by_their_area_on_the_ground(crs, people):
    boxes = np.array([(0, 50, 10, 62), (4, 52, 7, 58), (11, 50, 12, 51), (10, 55, 14, 56)], float)
    sites = [(1, 51), (9, 52), (5, 61), (13, 58)]
    reach = 4 if crs is None else 300_000
    found = evaluate([box(*corners) for corners in boxes], sites, crs=crs, population=people, reach=reach)
    loads, total, covered, all_away, all_held = np.zeros(4), 0, 0, [], []
    for index, (west, south, east, north) in enumerate(boxes):
        steps = np.linspace(0, 1, 121)
        grid = np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2)
        xy = (west, south) + grid * (east - west, north - south)
        away = table(xy, sites, crs)
        held = np.where((grid == 0) | (grid == 1), 0.5, 1).prod(axis=1)
        area = (east - west) * (north - south)
        if crs:
            held *= np.cos(np.radians(xy[:, 1]))
            ring = np.vstack([xy[:121], xy[:-122:-1]])
            area = abs(GEOD.polygon_area_perimeter(*ring.T)[0])
        held *= (area if people is None else people[index]) / held.sum()
        loads += np.bincount(away.argmin(axis=1), held, 4)
        total += area if people is None else people[index]
        covered += held[away.min(axis=1) <= reach].sum()
        all_away.append(away.min(axis=1))
        all_held.append(held)
        assert found.assigned[index] == np.bincount(away.argmin(axis=1)).argmax()
        assert all_away[-1].max() * (1 - 1e-6) <= found.distances[index] <= all_away[-1].max() * 1.01
    away, held = np.concatenate(all_away), np.concatenate(all_held)
    assert found.is_sampled
    assert found.loads.sum() == pytest.approx(total, rel=1e-5)
    assert found.loads == pytest.approx(loads, abs=0.005 * total)
    assert found.mean_distance == pytest.approx(np.average(away, weights=held), rel=0.002)
    assert np.nanmax(found.distances) == pytest.approx(found.distance, rel=1e-5)
    for percent in (10, 50, 90):
        assert held[away <= found.percentiles[percent]].sum() / total == pytest.approx(
            percent / 100, abs=0.005
        )
    if people:
        assert found.covered_share == pytest.approx(covered / total, abs=0.005)


def test_each_kind_of_geometry_spreads_its_population_evenly():
    mixed = GeometryCollection([LineString([(9, 0), (10, 0)]), Point(0, 3)])
    demand = [LineString([(0, 0), (8, 0)]), MultiPoint([(0, 1), (10, 1), (10, 2)]), mixed]
    found = evaluate(demand, [(0, 0), (10, 0)], population=[80, 30, 7], reach=1.5)
    assert found.assigned.tolist() == [0, 1, 1]
    assert found.distances == pytest.approx([5, 2, 3])
    assert found.loads == pytest.approx([50 + 10, 30 + 20 + 7], abs=0.01)
    assert found.covered_share == pytest.approx((15 + 20 + 7) / 117, abs=1e-3)
    assert evaluate(demand, [(0, 0), (10, 0)]).loads == pytest.approx([5, 4], abs=0.01)


def test_a_peak_amid_a_square_of_sites_counts_for_each_area_around_it():
    sites = [(0.1 + 0.3 * x, 0.7 + 0.3 * y) for x in (0, 1) for y in (0, 1)]
    sliver = Polygon([(0.1, 0.7), (0.2, 0.8), (0.2, np.nextafter(0.8, 1))])
    found = evaluate(
        [box(0.2, 0.8, 0.31, 0.92), box(0.22, 0.8, 0.3, 0.9), sliver], sites, population=[1, 1, 5]
    )
    assert found.distances == pytest.approx(np.array([0.15, 0.15, 0.1]) * np.sqrt(2))
    assert found.loads.sum() == pytest.approx(7)


def test_demand_with_no_way_to_any_site_has_none():
    found = evaluate([Point(0, 0), Point(1, 1)], [(0, 0)], travel=Matrix([[2, None]]), population=[3, 4])
    assert (found.assigned.tolist(), found.distances.tolist()) == ([0, -1], [2, np.inf])
    assert (found.loads.tolist(), found.percentiles[40], found.mean_distance) == ([3], 2, np.inf)


def test_a_matrix_takes_each_area_whole():
    demand = [box(0, 0, 2, 2), box(2, 0, 3, 1)]
    found = evaluate(demand, [(0, 0), (3, 0)], travel=Matrix([[1, 9], [7, 6]]))
    assert (found.loads, found.mean_distance) == (pytest.approx([4, 1]), pytest.approx(2))
    assert not found.is_sampled
    assert (
        evaluate(demand, [(0, 0)], travel=Matrix([[1, 9]]), population=[1, 3], reach=2).covered_share == 0.25
    )


def test_the_allocation_is_stored_as_strict_json_and_left_out_of_progress():
    reports = []
    result = solve([box(0, 0, 2, 1), None], 1, existing=[(0, 0)], on_progress=reports.append)
    restored = Result.from_dict(json.loads(json.dumps(result.to_dict(), allow_nan=False)))
    for name in ("assigned", "distances", "loads", "percentiles", "existing_percentiles", "mean_distance"):
        np.testing.assert_array_equal(getattr(restored, name), getattr(result, name))
        assert getattr(reports[0], name) is None
    assert restored.assigned.dtype.kind == "i"


@pytest.mark.parametrize(
    ("people", "message"),
    [
        ([1], "1 population values for 2"),
        ([1, -2], "Feature 2 has the population -2"),
        ([None, 1], "Feature 1 has the population None"),
        ([1, float("nan")], "Feature 2 has the population nan"),
        ([1, float("inf")], "Feature 2 has the population inf"),
        ([0, 5], "population of 0"),
        ("12", "cannot serve as the population"),
    ],
)
def test_a_bad_population_is_refused(people, message):
    with pytest.raises(PCenterError, match=message):
        solve([Point(0, 0), Point(1, 1)], 1, weights=[1, 0], population=people)


@pytest.mark.parametrize("west", [10, 179, -181])
def test_centers_are_read_like_a_page(west):
    rng = np.random.default_rng(0)
    page = np.array([(west + x, 3 - y) for y in range(3) for x in range(4)]) + rng.uniform(0, 0.1, (12, 2))
    page[:, 0] = (page[:, 0] + 180) % 360 - 180
    shuffled = rng.permutation(page)
    assert (shuffled[map_order(Frame("EPSG:4326"), shuffled)] == page).all()
    result = solve(MultiPoint(shuffled), 12, crs="EPSG:4326", candidates=shuffled)
    assert (result.centers == page).all()


def test_a_remote_center_does_not_merge_the_rows_of_the_others():
    page = np.array([(0, 5.5), (4, 5), (8, 4.5), (2, 0.4), (6, 0), (-30, -40)])
    assert map_order(Frame(None), page).tolist() == [0, 1, 2, 3, 4, 5]


def test_a_center_beneath_another_is_not_in_its_row():
    page = np.array([(0, 10), (18, 10.1), (-1, 0.3), (21, -6)])
    assert map_order(Frame(None), page).tolist() == [0, 1, 2, 3]
