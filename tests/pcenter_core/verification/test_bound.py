import math
from itertools import combinations

import numpy as np
import pytest
from pyproj import Geod
from shapely.geometry import MultiPoint, Point, box

from pcenter_core.verification import verify, verify_fewest
from tests.pcenter_core import dense

WGS84 = "EPSG:4326"
SQUARE = box(0, 0, 2, 2)
CORNERS = [(0, 0), (0, 2), (2, 0), (2, 2)]


def fate(demand, bound, witness, p, **options):
    verdict = verify(demand, [], 0, bound, witness, p=p, **options)
    return {check.name: check.status for check in verdict.checks}["lower bound"]


def assert_proves_exactly(bound, demand, witness, p, **options):
    assert fate(demand, bound, witness, p, **options) == "confirmed"
    assert fate(demand, bound * (1 + 1e-5), witness, p, **options) == "rejected"


@pytest.mark.parametrize(
    ("p", "options", "bound"),
    [
        (1, {}, math.sqrt(2)),
        (2, {}, 1),
        (3, {}, 1),
        (1, {"existing": [(0, 0.5), (0, 2)]}, 1),
        (0, {"existing": [(0, 0)]}, math.sqrt(8)),
        (1, {"candidates": [(0, 0), (1, 0)]}, math.sqrt(5)),
        (1, {"candidates": [(0, 0), (1, 0)], "excluded": box(0.5, -1, 2, 1)}, math.sqrt(8)),
        (1, {"candidates": [(0, 0), (1, 0)], "excluded": box(1, -1, 2, 1)}, math.sqrt(8)),
        (1, {"allowed": box(3, -9, 9, 9)}, math.sqrt(10)),
        (1, {"allowed": box(5, 0, 5.001, 0.001)}, math.hypot(5, 1.999)),
        (1, {"excluded": box(0.5, 0.5, 1.5, 1.5)}, math.hypot(1.5, 1)),
        (2, {"allowed": box(-9, -9, 9, 9), "excluded": box(-1, -1, 3, 3)}, math.sqrt(2)),
    ],
)
def test_a_true_bound_is_confirmed_and_an_inflated_one_rejected(p, options, bound):
    assert_proves_exactly(bound, SQUARE, CORNERS, p, **options)


def test_a_bound_that_fractions_of_circles_would_beat_is_still_confirmed():
    """Two pentagons take 2.5 circles each in fractions, and 3 each in whole circles."""
    angles = np.arange(5) * 2 * np.pi / 5
    pentagon = np.column_stack([np.cos(angles), np.sin(angles)])
    witness = np.vstack([pentagon, pentagon + 9])
    assert_proves_exactly(math.sin(2 * math.pi / 5), MultiPoint(witness), witness, 5)


def test_an_allowed_speck_within_every_circle_is_found():
    assert fate(SQUARE, 5, CORNERS, 1, allowed=box(0.9, 0.9, 1, 1)) == "rejected"


def test_a_witness_takes_its_weights_from_the_demand():
    demand = [box(0, 0, 1, 1), Point(0, 0), Point(4, 0)]
    assert_proves_exactly(3, demand, [(0, 0), (4, 0)], 1, weights=[3, 2, 1])


@pytest.mark.parametrize(
    ("demand", "options"),
    [
        (SQUARE, {}),
        (box(-1, -1, 3, 3).difference(box(2.1, 0.5, 2.9, 1.5)), {}),
        (MultiPoint([(0, 1), (2.49, 1)]), {}),
        ([SQUARE, Point(2.5, 1)], {"weights": [1, 0]}),
    ],
    ids=["outside", "in a hole", "beside a point", "of no weight"],
)
def test_a_witness_point_outside_the_demand_is_rejected(demand, options):
    verdict = verify(demand, [(1, 1)], 9, 1.25, [(0, 1), (2.5, 1)], **options)
    assert [check.status for check in verdict.checks] == ["confirmed", "confirmed", "rejected", "undecided"]
    assert (verdict.status, verdict.checks[2].point) == ("rejected", (2.5, 1))


def test_a_near_miss_gains_nothing():
    witness = [(0, 1), (2.00008, 1)]
    assert fate(SQUARE, 1, witness, 1) == "confirmed"
    assert fate(SQUARE, 1.00004, witness, 1) == "rejected"


@pytest.mark.parametrize("middle", [(35, 31), (180, -17), (0, 89.9)])
@pytest.mark.parametrize("radius", [10, 1e5, 4e6])
def test_bounds_hold_on_the_ellipsoid(middle, radius):
    lons, lats, _ = Geod(ellps="WGS84").fwd([middle[0]] * 3, [middle[1]] * 3, [10, 140, 250], [radius] * 3)
    witness = list(zip(lons, lats))
    assert_proves_exactly(radius, MultiPoint(witness), witness, 1, crs=WGS84)


@pytest.mark.parametrize(
    ("crs", "allowed", "point", "nearest"),
    [
        (WGS84, box(-40, 50, 50, 60), (3, 45), (3, 50)),
        (WGS84, box(170, 10, 200, 20), (-170, 5), (-170, 10)),
        ("EPSG:3857", box(0, 8e6, 3e6, 9e6), (1e6, 7e6), (1e6, 8e6)),
    ],
)
def test_the_allowed_areas_edges_are_straight_in_its_crs(crs, allowed, point, nearest):
    bound = dense.distance_table([point], [nearest], crs).item()
    assert_proves_exactly(bound, Point(point), [point], 1, allowed=allowed, crs=crs)


@pytest.mark.parametrize(
    ("crs", "allowed", "witness"),
    [
        (WGS84, box(170, -20, 200, 20), [(-171, 0), (-169, 0)]),
        ("EPSG:3857", box(19e6, -1e6, 23e6, 1e6), [(-19.1e6, 0), (-18.9e6, 0)]),
    ],
)
def test_an_allowed_area_past_the_seam_counts(crs, allowed, witness):
    bound = dense.distance_table(witness[:1], witness[1:], crs).item() / 2
    assert_proves_exactly(bound, MultiPoint(witness), witness, 1, allowed=allowed, crs=crs)


@pytest.mark.parametrize(
    ("excluded", "point", "nearest"),
    [
        (box(-180, 85, 180, 90), (0, 89), (0, 85)),
        ([box(170, -1, 180, 1), box(-180, -1, -170, 1)], (179.9, 0.5), (179.9, 1)),
    ],
)
def test_the_seam_is_no_way_into_excluded_ground(excluded, point, nearest):
    bound = dense.distance_table([point], [nearest], WGS84).item()
    assert_proves_exactly(bound, Point(point), [point], 1, excluded=excluded, crs=WGS84)


@pytest.mark.parametrize("seed", range(5))
def test_candidate_bounds_agree_with_brute_force(seed):
    rng = np.random.default_rng(seed)
    points, sites, weights = rng.uniform(0, 9, (12, 2)), rng.uniform(0, 9, (9, 2)), rng.uniform(1, 3, 12)
    costs = dense.distance_table(points, sites, WGS84) * weights[:, None]
    best = min(costs[:, [0, *chosen]].min(axis=1).max() for chosen in combinations(range(1, 9), 3))
    options = {"crs": WGS84, "weights": weights, "existing": sites[:1], "candidates": sites[1:]}
    assert_proves_exactly(best, [Point(xy) for xy in points], points, 3, **options)


def test_without_a_witness_the_area_must_prove_the_bound():
    strip = box(0, 0, 40, 0.1)  # too thin for hexagons
    assert_proves_exactly(math.sqrt(4 / (3 * math.pi)), [strip, strip], None, 2, existing=[(9, 9)])
    two = [SQUARE, box(2, 0, 4, 2)]
    assert_proves_exactly(5 * math.sqrt(4 / math.pi), two, None, 1, weights=[1, 5])
    assert_proves_exactly(math.sqrt(8 / math.pi), two, None, 1, weights=[1, 1.1])
    assert fate(MultiPoint(CORNERS), 0.1, None, 1) == "rejected"


@pytest.mark.parametrize(
    ("reach", "needed", "witness", "status"),
    [
        (1.2, 2, CORNERS, "confirmed"),
        (1.2, 3, CORNERS, "rejected"),
        (1.2, 1, None, "confirmed"),
        (1.2, 2, None, "rejected"),
        (1.125, 2, None, "confirmed"),
        (1.1, 2, CORNERS, "rejected"),
    ],
)
def test_fewest(reach, needed, witness, status):
    assert verify_fewest(SQUARE, [(0.5, 1), (1.5, 1)], reach, needed, witness).status == status


def test_fewest_with_existing_sites():
    assert verify_fewest(SQUARE, [], 1.5, 0, existing=[(1, 1)]).status == "confirmed"
    assert verify_fewest(SQUARE, [(1, 1)], 1.5, 1, [(2, 2)], existing=[(0, 0)]).status == "confirmed"
    assert verify_fewest(SQUARE, [(1, 1)], 1.5, 1, [(1, 1)], existing=[(0, 0)]).status == "rejected"
