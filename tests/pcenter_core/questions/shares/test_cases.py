"""An upper bound that is proved case by case: against enumeration, and under the verifier."""

import copy
from dataclasses import replace
from functools import cache
from itertools import combinations

import numpy as np
import pytest
from scipy.sparse import csr_matrix
from scipy.spatial.distance import cdist
from shapely.geometry import LineString, Point

from pcenter_core import Matrix, Roads, most_covered
from pcenter_core.clock import Clock
from pcenter_core.covering.maximal.cases import Cases
from pcenter_core.covering.maximal.prices import Runs
from pcenter_core.engines.prices import cover, loops
from pcenter_core.questions.share_curve import share_curve
from pcenter_core.verification import verify_result


@pytest.mark.parametrize("seed", range(6))
def test_runs_multiply_as_the_matrix_does(seed):
    rng = np.random.default_rng(seed)
    table = rng.choice([0, 0, 1, 1, 0.25], (1 + seed, 1 + 9 * seed)) * (seed != 1)
    runs, paid, uses = Runs(csr_matrix(table)), rng.random(table.shape[1]), rng.random(len(table))
    assert runs.collected(paid[runs.order]) == pytest.approx(table @ paid)
    assert runs.reached(uses) == pytest.approx((uses @ table)[runs.order])


def whole_cases(case):
    return [whole for part in case.parts for whole in whole_cases(part)] or [case]


@pytest.mark.parametrize("seed", range(6))
def test_every_choice_is_in_one_case_and_under_its_ceiling(seed):
    rng = np.random.default_rng(seed)
    table, shares, p = rng.random((14, 90)) < 0.35, rng.dirichlet(np.ones(90)), 3
    shares[: 5 * seed] = 0
    start = np.full(90, 0.5), np.full(14, p / 14)
    cases = Cases(csr_matrix(table, dtype=np.float32), shares, p, start, 10_000)
    for _ in range(6):
        cases.split(0, Clock())
    wholes = whole_cases(cases.root)
    assert len(wholes) > 2
    assert cases.ceiling < cases.root.ceiling
    for rows in map(list, combinations(range(14), p)):
        (own,) = (
            case
            for case in wholes
            if case.is_allowed[rows].all() and all(group.is_member[rows].any() for group in case.required)
        )
        assert 1 - shares @ ~table[rows].any(axis=0) <= own.ceiling + 1e-12


@cache
def answered(space):
    """Small, but split as a large problem is, and stopped before the exact solver has its turn."""
    rng = np.random.default_rng(3)
    xy, sites = rng.uniform(0, 100, (150 if space == "free" else 600, 2)), rng.uniform(0, 100, (120, 2))
    demand = [Point(at) for at in xy]
    options = {"population": rng.integers(0, 9, len(xy)), "existing": sites[:1]}
    if space != "free":
        options["candidates"] = sites[1:]
    if space == "matrix":
        options["travel"] = Matrix(cdist(np.roll(sites, -1, axis=0), xy))
    elif space == "roads":
        rows = np.indices((11, 11)).T * 10.0
        options["travel"] = Roads([LineString(street) for street in (*rows, *rows.swapaxes(0, 1))])
    splits, split = [], Cases.split
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(cover, "_SMALL_ENTRIES", 0)
        patch.setattr(cover, "_SPLIT_ENTRIES", 0)
        patch.setattr(loops, "_ROUNDS_BEFORE_CASES", 1)
        patch.setattr(Cases, "split", lambda *arguments: splits.append(split(*arguments)))
        result = most_covered(
            demand, 8, 25 if space == "roads" else 17, gap=0, should_stop=lambda: len(splits) >= 3, **options
        )
    return demand, result, options


def bound_check(space, **forged):
    demand, result, options = answered(space)
    checks = verify_result(demand, replace(result, **forged), **options).checks
    return next(check for check in checks if check.name == "upper bound")


@pytest.mark.parametrize("space", ["candidates", "free", "matrix", "roads"])
def test_the_cases_prove_the_bound_and_no_lower_one(space):
    _, result, _ = answered(space)
    certificate = copy.deepcopy(result.certificate)
    assert bound_check(space).message.startswith("Prices")
    assert not bound_check(space, share_upper_bound=result.share_upper_bound - 1e-6).message.startswith(
        "Prices"
    )
    del certificate["bound"]["share_prices"]["cases"]
    assert not bound_check(space, certificate=certificate).message.startswith("Prices")


def first_with_a_group(cases):
    return first_with_a_group(cases["with"]) if "with" in cases else cases


@pytest.mark.parametrize(
    "forgery",
    [
        lambda cases: cases.pop("with"),
        lambda cases: cases.update(points=[10**6]),
        lambda cases: cases.update(least=10**6),
        lambda cases: cases.update(cases.pop("with")),
        lambda cases: first_with_a_group(cases)["bonuses"].__setitem__(0, -1),
        lambda cases: first_with_a_group(cases)["bonuses"].__setitem__(0, float("nan")),
    ],
)
def test_forged_cases_prove_nothing(forgery):
    certificate = copy.deepcopy(answered("matrix")[1].certificate)
    forgery(certificate["bound"]["share_prices"]["cases"])
    assert not bound_check("matrix", certificate=certificate).message.startswith("Prices")


def test_a_curve_takes_no_bound_from_the_cases_of_a_smaller_p(monkeypatch):
    rng = np.random.default_rng(0)
    table, sites = rng.random((14, 150)) < 0.3, [(x, 0) for x in range(14)]
    monkeypatch.setattr(cover, "_SMALL_ENTRIES", 0)
    monkeypatch.setattr(cover, "_SPLIT_ENTRIES", 0)
    monkeypatch.setattr(loops, "_ROUNDS_BEFORE_CASES", 2)
    demand, options = [Point(x, 1) for x in range(150)], {"candidates": sites, "travel": Matrix(2 - table)}
    run = {"gap": 0.01, "time_limit": np.inf, "seed": 0, "solver": "auto"}
    curve = share_curve(
        demand, range(2, 6), 1, **options, **run, on_progress=None, should_stop=None, start=None
    )
    assert any("cases" in result.certificate["bound"]["share_prices"] for result in curve)
    for result in curve:
        best = max(table[list(rows)].any(axis=0).mean() for rows in combinations(range(14), result.p))
        assert result.covered_share - 1e-12 <= best <= result.share_upper_bound
        assert verify_result(demand, result, **options).status == "confirmed"
