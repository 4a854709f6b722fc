"""Known optima, the choice of the space, and the ways of writing the globe."""

import math

import numpy as np
import pytest
from shapely.geometry import LineString, Point, box

from pcenter_core import OutOfReachError, PCenterError, evaluate, fewest, solve, tradeoff
from pcenter_core.model.problem import Problem
from pcenter_core.spaces.plane.study import PlaneStudy
from pcenter_core.spaces.sphere.study import SphereStudy
from pcenter_core.spaces.travel import Purpose, study_of
from pcenter_core.verification import verify, verify_result
from tests.pcenter_core import dense
from tests.pcenter_core.spaces.sphere.worlds import BALL, GLOBE, WGS84

DEGREE = math.radians(6_371_000)
# Proven by L. Fejes Tóth (1943) and K. Schütte (1955).
OPTIMA = {1: 180, 2: 90, 3: 90, 4: 70.5287794, 5: 63.4349488, 6: 54.7356103, 7: 51.0265527, 12: 37.3773681}
QUARTER_MERIDIAN = 10_001_965.729


@pytest.mark.parametrize("p", [1, 2, 3, 4, 6, 12])
def test_regular_solids_are_found_and_proved(p):
    result = solve(GLOBE, p, crs=BALL, gap=0.001, time_limit=60)
    assert result.status == "proven"
    assert result.lower_bound <= OPTIMA[p] * DEGREE <= result.radius * (1 + 1e-8)


@pytest.mark.parametrize("p", [5, 7])
def test_no_bound_exceeds_a_proven_optimum(p):
    result = solve(GLOBE, p, crs=BALL, time_limit=1)
    assert 0.95 * OPTIMA[p] * DEGREE < result.lower_bound <= OPTIMA[p] * DEGREE <= result.radius * (1 + 1e-8)


def test_32_caps_reach_the_best_known_radius():
    """That of Hardin, Sloane and Smith is 0.9% above the bound."""
    result = solve(GLOBE, 32, crs=BALL, time_limit=120)
    assert result.status == "proven"
    assert result.lower_bound <= 22.690480 * DEGREE <= result.radius * (1 + 1e-6)


def test_the_bound_of_the_whole_globe_verifies_and_holds_for_no_less():
    result = solve(GLOBE, 4, crs=WGS84)
    assert verify_result(GLOBE, result, crs=WGS84).status == "confirmed"
    holed = GLOBE.difference(box(0, -60, 150, 60))
    for demand, bound in ((GLOBE, result.radius), (holed, result.lower_bound)):
        assert verify(demand, result.centers, result.radius, bound, [], p=4, crs=WGS84).status != "confirmed"
    assert study_of(Problem(holed, crs=WGS84), 0.01).space.radius_by_area(4) < 1


def test_the_fewest_caps_are_counted():
    result = fewest(GLOBE, 56 * DEGREE, crs=BALL)
    assert (result.p, result.status) == (6, "proven")
    assert verify_result(GLOBE, result, crs=BALL).status == "confirmed"


def test_the_equator_is_shared_evenly():
    for result in tradeoff(LineString([(-180, 0), (180, 0)]), [1, 3, 4], crs=BALL, gap=0.1):
        assert result.status == "proven"
        assert result.lower_bound <= min(180 / result.p, 90) * DEGREE <= result.radius


def test_the_poles_serve_the_globe_within_a_quarter_meridian():
    coverage = evaluate(GLOBE, [(0, 90), (0, -90)], crs=WGS84)
    assert QUARTER_MERIDIAN <= coverage.radius <= QUARTER_MERIDIAN * 1.0005


@pytest.mark.parametrize(
    ("crs", "demand"),
    [
        (WGS84, box(100, -50, 290, 50)),
        ("EPSG:4807", box(-150, -20, 100, 100)),
        ("EPSG:3857", box(-1.5e7, -1e6, 5e6, 9e6)),
        ("ESRI:54009", box(-9e6, -5e6, 9e6, 5e6)),
        ("EPSG:3031", box(-9e6, -9e6, 9e6, 9e6)),
        ("+proj=longlat +a=6400000 +b=6330000", box(-150, -90, 20, 30)),
    ],
)
def test_any_crs_gets_its_true_radius(crs, demand):
    result = solve(demand, 2, crs=crs, gap=0.3)
    assert (result.plane, result.status) == (None, "proven")
    dense.assert_true_radius(result, demand, crs, along=600, across=20)


def test_a_polygon_past_the_edge_of_a_world_map_is_refused():
    with pytest.raises(PCenterError, match=r"CRS|edge of the map"):
        solve(box(-1.8e7, -9e6, 1.8e7, 9e6), 2, crs="ESRI:54009")


@pytest.mark.parametrize(
    ("width", "gap", "purpose", "options", "expected"),
    [
        (10, 0.01, Purpose(3), {}, PlaneStudy),
        (10, 0.0001, Purpose(3), {}, PlaneStudy),
        (10, 0.0001, Purpose(3), {"candidates": [(1, 1)]}, SphereStudy),
        (10, 0, Purpose(reach=3e5), {"candidates": [(1, 1)]}, PlaneStudy),
        (30, 0.01, Purpose(3), {}, SphereStudy),
        (30, 0.1, Purpose(3), {}, PlaneStudy),
        (30, 0.01, Purpose(500), {}, PlaneStudy),
        (30, 0, Purpose(reach=1e6), {}, SphereStudy),
        (30, 0, Purpose(reach=5e4), {}, PlaneStudy),
        (120, 1, Purpose(500), {}, SphereStudy),
    ],
)
def test_the_sphere_is_chosen_where_it_proves_more(width, gap, purpose, options, expected):
    problem = Problem(box(0, -width / 2, width, width / 2), crs=WGS84, **options)
    assert type(study_of(problem, gap, purpose=purpose)) is expected


def test_a_distant_part_is_named_once_it_takes_a_center():
    demand = [box(0, 40, 10, 50), Point(170, -20).buffer(0.5)]
    (note,) = solve(demand, 2, crs=WGS84).notes
    assert "distant parts of the demand: 1, such as at longitude 170." in note
    assert solve(demand, 1, crs=WGS84).notes == ()


def test_a_start_that_is_optimal_is_kept():
    start = [(0, 90), (0, -90), (0, 0), (90, 0), (180, 0), (-90, 0)]
    result = solve(GLOBE, 6, crs=BALL, start=start, time_limit=0)
    assert result.radius == pytest.approx(OPTIMA[6] * DEGREE, rel=1e-5)


def test_water_beyond_the_reach_of_land_is_shown():
    with pytest.raises(OutOfReachError) as refusal:
        fewest(box(-100, -10, 100, 10), 5e6, crs=WGS84, allowed=box(-10, -10, 10, 10))
    held = dense.holds(refusal.value.unreachable, [(-70, 0), (70, 0), (-40, 0), (0, 0)])
    assert np.array_equal(held, [True, True, False, False])
