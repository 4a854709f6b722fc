import numpy as np
import pytest
from pyproj import Geod
from shapely.geometry import LineString, MultiPoint, MultiPolygon, Point, box
from shapely.ops import unary_union

from pcenter_core.drawing import zones
from tests.pcenter_core import dense

WGS84 = "EPSG:4326"
SPLIT = MultiPolygon([box(170, 50, 180, 70), box(-180, 55, -165, 72)])
REGIONS = {
    "planar": (None, box(0, 0, 3, 2).difference(box(1, 0.5, 2, 1))),
    "a country": (WGS84, box(34, 29, 36, 33)),
    "a continent": (WGS84, box(-125, 25, -67, 60)),
    "the equator": (WGS84, box(-30, -30, 40, 30)),
    "the antimeridian": (WGS84, SPLIT),
    "0 to 360": (WGS84, box(170, 50, 195, 70)),
    "a pole": (WGS84, box(-180, -90, 180, -65)),
    "the world": (WGS84, box(-180, -90, 180, 90)),
    "Web Mercator's edge": ("EPSG:3857", dense.reproject(SPLIT, WGS84, "EPSG:3857")),
    "a polar map": ("EPSG:3031", box(-2e6, -2e6, 2.5e6, 2e6)),
    "a plot": ("EPSG:32636", box(690_000, 3_430_000, 690_020, 3_430_015)),
}


def check_partition(demand, centers, crs):
    found = zones(demand, centers, crs=crs)
    assert len(found) == len(centers) and all(zone.geometry.is_valid for zone in found)
    shapes = [zone.geometry for zone in found if not zone.geometry.is_empty]
    assert sum(shape.area for shape in shapes) == pytest.approx(demand.area, rel=1e-8)
    assert unary_union(shapes).symmetric_difference(demand).area < 1e-8 * demand.area
    for number, zone in enumerate(found):
        if not zone.geometry.is_empty:
            table = dense.distance_table(dense.sample(zone.geometry, 200, 6)[::3], centers, crs)
            assert (table[:, number] - table.min(axis=1)).max() <= 1e-5 * max(z.radius for z in found)
            assert table[:, number].max() <= zone.radius * (1 + 1e-5)
    return found


@pytest.mark.parametrize("count", [2, 3, 9])
@pytest.mark.parametrize("region", REGIONS)
def test_zones_divide_the_demand_by_the_nearest_center(region, count):
    crs, demand = REGIONS[region]
    inner = dense.sample(demand.buffer(-np.sqrt(demand.area) / 50), 20, 12)
    centers = np.random.default_rng(count).permutation(np.unique(inner, axis=0))[:count]
    check_partition(demand, centers, crs)


@pytest.mark.parametrize("crs", [None, WGS84])
@pytest.mark.parametrize(
    "centers",
    [
        [(x, 0) for x in range(-4, 5, 2)],
        [(0, y) for y in range(-4, 5, 2)],
        [(x, 3) for x in range(-4, 5, 2)],
        [(x, y) for x in (-2, 2) for y in (-2, 2)],
        [(x, y) for x in range(-3, 4) for y in range(-3, 3)],
        [(1, 1), (1, 1 + 1e-9), (1 + 1e-7, 1), (-2, 0), (3, -3)],
        [(100, 50), (101, 50), (100, 51), (0, 0)],
    ],
    ids=["equator", "meridian", "parallel", "square", "grid", "near twins", "far away"],
)
def test_degenerate_layouts(centers, crs):
    check_partition(box(-5, -5, 5, 5), centers, crs)


def test_borders_that_meet_at_the_pole():
    found = check_partition(box(-180, -90, 180, -70), [(lon, -80) for lon in (0, 90, 180, -90)], WGS84)
    assert [zone.area for zone in found] == pytest.approx([found[0].area] * 4, rel=1e-5)


def test_repeated_centers_leave_the_later_ones_empty():
    first, other, twin = zones(box(170, 0, 190, 5), [(180, 2), (175, 2), (-180, 2)], crs=WGS84)
    assert twin.geometry.is_empty and (twin.radius, twin.area) == (0, 0)
    assert first.area > other.area > 0


def test_areas_follow_edges_that_are_straight_in_the_crs():
    [world] = zones(box(-180, -90, 180, 90), [(0, 0)], crs=WGS84)
    assert world.area == pytest.approx(510_065_621.724e6, rel=1e-6)
    [state] = zones(box(-109, 37, -102, 41), [(-105, 39)], crs=WGS84)
    equal_area = dense.reproject(box(-109, 37, -102, 41), WGS84, "EPSG:6933")
    assert state.area == pytest.approx(equal_area.area, rel=1e-6)


def test_the_largest_zone_radius_is_the_covering_radius():
    demand, centers = box(-109, 37, -102, 41), [(-108, 38), (-103, 38), (-105.5, 40.9)]
    largest = max(zone.radius for zone in zones(demand, centers, crs=WGS84))
    assert largest == pytest.approx(dense.true_radius(demand, centers, WGS84, along=50_000), rel=1e-4)


def test_mixed_demand_is_measured_by_kind():
    demand = [box(0, 0, 4, 1), box(0, 0, 1, 1), LineString([(0, 3), (3, 3)]), MultiPoint([(0, 5), (9, 0)])]
    west, east = zones([*demand, Point(0, 5)], [(1, 0), (3, 0)])
    assert (west.area, west.length, west.count) == pytest.approx((2, 2, 2))
    assert (east.area, east.length, east.count) == pytest.approx((2, 1, 1))
    assert (west.radius, east.radius) == pytest.approx((26**0.5, 6))
    assert west.geometry.geom_type == "GeometryCollection"


def test_a_line_along_a_border_counts_once():
    found = zones(LineString([(0, -1), (0, 1)]), [(-1, 0), (1, 0)])
    assert sum(zone.length for zone in found) == pytest.approx(2)
    found = zones(LineString([(0, -1), (0, 1)]), [(-1, 0), (1, 0)], crs=WGS84)
    assert sum(zone.length for zone in found) == pytest.approx(Geod(ellps="WGS84").inv(0, -1, 0, 1)[2])


def test_points_go_to_the_nearest_center_on_the_ellipsoid():
    # A sphere would choose the second: a degree of latitude is the shorter on the ellipsoid only.
    north, east = zones(Point(0, 0), [(0, 10), (9.97, 0)], crs=WGS84)
    assert (north.count, east.count) == (1, 0)
