import json

import numpy as np
import pytest
from shapely.geometry import Point, box

from pcenter_core import PCenterError, Result, fewest, solve
from pcenter_core.verification import verify, verify_result
from tests.pcenter_core.capacity_cases import random_case
from tests.pcenter_core.verification.forging import rejected

ROW = [Point(x, 0) for x in (0, 1, 2, 10)]
OPTIONS = {"candidates": [(0, 0), (10, 0), (50, 0)], "capacity": 2}


@pytest.mark.parametrize("seed", [*range(100, 113), *range(114, 120)])
def test_true_claims_pass_and_better_ones_fail(seed):
    case = random_case(seed)
    (counts, radii), demand, options = case.outcomes(), case.demand, case.options
    if len(counts) == 0 or radii.min() == 0:
        pytest.skip("nothing to claim")
    result = solve(demand, max(counts.min(), 1), gap=0, **options)
    result = Result.from_dict(json.loads(json.dumps(result.to_dict())))
    assert rejected(demand, result, options) == set()
    assert rejected(demand, result, options, radius=result.radius * 0.999) == {"radius"}
    for witness in (result.witness, np.empty((0, 2))):
        forged = {"lower_bound": result.radius * 1.001, "witness": witness}
        assert rejected(demand, result, options, **forged) == {"lower bound"}
    count = fewest(demand, radii.min() * 1.0001, **options)
    assert rejected(demand, count, options) == set()
    forged = {"p_lower_bound": count.p + 1, "p_witness": np.empty((0, 2))}
    assert rejected(demand, count, options, **forged) == {"count"}


@pytest.mark.parametrize(
    ("forged", "check"),
    [
        ({"assigned": np.array([0, 0, 0, 1]), "loads": None, "distances": None}, "loads"),
        ({"assigned": np.array([1, 0, 0, 1])}, "radius"),
        ({"assigned": np.array([0, 0, 1, -1])}, "assignment"),
        ({"assigned": np.array([0, 0, 1, 2])}, "assignment"),
        ({"assigned": np.array([0, 0, 1])}, "assignment"),
        ({"assigned": None}, "assignment"),
        ({"distances": np.array([0, 1, 2, 0.0])}, "assignment"),
        ({"distance": 2.0}, "radius"),
        ({"loads": np.array([1.0, 2])}, "loads"),
        ({"capacities": np.array([3.0, 3])}, "loads"),
        ({"centers": np.zeros((2, 2)), "chosen": np.array([0, 0])}, "assignment"),
        ({"chosen": None}, "assignment"),
        ({"lower_bound": 8.1, "certificate": {"capacity": {"bound": [0, 1, 2, 3, 9, "x"]}}}, "lower bound"),
        ({"lower_bound": 8.1, "certificate": {"capacity": 3}}, "lower bound"),
        ({"share": 0.5, "covered_share": 0.5}, "options"),
    ],
)
def test_forged_claims_fail(forged, check):
    assert check in rejected(ROW, solve(ROW, 2, **OPTIONS), OPTIONS, **forged)


def test_the_capacity_is_the_questions():
    result = solve(ROW, 2, **OPTIONS)
    assert rejected(ROW, result, {**OPTIONS, "capacity": 3}, capacities=np.full(2, 3)) == {"lower bound"}
    with pytest.raises(PCenterError, match="verify_result"):
        verify(ROW, result.centers, result.radius, 0, **OPTIONS)


def test_areas_on_the_ground_are_measured_again():
    zones = [box(x, y, x + 1, y + 1) for x in (10, 11, 12) for y in (55, 56)]
    options = {"crs": "EPSG:4326", "candidates": [(11, 56), (13, 56), (16, 56)], "capacity": 2.2e10}
    result = solve(zones, 2, **options)
    assert np.bincount(result.assigned).tolist() == [3, 3]
    assert rejected(zones, result, options) == set()
    assert "loads" in rejected(zones, result, {**options, "capacity": 2e10}, capacities=np.full(2, 2e10))
    assert verify_result(zones, result, should_stop=lambda: True, **options).status == "undecided"
