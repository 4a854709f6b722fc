"""Each of the seven questions, on cases whose answer is known from geometry."""

import math

import pytest
from shapely.geometry import LineString, MultiPoint, Point, box

from pcenter_core import PCenterError, evaluate, fewest, solve, tradeoff
from pcenter_core.errors import OutOfReachError
from pcenter_core.verification import verify, verify_fewest

GAP = 0.005
SQUARE = box(0, 0, 1, 1)
ROAD = LineString([(0, 0), (12, 0)])
SQUARE_OPTIMA = {1: math.sqrt(2) / 2, 2: math.sqrt(5) / 4, 3: math.sqrt(65) / 16, 4: math.sqrt(2) / 4}
CASES = {
    "an existing site takes an end": (ROAD, 2, {"existing": [(0, 0)]}, 12 / 5),
    "an existing site splits the road": (ROAD, 1, {"existing": [(6, 0)]}, 6),
    "existing sites leave a quarter": (
        SQUARE,
        1,
        {"existing": [(0.25, 0.25), (0.75, 0.25), (0.25, 0.75)]},
        8**-0.5,
    ),
    "an existing site is too far to help": (SQUARE, 2, {"existing": [(90, 90)]}, SQUARE_OPTIMA[2]),
    "allowed beside the road": (ROAD, 2, {"allowed": box(-20, 4, 20, 9)}, 5),
    "allowed at a corner": (SQUARE, 1, {"allowed": box(4, 5, 6, 6)}, math.hypot(4, 5)),
    "allowed inside a frame": (
        frame := box(-3, -3, 3, 3).difference(box(-1, -1, 1, 1)),
        1,
        {"allowed": frame},
        5,
    ),
    "a lake in the middle": (box(-3, -3, 3, 3), 1, {"excluded": box(-1, -1, 1, 1)}, 5),
    "allowed less excluded": (ROAD, 2, {"allowed": box(-9, -1, 20, 9), "excluded": box(-20, -4, 30, 4)}, 5),
    "candidates": (ROAD, 2, {"candidates": [(0, 0), (2, 0), (6, 0), (11, 0)]}, 4.5),
    "candidates less excluded": (ROAD, 1, {"candidates": [(2, 0), (6, 0)], "excluded": box(5, -1, 7, 1)}, 10),
    "a line is continuous": (ROAD, 3, {}, 2),
    "its ends are not": (MultiPoint([(0, 0), (6, 0), (12, 0)]), 2, {}, 3),
    "a ring is not its inside": (SQUARE.exterior, 0, {"existing": SQUARE.exterior.coords[:4]}, 0.5),
    "a polygon is": (SQUARE, 0, {"existing": SQUARE.exterior.coords[:4]}, SQUARE_OPTIMA[1]),
    "all kinds mix": ([SQUARE, LineString([(20, 0), (23, 0)]), Point(25, 0)], 2, {}, 2.5),
    "weighted points": ([Point(0, 0), Point(4, 0)], 1, {"weights": [3, 1]}, 3),
    "weighted lines": ([ROAD, LineString([(12, 0), (24, 0)])], 3, {"weights": [1, 2]}, 6),
    "weighted polygons": ([SQUARE, box(9, 0, 10, 1)], 3, {"weights": [1, 1.5]}, 1.5 * SQUARE_OPTIMA[2]),
    "the heavier of two overlapping": ([SQUARE, SQUARE], 2, {"weights": [4, 1]}, 4 * SQUARE_OPTIMA[2]),
}


def assert_brackets(result, optimum):
    assert result.lower_bound * (1 - 1e-12) <= optimum <= result.radius * (1 + 1e-12)
    assert result.status == "proven"
    assert result.gap <= GAP


@pytest.mark.parametrize("name", CASES)
def test_the_bracket_holds_the_optimum(name):
    demand, p, options, optimum = CASES[name]
    result = solve(demand, p, gap=GAP, **options)
    assert_brackets(result, optimum)
    verdict = verify(
        demand, result.centers, result.radius, result.lower_bound, result.witness, p=p, **options
    )
    assert verdict.status == "confirmed", verdict


@pytest.mark.parametrize(
    ("demand", "reach", "options", "count"),
    [
        (SQUARE, 0.71, {}, 1),
        (SQUARE, 0.70, {}, 2),
        (SQUARE, 0.55, {}, 3),
        (SQUARE, 0.49, {}, 4),
        (ROAD, 0.9, {}, 7),
        (ROAD, 0.9, {"existing": [(0, 0), (12, 0)]}, 6),
        (ROAD, 6.5, {"existing": [(6, 0)]}, 0),
        (ROAD, 4.5, {"allowed": box(-20, 4, 20, 9)}, 3),
        (ROAD, 2.1, {"candidates": [(x, 0) for x in range(0, 13, 3)]}, 5),
        ([ROAD, Point(30, 0)], 5, {"weights": [2, 1]}, 4),
        (MultiPoint([(0, 0), (2, 0), (4, 0), (6, 0)]), 1, {"candidates": [(1, 0), (3, 0), (5, 0)]}, 2),
    ],
)
def test_the_fewest_centers_for_a_reach(demand, reach, options, count):
    result = fewest(demand, reach, **options)
    assert (result.p, result.p_lower_bound, result.status) == (count, count, "proven")
    assert result.radius <= reach
    verdict = verify_fewest(demand, result.centers, reach, count, result.p_witness, **options)
    assert verdict.status == "confirmed", verdict


def test_what_one_more_buys():
    results = tradeoff(SQUARE, SQUARE_OPTIMA, gap=GAP)
    assert [result.p for result in results] == list(SQUARE_OPTIMA)
    for result in results:
        assert_brackets(result, SQUARE_OPTIMA[result.p])


def test_plain_and_weighted_distance_stay_apart():
    result = solve([Point(0, 0), Point(4, 0)], 1, weights=[6, 2], gap=0)
    assert (result.radius, result.distance) == pytest.approx((6, 3))


@pytest.mark.parametrize("options", [{"candidates": [(0, 3)]}, {"allowed": box(-2, 3, 0, 4)}])
def test_demand_out_of_reach_is_shown(options):
    with pytest.raises(OutOfReachError) as refusal:
        fewest(ROAD, 5, **options)
    assert refusal.value.unreachable.bounds == pytest.approx((4, 0, 12, 0), abs=0.02)


@pytest.mark.parametrize(
    "options",
    [{"allowed": SQUARE, "excluded": box(-1, -1, 2, 2)}, {"allowed": SQUARE, "candidates": [(5, 5)]}],
)
def test_nowhere_to_build_is_refused(options):
    with pytest.raises(PCenterError, match=r"allowed|excluded"):
        solve(ROAD, 1, **options)


def test_how_good_todays_network_is():
    coverage = evaluate(box(0, 0, 4, 3), [(0, 0)], reach=2)
    assert coverage.radius == pytest.approx(5)
    assert coverage.farthest == pytest.approx((4, 3))
    assert coverage.covered_share == pytest.approx(math.pi / 12, rel=1e-3)
    assert coverage.uncovered.area == pytest.approx(12 - math.pi, rel=1e-3)


def test_the_worst_served_point_may_be_inside():
    coverage = evaluate(SQUARE, SQUARE.exterior.coords, reach=0.71)
    assert coverage.farthest == pytest.approx((0.5, 0.5))
    assert coverage.uncovered.is_empty
    assert coverage.covered_share == 1
