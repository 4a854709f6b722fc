"""For an unchanged question, neither end of the bracket ever gets worse."""

import json

import pytest

from pcenter import pcenter_core
from pcenter.pcenter_core.errors import SolverError
from pcenter.pcenter_core.verification import verify, verify_fewest

QUESTIONS = {
    "solve": {"p": 7},
    "fewest": {"question": "fewest", "reach": "95"},
    "tradeoff": {"question": "tradeoff", "p_min": 6, "p_max": 8},
}


def brackets(answer):
    if answer.question.kind == "fewest":
        return [(answer.result.p, answer.result.p_lower_bound)]
    return [(result.radius, result.lower_bound) for result in answer.results]


def assert_no_worse(answer, before):
    assert len(brackets(answer)) == len(brackets(before))
    for (upper, lower), (old_upper, old_lower) in zip(brackets(answer), brackets(before)):
        assert old_lower <= lower <= upper <= old_upper


def cut_short(monkeypatch, name, error=None):
    """The solver's next runs end at their first chance. Returns the centers that they set out from."""
    solve, starts = getattr(pcenter_core, name), []

    def hasty(*arguments, **options):
        starts.append(options["start"])
        found = solve(*arguments, **{**options, "should_stop": lambda: True})
        if error:
            raise error
        return found

    monkeypatch.setattr(pcenter_core, name, hasty)
    return starts


@pytest.fixture
def poland(user, country):
    return user.cover(country("Poland"), gap_percent=0.001, time_limit=1)


@pytest.mark.parametrize("error", [None, SolverError("It died.")])
@pytest.mark.parametrize("name", QUESTIONS)
def test_a_stopped_or_failed_run_continues_from_the_best(user, poland, monkeypatch, name, error):
    user.set(**QUESTIONS[name])
    user.press("solve")
    before, starts = user.answer, cut_short(monkeypatch, name, error)
    user.press("solve")
    assert user.answer is not before
    assert_no_worse(user.answer, before)
    assert starts[0].tolist() == before.results[0].centers.tolist()
    assert user.layer("centers").featureCount() == len(user.answer.result.centers)


@pytest.mark.parametrize(
    "question", [{"p": 3}, {"question": "fewest", "reach": "2"}, {"question": "tradeoff", "p_max": 3}]
)
def test_a_proof_stays_with_its_witness(user, strip, question):
    user.cover(strip, gap_percent=2.0, time_limit=600, **question)
    user.press("solve")
    before = user.answer
    user.set(seed=5)
    user.press("solve")
    assert_no_worse(user.answer, before)
    assert {result.status for result in user.answer.results} == {"proven"}
    inputs, result = user.bench.choices.known()[0], user.answer.result
    claim = inputs.demand, result.centers
    verdict = (
        verify_fewest(*claim, result.reach, result.p_lower_bound, result.p_witness, crs=inputs.crs)
        if result.reach
        else verify(*claim, result.radius, result.lower_bound, result.witness, p=3, crs=inputs.crs)
    )
    assert verdict.status == "confirmed"


def test_a_tradeoff_and_a_single_p_share_what_they_know(user, strip, monkeypatch):
    user.cover(strip, p=3, time_limit=600)
    user.press("solve")
    (upper, lower), _ = brackets(user.answer)[0], cut_short(monkeypatch, "tradeoff")
    user.set(question="tradeoff", p_min=2, p_max=4)
    user.press("solve")
    two, three, four = user.answer.results
    assert two.lower_bound >= three.lower_bound >= lower > four.lower_bound
    assert four.radius <= three.radius <= upper < two.radius


@pytest.mark.parametrize("change", ["p", "demand"])
def test_nothing_carries_over_to_another_question(user, strip, make_layer, monkeypatch, change):
    user.cover(strip, p=1)
    user.press("solve")
    starts = cut_short(monkeypatch, "solve")
    small = make_layer(["POINT(496000 0)", "POINT(496100 0)"], "EPSG:32636")
    user.set(**({"p": 4} if change == "p" else {"demand": [user.add(small)]}))
    user.press("solve")
    assert starts == [None]
    assert user.answer.result.lower_bound < 1500


@pytest.mark.parametrize("ending", ["stepping", "solve"])
def test_stepping_does_not_replace_a_proven_answer(user, strip, ending):
    user.cover(strip, p=3, time_limit=600)
    user.press("solve")
    before = user.answer
    for button in ("stepping", "suggest", "step"):
        user.press(button)
    assert user.bench.stepping.snapshot.answer.result.gap > 0.01
    user.press(ending)
    assert_no_worse(user.answer, before)
    assert user.answer.result.status == "proven"


def test_a_what_if_that_leads_nowhere_leaves_the_best(user, strip, monkeypatch):
    user.cover(strip, p=2)
    user.press("solve")
    before, starts = user.answer, cut_short(monkeypatch, "solve")
    user.press("what_if")
    user.drag(min(before.result.centers.tolist()), (503000, 1000))
    user.press("solve")
    assert starts[0][:, 0].min() > 501000
    assert_no_worse(user.answer, before)
    assert "the earlier one stays" in user.message


@pytest.mark.parametrize(("is_old", "inside"), [(False, True), (True, False), (True, True)])
def test_a_reopened_project_continues_unless_its_proof_is_in_doubt(user, strip, monkeypatch, is_old, inside):
    user.cover(strip, p=3, inside_region=inside, time_limit=600)
    user.press("solve")
    before, starts = user.answer, cut_short(monkeypatch, "solve")
    user.plugin.unload()
    if is_old:
        study = json.loads(user.project.readEntry("pcenter", "study")[0])
        del study["results"]["doubted"]
        user.project.writeEntry("pcenter", "study", json.dumps(study))
    user.load()
    user.wait()
    user.press("solve")
    assert starts[0].tolist() == before.result.centers.tolist()
    assert (user.answer.result.lower_bound < before.result.lower_bound) == (is_old and inside)
