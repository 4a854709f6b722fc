import math

import numpy as np
import pytest
from shapely.geometry import LineString, MultiPoint, MultiPolygon, Point, box

from pcenter_core import PCenterError
from pcenter_core.drawing import shortfall, uncovered
from tests.pcenter_core import dense

WGS84 = "EPSG:4326"


def covered_share(*question, **options):
    return shortfall(*question, **options)[1]


def test_shares_with_closed_forms():
    assert covered_share(box(-1, -1, 1, 1), [(0, 0)], 1) == pytest.approx(math.pi / 4, rel=1e-4)
    assert covered_share(LineString([(0, 0), (10, 0)]), [(0, 3)], 5) == pytest.approx(0.4, rel=1e-4)
    assert covered_share(MultiPoint([(0, 0), (3, 4), (3, 4.001), (9, 9)]), [(0, 0)], 5) == 0.5
    assert covered_share([box(0, 0, 1, 1), Point(9, 9)], [(0, 0)], 2) == 1


def test_the_share_is_of_ground_area():
    cap, inner = box(-180, 60, 180, 90), box(-180, 75, 180, 90)
    reach = dense.distance_table([(0, 75)], [(0, 90)], WGS84).item()
    areas = [dense.reproject(shape, WGS84, "EPSG:6933").area for shape in (inner, cap)]
    assert covered_share(cap, [(0, 90)], reach, crs=WGS84) == pytest.approx(areas[0] / areas[1], rel=1e-4)


@pytest.mark.parametrize(
    ("crs", "demand", "centers", "reach"),
    [
        (WGS84, MultiPolygon([box(175, -20, 180, -15), box(-180, -19, -177, -16)]), [(179, -17)], 350e3),
        (WGS84, box(175, -20, 183, -15), [(179, -17), (-178, -19)], 300e3),
        (WGS84, box(-180, -90, 180, -70), [(40, -85), (-150, -75)], 1500e3),
        (WGS84, LineString([(-120, 49), (-95, 49)]), [(-108, 50)], 500e3),
        ("EPSG:3857", box(0, 7e6, 3e6, 11e6), [(1e6, 9e6), (1e6, 9e6)], 600e3),
    ],
)
def test_uncovered_is_what_lies_beyond_the_reach(crs, demand, centers, reach):
    missed = uncovered(demand, centers, reach, crs=crs)
    points = dense.sample(demand, 500, 25)
    away = dense.distance_table(points, centers, crs).min(axis=1)
    inside = dense.holds(missed.buffer(1e-9 * demand.length), points)
    assert missed.is_valid and 0 < inside.mean() < 1
    assert inside[away > reach * 1.0005].all() and not inside[away < reach].any()
    radius = dense.true_radius(demand, centers, crs, along=20_000)
    assert uncovered(demand, centers, radius * 1.0002, crs=crs).is_empty


def test_weights_shorten_the_reach_and_zero_is_not_demand():
    demand = [LineString([(0, 0), (10, 0)]), LineString([(0, 0), (0, 10)]), Point(3, 0), Point(50, 50)]
    missed = uncovered(demand, [(0, 0), (900, 0)], 8, weights=[1, 2, 4, 0])
    assert missed.length == pytest.approx(2 + 6, rel=1e-4)
    assert [piece.coords[0] for piece in dense.pieces(missed) if piece.geom_type == "Point"] == [(3, 0)]
    assert covered_share(demand, [(0, 0)], 8, weights=[1, 2, 4, 0]) == pytest.approx(0.6, rel=1e-4)


def test_no_centers_or_no_reach_cover_nothing():
    assert uncovered(box(0, 0, 1, 1), np.empty((0, 2)), 5).equals(box(0, 0, 1, 1))
    assert covered_share(box(0, 0, 1, 1), [(0.5, 0.5)], 0) == pytest.approx(0, abs=1e-12)


def test_refusals():
    with pytest.raises(PCenterError, match="reach"):
        uncovered(Point(0, 0), [(0, 0)], -1)
    with pytest.raises(PCenterError, match="no demand"):
        covered_share([Point(0, 0)], [(0, 0)], 1, weights=[0])
