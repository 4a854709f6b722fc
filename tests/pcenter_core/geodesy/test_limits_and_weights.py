import math

import numpy as np
import pytest
from shapely.geometry import LineString, Point, box

from pcenter_core import PCenterError, fewest, solve, tradeoff
from pcenter_core.limits import MAX_CANDIDATES, MAX_CENTERS, MAX_CURVE_POINTS, MAX_FEATURES, MAX_VERTICES

FIELD = box(0, 0, 4, 2)
PAIR = [Point(0, 0), Point(4, 0)]


def never_started(_):
    pytest.fail("The work began before the refusal")


@pytest.mark.parametrize(
    ("limit", "ask"),
    [
        (MAX_CENTERS, lambda **spy: solve(FIELD, MAX_CENTERS + 1, **spy)),
        (MAX_CENTERS, lambda **spy: tradeoff(FIELD, [1, MAX_CENTERS + 1], **spy)),
        (MAX_CURVE_POINTS, lambda **spy: tradeoff(FIELD, range(1, 10**12), **spy)),
        (MAX_CENTERS, lambda **spy: fewest(FIELD, 1e-6, **spy)),
        (MAX_CENTERS, lambda **spy: fewest(FIELD.exterior, 1e-6, **spy)),
        (MAX_CENTERS, lambda **spy: fewest(FIELD, 1, crs="EPSG:4326", **spy)),
        (MAX_FEATURES, lambda **spy: solve([FIELD] * (MAX_FEATURES + 1), 1, **spy)),
        (MAX_CANDIDATES, lambda **spy: solve(FIELD, 1, candidates=np.ones((MAX_CANDIDATES + 1, 2)), **spy)),
    ],
    ids=["p", "a tradeoff's p", "a vast range", "area", "length", "metres", "features", "candidates"],
)
def test_past_a_limit_the_refusal_comes_first_and_names_it(limit, ask):
    with pytest.raises(PCenterError, match=f"{limit:,}"):
        ask(on_progress=never_started)


def test_too_many_vertices_are_refused():
    line = LineString(np.arange(20_000.0).reshape(-1, 2))
    with pytest.raises(PCenterError, match=f"{MAX_VERTICES:,}"):
        solve([line] * (MAX_VERTICES // 10_000 + 1), 1, on_progress=never_started)


@pytest.mark.parametrize("p", [-1, 1.5, "3", None, True, math.nan, math.inf])
def test_p_is_a_whole_number(p):
    with pytest.raises(PCenterError, match="whole number"):
        solve(FIELD, p)


@pytest.mark.parametrize("reach", [0, -1, "1", None, math.nan, math.inf])
def test_the_reach_is_a_positive_number(reach):
    with pytest.raises(PCenterError, match="reach"):
        fewest(FIELD, reach)


@pytest.mark.parametrize("weight", [None, -1, "heavy", "", math.nan, math.inf])
def test_a_weight_that_is_no_amount_is_refused_by_its_number(weight):
    with pytest.raises(PCenterError, match="Feature 2 has the weight"):
        solve(PAIR, 1, weights=[1, weight])


def test_numbers_stored_as_text_are_read():
    assert solve(PAIR, 1, weights=["3", " 1.0 "], gap=0).radius == pytest.approx(3)


def test_a_weight_of_zero_leaves_its_geometry_out():
    result = solve([*PAIR, Point(179, -80)], 1, weights=[1, 1, 0], crs="EPSG:4326")
    assert result.radius == pytest.approx(solve(PAIR, 1, crs="EPSG:4326").radius)
    with pytest.raises(PCenterError, match="weight"):
        solve(PAIR, 1, weights=[0, 0])


def test_weights_stay_with_their_geometries_when_some_are_skipped():
    assert solve([None, *PAIR], 1, weights=[9, 3, 1], gap=0).centers[0] == pytest.approx((1, 0), abs=1e-6)


def test_there_is_one_weight_for_each_geometry():
    with pytest.raises(PCenterError, match="3 weights for 2"):
        solve(PAIR, 1, weights=[1, 2, 3])


@pytest.mark.parametrize(("first", "second"), [(1e-9, 3e-9), (1e12, 3e12), (1, 1e7)])
def test_weights_may_be_of_any_size(first, second):
    result = solve(PAIR, 1, weights=[first, second])
    optimum = 4 * first * second / (first + second)
    assert result.status == "proven"
    assert result.lower_bound * (1 - 1e-12) <= optimum <= result.radius * (1 + 1e-12)
