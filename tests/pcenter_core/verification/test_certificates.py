import math
from dataclasses import replace

import numpy as np
import pytest
from pyproj import Geod
from shapely.geometry import LineString, MultiPoint, Point, box
from shapely.ops import unary_union

from pcenter_core import Matrix, Result, Roads, fewest, solve
from pcenter_core.verification import verify, verify_fewest, verify_result
from pcenter_core.verification.instance import Instance
from pcenter_core.verification.straight.sweep import most_collected
from tests.pcenter_core import dense

WGS84 = "EPSG:4326"
HEXAGON = 1.5 * math.sqrt(3)


def count_check(demand, reach, least, witness=(), prices=None, parts=(), **options):
    witness = np.reshape(witness, (-1, 2))
    claims = {"reach": reach, "p_lower_bound": least, "p_witness": witness}
    claims.update(
        backups=options.get("backups", 0), existing=np.reshape(options.get("existing", ()), (-1, 2))
    )
    certificate = {"count": {"prices": prices, "parts": list(parts)}}
    result = Result(0, np.empty((0, 2)), 0.0, 0.0, "stopped", 0.0, **claims, certificate=certificate)
    return verify_result(demand, result, **options).checks[-1]


def assert_proves_count(least, demand, reach, *evidence, **options):
    assert count_check(demand, reach, least, *evidence, **options).status == "confirmed"
    assert count_check(demand, reach, least + 1, *evidence, **options).status == "rejected"


def square_needs(side, reach):
    return math.ceil((side - 2 * 0.134 * reach) ** 2 / (HEXAGON * reach**2))


def street(count, y=0.0):
    """Points 0.9 apart, of which a circle of radius 1 holds three."""
    return np.column_stack([0.9 * np.arange(count), np.full(count, y)])


@pytest.mark.parametrize("kind", ["free", "allowed", "candidates", "matrix", "roads"])
@pytest.mark.parametrize("price", [1 / 3, 1e6])
def test_prices_prove_their_count_in_every_space_and_inflating_them_gains_nothing(kind, price):
    xy = street(301)
    options = {
        "free": {},
        "allowed": {"allowed": box(-1, -1, 300, 1)},
        "candidates": {"candidates": xy},
        "matrix": {"candidates": xy, "travel": Matrix(dense.distance_table(xy, xy, None))},
        "roads": {"travel": Roads([LineString(xy)])},
    }[kind]
    demand, prices = [Point(at) for at in xy], [price] * len(xy)
    assert_proves_count(101, demand, 1, xy, prices, **options)
    assert "certificate proves" in count_check(demand, 1, 101, xy, prices, **options).message
    assert count_check(demand, 1.4, 101, xy, prices, **options).status == (
        "confirmed" if "candidates" in options else "rejected"
    )


def test_prices_count_once_for_each_site_that_a_point_lacks():
    xy = street(300)
    assert_proves_count(200, MultiPoint(xy), 1, xy, [1] * 300, backups=1)
    assert_proves_count(200, MultiPoint(xy), 1, xy, [1] * 300, backups=1, candidates=xy)
    assert_proves_count(99, MultiPoint(xy), 1, xy, [1] * 300, existing=xy[1:2])


@pytest.mark.parametrize("prices", [[9, -8, 9], [math.nan] * 3, [math.inf] * 3, [1], "text", [0] * 3])
def test_a_witness_does_without_damaged_prices(prices):
    assert_proves_count(2, MultiPoint(street(3)), 0.5, street(3), prices)


@pytest.mark.parametrize(("crs", "reach"), [(None, 3), (WGS84, 3e5), (WGS84, 2e6)])
def test_the_sweep_finds_the_best_place(crs, reach):
    rng = np.random.default_rng(5)
    side = 10 if crs is None else reach / 3e4
    xy, prices, reaches = rng.uniform(0, side, (25, 2)), rng.random(25), reach * rng.uniform(0.4, 1, 25)
    found = most_collected(Instance(MultiPoint(xy), crs=crs).metric, xy, reaches, prices)
    steps = np.linspace(0, side, 80)
    table = dense.distance_table(np.dstack(np.meshgrid(steps, steps)).reshape(-1, 2), xy, crs)
    assert ((table <= reaches) @ prices).max() <= found + 1e-9
    assert found <= ((table <= reaches + reach / 20) @ prices).max() + 1e-9


def test_hexagons_are_counted_from_the_demand_whatever_the_parts_say():
    square, least = box(0, 0, 30, 30), square_needs(30, 1)
    for parts in ([], [[15, 15, 1, 884]], [[15, 15, 1, 1e9]], [[15, 15, 9, 884], [99, 99, 1, 884]]):
        assert_proves_count(least, [square, square], 1, (), None, parts)
    assert_proves_count(least, square, 2, weights=[2])
    assert_proves_count(least - 2, square, 1, existing=[(9, 9), (20, 20)])
    assert_proves_count(least, square, 1, existing=[(90, 90), (-9, 0)])
    assert verify_fewest(square, [], 1, least).checks[-1].status == "confirmed"


@pytest.mark.parametrize("gap", [2.001, 1.999, -5])
def test_hexagons_add_to_prices_only_where_no_center_serves_both(gap):
    square, xy = box(0, 0, 30, 30), street(300, y=30 + gap)
    least = 100 + (gap > 2) * square_needs(30, 1)
    assert_proves_count(least, [square, MultiPoint(xy)], 1, xy, [1 / 3] * 300, [[15, 15, 1, 884]])
    released = verify_fewest([square, MultiPoint(xy)], [], 1, 100 + square_needs(30, 1), xy[::3])
    assert released.checks[-1].status == ("confirmed" if gap > 2 else "rejected")


@pytest.mark.parametrize("west", [10, 179.8])
def test_hexagons_on_the_ground_count_no_ground_twice(west):
    square, reach = box(west, 0, west + 0.4, 0.4), 2000
    twice = [square, box(west - 360, 0, west - 359.6, 0.4)]
    area, rim = map(abs, Geod(ellps="WGS84").geometry_area_perimeter(square))
    core = area - rim * 0.134 * reach + 4 * (0.134 * reach) ** 2
    assert_proves_count(math.ceil(core / (HEXAGON * reach**2)), twice, reach, crs=WGS84)


@pytest.mark.parametrize("seed", range(6))
def test_no_true_cover_is_ruled_out(seed):
    rng = np.random.default_rng(seed)
    lattice = [(math.sqrt(3) * (x + y % 2 / 2), 1.5 * y) for x in range(9) for y in range(9)]
    centers = rng.permutation(lattice)[: 81 - 4 * seed] * rng.uniform(1, 1 + seed / 100)
    region = unary_union([Point(at).buffer(1) for at in centers])
    assert count_check(region, 1, len(centers) + 1).status == "rejected"


@pytest.mark.parametrize(
    ("region", "options"),
    [
        (box(20, 50, 23, 52), {"crs": WGS84}),
        (box(174, 46, 186, 54), {"crs": WGS84, "existing": [(176, 48), (173.8, 45.8)]}),
        (box(0, 0, 3e4, 2e4).difference(Point(9e3, 9e3).buffer(3e3)), {}),
    ],
)
def test_the_solvers_hexagon_bound_is_confirmed_and_a_raised_one_rejected(region, options):
    seen = []
    watching = {
        "on_progress": seen.append,
        "should_stop": lambda: any(r.certificate["bound"]["parts"] for r in seen),
    }
    result = solve(region, 40, time_limit=120, **watching, **options)
    assert result.certificate["bound"]["parts"]
    claims = result.centers, result.radius, result.lower_bound, result.witness
    assert verify(region, *claims, p=40, **options).status == "confirmed"
    raised = replace(result, lower_bound=result.lower_bound * 1.002)
    assert verify_result(region, raised, **options).checks[-1].status == "rejected"


def test_the_solvers_prices_are_confirmed_directly():
    towns = MultiPoint(street(40) / 100)
    result = fewest(towns, 1100, crs=WGS84)
    assert "certificate proves" in verify_result(towns, result, crs=WGS84).checks[-1].message
