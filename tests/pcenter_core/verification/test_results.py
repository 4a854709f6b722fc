"""Whole results, in straight lines and on a matrix: true ones pass, and no forged claim does."""

import math
from itertools import combinations

import numpy as np
import pytest
from shapely.geometry import LineString, Point, box

from pcenter_core import Matrix, PCenterError, fewest, solve, tradeoff
from pcenter_core.verification import verify, verify_fewest, verify_result
from tests.pcenter_core.verification.forging import rejected


def test_a_questions_options_can_be_passed_as_they_were():
    demand = [box(34, 31, 35, 32), Point(35.5, 31)]
    options = {"crs": "EPSG:4326", "weights": [1, 2], "existing": [(34, 31)], "gap": 0.05, "seed": 3}
    options["population"] = [5, 6]
    options |= {"solver": "auto", "start": [(35, 32)], "on_progress": id, "time_limit": 50}
    for result in tradeoff(demand, [1, 2], **options):
        assert not rejected(demand, result, options)
        assert rejected(demand, result, options, distance=result.distance * 0.99) == {"distance"}
    with pytest.raises(TypeError, match="wieghts"):
        verify_result(demand, result, wieghts=[1, 2])
    with pytest.raises(PCenterError, match="one Result"):
        verify_result(demand, [result])


def test_both_brackets_of_the_fewest_are_checked():
    demand = LineString([(0, 0), (10, 0)])
    result = fewest(demand, 2)
    assert not rejected(demand, result, {})
    assert rejected(demand, result, {}, p_lower_bound=4) == {"count"}
    assert rejected(demand, result, {}, lower_bound=1.7) == {"lower bound"}
    assert rejected(demand, result, {}, radius=1.6) == {"radius"}
    assert rejected(demand, result, {}, reach=1.6) == {"radius"}
    assert rejected(demand, result, {}, p=2) == {"centers"}
    assert rejected(demand, result, {}, p_witness=result.p_witness + 1) == {"count witness"}


@pytest.mark.parametrize("travel", [None, Matrix([[1, 2], [8, 9], [7, 7]])])
@pytest.mark.parametrize("chosen", [[1], [3], [-3], [0.5], [0, 0], []])
def test_a_center_is_the_candidate_that_it_names(travel, chosen):
    demand, options = [Point(0, 0), Point(1, 0)], {"candidates": [(0, 1), (5, 5), (9, 9)], "travel": travel}
    result = solve(demand, 1, **options)
    assert not rejected(demand, result, options)
    assert "centers" in rejected(demand, result, options, chosen=np.array(chosen))


def test_candidates_that_share_a_place_keep_their_own_costs():
    demand, options = [Point(0, 0)], {"candidates": [(1, 1), (1, 1)], "travel": Matrix([[5], [4]])}
    result = solve(demand, 1, **options)
    assert not rejected(demand, result, options)
    assert rejected(demand, result, options, chosen=np.array([0])) == {"radius", "allocation"}
    assert verify(demand, result.centers, 4, 4, result.witness, **options).status == "undecided"


def test_a_cost_equal_to_the_reach_is_within_it():
    demand, sites = [box(0, 0, 1, 1), box(2, 0, 3, 1)], [(0, 0), (3, 0)]
    options = {"candidates": sites, "travel": Matrix([[1, 5], [5, 1]])}
    witness = [(0.1, 0.1), (2.1, 0.1)]
    assert verify_fewest(demand, sites, 4.999999999, 2, witness, **options).status == "confirmed"
    assert verify_fewest(demand, sites, 5, 2, witness, **options).status == "rejected"


def test_a_matrix_that_does_not_fit_is_refused():
    with pytest.raises(PCenterError, match="2 rows and 1 columns, for 1 sites"):
        verify(Point(0, 0), [(0, 0)], 1, 0, candidates=[(0, 0)], travel=Matrix([[1], [2]]))


def matrix_case(seed):
    """Ties, missing pairs, and candidates and geometries that share places. The optimum is by enumeration."""
    rng = np.random.default_rng(seed)
    sites, existing, count = rng.integers(2, 8), rng.integers(0, 3), rng.integers(1, 15)
    costs = rng.integers(1, 12, (sites + existing, count)) * rng.choice([1, 0.1, 977.3])
    costs[rng.random(costs.shape) < rng.choice([0, 0.2])] = np.inf
    weights = np.r_[1, rng.choice([0, 0.3, 1, 7], count - 1)] if rng.random() < 0.5 else np.ones(count)
    shapes = [
        Point(1, 1),
        box(0, 0, 2, 2),
        LineString([(0, 1), (1, 1), (5, 1)]),
        Point(3, 3),
        box(4, 4, 5, 6),
    ]
    xs = np.r_[0, rng.integers(0, 4, sites - 1)]
    options = {
        "candidates": [(x, 0) for x in xs],
        "existing": [(9, 9)] * existing,
        "weights": weights,
        "travel": Matrix(costs),
        "crs": rng.choice([None, "EPSG:4326", "EPSG:3857"]),
        "allowed": box(0, -1, 2, 1) if rng.random() < 0.3 else None,
        "excluded": box(1, 0, 1.5, 1) if rng.random() < 0.3 else None,
    }
    is_out = ((xs == 3) & bool(options["allowed"])) | ((xs == 1) & bool(options["excluded"]))
    permitted, weighted = np.flatnonzero(~is_out), costs[:, weights > 0] * weights[weights > 0]

    def optimum(p):
        choices = combinations(permitted, min(p, len(permitted)))
        rows = ([*chosen, *range(sites, len(costs))] for chosen in choices)
        return min(weighted[row].min(axis=0, initial=np.inf).max() for row in rows)

    return [shapes[k] for k in rng.integers(0, 5, count)], options, optimum


@pytest.mark.parametrize("seed", range(30))
def test_results_on_a_matrix_pass_and_forgeries_do_not(seed):
    demand, options, optimum = matrix_case(seed)
    p = next((p for p in range(1 + seed % 3, 9) if math.isfinite(optimum(p))), None)
    if p is None:
        sites = options["candidates"]
        assert verify(demand, sites[:1], 1e300, 0, **options).status != "confirmed"
        return
    best = optimum(p)
    result = solve(demand, p, gap=0, **options)
    assert not rejected(demand, result, options)
    assert "radius" in rejected(demand, result, options, radius=best * (1 - 1e-9))
    assert "distance" in rejected(demand, result, options, distance=result.distance * (1 - 1e-9))
    moved = np.vstack([result.centers[1:], (0.5, 0.5)])
    assert "centers" in rejected(demand, result, options, centers=moved)
    assert "witness" in rejected(demand, result, options, witness=result.witness + 20)
    counting = [shape for shape, weight in zip(demand, options["weights"]) if weight]
    everything = [shape.representative_point().coords[0] for shape in counting]
    for witness in (result.witness, everything, None):
        assert "lower bound" in rejected(
            demand, result, options, lower_bound=best * (1 + 1e-9), witness=witness
        )
    counted = fewest(demand, best, **options)
    assert not rejected(demand, counted, options)
    assert "count" in rejected(demand, counted, options, p_lower_bound=counted.p + 1, p_witness=everything)
