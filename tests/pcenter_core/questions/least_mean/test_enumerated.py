"""The least mean of points, against the enumeration of every choice of sites."""

from itertools import combinations, count

import numpy as np
import pytest
from scipy.spatial.distance import cdist
from shapely.geometry import Point

from pcenter_core import Matrix, OutOfReachError, PCenterError, Result, available_solvers, least_mean
from pcenter_core.clock import Interrupted
from pcenter_core.engines.prices import least_mean as engine
from pcenter_core.questions.curve import curve
from pcenter_core.result import TIME_LIMIT
from tests.pcenter_core.questions.shares.test_enumerated import Case


def mean_of(case, rows):
    served = case.costs[[*rows, *range(7, len(case.costs))]].min(axis=0, initial=np.inf)
    return case.shares[case.shares > 0] @ served[case.shares > 0]


def least(case, p):
    return min(mean_of(case, rows) for rows in combinations(range(7), p))


@pytest.mark.parametrize("seed", range(45))
def test_the_least_mean_is_the_best_choice(seed):
    case = Case(seed)
    if np.isinf(best := least(case, case.p)):
        with pytest.raises(PCenterError, match=r"no way|no placement has a way"):
            least_mean(case.demand, case.p, **case.options)
        return
    result = least_mean(case.demand, case.p, **case.options)
    assert result.status == "proven"
    assert result.mean_lower_bound <= best <= result.mean_distance
    assert (result.mean_lower_bound, mean_of(case, result.chosen)) == pytest.approx((best, best), rel=1e-8)
    assert len(result.chosen) <= case.p
    served = case.costs[[*result.chosen, *range(7, len(case.costs))]].min(axis=0)
    assert result.radius == pytest.approx(served[case.options["weights"] > 0].max())
    assert Result.from_dict(result.to_dict()).to_dict() == result.to_dict()


@pytest.mark.parametrize("seed", [0, 1, 3, 4, 7])
@pytest.mark.parametrize("checks", [0, 30, 300, np.inf])
def test_a_curve_brackets_the_best_choices_whenever_it_stops(seed, checks):
    case, reports, calls = Case(seed), [], count()
    run = {"time_limit": np.inf, "solver": "auto", "should_stop": lambda: next(calls) >= checks}
    results = curve("least_mean", case.demand, range(1, 5), on_progress=reports.append, **run, **case.options)
    assert [result.p for result in results] == [1, 2, 3, 4]
    for result in results + reports:
        assert result.mean_lower_bound <= least(case, result.p) <= mean_of(case, result.chosen)
        assert mean_of(case, result.chosen) <= result.mean_distance
    assert {result.status for result in results} <= {"proven", "stopped" if checks < np.inf else "proven"}


def random_matrix(seed):
    """Costs with no geometry behind them leave prices a wide gap."""
    rng = np.random.default_rng(seed)
    costs = np.where(rng.random((15, 40)) < 0.1, np.inf, rng.integers(1, 30, (15, 40)))
    sites, people = [(x, 0) for x in range(15)], rng.integers(0, 5, 40)
    options = {"candidates": sites[: 15 - seed % 2], "existing": sites[15 - seed % 2 :], "population": people}
    choices = ([*rows, *[14][: seed % 2]] for rows in combinations(range(15 - seed % 2), 4))
    best = min(
        np.average(costs[rows].min(axis=0)[people > 0], weights=people[people > 0]) for rows in choices
    )
    return [Point(x, 1) for x in range(40)], {**options, "travel": Matrix(costs)}, best


@pytest.mark.parametrize("solver", available_solvers())
@pytest.mark.parametrize("seed", range(4))
def test_the_exact_solver_finds_and_proves_what_the_search_missed(monkeypatch, seed, solver):
    monkeypatch.setattr(engine.LeastMeanEngine, "_search", lambda *_: None)
    demand, options, best = random_matrix(seed)
    result = least_mean(demand, 4, gap=0, time_limit=np.inf, solver=solver, **options)
    assert result.status == "proven"
    assert result.mean_lower_bound <= best <= result.mean_distance <= best * (1 + 1e-9)


def test_a_way_to_all_is_found_where_only_one_choice_has_it():
    # The first site reaches the most, and is in no cover by two.
    reaches = [[0, 1, 2, 3], [0, 1, 4], [2, 3, 5], [4], [5]]
    costs = [
        [1 + (row > 0) if column in own else np.inf for column in range(6)] for row, own in enumerate(reaches)
    ]
    demand, options = [Point(x, 1) for x in range(6)], {"candidates": [(x, 0) for x in range(5)]}
    result = least_mean(demand, 2, travel=Matrix(costs), start=[(0, 0), (3, 0)], **options)
    assert (sorted(result.chosen), result.mean_distance) == ([1, 2], pytest.approx(2))
    with pytest.raises(PCenterError, match="With p = 1, no placement has a way"):
        least_mean(demand, 1, travel=Matrix(costs), **options)
    with pytest.raises(OutOfReachError, match="no way from any permitted site") as refusal:
        least_mean(demand, 2, travel=Matrix(np.where(np.arange(6) == 5, np.inf, costs)), **options)
    assert refusal.value.unreachable.equals(Point(5, 1))
    # A place where nobody lives needs no way.
    wider = Matrix(np.column_stack([costs, np.full(5, np.inf)]))
    options.update(travel=wider, population=[1] * 6 + [0], start=[(0, 0), (3, 0)])
    result = least_mean([*demand, Point(9, 9)], 2, **options)
    assert (sorted(result.chosen), result.mean_distance, result.radius) == ([1, 2], pytest.approx(2), np.inf)


def test_no_new_center_measures_the_existing_sites():
    result = least_mean([Point(0, 0), Point(4, 0)], 0, existing=[(1, 0)], population=[3, 1])
    assert (result.status, result.radius) == ("proven", pytest.approx(3))
    assert result.mean_lower_bound <= 1.5 <= result.mean_distance <= 1.5 + 1e-9


def test_a_site_on_every_point_is_proven_at_once():
    xy = np.random.default_rng(0).random((6, 2))
    for options in ({}, {"candidates": xy}):
        result = least_mean([Point(at) for at in xy], 9, **options)
        assert (result.status, result.mean_distance) == ("proven", 0)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("input_error", [0, 0.25])
@pytest.mark.parametrize("candidates", [None, [(0, 0), (4, 0), (4, 0), (9, 9)]])
def test_a_plan_that_costs_nothing_is_found_from_a_poor_start(candidates, input_error):
    options = {"candidates": candidates, "start": [(9, 9), (4, 0)], "input_error": input_error}
    result = least_mean([Point(0, 0), Point(4, 0), Point(4, 0)], 2, **options)
    assert result.status == ("precision" if input_error else "proven")
    assert (result.mean_lower_bound, result.mean_distance) == pytest.approx((0, input_error))


def test_an_input_error_widens_the_mean_of_the_existing_sites():
    options = {"existing": [(1, 0)], "candidates": [(4, 0)], "population": [3, 1], "input_error": 0.25}
    result = least_mean([Point(0, 0), Point(4, 0)], 0, **options)
    assert result.status == "precision"
    assert (result.mean_lower_bound, result.mean_distance) == pytest.approx((1.25, 1.75))


def test_a_round_resumes_after_its_turn_is_cut_short(monkeypatch):
    search, calls = engine.LeastMeanEngine._search, count()

    def cut_short_once(*arguments):
        if next(calls) == 0:
            raise Interrupted(TIME_LIMIT)
        search(*arguments)

    monkeypatch.setattr(engine.LeastMeanEngine, "_search", cut_short_once)
    result = least_mean([Point(x, y) for x in (0, 2) for y in (0, 2)], 1, time_limit=np.inf)
    assert result.status == "proven" and next(calls) > 1
    assert result.mean_lower_bound <= 2**0.5 <= result.mean_distance <= 1.01 * 2**0.5


def test_a_proven_run_repeats_from_its_seed():
    xy = np.random.default_rng(1).random((300, 2))
    runs = [least_mean([Point(at) for at in xy], 12, candidates=xy, gap=0.001) for _ in range(2)]
    assert runs[0].certificate == runs[1].certificate
    assert runs[0].chosen.tolist() == runs[1].chosen.tolist()
    assert runs[0].mean_distance == pytest.approx(cdist(xy, runs[0].centers).min(axis=1).mean())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"gap": 0}, "a gap of 0 needs"),
        ({"capacity": 5, "candidates": [(0, 0)]}, "'least mean' cannot be combined with 'capacity'"),
    ],
)
def test_what_it_cannot_do_is_refused_by_name(options, message):
    with pytest.raises(PCenterError, match=message):
        least_mean([Point(0, 0), Point(1, 0)], 1, **options)
