"""Every field of a result is checked or named as unchecked, and the options must be the result's own."""

import json
from dataclasses import fields, replace
from functools import cache

import numpy as np
import pytest
from shapely.geometry import LineString, MultiPoint, Point, box

from pcenter_core import Matrix, Result, Roads, fewest, least_mean, most_covered, solve
from pcenter_core.verification import verify_result
from tests.pcenter_core.spaces.roads.towns import Town
from tests.pcenter_core.verification.forging import rejected

SPACES = ("plane", "ground", "roads", "matrix")
HOMES, PEOPLE = [Point(x, 0) for x in (0, 2, 7, 30, 60)], [500, 300, 150, 50, 10]
GIVEN = {"population": PEOPLE, "existing": [(61, 0)], "candidates": [(x, 1) for x in (0, 4, 7, 29)]}
QUESTIONS = {
    "solve": (solve, [2], {}),
    "fewest": (fewest, [5], {}),
    "share": (solve, [1], {"share": 0.9}),
    "most": (most_covered, [1, 3], {}),
    "mean": (least_mean, [2], {}),
    "capacity": (solve, [3], {"capacity": 600}),
}
# For each field, a question whose result holds it, and a false value.
FORGERIES = {
    "p": ("solve", lambda p: p - 1),
    "centers": ("solve", lambda xy: xy + 1),
    "radius": ("solve", lambda radius: radius * 0.99),
    "lower_bound": ("solve", lambda bound: bound * 1.01),
    "distance": ("solve", lambda distance: distance * 0.99),
    "witness": ("solve", lambda xy: xy + 1),
    "existing": ("solve", lambda xy: xy + 1),
    "reach": ("fewest", lambda reach: reach / 2),
    "p_lower_bound": ("fewest", lambda count: count + 1),
    "p_witness": ("fewest", lambda xy: xy + 1),
    "chosen": ("solve", lambda chosen: chosen[::-1]),
    "assigned": ("solve", lambda sites: sites[::-1]),
    "distances": ("solve", lambda distances: distances * 0.99),
    "loads": ("solve", lambda loads: loads[::-1]),
    "mean_distance": ("solve", lambda mean: mean * 0.999),
    "percentiles": ("solve", lambda steps: np.r_[steps[0], steps[:-1]]),
    "is_sampled": ("solve", lambda _: True),
    "existing_mean_distance": ("solve", lambda mean: mean * 1.001),
    "existing_percentiles": ("solve", lambda steps: steps * 1.001),
    "backups": ("solve", lambda _: 1),
    "capacities": ("capacity", lambda capacities: capacities + 1),
    "share": ("share", lambda _: 0.91),
    "covered_share": ("most", lambda share: share + 0.001),
    "share_upper_bound": ("most", lambda share: share - 0.001),
    "mean_lower_bound": ("mean", lambda bound: bound * 1.001),
}
# No part of a certificate is trusted, so it claims nothing. test_certificates.py forges it.
EVIDENCE = {"certificate"}
UNCHECKED = {
    "status": "proven",
    "witness_weights": np.ones(1),
    "p_witness_weights": np.ones(1),
    "farthest": np.zeros((1, 2)),
    "plane": "+proj=aeqd",
    "projection_gap": 0.1,
    "seconds": 1.0,
    "notes": ("A note.",),
    "enough_centers": 1,
}


@cache
def answered(name):
    question, arguments, more = QUESTIONS[name]
    return question(HOMES, *arguments, gap=0, **GIVEN, **more), {**GIVEN, **more}


def test_every_field_of_a_result_is_checked_or_named_as_unchecked():
    assert sorted([*FORGERIES, *EVIDENCE, *UNCHECKED]) == sorted(entry.name for entry in fields(Result))
    result = replace(solve(HOMES, 2, crs="EPSG:3857", **GIVEN), **UNCHECKED)
    verdict = verify_result(HOMES, result, crs="EPSG:3857", **GIVEN)
    assert (verdict.status, set(verdict.unchecked)) == ("confirmed", set(UNCHECKED))


@pytest.mark.parametrize("name", FORGERIES)
def test_a_forged_field_is_rejected(name):
    question, forge = FORGERIES[name]
    result, options = answered(question)
    assert not rejected(HOMES, result, options)
    assert rejected(HOMES, result, options, **{name: forge(getattr(result, name))})


@pytest.mark.parametrize(
    ("question", "options", "forged"),
    [
        ("solve", {"share": 0.9}, {}),
        ("fewest", {"share": 0.9}, {}),
        ("most", {"share": 0.5}, {}),
        ("most", {"share": 0.5}, {"share": 0.5}),
        ("share", {"share": 0.8}, {}),
        ("share", {"share": 1}, {}),
        ("solve", {"backups": 1}, {}),
        ("mean", {"share": 0.9}, {"share": 0.9, "covered_share": 1.0}),
        ("mean", {"backups": 1}, {"backups": 1}),
        ("mean", {"capacity": 2000}, {}),
        ("share", {"backups": 1}, {"backups": 1}),
        ("solve", {"capacity": 2000}, {}),
        ("capacity", {"capacity": None}, {}),
        ("solve", {"existing": [(61, 0), (4, 0)]}, {}),
        ("solve", {"existing": None}, {}),
        ("solve", {"weights": [2] * 5}, {}),
        ("solve", {}, {"plane": "+proj=aeqd"}),
        ("solve", {}, {"covered_share": 2.0}),
    ],
)
def test_options_that_disagree_with_the_result_reject_it(question, options, forged):
    result, own = answered(question)
    assert rejected(HOMES, result, {**own, **options}, seconds=0.0, **forged) == {"options"}


def test_another_population_rejects_the_figures():
    result, options = answered("solve")
    for population in (None, PEOPLE[::-1]):
        assert rejected(HOMES, result, {**options, "population": population}, seconds=0.0) == {"allocation"}


def test_figures_that_cannot_be_measured_again_are_named():
    figures, zones = {"assigned", "distances", "loads", "mean_distance", "percentiles"}, [box(0, 0, 2, 1)]
    result, options = solve(zones, 2, population=[7]), {"population": [7]}
    assert figures <= set(verify_result(zones, result, **options).unchecked)
    assert rejected(zones, result, options, loads=result.loads * 9) == {"allocation"}
    assert rejected(zones, result, options, mean_distance=result.mean_distance * 0.9) == {"allocation"}
    sites = [(0, 1), (30, 1)]
    result = solve(HOMES, 1, existing=sites)
    for options in ({"existing": sites[::-1]}, {"existing": sites, "extent": box(-1, -1, 99, 1)}):
        verdict = verify_result(HOMES, result, **options)
        assert verdict.status == "confirmed" and figures <= set(verdict.unchecked)


def study(space, seed):
    """Places on a coarse lattice, so that distances tie and points and sites coincide."""
    rng, count = np.random.default_rng([seed, SPACES.index(space)]), 9
    step, corner = (0.3, [179, 50]) if space == "ground" else (20, [0, 0])

    def places(count):
        return rng.integers(0, 6, (count, 2)) * step + corner

    demand = [MultiPoint(places(3)) if rng.random() < 0.3 else Point(*places(1)) for _ in range(count)]
    options = {"existing": places(rng.integers(3)), "crs": "EPSG:4326" if space == "ground" else None}
    if space == "matrix" or rng.random() < 0.6:
        options["candidates"] = places(6)
    if rng.random() < 0.6:
        options["population"] = np.r_[5, rng.integers(0, 9, count - 1)]
    if rng.random() < 0.4:
        options["weights"] = np.r_[1, 1, rng.choice([0, 0.5, 1, 3], count - 2)]
    town = Town.random(rng)
    if space == "roads":
        options["travel"] = Roads(town.lines, oneway=town.oneway, speeds=town.speeds)
    if space == "matrix":
        costs = rng.integers(1, 9, (6 + len(options["existing"]), count)).astype(float)
        costs[1:][rng.random(costs[1:].shape) < 0.3] = np.inf
        options["travel"] = Matrix(costs)
    if seed % 3 == 2:
        (x, y), (far,) = places(1)[0], places(1) + step / 2
        zone = box(x, y, x + step, y + 2 * step)
        demand[:2] = (
            [box(0, 0, 90, 90), town.lines[0]] if space == "roads" else [zone, LineString([(x, y), far])]
        )
    return demand, options


def true_results(space, seed):
    demand, options = study(space, seed)
    search = {"gap": 0.3, "time_limit": 0.3, "seed": seed}
    first = solve(demand, 3, **search, **options)
    yield first, options
    reach = max(first.radius, 1e-3)
    if seed % 2:
        yield fewest(demand, reach * 1.2, **search, **options), options
        yield most_covered(demand, 1, reach / 2, **search, **options), options
    else:
        yield solve(demand, 1, share=0.6, **search, **options), {**options, "share": 0.6}
        if space != "matrix":
            yield solve(demand, 3, backups=1, **search, **options), {**options, "backups": 1}
    if "candidates" in options and "population" in options:
        options = {**options, "capacity": 25 if space != "matrix" else 80}
        yield solve(demand, 4, **{**search, "time_limit": 5}, **options), options


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("space", SPACES)
def test_true_figures_pass_and_forged_ones_do_not(space, seed):
    demand, _ = study(space, seed)
    for result, options in true_results(space, seed):
        result = Result.from_dict(json.loads(json.dumps(result.to_dict())))
        verdict = verify_result(demand, result, **options)
        assert verdict.status == "confirmed", verdict
        assert ("loads" in verdict.unchecked) == (
            seed % 3 == 2 and space != "matrix" and "capacity" not in options
        )
        if "loads" in verdict.unchecked:
            continue
        unbounded = replace(result, lower_bound=0.0, p_lower_bound=result.p_lower_bound and 0)
        for name in ("distances", "loads", "mean_distance", "percentiles"):
            if np.isfinite(value := getattr(result, name)).any():
                assert rejected(demand, unbounded, options, **{name: value * 1.01 + 0.01}), name
