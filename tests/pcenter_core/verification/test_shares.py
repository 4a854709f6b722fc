"""True claims about a share are confirmed, and forged ones never are."""

import copy
import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from shapely.geometry import LineString, MultiPoint, Point, box

from pcenter_core import Matrix, PCenterError, Roads, fewest, most_covered, solve
from pcenter_core.verification import verify, verify_result
from tests.pcenter_core.spaces.roads.towns import Town
from tests.pcenter_core.verification.forging import without_centers

RNG = np.random.default_rng(0)
POINTS = [Point(at) for at in RNG.uniform(0, 100, (25, 2))]
SITES = RNG.uniform(0, 100, (8, 2))
PEOPLE = {"population": RNG.integers(1, 90, 25), "weights": RNG.choice([1, 1.5], 25)}
TOWN = Town.random(np.random.default_rng(1))
HOLED = box(0, 0, 100, 60).difference(box(20, 20, 50, 40))
MIXED = [HOLED, box(60, 0, 100, 30), LineString([(0, 70), (90, 90)]), Point(50, 80)]
CASES = {
    "points": (POINTS, 25, {**PEOPLE, "existing": SITES[:1]}),
    "a matrix": (POINTS, 30, {**PEOPLE, "candidates": SITES, "travel": Matrix(RNG.integers(1, 99, (8, 25)))}),
    "a crowd": (MultiPoint(RNG.normal(0, 30, (4000, 2))), 25, {}),
    "an area": (HOLED, 20, {"excluded": box(55, 5, 95, 55), "existing": [(0, 0)]}),
    "a mixture": (MIXED, 25, {"population": [5, 3, 2, 1], "weights": [1, 1.3, 1, 1], "candidates": SITES}),
    "the antimeridian": (box(179.5, 60, 180.5, 60.4), 14_000, {"crs": "EPSG:4326"}),
    "streets": (TOWN.lines, 12, {"travel": Roads(TOWN.lines, oneway=TOWN.oneway), "existing": SITES[:1]}),
    "zones": (MIXED[:2], 15, {"travel": Roads(TOWN.lines), "population": [2, 1], "candidates": TOWN.corners}),
    "points on roads": (POINTS, 45, {**PEOPLE, "travel": Roads(TOWN.lines, oneway=TOWN.oneway)}),
}


@cache
def answered(name):
    demand, reach, options = CASES[name]
    return most_covered(demand, 2, reach, gap=0.04, time_limit=math.inf, **options)


def statuses(name, result, **more):
    demand, _, options = CASES[name]
    verdict = verify_result(demand, result, time_limit=math.inf, **options, **more)
    return {check.name: check.status for check in verdict.checks if check.status != "confirmed"}


@pytest.mark.parametrize("name", CASES)
def test_most_covered_is_confirmed_and_neither_end_can_be_forged(name):
    result = answered(name)
    assert result.share_upper_bound < 1
    assert statuses(name, result) == {}
    forged = replace(
        result, covered_share=result.covered_share + 1e-4, share_upper_bound=result.covered_share - 1e-3
    )
    assert statuses(name, forged) == {"share": "rejected", "upper bound": "rejected"}
    hidden = without_centers(result, share_upper_bound=0.96 * result.covered_share)
    assert statuses(name, hidden) == {"upper bound": "rejected"}


@pytest.mark.parametrize("name", ["points", "a matrix", "an area", "streets"])
def test_a_radius_and_a_count_for_a_share(name):
    demand, reach, options = CASES[name]
    share = 0.95 * answered(name).covered_share
    least = solve(demand, 2, share=share, gap=0.15, time_limit=math.inf, **options)
    assert statuses(name, least, share=share) == {}
    assert statuses(name, least, share=least.covered_share + 0.01) == {"options": "rejected"}
    raised = replace(least, share=least.covered_share + 0.01)
    assert statuses(name, raised, share=raised.share) == {"share": "rejected"}
    assert statuses(name, replace(least, lower_bound=1.01 * least.radius), share=share) == {
        "lower bound": "rejected"
    }
    count = fewest(demand, reach, share=share, gap=0.5, time_limit=math.inf, **options)
    assert statuses(name, count, share=share) == {}
    assert statuses(name, replace(count, p_lower_bound=count.p + 1), share=share) == {"count": "rejected"}


@pytest.mark.parametrize(
    "forgery",
    [
        lambda prices: prices.update(whole_price=1),
        lambda prices: prices["grid"].update(side=math.nan),
        lambda prices: prices["grid"].update(layers=[]),
        lambda prices: prices["grid"]["layers"][0].update(weight=50),
        lambda prices: prices["grid"]["layers"].append(prices["grid"]["layers"][0]),
        lambda prices: prices["grid"]["layers"][0].pop("rows"),
        lambda prices: prices.clear(),
    ],
)
def test_a_forged_certificate_proves_nothing(forgery):
    result = answered("an area")
    certificate = copy.deepcopy(result.certificate)
    forgery(certificate["bound"]["share_prices"])
    assert statuses("an area", replace(result, certificate=certificate)) == {"upper bound": "rejected"}


def test_a_share_does_not_pass_for_all_of_the_demand():
    demand, _, options = CASES["points"]
    assert statuses("points", solve(demand, 2, share=0.5, **options))["options"] == "rejected"


def test_bare_claims_take_no_share():
    with pytest.raises(PCenterError, match="verify_result"):
        verify(POINTS, SITES, 100, 0, share=0.9)
