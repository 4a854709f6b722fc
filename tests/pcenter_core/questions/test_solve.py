import json

import numpy as np
import pytest
from shapely.geometry import MultiPoint, Point, box

from pcenter_core import PCenterError, Result, solve
from tests.pcenter_core.dense import countries, true_radius

SQUARE = box(0, 0, 1, 1)
CORNERS = 256
DISK = Point(0, 0).buffer(1, CORNERS // 4)
# Proven optima, from Erich Friedman's tables of circles covering a square and a circle.
SQUARE_OPTIMA = {
    1: 0.707106781,
    2: 0.559016994,
    3: 0.503891109,
    4: 0.353553391,
    5: 0.326160584,
    7: 0.274291885,
}
DISK_OPTIMA = [
    1,
    1,
    0.866025404,
    0.707106781,
    0.609382864,
    0.555905211,
    0.5,
    0.445041868,
    0.414213562,
    0.394930844,
]


@pytest.mark.parametrize(("p", "optimum"), SQUARE_OPTIMA.items())
def test_the_squares_optimum_lies_in_the_bracket(p, optimum):
    result = solve(SQUARE, p, gap=0.02)
    assert result.status == "proven"
    assert result.lower_bound - 1e-9 <= optimum <= result.radius + 1e-9


@pytest.mark.parametrize(("p", "optimum"), list(enumerate(DISK_OPTIMA, start=1)))
def test_the_disks_optimum_lies_in_the_bracket(p, optimum):
    result = solve(DISK, p, gap=0.06, time_limit=600)
    assert result.status == "proven"
    # The polygon lies within the disk, and holds one that is this much smaller.
    assert result.lower_bound - 1e-9 <= optimum <= result.radius / np.cos(np.pi / CORNERS) + 1e-9


@pytest.mark.parametrize(("p", "planar_km"), [(2, 118.5007), (3, 81.6955), (4, 65.9296)])
def test_the_papers_three_cases_on_the_ground(p, planar_km):
    israel = countries()["Israel"]
    result = solve(israel, p, crs="EPSG:4326", gap=0.001)
    assert result.status == "proven"
    assert result.radius / 1000 == pytest.approx(planar_km, rel=2e-4)
    assert result.lower_bound <= true_radius(israel, result.centers, "EPSG:4326") <= result.radius


def test_the_example_is_polished_on_the_ground():
    assert 65_920 < solve(countries()["Israel"], 4, crs="EPSG:4326").radius <= 65_930


@pytest.mark.parametrize("solver", ["auto", "highs", "pulp"])
def test_a_run_that_ends_by_proof_repeats_exactly(solver):
    first = solve(SQUARE, 5, gap=0.05, seed=7, solver=solver)
    second = solve(SQUARE, 5, gap=0.05, seed=7, solver=solver, on_progress=lambda result: None)
    assert first.status == "proven"
    assert first.lower_bound <= SQUARE_OPTIMA[5] <= first.radius + 1e-9
    assert {**first.to_dict(), "seconds": 0} == {**second.to_dict(), "seconds": 0}


@pytest.mark.parametrize("checks", [0, 5, 300, 2000])
def test_a_stop_at_any_moment_keeps_the_best_true_bracket(checks):
    calls, seen = iter(range(10**9)), []
    result = solve(SQUARE, 7, gap=1e-8, on_progress=seen.append, should_stop=lambda: next(calls) >= checks)
    assert result.status == "stopped"
    assert len(result.centers) == 7
    assert result.lower_bound <= SQUARE_OPTIMA[7] <= result.radius + 1e-9
    assert true_radius(SQUARE, result.centers, None) <= result.radius <= min(step.radius for step in seen)


def test_with_no_time_at_all_there_is_still_a_cover_and_a_bound():
    result = solve(SQUARE, 300, time_limit=0)
    assert (result.status, len(result.centers), len(result.witness)) == ("time limit", 300, 0)
    assert result.lower_bound == pytest.approx(np.sqrt(1 / (300 * np.pi)))
    assert true_radius(SQUARE, result.centers, None, along=500) <= result.radius


def test_outlying_islands_get_centers_from_the_start():
    islands = [box(x, 3, x + 0.001, 3.001) for x in range(-4, 5)]
    assert solve([SQUARE, *islands], 200, time_limit=0).radius < 0.12


def test_a_start_is_never_made_worse():
    quarters = [(0.25, 0.25), (0.25, 0.75), (0.75, 0.25), (0.75, 0.75)]
    assert solve(SQUARE, 4, start=quarters, time_limit=0).radius == pytest.approx(SQUARE_OPTIMA[4])


def test_a_gap_of_zero_is_for_points_only():
    assert solve(MultiPoint([(0, 0), (2, 0), (9, 9)]), 2, gap=0).radius == pytest.approx(1)
    with pytest.raises(PCenterError, match="only when all demand is points"):
        solve(SQUARE, 2, gap=0)


def test_a_result_survives_storing():
    stored = solve(SQUARE, 2, existing=[(0, 0)]).to_dict()
    assert Result.from_dict(json.loads(json.dumps(stored))).to_dict() == stored
    with pytest.raises(PCenterError, match="newer"):
        Result.from_dict({**stored, "format": 99})
    with pytest.raises(PCenterError, match="damaged"):
        Result.from_dict({**stored, "centers": "here"})


def test_no_site_is_used_twice():
    corners = [(0, 0), (0, 1), (1, 0), (1, 1), (0.5, 0.5)]
    result = solve(SQUARE, 3, candidates=corners, start=[(0.5, 0.5)] * 3, time_limit=0)
    assert len(np.unique(result.centers, axis=0)) == 3
