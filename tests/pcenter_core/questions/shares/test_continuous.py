"""Shares of areas and lines, against closed forms. Each run is ended by its gap or by counting its checks."""

import json
import math
from itertools import count

import numpy as np
import pytest
from pyproj import Geod
from shapely.geometry import GeometryCollection, LineString, MultiPoint, Point, box

from pcenter_core import PCenterError, Result, evaluate, fewest, most_covered, solve
from pcenter_core.questions.curve import curve
from pcenter_core.verification import verify_result

SQUARE = box(0, 0, 1, 1)
PATIENT = {"time_limit": math.inf}
# A disc in the middle of the square, less the four segments that stick out.
CLIPPED = math.pi * 0.36 - 4 * (0.36 * math.acos(5 / 6) - 0.5 * math.sqrt(0.11))
BEST = {
    "a disc that fits": (SQUARE, 1, 0.3, {}, math.pi * 0.09),
    "a disc that sticks out": (SQUARE, 1, 0.6, {}, CLIPPED),
    "three discs in a strip": (box(0, 0, 7, 2), 3, 1, {}, 3 * math.pi / 14),
    "a line": (LineString([(0, 0), (6, 8)]), 2, 1.5, {}, 0.6),
    "a weight": (SQUARE, 1, 0.6, {"weights": [2]}, math.pi * 0.09),
    "two weights": ([SQUARE, box(5, 0, 6, 1)], 1, 0.4, {"weights": [2, 1]}, math.pi * 0.08),
    "an overlap of two weights": ([box(0, 0, 2, 1), SQUARE], 1, 0.4, {"weights": [1, 4]}, math.pi * 0.08),
    "a dense town": ([box(0, 0, 9, 9), SQUARE], 1, 0.4, {"population": [81, 19]}, math.pi * 0.16 * 0.2),
    "a point beside an area": (
        [SQUARE, Point(3, 3)],
        2,
        0.3,
        {"population": [3, 1]},
        0.25 + 0.0675 * math.pi,
    ),
    "a point that holds no area": (GeometryCollection([SQUARE, Point(3, 3)]), 1, 0.3, {}, math.pi * 0.09),
    "candidates on the rim": (SQUARE, 2, 0.3, {"candidates": [(0, 0), (1, 0.5), (1, 1)]}, 0.0675 * math.pi),
    "an allowed area beside it": (SQUARE, 1, 0.3, {"allowed": box(1, 0, 2, 1)}, 0.045 * math.pi),
    "an excluded middle": (SQUARE, 1, 0.3, {"excluded": SQUARE}, 0.045 * math.pi),
    "an existing site": (box(0, 0, 2, 1), 1, 0.4, {"existing": [(0, 0.5)]}, 0.12 * math.pi),
    "existing sites alone": (SQUARE, 0, 0.4, {"existing": [(0, 0.5), (9, 9)]}, 0.08 * math.pi),
}


@pytest.mark.parametrize("name", BEST)
def test_the_bracket_holds_the_best_share(name):
    demand, p, reach, options, best = BEST[name]
    result = most_covered(demand, p, reach, gap=0.02, **options, **PATIENT)
    assert best - 0.015 <= result.covered_share <= best <= result.share_upper_bound
    assert result.status == "proven"
    assert result.gap == result.share_upper_bound - result.covered_share <= 0.02


@pytest.mark.parametrize("west", [10, 179.5])
def test_shares_are_of_the_ground(west):
    geod, region = Geod(ellps="WGS84"), box(west, 60, west + 1, 60.5)
    rim = [region.exterior.interpolate(at, normalized=True).coords[0] for at in np.linspace(0, 1, 3001)]
    best = math.pi * 20_000**2 / abs(geod.polygon_area_perimeter(*np.transpose(rim))[0])
    result = most_covered(region, 1, 20_000, crs="EPSG:4326", gap=0.02, **PATIENT)
    assert best * (1 - 1e-4) <= result.covered_share <= best <= result.share_upper_bound


def test_the_radius_for_half_a_square():
    result = solve(SQUARE, 1, share=0.5, gap=0.05, **PATIENT)
    assert result.lower_bound <= math.sqrt(0.5 / math.pi) <= result.radius <= 1.05 * result.lower_bound
    assert evaluate(SQUARE, result.centers, reach=result.radius).covered_share >= result.covered_share >= 0.5


def test_a_share_frees_the_study_from_a_remote_rock():
    result = fewest([box(0, 0, 8, 2), box(50, 0, 50.1, 0.1)], 1, share=0.5, gap=0.2, **PATIENT)
    assert (result.p, result.p_lower_bound, result.status) == (3, 3, "proven")
    assert result.lower_bound <= math.sqrt(8.005 / (3 * math.pi)) <= result.radius <= 1


def test_a_crowd_of_points_is_counted_one_by_one():
    xy = np.random.default_rng(0).normal(size=(6000, 2))
    result = most_covered(MultiPoint(xy), 1, 1, gap=0.03, **PATIENT)
    assert result.covered_share == pytest.approx((np.linalg.norm(xy - result.centers, axis=1) <= 1).mean())
    trials = np.random.default_rng(1).normal(0, 0.1, (200, 1, 2))
    assert (np.linalg.norm(xy - trials, axis=2) <= 1).mean(axis=1).max() <= result.share_upper_bound


@pytest.mark.parametrize("checks", [0, 30, 300])
def test_a_stopped_run_and_its_reports_hold_true_brackets(checks):
    calls, reports, best = count(), [], 3 * math.pi / 14
    options = {"should_stop": lambda: next(calls) >= checks, "on_progress": reports.append, **PATIENT}
    result = most_covered(box(0, 0, 7, 2), 3, 1, gap=1e-6, **options)
    assert result.status == "stopped"
    assert reports
    assert all(0.5 < one.covered_share <= best <= one.share_upper_bound for one in [*reports, result])


def test_prices_for_one_p_bound_the_whole_curve():
    strip, reports = box(0, 0, 7, 2), []
    run = {"gap": 1e-6, "seed": 0, "solver": "auto", "start": None, "on_progress": reports.append, **PATIENT}
    results = curve(
        "most_covered", strip, range(1, 4), 1, **run, should_stop=lambda: any(one.p > 1 for one in reports)
    )
    for result in results:
        assert result.covered_share <= result.p * math.pi / 14 <= result.share_upper_bound < 0.3 * result.p
        assert verify_result(strip, result).status == "confirmed"


def test_a_start_is_never_made_worse_and_a_seed_repeats():
    first, again = (most_covered(SQUARE, 3, 0.3, gap=0.08, seed=4, **PATIENT) for _ in range(2))
    assert np.array_equal(first.centers, again.centers)
    kept = most_covered(SQUARE, 3, 0.3, start=first.centers, time_limit=0)
    assert (kept.status, kept.covered_share) == ("time limit", pytest.approx(first.covered_share))


def test_spare_centers_lower_the_mean_and_keep_the_share():
    result = most_covered(box(0, 0, 4, 1), 4, 9, **PATIENT)
    assert (result.covered_share, len(result.centers)) == (1, 4)
    assert result.mean_distance < 0.5


def test_a_result_is_stored_with_its_certificate():
    result = most_covered(SQUARE, 1, 0.3, **PATIENT)
    back = Result.from_dict(json.loads(json.dumps(result.to_dict(), allow_nan=False)))
    assert back.certificate == result.certificate
    assert (back.gap, set(back.certificate["bound"])) == (result.gap, {"share_prices"})


@pytest.mark.parametrize("share", [0, 90, -0.5, math.nan, "most", None])
def test_a_share_must_be_a_fraction(share):
    with pytest.raises(PCenterError, match=r"0\.9 for 90%"):
        solve(SQUARE, 1, share=share)


def test_what_cannot_be_answered_is_refused():
    with pytest.raises(PCenterError, match="gap of 0"):
        most_covered(SQUARE, 1, 0.3, gap=0)
    with pytest.raises(PCenterError, match=r"'share'.*'backups'"):
        solve(SQUARE, 2, share=0.9, backups=1)
    with pytest.raises(PCenterError, match=r"'most covered'.*'backups'"):
        most_covered(SQUARE, 2, 0.3, backups=1)
