import importlib
import json

import numpy as np
import pytest
from shapely.geometry import Point, box

from pcenter_core import Result, Stepper
from pcenter_core.verification import verify, verify_fewest
from tests.released.observing import MODULES, python_names, stored

COUNTY, TOWN, CRS = box(34.5, 31, 35.5, 31.5), Point(35.7, 31.2), "EPSG:4326"
RELEASED = stored("python")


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


@pytest.mark.parametrize("name", RELEASED)
def test_every_released_call_still_means_the_same(names, name):
    assert set(RELEASED[name].get("bases", ())) <= set(names[name].get("bases", ()))
    then, now = (facts[name].get("parameters", []) for facts in (RELEASED, names))
    assert by_position(now)[: len(by_position(then))] == by_position(then)
    defaults = {parameter: default for parameter, kind, default in now if not kind.startswith("VAR")}
    for parameter, kind, default in then:
        if not kind.startswith("VAR"):
            assert default in (None, defaults.pop(parameter)), parameter
    assert [added for added, default in defaults.items() if default is None] == []


@pytest.mark.parametrize("question", ["solve", "fewest"])
def test_a_stored_result_keeps_every_value(question):
    state = stored("results")[question]
    result = Result.from_dict(state)
    del state["format"]
    for restored in (result, Result.from_dict(json.loads(json.dumps(result.to_dict())))):
        assert {name: np.asarray(getattr(restored, name)).tolist() for name in state} == state


def test_stored_proofs_still_hold():
    placed, counted = (Result.from_dict(stored("results")[name]) for name in ("solve", "fewest"))
    # These go through `**options`, where no signature shows them.
    unused = dict.fromkeys(("allowed", "excluded", "candidates", "should_stop"))
    unused.update(input_error=0.0, time_limit=60)
    claim = placed.centers, placed.radius, placed.lower_bound, placed.witness
    options = {"weights": [1, 2], "existing": placed.existing}
    assert verify([COUNTY, TOWN], *claim, crs=CRS, **options, **unused).status == "confirmed"
    claim = counted.centers, counted.reach, counted.p_lower_bound, counted.p_witness
    assert verify_fewest(COUNTY, *claim, crs=CRS, **unused).status == "confirmed"


def test_a_stored_stepper_keeps_its_steps_undoes_them_and_goes_on():
    released = stored("stepper")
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
