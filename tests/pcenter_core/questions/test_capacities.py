import json

import numpy as np
import pytest
from shapely.geometry import Point, box

from pcenter_core import OutOfReachError, PCenterError, Result, StoppedError, fewest, solve, tradeoff
from pcenter_core.model.problem import Problem
from pcenter_core.spaces.surface.site_distances import straight_distances
from tests.pcenter_core.capacity_cases import random_case

ROW = [Point(x, 0) for x in (0, 1, 2, 10)]
ENDS = [(0, 0), (10, 0)]


def assert_sound(case, result):
    rows = np.flatnonzero(case.weights > 0)
    columns = np.r_[result.chosen, len(case.options["candidates"]) : len(case.capacities)].astype(int)
    away = case.distances[rows, columns[result.assigned[rows]]]
    assert case.is_permitted[columns].all() and len(set(columns)) == len(columns)
    assert len(result.centers) <= result.p and (result.assigned[case.weights == 0] == -1).all()
    assert result.distances[rows] == pytest.approx(away, abs=1e-5)
    assert result.radius == pytest.approx((away * case.weights[rows]).max(), abs=1e-5)
    assert result.mean_distance == pytest.approx(np.average(away, weights=case.amounts[rows]), abs=1e-5)
    assert result.loads == pytest.approx(np.bincount(result.assigned[rows], case.amounts[rows], len(columns)))
    assert (result.capacities == case.capacities[columns]).all() and (result.loads <= result.capacities).all()


@pytest.mark.parametrize("seed", range(40))
def test_radii_match_enumeration(seed):
    case = random_case(seed)
    counts, radii = case.outcomes()
    least = 0 if len(case.options["existing"]) else 1
    if least < (enough := counts.min(initial=5)):
        with pytest.raises(PCenterError, match=r"capacity|capacities|no way"):
            solve(case.demand, enough - 1, gap=0, **case.options)
    if len(counts):
        results = tradeoff(case.demand, range(max(enough, least), 6), gap=0, **case.options)
        for result in [*results, solve(case.demand, results[0].p, gap=0, **case.options)]:
            assert_sound(case, result)
            assert result.status == "proven"
            assert result.radius == pytest.approx(radii[counts <= result.p].min(), abs=1e-5)
            assert result.lower_bound <= radii[counts <= result.p].min() * (1 + 1e-12)


@pytest.mark.parametrize("seed", range(40, 72))
def test_counts_match_enumeration(seed):
    case = random_case(seed)
    counts, radii = case.outcomes()
    if radii.min(initial=np.inf) > 0:
        with pytest.raises(PCenterError):
            fewest(case.demand, radii.min(initial=1e7) * 0.999, **case.options)
    for reach in np.quantile(radii, [0, 0.1]) + 1e-3 if len(radii) else ():
        result = fewest(case.demand, reach, **case.options)
        assert_sound(case, result)
        assert result.p == result.p_lower_bound == counts[radii <= reach].min()
        assert result.radius <= reach and result.status == "proven"
        assert result.lower_bound <= radii[counts <= result.p].min() * (1 + 1e-12)


@pytest.mark.parametrize("solver", ["highs", "pulp"])
def test_a_full_site_sends_demand_farther(solver):
    result = solve(ROW, 2, candidates=ENDS, capacity=2, solver=solver)
    assert result.radius == pytest.approx(8) and result.lower_bound == pytest.approx(8)
    assert result.chosen[result.assigned].tolist() == [0, 0, 1, 1]


def test_without_a_population_areas_count():
    squares = [box(0, 0, 2, 2), box(2, 0, 3, 1), box(9, 0, 10, 1)]
    result = solve(squares, 2, candidates=ENDS, capacity=4)
    assert sorted(result.loads) == pytest.approx([2, 4]) and result.radius == pytest.approx(65**0.5)


def test_shortfalls_are_told_with_figures():
    with pytest.raises(PCenterError, match=r"population is 4,.* hold at most 3. It takes at least 2 new"):
        solve(ROW, 1, candidates=ENDS, capacity=3)
    with pytest.raises(
        OutOfReachError, match=r"Feature 3 has a population of 7, and the largest capacity is 6"
    ):
        solve(ROW, 2, candidates=ENDS, capacity=6, population=[1, 1, 7, 1])
    with pytest.raises(PCenterError, match=r"No assignment fits.* population is 12,.* hold at most 12"):
        solve(ROW, 2, candidates=ENDS, capacity=6, population=[4, 4, 4, 0])


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"share": 0.9}, "'share'.* cannot be combined with 'capacity'"),
        ({"backups": 1}, "'backups' cannot be combined with 'capacity'"),
        ({"candidates": None}, "'capacity' needs candidate sites"),
        ({"capacity": [1, 2, 3]}, "3 capacities for 2 candidates"),
        ({"capacity": [4, None]}, "capacity of site 2"),
        ({"capacity": -1}, "The capacity"),
        ({"capacity": "many"}, "capacity"),
    ],
)
def test_refusals_name_the_cause(options, words):
    for ask, amount in ((solve, 2), (fewest, 20), (tradeoff, [2])):
        with pytest.raises(PCenterError, match=words):
            ask(ROW, amount, **{"candidates": ENDS, "capacity": 4, **options})


def test_a_stored_result_keeps_its_capacities():
    result = solve(ROW, 2, candidates=ENDS, capacity=[2, np.inf])
    stored = Result.from_dict(json.loads(json.dumps(result.to_dict(), allow_nan=False)))
    assert sorted(stored.capacities) == [2, np.inf] and stored.to_dict() == result.to_dict()


def test_an_interrupted_run_keeps_an_assignment():
    rng = np.random.default_rng(1)
    xy, reports = rng.random((120, 2)), []
    demand = [Point(point) for point in xy]
    options = {"candidates": xy, "population": rng.integers(1, 20, 120), "capacity": 130, "gap": 0}
    stopped = solve(demand, 11, on_progress=reports.append, should_stop=lambda: bool(reports), **options)
    late = solve(demand, 11, time_limit=0, **options)
    assert (stopped.status, late.status) == ("stopped", "time limit")
    for result in (stopped, late, reports[0]):
        assert np.bincount(result.assigned, options["population"]).max() <= 130
        assert np.linalg.norm(xy - result.centers[result.assigned], axis=1).max() <= result.radius
    with pytest.raises(StoppedError):
        solve(demand, 11, should_stop=lambda: True, **options)


def test_an_area_that_holds_the_antipode_is_not_judged_by_its_outline():
    crs = "+proj=aeqd +lat_0=90 +ellps=WGS84"
    least, most = straight_distances(Problem(Point(0, 0).buffer(17e6), crs=crs, candidates=[(0, 19.9e6)]))
    assert least[0, 0] < 4e6 and most[0, 0] > 20e6
