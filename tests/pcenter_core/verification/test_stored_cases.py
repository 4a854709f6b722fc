"""Release 0e9c955 proved some upper bounds case by case. stored_cases.json holds three such results."""

import copy
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.distance import cdist
from shapely.geometry import LineString, Point

from pcenter_core import Matrix, Result, Roads
from pcenter_core.verification import verify_result

STORED = json.loads(Path(__file__).with_name("stored_cases.json").read_text("utf-8"))


def study(space, seed):
    rng = np.random.RandomState(seed)
    xy, sites = rng.uniform(0, 100, (150 if space == "free" else 600, 2)), rng.uniform(0, 100, (120, 2))
    options = {"population": rng.randint(0, 9, len(xy)), "existing": sites[:1]}
    if space != "free":
        options["candidates"] = sites[1:]
    if space == "matrix":
        options["travel"] = Matrix(cdist(np.roll(sites, -1, axis=0), xy))
    elif space == "roads":
        rows = np.indices((11, 11)).T * 10.0
        options["travel"] = Roads([LineString(street) for street in (*rows, *rows.swapaxes(0, 1))])
    return [Point(at) for at in xy], options


def certificate_proves(space, **forged):
    """Where it does not, a solver decides."""
    demand, options = study(space, STORED["seeds"][space])
    checks = verify_result(demand, replace(Result.from_dict(STORED[space]), **forged), **options).checks
    assert forged or {check.status for check in checks} == {"confirmed"}
    return checks[-1].message.startswith("The certificate proves")


@pytest.mark.parametrize("space", ["free", "matrix", "roads"])
def test_the_cases_prove_the_bound_and_no_lower_one(space):
    assert certificate_proves(space)
    assert not certificate_proves(space, share_upper_bound=STORED[space]["share_upper_bound"] - 1e-6)
    certificate = copy.deepcopy(STORED[space]["certificate"])
    del certificate["bound"]["share_prices"]["cases"]
    assert not certificate_proves(space, certificate=certificate)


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
    certificate = copy.deepcopy(STORED["matrix"]["certificate"])
    forgery(certificate["bound"]["share_prices"]["cases"])
    assert not certificate_proves("matrix", certificate=certificate)
