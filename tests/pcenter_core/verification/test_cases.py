"""Version 1.1 proved some upper bounds case by case. A forged case must prove nothing."""

from copy import deepcopy
from dataclasses import replace

import pytest

from pcenter_core.verification import verify_result
from tests.released.test_library import question_of, results_of


def is_proved_by_prices(forge=lambda cases: None, lowered_by=0.0):
    (demand, options), (result,) = question_of("table-cases"), results_of("table-cases")
    certificate = deepcopy(result.certificate)
    forge(certificate["bound"]["share_prices"]["cases"])
    forged = replace(result, certificate=certificate, share_upper_bound=result.share_upper_bound - lowered_by)
    checks = verify_result(demand, forged, **options).checks
    return next(check for check in checks if check.name == "upper bound").message.startswith("Prices")


def test_the_cases_prove_the_bound_and_no_lower_one():
    assert is_proved_by_prices()
    assert not is_proved_by_prices(lowered_by=1e-6)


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
    assert not is_proved_by_prices(forgery)
