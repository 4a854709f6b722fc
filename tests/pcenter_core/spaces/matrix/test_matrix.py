"""Cost matrices, against enumeration."""

import json
import math
from itertools import combinations

import numpy as np
import pytest
from shapely.geometry import Point, box

from pcenter_core import Matrix, OutOfReachError, PCenterError, Result, evaluate, fewest, solve, tradeoff


def random_case(seed):
    """Asymmetric costs with ties and missing pairs. All candidates stand at one of two places."""
    rng = np.random.default_rng(seed)
    candidates, existing, count = rng.integers(2, 10), rng.integers(0, 3), rng.integers(1, 25)
    costs = rng.integers(0, 12, (candidates + existing, count)) * 1.0
    costs = costs if seed % 2 else rng.random(costs.shape) * 10.0 ** rng.integers(-3, 7)
    costs[rng.random(costs.shape) < 0.3 * (seed % 3 == 0)] = np.inf
    weights = np.r_[1, rng.choice([0, 0.3, 1, 7], count - 1)] if seed % 4 > 1 else np.ones(count)
    options = {
        "candidates": [(number % 2, 0) for number in range(candidates)],
        "existing": [(9, number) for number in range(existing)],
        "weights": weights,
        "travel": Matrix(costs),
    }
    if seed % 5 == 0:
        options["excluded"] = box(0.5, -1, 2, 1)
    permitted = [number for number in range(candidates) if number % 2 == 0 or seed % 5]

    def radius_of(chosen):
        rows = [*chosen, *range(candidates, len(costs))]
        return (costs[rows][:, weights > 0].min(axis=0, initial=np.inf) * weights[weights > 0]).max()

    def optimum(p):
        return min(map(radius_of, combinations(permitted, min(p, len(permitted)))))

    return [Point(number, 5) for number in range(count)], options, permitted, radius_of, optimum


@pytest.mark.parametrize("seed", range(60))
def test_the_optimum_is_that_of_enumeration(seed):
    demand, options, permitted, radius_of, optimum = random_case(seed)
    p = 1 + seed % 4
    if math.isinf(optimum(p)):
        with pytest.raises(PCenterError, match="way"):
            solve(demand, p, gap=0, **options)
        return
    result = solve(demand, p, gap=0, **options)
    assert result.status == "proven"
    assert result.radius == radius_of(result.chosen) == optimum(p)
    assert optimum(p) * (1 - 1e-9) <= result.lower_bound <= optimum(p)
    assert len(result.chosen) <= p and set(result.chosen) <= set(permitted)
    assert result.centers.tolist() == [list(options["candidates"][number]) for number in result.chosen]


@pytest.mark.parametrize("seed", range(40))
def test_the_fewest_are_those_of_enumeration(seed):
    demand, options, permitted, radius_of, optimum = random_case(seed)
    reach = optimum(1 + seed % 3)
    if math.isinf(optimum(len(permitted))):
        with pytest.raises(OutOfReachError, match="no way"):
            fewest(demand, 1e300, **options)
        return
    reach = 1e300 if math.isinf(reach) else reach or 1e-6
    result = fewest(demand, reach, **options)
    assert result.p == result.p_lower_bound == next(p for p in range(10) if optimum(p) <= reach)
    assert radius_of(result.chosen) <= reach


@pytest.mark.parametrize("seed", [1, 2, 7, 10])
def test_a_tradeoff_has_every_optimum(seed):
    demand, options, _, radius_of, optimum = random_case(seed)
    results = tradeoff(demand, [3, 1, 2], gap=0, **options)
    assert [radius_of(result.chosen) for result in results] == [optimum(3), optimum(1), optimum(2)]


def test_evaluating_takes_a_row_for_each_site():
    demand = [box(0, 0, 1, 1), box(1, 0, 4, 1)]
    found = evaluate(demand, [(0, 0), (9, 9)], reach=5, travel=Matrix([[2, None], [3, 8]]))
    assert (found.radius, found.covered_share) == (8, 0.25)
    assert found.uncovered.equals(demand[1]) and demand[1].contains(Point(found.farthest))
    assert evaluate(demand, [(0, 0)], travel=Matrix([[2, math.nan]])).radius == math.inf


def test_the_chosen_candidates_are_stored():
    result = solve([Point(0, 0)], 1, candidates=[(1, 1), (1, 1)], travel=Matrix([[5], [4]]))
    assert Result.from_dict(json.loads(json.dumps(result.to_dict()))).chosen.tolist() == [1]


@pytest.mark.parametrize(
    ("costs", "options", "words"),
    [
        ([[1, 2], [3]], {}, "all of one length"),
        ([[1, "far"]], {}, "rows of numbers"),
        ([[1, -2]], {}, "row 1, column 2"),
        ([[1, 2, 3]], {}, "1 rows and 3 columns"),
        ([[1, 2]], {"existing": [(0, 0)]}, "1 existing"),
        ([[1, 2]], {"candidates": None}, "needs candidate sites"),
        ([[1, 2]], {"input_error": 1}, "input_error"),
    ],
)
def test_a_matrix_that_does_not_fit_is_refused(costs, options, words):
    with pytest.raises(PCenterError, match=words):
        solve([Point(0, 0), Point(1, 1)], 1, **{"candidates": [(0, 0)], **options}, travel=Matrix(costs))


def test_bare_costs_are_refused():
    with pytest.raises(PCenterError, match="Matrix"):
        solve([Point(0, 0)], 1, candidates=[(0, 0)], travel=[[1]])


@pytest.mark.parametrize("seed", range(5))
def test_a_refusal_names_the_least_reach_in_the_unit_given(seed):
    costs = np.random.default_rng(seed).integers(10, 999, (8, 60))
    towns, lots = [Point(x, 0) for x in range(60)], [(x, 1) for x in range(8)]
    with pytest.raises(OutOfReachError, match=f"of {costs.min(axis=0).max()} min or more, not 5 min"):
        fewest(towns, 5, candidates=lots, travel=Matrix(costs, unit="min"))
