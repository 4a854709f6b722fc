"""The rules of docs/roads.md, on networks whose answers are plain."""

import math

import numpy as np
import pytest
from pyproj import Geod, Transformer
from shapely.geometry import LineString, MultiLineString, Point, box

from pcenter_core import OutOfReachError, PCenterError, Roads, evaluate, fewest, solve
from pcenter_core.spaces.roads import roads as roads_module
from pcenter_core.verification import verify
from tests.pcenter_core.spaces.roads.towns import grid

STREET = LineString([(0, 0), (100, 0)])
RING = LineString([(0, 0), (100, 0), (100, 100), (0, 100), (0, 0)])
approx = pytest.approx


def radius(demand, sites, lines, **options):
    return evaluate(demand, sites, travel=Roads(lines, **options)).radius


def test_a_one_way_street_is_reached_from_behind_only_by_going_round():
    assert radius(RING, [(30, 0)], [RING]) == approx(200)
    assert radius(RING, [(30, 0)], [RING], oneway=1) == approx(400)
    assert radius(Point(29, 0), [(30, 0)], [RING], oneway=1) == approx(399)
    assert radius(Point(29, 0), [(30, 0)], [RING], oneway=-1) == approx(1)
    assert radius(Point(29, 0), [(30, 0)], [RING], oneway=1, toward_sites=True) == approx(1)
    assert radius(Point(30, 2), [(30, -3)], [RING], oneway=1) == approx(5)


def test_a_street_that_nothing_leads_to_needs_a_center_at_its_very_start():
    result = solve(STREET, 2, travel=Roads([STREET], oneway=-1))
    assert (result.status, result.radius) == ("proven", approx(50, rel=0.01))
    assert result.centers[:, 0].max() == 100
    assert fewest(STREET, 30, travel=Roads([STREET], oneway=1), start=[(90, 0)]).p == 4


def test_a_reach_that_ties_with_the_optimum_is_met():
    result = fewest(STREET, 50, travel=Roads([STREET]), time_limit=600)
    assert (result.p, result.status) == (1, "proven")


def test_doubles_take_the_lowest_cost_each_way_and_no_length_is_dropped():
    lines = [STREET, LineString([(100, 0), (100, 0), (0, 0)]), LineString([(5, 5), (5, 5)]), None]
    options = {"oneway": [0, 1, 0, 0], "speeds": [36, 72, 1, 1]}
    assert radius(STREET, [(0, 0)], lines, **options) == approx(10)
    assert radius(STREET, [(100, 0)], lines, **options) == approx(5)
    assert radius(Point(0, 20), [(0, 0)], lines, **options) == approx(1)
    result = solve(STREET, 1, travel=Roads(lines, **options), gap=1e-6)
    assert (result.radius, result.centers[0, 0]) == approx((10 / 3, 200 / 3))


def test_a_bridge_joins_nothing_and_can_hold_a_center():
    lines = [LineString([(-10, 0), (10, 0), (0, 50)]), LineString([(0, 50), (0, -50)])]
    assert radius(Point(0, -50), [(-10, 0)], lines) == approx(120 + math.hypot(10, 50))
    result = solve(lines[1], 1, travel=Roads(lines), gap=1e-6)
    assert (result.status, result.radius) == ("proven", approx(50))
    assert radius(lines[1], result.centers, lines) == approx(50)


def test_the_tolerance_moves_a_vertex_onto_an_earlier_one():
    lines = [STREET, LineString([(101, 0), (200, 0)])]
    assert radius(lines, [(0, 0)], lines) == math.inf
    assert radius(lines, [(0, 0)], lines, tolerance=1.5) == approx(200)
    dense = LineString([(x, 0) for x in range(101)])
    assert radius(dense, [(0, 0)], [dense], tolerance=1.5) == approx(100)


def test_polygons_and_lines_demand_the_streets_in_and_along_them():
    lines = grid(3)
    assert radius(box(50, -10, 130, 20), [(0, 0)], lines) == approx(130)
    assert radius(box(100, 100, 200, 200), [(0, 0)], lines) == approx(400)
    assert radius(LineString([(50, 100), (270, 100)]), [(0, 0)], lines) == approx(370)
    assert radius(MultiLineString(lines[::-1]), [(0, 0)], lines) == approx(600)
    found = evaluate([lines[0], box(10, 10, 20, 20)], [(0, 0)], travel=Roads(lines))
    assert "left out: 1" in found.notes[0]
    assert found.assigned.tolist() == [0, -1]


def test_what_lies_beyond_the_reach_and_the_population_within_it():
    areas, roads = [box(0, -1, 40, 1), box(20, -1, 100, 1)], Roads([STREET])
    found = evaluate(areas, [(0, 0)], reach=30, travel=roads)
    assert found.uncovered.bounds == approx((30, 0, 100, 0))
    assert found.covered_share == approx(0.3)
    found = evaluate(areas, [(0, 0)], reach=60, weights=[2, 1], population=[400, 80], travel=roads)
    assert found.covered_share == approx((300 + 40) / 480)
    assert found.distances == approx([40, 100])
    assert found.mean_distance == approx((400 * 20 + 80 * 60) / 480, rel=1e-3)
    assert evaluate(areas, [(0, 0), (100, 0)], population=[400, 80], travel=roads).loads == approx(
        [430, 50], rel=1e-3
    )


def test_disconnected_roads_are_counted_and_a_one_way_exit_is_served():
    entry, leaving = LineString([(-30, 0), (0, 0)]), LineString([(300, 300), (340, 300)])
    lines = [*grid(3), entry, leaving, LineString([(900, 0), (910, 0)])]
    oneway = [0] * 24 + [1, 1, 0]
    found = evaluate(lines, [(0, 0)], travel=Roads(lines, oneway=oneway))
    assert found.radius == approx(640)
    assert "left out: 2," in found.notes[0]
    assert radius(lines, [(300, 300)], lines, oneway=oneway, toward_sites=True) == approx(630)


@pytest.mark.parametrize(("metres", "expected"), [(2000, 600), (3000, float("inf"))])
def test_a_long_one_way_entry_is_left_out_unless_it_outweighs_the_town(metres, expected):
    lines = [*grid(3), LineString([(-metres, 0), (0, 0)])]
    roads = Roads(lines, oneway=[0] * 24 + [1])
    assert evaluate(lines, [(0, 0)], travel=roads).radius == approx(expected)
    assert verify(lines, [(0, 0)], 600, 0, travel=roads).status == (
        "confirmed" if expected == 600 else "rejected"
    )


def test_large_separate_parts_are_served_or_p_is_refused():
    lines = [STREET, LineString([(0, 50), (40, 50)])]
    roads = Roads(lines)
    assert solve(lines, 2, travel=roads).radius == approx(50, rel=0.01)
    assert fewest(lines, 1e9, travel=roads).p == 2
    with pytest.raises(PCenterError, match=r"p = 1, no placement.*separate parts"):
        solve(lines, 1, travel=roads)
    with pytest.raises(OutOfReachError, match="no way from any permitted site") as refusal:
        solve(lines, 2, travel=roads, candidates=[(0, 0), (9, 0)])
    assert refusal.value.unreachable.length == approx(40)
    with pytest.raises(OutOfReachError, match="needs a reach of 70") as refusal:
        fewest(STREET, 50, travel=roads, allowed=box(0, -1, 30, 1))
    assert refusal.value.unreachable.bounds == approx((80, 0, 100, 0))


@pytest.mark.parametrize("crs", [4326, 32719, 3857])
def test_costs_are_geodesic_in_any_crs(crs):
    lonlat = np.array([(-71.3, -30.0), (-71.29, -30.0), (-71.29, -29.98)])
    xy = np.column_stack(Transformer.from_crs(4326, crs, always_xy=True).transform(*lonlat.T))
    metres = Geod(ellps="WGS84").line_length(*lonlat.T)
    roads = Roads([LineString(lonlat)], crs=4326, speeds=36)
    result = solve(LineString(xy), 1, crs=crs, travel=roads, gap=1e-6)
    assert (result.status, result.radius) == ("proven", approx(metres / 20))
    assert evaluate(LineString(xy), result.centers, crs=crs, travel=roads).radius == approx(result.radius)


def test_a_connector_is_the_shortest_on_the_ground_and_a_long_one_is_noted():
    geod, line = Geod(ellps="WGS84"), LineString([(10, 60), (10.1, 60.05)])
    along = np.linspace(*line.coords, 20_001)
    connectors = geod.inv(*along.T, np.full(len(along), 10.06), np.full(len(along), 60.01))[2]
    found = evaluate(Point(10.06, 60.01), [(10.06, 60.01)], crs=4326, travel=Roads([line]))
    assert found.radius == approx(2 * connectors.min(), abs=1e-3)
    assert "more than 500 m" in found.notes[0]


def test_streets_join_across_the_antimeridian():
    lines = [LineString([(179.99, 0), (180, 0)]), LineString([(-180, 0), (-179.98, 0)])]
    result = solve(box(179, -1, 181, 1), 1, crs=4326, travel=Roads(lines), gap=1e-4)
    assert result.radius == approx(0.015 * 111_319.49, rel=1e-4)


def test_a_stopped_run_has_a_true_bracket_and_keeps_its_start():
    lines, reports = grid(4), []
    roads = Roads(lines)
    result = solve(
        lines, 1, travel=roads, start=[(200, 203)], should_stop=lambda: True, on_progress=reports.append
    )
    assert (result.status, result.radius) == ("stopped", approx(403))
    assert all(report.lower_bound <= 400 <= report.radius for report in [*reports, result])
    assert reports


def test_the_network_is_built_once(monkeypatch):
    roads = Roads([STREET])
    evaluate(STREET, [(0, 0)], travel=roads)
    monkeypatch.delattr(roads_module, "join")
    assert evaluate(STREET, [(20, 0)], travel=roads).radius == approx(80)


def test_the_limit_counts_vertices_and_not_segments(monkeypatch):
    monkeypatch.setattr(roads_module, "MAX_VERTICES", 7)
    Roads([STREET, RING])
    with pytest.raises(PCenterError, match="more than 7 vertices"):
        Roads([STREET] * 4)


def test_each_direction_may_have_its_own_speed():
    for toward_sites, seconds in ((False, [10, 5]), (True, [5, 10])):
        options = {"speeds": [[36, 72]], "toward_sites": toward_sites}
        assert [radius(STREET, [(x, 0)], [STREET], **options) for x in (0, 100)] == approx(seconds)
    assert radius(RING, [(0, 0)], [STREET, RING], speeds=[3.6, 36]) == approx(20)


UNNODED = [LineString(np.array([(-1, at), (4, at)])[:, ::turn]) for at in range(4) for turn in (1, -1)]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: Roads([]), "no roads"),
        (lambda: Roads("roads.shp"), "str cannot serve"),
        (lambda: Roads([STREET, box(0, 0, 1, 1)]), "Road 2 is a Polygon"),
        (lambda: Roads([LineString([(0, 0), (math.inf, 0)])]), "Road 1 has a coordinate"),
        (lambda: Roads([STREET] * 1_000_001), "above the limit"),
        (lambda: Roads([STREET], oneway=[2]), "`oneway` is 2"),
        (lambda: Roads([STREET], oneway=["yes"]), "`oneway` cannot be read"),
        (lambda: Roads([STREET], speeds=[30, 50]), "`speeds` cannot be read"),
        (lambda: Roads([STREET], speeds=[None]), "speed of road 1"),
        (lambda: Roads([STREET, RING], speeds=[[30, 50], [30, 0]]), "speed of road 2 is 0"),
        (lambda: Roads([STREET], speeds=[[30, 50, 70]]), "`speeds` cannot be read"),
        (lambda: Roads([STREET], through=[True, False]), "`through` cannot be read"),
        (lambda: Roads([STREET], through=[None]), "`through` is nan"),
        (lambda: radius(STREET, [(0, 0)], [STREET], through=True), "Every road is a through road"),
        (lambda: Roads([STREET], tolerance=-1), "tolerance"),
        (lambda: radius(STREET, [(0, 0)], [STREET], tolerance=200), "longer than the tolerance"),
        (lambda: radius(STREET, [(0, 0)], [STREET], crs=3857), "only one has a map CRS"),
        (lambda: radius(UNNODED, [(0, 0)], UNNODED), "without sharing a vertex"),
        (lambda: radius(LineString([(0, 0), (120, 0)]), [(0, 0)], [STREET]), "leaves the roads"),
        (lambda: radius(box(0, 5, 9, 9), [(0, 0)], [STREET]), "holds no street"),
        (lambda: solve(STREET, 1, travel=Roads([STREET]), excluded=box(-1, 0, 101, 1)), "No street"),
        (lambda: solve(STREET, 1, travel=Roads([STREET]), input_error=1), "input_error"),
    ],
)
def test_bad_input_is_refused_by_name(call, words):
    with pytest.raises(PCenterError, match=words):
        call()
