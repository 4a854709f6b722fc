"""Geometries meet on the ground, however each writes its longitudes."""

import math

import numpy as np
import pytest
from shapely.affinity import translate
from shapely.geometry import LineString, MultiPolygon, Point, Polygon, box

from pcenter_core import PCenterError, Stepper, evaluate, solve
from pcenter_core.drawing import zones
from pcenter_core.geodesy.frame import Frame
from pcenter_core.geodesy.longitudes import DEGREES, Longitudes
from tests.pcenter_core import dense

WGS84, MERCATOR = "EPSG:4326", "EPSG:3857"
EQUATOR = 2 * math.pi * 6378137


@pytest.mark.parametrize(
    ("crs", "turn", "middle"),
    [
        (WGS84, 360, 0),
        ("EPSG:4807", 400, 0),
        ("+proj=ob_tran +o_proj=longlat +o_lat_p=40 +lon_0=10 +R=6371000", 360, 0),
        (MERCATOR, EQUATOR, 0),
        ("EPSG:3832", EQUATOR, 0),
        ("+proj=eqc +lon_0=100 +x_0=5000 +units=km +ellps=WGS84", EQUATOR / 1000, 5),
        ("EPSG:32633", 0, 0),
        ("EPSG:3031", 0, 0),
        ("ESRI:54008", 0, 0),
        (None, 0, 0),
    ],
)
def test_how_a_crs_repeats_the_world(crs, turn, middle):
    longitudes = Longitudes.of(Frame(crs))
    assert (longitudes.turn, longitudes.middle) == pytest.approx((turn, middle), rel=1e-14, abs=1e-7)


@pytest.mark.parametrize("allowed", [None, box(200, 19, 205, 22)], ids=["anywhere", "inside"])
def test_an_area_is_excluded_whichever_way_it_is_written(allowed):
    region = box(200, 19, 205, 22)
    result, twin = (
        solve(region, 1, crs=WGS84, allowed=allowed, excluded=box(west, 18, west + 3, 23))
        for west in (-159, 201)
    )
    dense.assert_same_answer(result, twin, 0.01)
    assert 200 < result.centers[0, 0] < 205
    assert not dense.holds(box(201, 18, 204, 23), result.centers).any()
    assert allowed is None or result.radius == pytest.approx(449_200, rel=0.01)


def test_a_shared_edge_leaves_no_sliver():
    coast = 200 + math.pi / 10
    rest = DEGREES.difference(box(math.pi / 10 - 160, 0, -150, 1), box(coast, 0, 205, 1))
    assert rest.equals(box(-155, 0, -150, 1))
    assert DEGREES.difference(box(-158.7, 0, -150, 1), box(201.3, 0, 205, 1)).equals(rest)


def test_a_band_around_the_globe_has_no_gap_where_it_closes():
    for start in np.random.default_rng(0).uniform(-180, 180, 30):
        assert DEGREES.difference(box(-360, 1, 540, 2), box(start - 360, 0, start, 3)).is_empty


@pytest.mark.parametrize(("crs", "unit", "turn"), [(WGS84, 1, 360), (MERCATOR, 1e5, EQUATOR)])
def test_demand_that_is_written_twice_counts_once(crs, unit, turn):
    square = box(-2 * unit, 0, -unit, unit)
    twice = [square, translate(square, turn - unit / 4)]
    once = box(-2.25 * unit, 0, -unit, unit)
    dense.assert_same_answer(*(solve(demand, 3, crs=crs, gap=0.05) for demand in (twice, once)), 0.05)
    site = [(-2 * unit, 0)]
    assert zones(twice, site, crs=crs)[0].area == pytest.approx(zones(once, site, crs=crs)[0].area)
    shares = [evaluate(demand, site, crs=crs, reach=5e4).covered_share for demand in (twice, once)]
    assert shares[0] == pytest.approx(shares[1], rel=1e-4)


def test_a_line_that_is_written_twice_counts_once():
    lines = [LineString([(-2, 0), (-1, 0)]), LineString([(358.5, 0), (359.5, 0)])]
    assert zones(lines, [(0, 0)], crs=WGS84)[0].length == pytest.approx(EQUATOR / 360 * 1.5)


def test_a_click_finds_the_demand_a_turn_away():
    stepper = Stepper(MultiPolygon([box(-172, 0, -171, 1), box(190, 0, 191, 1)]), 1, crs=WGS84)
    for click in [(188.5, 0.5), (-169.5, 0.5), (-171.5, 0.5)]:
        assert stepper.locate(click).kind == "uncovered"
    assert stepper.locate((189.5, 0.5)).kind == "outside"


@pytest.mark.parametrize("start", range(8))
def test_a_ring_around_a_pole_encloses_the_same_ground_wherever_it_starts(start):
    hook = [(-170, 70), (-60, 70), (40.1, 70), (40.1, 65), (10.3, 65), (10.3, 60), (60.7, 60), (120, 70)]
    ring = np.array(hook[start:] + hook[: start + 1])
    cap = Polygon(*DEGREES.joined_rings([ring]))
    assert cap.is_valid
    assert cap.area == pytest.approx(360 * 20 + 29.8 * 5 + 20.6 * 10 + 59.3 * 5)
    assert DEGREES.difference(box(-180, 75, 180, 85), cap).is_empty


def test_an_area_past_the_curved_edge_of_a_map_is_refused():
    region = box(19.9e6, 0, 20.3e6, 1e5)
    assert solve(region, 1, crs="ESRI:54008", gap=0.05).status == "proven"
    with pytest.raises(PCenterError, match="allowed area lies past the edge of the map"):
        solve(region, 1, crs="ESRI:54008", allowed=region, excluded=box(-20e6, 0, -19.9e6, 1e5))


def test_an_excluded_area_in_metres_is_refused():
    with pytest.raises(PCenterError, match="tagged as degrees"):
        solve(Point(2, 48), 1, crs=WGS84, allowed=box(0, 40, 5, 50), excluded=box(5e5, 4e6, 6e5, 5e6))
