import math

import numpy as np
import pytest
from shapely.geometry import LineString, MultiPoint, Point, box

from pcenter_core import PCenterError
from pcenter_core.verification import verify
from tests.pcenter_core import dense

WGS84 = "EPSG:4326"
CORNERS = [(0, 0), (0, 2), (2, 0), (2, 2)]
SQUARE = box(0, 0, 2, 2)


def checked(name, demand, centers, radius, **options):
    return next(check for check in verify(demand, centers, radius, 0, **options).checks if check.name == name)


def assert_radius_is(radius, demand, centers, doubt=3e-6, **options):
    assert verify(demand, centers, radius * (1 + doubt), 0, **options).status == "confirmed"
    fault = checked("radius", demand, centers, radius * (1 - doubt), **options)
    assert fault.status == "rejected"
    return fault.point


@pytest.mark.parametrize(
    ("demand", "centers", "radius", "farthest"),
    [
        (box(0, 0, 3, 4), [(0, 0)], 5, (3, 4)),
        (box(0, 0, 2.1, 2), [(0, 0), (0, 2), (2, 0), (2, 2)], math.sqrt(2), (1, 1)),
        (LineString([(0, 0), (10, 0)]), [(0, 3), (8, 3)], 5, (4, 0)),
        (MultiPoint([(0, 0), (3, 4)]), [(0, 0), (0, 0)], 5, (3, 4)),
        (SQUARE.difference(box(0.5, 0.4, 1.6, 1.6)), CORNERS, math.hypot(1, 0.5), (0.5, 1)),
    ],
    ids=["a vertex", "the interior", "an edge", "a point", "the edge of a hole"],
)
def test_the_uncovered_place_is_found(demand, centers, radius, farthest):
    assert assert_radius_is(radius, demand, centers) == pytest.approx(farthest, abs=1e-3)


def test_a_moved_center_is_rejected():
    centers = np.array([(0.5, 0.5), (0.5, 1.5), (1.5, 0.5), (1.5, 1.5)])
    assert verify(SQUARE, centers, math.sqrt(0.5), 0).status == "confirmed"
    centers[0] += 1e-5
    verdict = verify(SQUARE, centers, math.sqrt(0.5), 0)
    assert [check.name for check in verdict.checks if check.status != "confirmed"] == ["radius"]
    assert verdict.status == "rejected"


def test_weights_and_existing_sites_count():
    demand = [box(0, 0, 3, 4), Point(10, 2), Point(99, 99)]
    assert_radius_is(6, demand, [(0, 0)], existing=[(10, 0)], weights=[1, 3, 0])
    assert_radius_is(10, demand, [(0, 0)], existing=[(10, 0)], weights=[2, 3, 0])


def test_the_input_error_is_granted():
    assert verify(box(0, 0, 3, 4), [(0, 0)], 4.9, 0, input_error=0.1).status == "confirmed"
    assert verify(box(0, 0, 3, 4), [(0, 0)], 4.9, 0, input_error=0.01).status == "rejected"


@pytest.mark.parametrize(
    ("crs", "demand", "centers"),
    [
        (WGS84, box(-109, 37, -102, 41), [(-108, 38), (-103, 38.5), (-105, 41)]),
        (WGS84, box(-60, 50, 60, 51), [(-60, 80), (60, 80)]),
        (WGS84, box(170, -20, 190, -10), [(171, -19), (-171, -19), (171, -11), (-171, -11)]),
        (WGS84, box(-180, 70, 180, 90), [(0, 72), (120, 72), (-120, 72)]),
        (WGS84, box(-180, -90, 180, -60), [(0, -90)]),
        (WGS84, box(-5, -4, 6, 5), [(180, 0)]),
        ("EPSG:3857", box(0, 8e6, 1e6, 9e6), [(0, 8e6), (1e6, 8e6), (0, 9e6), (1e6, 9e6)]),
        ("EPSG:2263", box(1e6, 2e5, 1e6 + 60, 2e5 + 60), [(1e6 + 5, 2e5 + 7)]),
    ],
    ids=[
        "state",
        "parallel",
        "antimeridian",
        "pole inside",
        "tight all round",
        "antipode",
        "mercator",
        "feet",
    ],
)
def test_distances_are_on_the_ground(crs, demand, centers):
    radius = dense.true_radius(demand, centers, crs, along=20_000)
    assert_radius_is(radius, demand, centers, doubt=3e-4, crs=crs)


@pytest.mark.parametrize("seed", range(5))
def test_random_layouts_agree_with_a_dense_sample(seed):
    rng = np.random.default_rng(seed)
    region = MultiPoint(rng.uniform(0, 10, (8, 2))).buffer(2, 2)
    centers = rng.uniform(0, 10, (12, 2))
    assert_radius_is(dense.true_radius(region, centers, None, along=50_000), region, centers, doubt=1e-3)


@pytest.mark.parametrize(
    ("center", "options", "status"),
    [
        ((1, 1), {"allowed": SQUARE}, "confirmed"),
        ((2, 1), {"allowed": SQUARE}, "confirmed"),
        ((2.001, 1), {"allowed": SQUARE}, "rejected"),
        ((2.001, 1), {"allowed": SQUARE, "input_error": 0.002}, "confirmed"),
        ((1, 1), {"excluded": SQUARE}, "rejected"),
        ((3, 1), {"excluded": SQUARE}, "confirmed"),
        ((1, 1), {"allowed": SQUARE, "excluded": Point(1, 1).buffer(0.1)}, "rejected"),
        ((1, 1), {"allowed": SQUARE, "excluded": SQUARE}, "rejected"),
        ((2, 2), {"candidates": CORNERS}, "confirmed"),
        ((2, 1.999), {"candidates": CORNERS}, "rejected"),
        ((2, 2), {"candidates": CORNERS, "allowed": box(0, 0, 1, 1)}, "rejected"),
        ((-175, 0), {"allowed": box(170, -5, 190, 5), "crs": WGS84}, "confirmed"),
        ((-175, 0), {"excluded": box(170, -5, 190, 5), "crs": WGS84}, "rejected"),
    ],
)
def test_a_center_must_stand_where_it_may(center, options, status):
    check = checked("centers", Point(1, 1), [center], 1e8, **options)
    assert (check.status, check.point) == (status, center if status == "rejected" else None)


def test_there_may_be_no_more_centers_than_p():
    assert checked("centers", SQUARE, CORNERS, 2, p=3).status == "rejected"
    assert checked("centers", SQUARE, CORNERS, 2, p=5).status == "confirmed"
    assert checked("radius", SQUARE, [], 2).status == "rejected"


@pytest.mark.parametrize(
    ("options", "reason"),
    [({"time_limit": 1e-9}, "time ran out"), ({"should_stop": lambda: True}, "stopped")],
)
def test_an_unfinished_check_confirms_nothing(options, reason):
    verdict = verify(SQUARE, [(1, 1)], 1.5, 1.4, CORNERS, **options)
    assert verdict.status == "undecided"
    assert [reason in check.message for check in verdict.checks] == [False, True, True, True]


@pytest.mark.parametrize(
    ("demand", "radius", "message"),
    [([], 1, "no demand"), (SQUARE, math.nan, "radius"), (SQUARE, -1, "radius")],
)
def test_bad_input_is_refused(demand, radius, message):
    with pytest.raises(PCenterError, match=message):
        verify(demand, CORNERS, radius, 0)
