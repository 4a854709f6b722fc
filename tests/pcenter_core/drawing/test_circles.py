import numpy as np
import pytest
from pyproj import CRS
from shapely.geometry import Point, box

from pcenter_core import PCenterError
from pcenter_core.drawing import circles
from tests.pcenter_core import dense

WGS84 = "EPSG:4326"
CASES = {
    "mid latitudes": (WGS84, 35, 31, 66e3),
    "antimeridian": (WGS84, 179.5, -17, 300e3),
    "center on the antimeridian": (WGS84, -180, 60, 900e3),
    "over the north pole": (WGS84, 100, 80, 2500e3),
    "on the south pole": (WGS84, 0, -90, 2000e3),
    "grazing a pole": (WGS84, 20, 89, 111_693),
    "a hemisphere": (WGS84, 10, 40, 10_000e3),
    "over both poles": (WGS84, 60, 5, 14_000e3),
    "grads from Paris": ("EPSG:4807", 3, 47, 400e3),
    "Web Mercator": ("EPSG:3857", 10, 65, 900e3),
    "Web Mercator's edge": ("EPSG:3857", 179, -17, 400e3),
    "Web Mercator over a pole": ("EPSG:3857", 100, 75, 2500e3),
    "Pacific Mercator's edge": ("EPSG:3832", -31, 10, 500e3),
    "polar stereographic over its pole": ("EPSG:3031", 70, -80, 2500e3),
    "polar stereographic at 180": ("EPSG:3031", 180, -75, 500e3),
    "a plot in UTM": ("EPSG:32636", 35, 31, 10),
    "UTM over a pole": ("EPSG:32633", 15, 80, 2000e3),
    "feet": ("EPSG:2263", -74, 40.7, 5000),
    "northing first": ("EPSG:2180", 19, 52, 300e3),
    "a plot in equal area": ("EPSG:3035", 25, 60, 5),
    "a cone's gap": ("EPSG:3347", -90, 80, 2000e3),
    "Equal Earth's edge": ("EPSG:8857", 175, 50, 1500e3),
}


def ring(crs, xy, metres):
    """Points at a true distance from the center."""
    base = CRS(crs).geodetic_crs
    degrees = np.degrees(base.axis_info[0].unit_conversion_factor)
    lon, lat = dense.convert(xy, crs, base.to_wkt())[0] * degrees
    azimuths = np.linspace(0.01, 360, 1499)
    lons, lats, _ = base.get_geod().fwd(
        lon + 0 * azimuths, lat + 0 * azimuths, azimuths, metres + 0 * azimuths
    )
    wanted = np.column_stack([lons, lats]) / degrees
    xy = dense.convert(wanted, base.to_wkt(), crs)
    # PROJ's equal-area formulas miss their own inverse, by which distances are measured.
    return 2 * xy - dense.convert(dense.convert(xy, crs, base.to_wkt()), base.to_wkt(), crs)


@pytest.mark.parametrize("case", CASES)
def test_a_circle_holds_the_true_one_and_little_more(case):
    crs, lon, lat, radius = CASES[case]
    center = dense.convert([lon, lat], WGS84, crs)
    [circle] = circles(center, radius, crs=crs)
    assert circle.is_valid and "Polygon" in circle.geom_type
    assert dense.holds(circle, ring(crs, center, radius)).all()
    assert dense.holds(circle, ring(crs, center, radius / 2)[::10]).all()
    assert not dense.holds(circle, ring(crs, center, radius * 1.0005)).any()


def test_many_circles_still_hold_the_true_ones():
    centers = np.random.default_rng(0).uniform([-180, -89], [180, 89], (1000, 2))
    drawn = circles(centers, 700e3, crs=WGS84)
    assert all(circle.is_valid for circle in drawn)
    for index in np.argsort(np.abs(centers[:, 1]))[[0, 500, 900, 930, 960, 999]]:
        assert dense.holds(drawn[index], ring(WGS84, centers[index], 700e3)).all()
        assert not dense.holds(drawn[index], ring(WGS84, centers[index], 700e3 * 1.0005)).any()


@pytest.mark.parametrize(
    ("crs", "radius"),
    [
        ("EPSG:32633", 9_500e3),
        ("EPSG:32633", 15_000e3),
        ("+proj=ortho +lat_0=50 +lon_0=10 +ellps=WGS84", 12_000e3),
        ("EPSG:3035", 19_990e3),
        ("EPSG:3034", 17_000e3),
        ("EPSG:3857", 30_000e3),
        (WGS84, 30_000e3),
    ],
)
def test_a_circle_that_leaves_the_map_keeps_the_part_on_it(crs, radius):
    [circle] = circles(dense.convert([15, 50], WGS84, crs), radius, crs=crs)
    assert circle.is_valid and np.isfinite(circle.bounds).all()
    assert circle.contains(dense.reproject(box(-20, 10, 50, 80), WGS84, crs))


def test_a_circle_over_the_pole_of_a_polar_map_has_no_slit():
    [circle] = circles([(300e3, 200e3)], 1500e3, crs="EPSG:3031")
    assert circle.geom_type == "Polygon" and not circle.interiors
    assert circle.length == pytest.approx(circle.convex_hull.length, rel=1e-6)


def test_longitudes_follow_the_demand():
    [split] = circles([(179, 0)], 500e3, crs=WGS84)
    assert split.geom_type == "MultiPolygon" and split.bounds[::2] == (-180, 180)
    for demand, center in [(box(178, -1, 182, 1), 179), (box(-182, -1, -178, 1), -179)]:
        [whole] = circles([(center, 0)], 500e3, crs=WGS84, demand=demand)
        assert whole.geom_type == "Polygon" and whole.contains(demand)
    [east] = circles([(181, 0)], 500e3, crs=WGS84)
    assert east.contains(box(178, -1, 182, 1))


def test_demand_drawn_past_the_edge_of_web_mercator_is_held():
    demand = box(19.9e6, 0, 20.2e6, 1e5)
    [circle] = circles([(20e6, 0)], 400e3, crs="EPSG:3857", demand=[demand, None])
    assert circle.is_valid and circle.contains(demand)


@pytest.mark.parametrize("crs", [None, WGS84, "EPSG:32636"])
def test_zero_radii_and_repeated_centers(crs):
    center = (35.0, 31.0) if crs == WGS84 else (690_000.0, 3_430_000.0)
    dot, twin, wide = circles([center] * 3, [0, 0, 10], crs=crs)
    assert dot.is_valid and dot.contains(Point(center)) and dot.equals(twin)
    assert dot.area < wide.area * 1e-5


def test_planar_circles_circumscribe():
    [circle] = circles([(3e6, -2)], 7)
    assert 7 <= circle.exterior.distance(Point(3e6, -2)) <= 7.001
    assert circles([], 1) == []


@pytest.mark.parametrize("radii", [-1, float("nan"), [1, 2, 3], "wide", None])
def test_bad_radii_are_refused(radii):
    with pytest.raises(PCenterError, match="radii"):
        circles([(0, 0), (1, 1)], radii)
