"""Results with backups: true ones pass, and no forged figure does."""

import numpy as np
import pytest
from shapely.geometry import LineString, Point, box

from pcenter_core import Matrix, Roads, evaluate, fewest, solve
from pcenter_core.verification import verify, verify_result
from tests.pcenter_core.optima.test_backups import drawn
from tests.pcenter_core.spaces.roads.test_optima import Case
from tests.pcenter_core.verification.test_results import rejected


def assert_only_the_truth_passes(demand, result, options):
    assert result.status == "proven"
    assert not rejected(demand, result, options)
    assert "radius" in rejected(demand, result, options, radius=result.radius * 0.999)
    assert rejected(demand, result, options, lower_bound=result.radius * 1.001) == {"lower bound"}
    assert rejected(demand, result, options, backups=result.backups + 1) == {"options"}


@pytest.mark.parametrize("seed", range(9))
def test_among_candidates(seed):
    demand, options, _, _ = drawn(seed)
    assert_only_the_truth_passes(demand, solve(demand, 4, gap=0, **options), options)


@pytest.mark.parametrize("seed", range(4))
def test_on_areas_and_lines(seed):
    demand = [box(0, 40, 4, 43) - box(1, 41, 2, 42), LineString([(4, 43), (6, 44)])]
    options = {
        "crs": "EPSG:4326" if seed % 2 else None,
        "backups": 1 + seed // 2,
        "weights": [1, 1 + seed % 3],
    }
    options |= {"existing": [(1, 41)] * (seed // 2 * 2), "excluded": box(2, 40, 3, 43) if seed == 1 else None}
    assert_only_the_truth_passes(demand, solve(demand, 4, gap=0.05, time_limit=600, **options), options)


@pytest.mark.parametrize("seed", range(9))
def test_along_roads(seed):
    case = Case(seed)
    options = {**case.options, "backups": 1 + seed % 2}
    assert_only_the_truth_passes(case.demand, solve(case.demand, 3, time_limit=600, **options), options)


@pytest.mark.parametrize("backups", [1, 2, 4])
def test_a_peak_inside_an_area_is_found(backups):
    angles = np.random.default_rng(backups).uniform(0, 0.3, 20) + np.arange(20) * np.pi / 10
    sites, demand = (
        np.column_stack([np.cos(angles), np.sin(angles)]) * (1 + angles[:, None] / 50),
        box(-0.6, -0.6, 0.6, 0.6),
    )
    coverage = evaluate(demand, sites, backups=backups, closures=False)
    assert demand.buffer(-0.1).contains(Point(coverage.farthest))
    assert verify(demand, sites, coverage.radius, 0, backups=backups).status == "confirmed"
    assert verify(demand, sites, coverage.radius * 0.9999, 0, backups=backups).status == "rejected"


@pytest.mark.parametrize("travel", [None, Roads([LineString([(0, 0), (10, 0)])])])
def test_the_count_of_the_fewest(travel):
    demand, options = LineString([(0, 0), (10, 0)]), {"backups": 1, "travel": travel}
    result = fewest(demand, 2, time_limit=600, **options)
    assert result.p_lower_bound == 6
    assert not rejected(demand, result, options)
    assert rejected(demand, result, options, p_lower_bound=7) == {"count"}
    assert "radius" in rejected(demand, result, options, centers=result.centers[1:])


@pytest.mark.parametrize("travel", [None, Matrix([[0], [5], [9]])])
def test_a_candidate_cannot_be_its_own_backup(travel):
    demand, options = [Point(0, 0)], {"candidates": [(0, 0), (5, 0), (9, 0)], "backups": 1, "travel": travel}
    result = solve(demand, 2, gap=0, **options)
    assert result.radius == pytest.approx(5)
    forged = {"centers": np.zeros((2, 2)), "radius": 1.0, "distance": 1.0, "lower_bound": 0.0}
    for chosen in (None, np.array([0, 0])):
        assert "centers" in rejected(demand, result, options, chosen=chosen, **forged)
    assert verify(demand, [(0, 0)] * 2, 0, 0, candidates=[(0, 0)] * 2, backups=1).status == "confirmed"


def test_the_area_counts_once_for_each_site_that_is_needed():
    square, sites, least = box(0, 0, 1, 1), [(0.5, 0.5)] * 4, np.sqrt(2 / (4 * np.pi))
    assert verify(square, sites, 1, least * 0.999, backups=1).status == "confirmed"
    assert verify(square, sites, 1, least * 1.001, backups=1).status == "rejected"
    assert verify(square, sites, 1, 0, backups=4).status == "rejected"
    for share, status in ((0.999, "confirmed"), (1.001, "rejected")):  # two of these five count
        assert verify(square, sites[:2], 1, least * share, existing=[(0, 0)] * 5, backups=1).status == status


def test_a_result_is_not_confirmed_without_its_backups():
    result = solve(box(0, 0, 1, 1), 2, backups=1)
    assert "backups = 1" in verify_result(box(0, 0, 1, 1), result).checks[0].message
