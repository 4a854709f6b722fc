"""Claims about roads whose truth is known by hand."""

import pytest
from pyproj import Geod, Transformer
from shapely.geometry import LineString, Point, box

from pcenter_core import PCenterError, Roads
from pcenter_core.verification import verify, verify_fewest

STREET = LineString([(0, 0), (100, 0)])
RING = LineString([(0, 0), (100, 0), (100, 100), (0, 100), (0, 0)])
BRIDGE = LineString([(50, -20), (50, 20)])


def status(name, *claims, **options):
    return {check.name: check.status for check in verify(*claims, **options).checks}[name]


def assert_radius(radius, demand, centers, **options):
    assert status("radius", demand, centers, radius, 0, **options) == "confirmed"
    assert status("radius", demand, centers, radius * (1 - 1e-5), 0, **options) == "rejected"


def assert_bound(bound, demand, p, witness, **options):
    assert status("lower bound", demand, [], 0, bound, witness, p=p, **options) == "confirmed"
    assert status("lower bound", demand, [], 0, bound * (1 + 1e-5), witness, p=p, **options) == "rejected"


@pytest.mark.parametrize(
    ("radius", "demand", "centers", "roads"),
    [
        (200, RING, [(30, 0)], Roads([RING])),
        (400, RING, [(30, 0)], Roads([RING], oneway=1)),
        (400, RING, [(0, 0)], Roads([RING], oneway=-1)),
        (20, RING, [(30, 0)], Roads([RING], speeds=36)),
        (80, Point(100, 10), [(30, 0)], Roads([RING], oneway=1)),
        (320, Point(100, 10), [(30, 0)], Roads([RING], oneway=1, toward_sites=True)),
        (3 + 40 + 4, Point(70, -4), [(30, -3)], Roads([RING])),
        (30, box(40, -5, 60, 5), [(30, 0)], Roads([RING])),
        (30, box(40, 0, 60, 5), [(30, 0)], Roads([RING])),
        (50, LineString([(90, 0), (100, 0), (100, 20)]), [(70, 0)], Roads([RING])),
        (150, STREET, [(150, 0)], Roads([STREET, LineString([(101, 0), (150, 0)])], tolerance=2)),
        # The scrap is no demand.
        (100, box(-1, -9, 200, 9), [(0, 0)], Roads([STREET, LineString([(0, 5), (1, 5)])])),
        # Of doubles, each direction takes the faster: 1 s/m east, and 0.1 s/m west.
        (70, STREET, [(30, 0)], Roads([STREET, STREET], oneway=[0, -1], speeds=[3.6, 36])),
    ],
)
def test_the_radius_is_that_of_the_worst_point(radius, demand, centers, roads):
    assert_radius(radius, demand, centers, travel=roads)


def test_a_bridge_joins_nothing():
    verdict = verify([STREET, BRIDGE], [(0, 0)], 1e300, 0, travel=Roads([STREET, BRIDGE]))
    assert (verdict.status, "no way" in verdict.checks[1].message) == ("rejected", True)


def test_weights_multiply_the_whole_cost():
    assert_radius(3 * 14, [STREET, Point(60, 4)], [(50, 0)], weights=[0.5, 3], travel=Roads([STREET]))


@pytest.mark.parametrize("west", [34.0, 179.995, 394.0])
def test_costs_are_metres_on_the_ground(west):
    line = LineString([(west, 60), (west + 0.01, 60)])
    metres = Geod(ellps="WGS84").geometry_length(line)
    area = box((west + 180) % 360 - 181, 59, (west + 180) % 360 - 180 + 0.0075, 61)
    options = {"crs": "EPSG:4326", "travel": Roads([line])}
    assert_radius(metres, line, [(west, 60)], **options)
    assert_radius(metres * 0.75, area, [(west, 60)], **options)


@pytest.mark.parametrize("step", [1, -1])
def test_streets_that_are_cut_at_the_antimeridian_join(step):
    ends = [[(179.99, 0), (180, 0)], [(-180, 0), (-179.98, 0)]]
    lines = [LineString(line[::step]) for line in ends[::step]]
    metres, options = 0.015 * 111_319.4908, {"crs": "EPSG:4326", "travel": Roads(lines)}
    for demand in (lines, box(179, -1, 181, 1)):
        assert_radius(metres, demand, [(-179.995, 0)], **options)
        assert_bound(metres, demand, 1, [(179.99, 0), (180.02, 0)], **options)


def test_the_roads_may_be_in_another_crs():
    ends = [(35, 32), (35.01, 32)]
    carrier = Transformer.from_crs("EPSG:4326", "EPSG:32636", always_xy=True)
    roads = Roads([LineString([carrier.transform(*end) for end in ends])], crs="EPSG:32636")
    metres = Geod(ellps="WGS84").geometry_length(LineString(ends))
    assert_radius(metres, LineString(ends), ends[:1], crs="EPSG:4326", travel=roads)


@pytest.mark.parametrize(
    ("bound", "options"),
    [
        (50, {}),
        (70, {"allowed": box(10, -1, 30, 1)}),
        (60, {"excluded": box(25, -1, 60, 1)}),
        (60, {"excluded": box(25, 0, 60, 1)}),
        (83, {"candidates": [(20, 3), (90, 0)]}),
        (12, {"existing": [(10, 2)], "allowed": box(50, -1, 88, 1)}),
        (100, {"travel": Roads([STREET], oneway=1)}),
        (100 / 11, {"travel": Roads([STREET, STREET], oneway=[0, -1], speeds=[3.6, 36])}),
    ],
)
def test_the_bound_is_over_every_permitted_place(bound, options):
    assert_bound(bound, STREET, 1, [(0, 0), (100, 0)], **{"travel": Roads([STREET]), **options})


def test_a_cost_equal_to_the_reach_is_within_it():
    claims, options = (2, [(0, 0), (100, 0)]), {"travel": Roads([STREET])}
    assert verify_fewest(STREET, [(25, 0), (75, 0)], 49.9999999, *claims, **options).status == "confirmed"
    assert verify_fewest(STREET, [(25, 0), (75, 0)], 50, *claims, **options).status == "rejected"


def test_centers_and_witness_points_lie_on_their_streets():
    options = {"travel": Roads([RING]), "allowed": box(0, -9, 50, 9)}
    assert status("centers", STREET, [(50, 0)], 50, 0, **options) == "confirmed"
    assert status("centers", STREET, [(50, 1)], 51, 0, **options) == "rejected"
    for point in [(100, 1), (50, 0.001)]:
        assert status("witness", STREET, [(50, 0)], 50, 1, [point], **options) == "rejected"


@pytest.mark.parametrize(
    ("demand", "options", "words"),
    [
        (LineString([(50, 0), (101, 0)]), {}, "leaves the roads"),
        (box(0, 1, 5, 5), {}, "no street"),
        (STREET, {"input_error": 1}, "input error"),
    ],
)
def test_what_the_solver_refuses_is_refused(demand, options, words):
    with pytest.raises(PCenterError, match=words):
        verify(demand, [(0, 0)], 1000, 0, travel=Roads([STREET]), **options)
