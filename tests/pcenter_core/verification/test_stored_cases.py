"""Release 0e9c955 proved some upper bounds case by case, and no forgery of those proves anything."""

from dataclasses import replace

import pytest

from pcenter_core.verification import verify_result
from tests.released.test_library import BY_CASES, question_of, results_of


def certificate_proves(name, result):
    """Where it does not, a solver decides."""
    demand, options = question_of(name)
    return verify_result(demand, result, **options).checks[-1].message.startswith("The certificate proves")


@pytest.mark.parametrize("name", BY_CASES)
def test_the_cases_prove_the_bound_and_no_lower_one(name):
    (result,) = results_of(name)
    assert certificate_proves(name, result)
    assert not certificate_proves(name, replace(result, share_upper_bound=result.share_upper_bound - 1e-6))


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
    (result,) = results_of(BY_CASES[0])
    forgery(result.certificate["bound"]["share_prices"]["cases"])
    assert not certificate_proves(BY_CASES[0], result)
