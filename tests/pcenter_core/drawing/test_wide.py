import numpy as np
import pytest
from pyproj import Geod, Transformer
from shapely.geometry import box

from pcenter_core.drawing import circles, shortfall, zones
from pcenter_core.drawing.lines import geodesic_lines
from pcenter_core.geodesy.frame import Frame
from pcenter_core.geometry.shapes import contains, vertices
from tests.pcenter_core import dense

WGS84, GEOD = "EPSG:4326", Geod(ellps="WGS84")
GLOBE = box(-180, -90, 180, 90)
AXES = [(0, 90), (0, -90), (0, 0), (90, 0), (180, 0), (-90, 0)]
RANDOM = np.random.default_rng(0).uniform(-1, 1, (1500, 2))
PLACES = np.column_stack([180 * RANDOM[:, 0], np.degrees(np.arcsin(RANDOM[:, 1]))])


def projected(lonlat, crs):
    return np.column_stack(Transformer.from_crs(WGS84, crs, always_xy=True).transform(*np.transpose(lonlat)))


@pytest.mark.parametrize("crs", [WGS84, "EPSG:8857"])
@pytest.mark.parametrize(("center", "radius"), [((179, 10), 1.3e7), ((0, 90), 3e6), ((100, -45), 1.9e7)])
def test_a_wide_circle_holds_what_is_within_it_and_no_more(crs, center, radius):
    (circle,) = circles(projected([center], crs), radius, crs=crs)
    away, inside = (
        dense.distance_table(PLACES, [center], WGS84)[:, 0],
        contains(circle, projected(PLACES, crs)),
    )
    assert inside[away < radius].all() and not inside[away > 1.001 * radius].any()


def test_edges_along_the_antimeridian_and_the_poles_can_be_bent():
    drawn = circles([(0, 80)], 1.2e7, crs=WGS84) + [
        zone.geometry for zone in zones(GLOBE, AXES[:2], crs=WGS84)
    ]
    for shape in drawn:
        assert np.abs(np.diff(vertices([shape]), axis=0)).max() <= 2 + 1e-9


def test_a_lone_site_serves_its_antipode():
    (zone,) = zones(GLOBE, [(30, 20)], crs=WGS84)
    assert zone.radius == pytest.approx(GEOD.inv(0, 90, 0, -90)[2])


def test_an_uncovered_part_may_enclose_most_of_the_globe():
    reach = 4.87e6
    caps = 3 * (1 - np.cos(reach / 6_371_007))
    assert shortfall(GLOBE, AXES, reach, crs=WGS84)[1] == pytest.approx(caps, abs=1e-3)


@pytest.mark.parametrize(
    ("crs", "start", "end", "count"),
    [
        (WGS84, (140, 35), (-120, 40), 2),
        (WGS84, (240, 40), (140, 35), 1),
        (WGS84, (10, 60), (-170.1, 70), 2),
        ("EPSG:8857", (140, 35), (-120, 40), 2),
        ("EPSG:3832", (140, 35), (-120, 40), 1),
    ],
)
def test_a_long_line_follows_the_geodesic_and_is_cut_at_the_maps_edge(crs, start, end, count):
    frame = Frame(crs)
    (pieces,) = geodesic_lines(frame, projected([start], crs), projected([end], crs))
    assert len(pieces) == count
    # The middles of the steps show where the line runs on the map.
    middles = frame.to_lonlat(np.vstack([(xy[1:] + xy[:-1]) / 2 for xy in pieces]))
    detours = dense.distance_table(middles, [start, end], WGS84).sum(axis=1)
    assert detours == pytest.approx(GEOD.inv(*start, *end)[2], rel=1e-4)
