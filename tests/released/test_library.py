"""What the library offered and stored in each release still holds."""

import importlib
import json
from copy import deepcopy
from dataclasses import replace

import numpy as np
import pytest
from shapely import wkt
from shapely.geometry import Point, box

import pcenter_core
from pcenter_core import Matrix, Result, Roads, Stepper
from pcenter_core.verification import verify, verify_fewest, verify_result
from tests.released.observing import MODULES, VERSIONS, each_stored, python_names, stored

COUNTY, TOWN, CRS = box(34.5, 31, 35.5, 31.5), Point(35.7, 31.2), "EPSG:4326"
CALLS = stored("1.1.0", "results")["calls"]
PLACING = [name for name in CALLS if "results" in CALLS[name]]
BY_CASES = [name for name in CALLS if name.endswith("cases")]


@pytest.fixture(scope="module")
def names():
    modules = [importlib.import_module(f"pcenter_core{suffix}") for suffix in MODULES]
    return {
        f"{module.__name__}.{name}": facts
        for module in modules
        for name, facts in python_names(module).items()
    }


def by_position(parameters):
    return [name for name, kind, _ in parameters if kind.startswith("POSITIONAL")]


@pytest.mark.parametrize(("version", "name"), each_stored("python"))
def test_every_released_call_still_means_the_same(names, version, name):
    released = stored(version, "python")
    assert set(released[name].get("bases", ())) <= set(names[name].get("bases", ()))
    then, now = (facts[name].get("parameters", []) for facts in (released, names))
    assert by_position(now)[: len(by_position(then))] == by_position(then)
    defaults = {parameter: default for parameter, kind, default in now if not kind.startswith("VAR")}
    for parameter, kind, default in then:
        if not kind.startswith("VAR"):
            assert default in (None, defaults.pop(parameter)), parameter
    assert [added for added, default in defaults.items() if default is None] == []


def question_of(name):
    """The demand and the options of a stored call."""
    inputs, options = (
        stored("1.1.0", "results")["inputs"][CALLS[name]["inputs"]],
        dict(CALLS[name]["options"]),
    )
    if roads := inputs.get("roads"):
        options["travel"] = Roads(**{**roads, "lines": list(map(wkt.loads, roads["lines"]))})
    if matrix := inputs.get("matrix"):
        options["travel"] = Matrix(**matrix)
    return list(map(wkt.loads, inputs["demand"])), options


def ask_again(name):
    demand, options = question_of(name)
    return getattr(pcenter_core, CALLS[name]["question"])(demand, *CALLS[name]["arguments"], **options)


def results_of(name):
    return [Result.from_dict(deepcopy(state)) for state in CALLS[name]["results"]]


def bracket(result):
    if result.share_upper_bound is not None:
        return result.covered_share, result.share_upper_bound
    if result.p_lower_bound is not None:
        return result.p_lower_bound, result.p
    return result.lower_bound, result.radius


@pytest.mark.parametrize("name", ["solve", "fewest", *PLACING])
def test_a_stored_result_keeps_every_value(name):
    for state in CALLS[name]["results"] if name in CALLS else [stored("1.0.0", "results")[name]]:
        result = Result.from_dict(deepcopy(state))
        values = {field: value for field, value in state.items() if field != "format"}
        for restored in (result, Result.from_dict(json.loads(json.dumps(result.to_dict())))):
            assert {field: np.asarray(getattr(restored, field)).tolist() for field in values} == values


@pytest.mark.parametrize("name", PLACING)
def test_a_stored_result_is_confirmed(name):
    demand, options = question_of(name)
    for result in results_of(name):
        verdict = verify_result(demand, result, **options)
        assert verdict.status == "confirmed", verdict


@pytest.mark.parametrize("name", BY_CASES)
def test_stored_cases_are_what_proves_their_bound(name):
    """These studies are so small that the verifier could also confirm them by a search of its own."""
    (demand, options), (result,) = question_of(name), results_of(name)
    certificate = deepcopy(result.certificate)
    del certificate["bound"]["share_prices"]["cases"]
    with_cases, without = (
        next(check for check in verify_result(demand, one, **options).checks if check.name == "upper bound")
        for one in (result, replace(result, certificate=certificate))
    )
    assert with_cases.status == "confirmed" and with_cases.message != without.message


@pytest.mark.parametrize("name", [name for name in PLACING if name not in BY_CASES])
def test_a_released_call_is_proven_with_a_bracket_that_meets_the_stored_one(name):
    answer = ask_again(name)
    results = answer if CALLS[name]["question"] == "tradeoff" else [answer]
    assert [result.status for result in results] == [state["status"] for state in CALLS[name]["results"]]
    for now, then in zip(results, results_of(name)):
        lows, highs = zip(bracket(now), bracket(then))
        assert max(lows) <= min(highs) * (1 + 1e-9)


@pytest.mark.parametrize("name", [name for name in CALLS if name not in PLACING])
def test_a_released_evaluation_gives_the_same_figures(name):
    coverage = ask_again(name)
    for field, value in CALLS[name]["coverage"].items():
        assert getattr(coverage, field) == pytest.approx(value, rel=1e-4), field


def test_the_proofs_of_the_first_release_still_hold():
    placed, counted = (Result.from_dict(stored("1.0.0", "results")[name]) for name in ("solve", "fewest"))
    # These go through `**options`, where no signature shows them.
    unused = dict.fromkeys(("allowed", "excluded", "candidates", "should_stop"))
    unused.update(input_error=0.0, time_limit=60)
    claim = placed.centers, placed.radius, placed.lower_bound, placed.witness
    options = {"weights": [1, 2], "existing": placed.existing}
    assert verify([COUNTY, TOWN], *claim, crs=CRS, **options, **unused).status == "confirmed"
    claim = counted.centers, counted.reach, counted.p_lower_bound, counted.p_witness
    assert verify_fewest(COUNTY, *claim, crs=CRS, **unused).status == "confirmed"


@pytest.mark.parametrize("version", VERSIONS)
def test_a_stored_stepper_keeps_its_steps_undoes_them_and_goes_on(version):
    released = deepcopy(stored(version, "stepper"))
    stepper = Stepper.from_dict(released["state"], COUNTY, crs=CRS)
    assert len(stepper.steps) == len(released["steps"]) == 3
    for step, expected in zip(stepper.steps, released["steps"]):
        assert {name: np.asarray(getattr(step, name)).tolist() for name in expected} == expected
    stepper.undo()
    before = released["steps"][1]
    assert stepper.result.lower_bound == pytest.approx(before["lower_bound"])
    assert len(stepper.step().points) > len(before["points"])
    finished = stepper.finish()
    assert finished.status == "proven"
    assert before["lower_bound"] <= finished.lower_bound <= finished.radius <= before["radius"] * (1 + 1e-6)
