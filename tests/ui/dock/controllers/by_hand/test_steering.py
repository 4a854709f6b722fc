"""Pins and accepted placements, on a strip of 8 km by 2 km, where the answers have closed forms."""

import math
from dataclasses import replace

import pytest

from pcenter.ui.outputs.files.export import export_package
from pcenter.ui.outputs.files.record import read_package
from pcenter.ui.solving.verification import check_answer

UTM = "EPSG:32636"
SCALE = 0.9996
LOTS = [f"POINT({x} 1000)" for x in range(496000, 504001, 1000)]


def west(user):
    return min(map(tuple, user.answer.result.centers))


def drag_west_center(user, to):
    user.press("what_if")
    user.drag(west(user), to)


def pin_at(user, *places):
    user.set(pinned={"crs": user.bench.choices.demand[0].crs().toWkt(), "points": places})


def exported(user, tmp_path):
    export_package(tmp_path / "out.gpkg", user.answer, user.bench.results.group.drawing, user.project)
    return read_package(tmp_path / "out.gpkg")[0]


def verdict(user, answer):
    return check_answer(user.bench.choices.known()[0], answer, 60, lambda: False).status


def test_a_dragged_center_is_pinned_and_the_rest_solved(user, region, tmp_path):
    user.cover(region, p=2)
    user.press("solve")
    drag_west_center(user, (497000, 1000))
    pin = min(map(tuple, user.bench.what_if.centers))
    user.press("pin")
    user.click(*pin)
    assert user.count_drawn("pins") == 1
    user.press("solve")
    result = user.answer.result
    assert (result.p, len(result.centers), len(result.existing), west(user)) == (2, 2, 0, pin)
    assert user.layer("centers").featureCount() == 2 and user.answer.figures_today is None
    assert tuple(result.centers[0]) == pin  # numbered from the west, like any other
    # The pin and the other center, of equal half-widths w, leave 504000 - x = 3 w.
    best = math.hypot((504000 - pin[0]) / 3, 1000) / SCALE
    assert result.lower_bound == pytest.approx(best, rel=0.02)
    assert "given the pins" in user.text("headline") and "keeps the 1 pinned" in user.text("details")

    stored = exported(user, tmp_path)
    assert verdict(user, stored) == "confirmed"
    for other in ((), ((499000.0, 1000.0),)):
        assert verdict(user, replace(stored, question=replace(stored.question, pinned=other))) == "rejected"

    user.reopen(tmp_path / "study.qgs")
    assert user.widget("stale").isHidden() and user.answer.question.pinned == (pin,)
    user.look_at(user.bench.choices.demand[0])
    user.press("pin")
    user.click(*pin)
    assert "pins have changed" in user.text("stale")
    user.press("solve")
    assert user.answer.result.radius == pytest.approx(math.sqrt(5e6) / SCALE, rel=0.011)


@pytest.mark.parametrize(
    ("settings", "counts"),
    [
        ({"question": "cover", "p": 2}, [2]),
        ({"question": "fewest", "reach": "1.5"}, [5]),
        ({"question": "tradeoff", "p_min": 1, "p_max": 3}, [2, 3]),
    ],
)
def test_pins_count_in_every_question(user, strip, make_layer, tmp_path, settings, counts):
    existing = user.add(make_layer("POINT(490000 1000)", UTM))
    user.cover(strip, candidates=user.add(make_layer(LOTS, UTM)), existing=existing, **settings)
    pin_at(user, (496000, 1000), (497000, 1000))
    user.press("solve")
    assert [result.p for result in user.answer.results] == counts
    for result in user.answer.results:
        assert {(496000, 1000), (497000, 1000)} <= set(map(tuple, result.centers))
        assert len(result.existing) == 1
    assert user.answer.figures_today.mean == pytest.approx(10000, rel=0.02)
    assert verdict(user, exported(user, tmp_path)) == "confirmed"


def test_pins_that_cannot_be_had_are_refused_by_name(user, strip):
    user.cover(strip, p=1)
    pin_at(user, (497000, 1000), (497000, 3000))
    user.press("solve")
    assert "2 centers are pinned" in user.message
    assert "pins" in user.widget("stepping").toolTip()
    user.set(p=3, inside_region=True)
    user.press("solve")
    assert "inside the region" in user.message and user.answer is None
    user.press("pinned")
    user.press("solve")
    assert user.answer.question.pinned == ()


def test_an_accepted_placement_is_the_result_with_the_same_bound(user, strip, tmp_path):
    user.cover(strip, p=2)
    user.press("solve")
    solved = user.answer.result
    drag_west_center(user, (499000, 1000))
    user.press("accept")
    x, y = west(user)
    assert x == pytest.approx(499000, abs=50)
    farthest = math.hypot(x - 496000, max(y, 2000 - y)) / SCALE
    assert user.answer.result.radius == pytest.approx(farthest, rel=1e-4)
    assert user.answer.result.lower_bound == solved.lower_bound
    assert user.widget("export").isEnabled() and user.widget("scenarios").rowCount() == 2
    assert verdict(user, exported(user, tmp_path)) == "confirmed"
    user.reopen(tmp_path / "study.qgs")
    assert west(user) == (x, y) and "by hand" in user.text("details")


def test_a_bound_does_not_outlive_its_pin(user, strip, tmp_path):
    user.cover(strip, p=2)
    pin_at(user, (496000, 1000))
    user.press("solve")
    drag_west_center(user, (498000, 1000))
    assert "pinned" in user.message and not user.widget("accept").isEnabled()
    user.press("pinned")
    user.drag(west(user), (498000, 1000))
    user.press("accept")
    assert user.answer.result.lower_bound == 0
    assert verdict(user, exported(user, tmp_path)) == "confirmed"


def test_a_dragged_center_lands_on_a_candidate(user, strip, make_layer):
    user.cover(strip, p=2, candidates=user.add(make_layer(LOTS, UTM)))
    user.press("solve")
    drag_west_center(user, (497200, 1400))
    user.press("accept")
    assert west(user) == (497000, 1000)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"p": 2, "inside_region": True}, "inside the region"),
        ({"question": "fewest", "reach": "2.3"}, "reach"),
    ],
)
def test_a_placement_that_breaks_the_question_is_not_accepted(user, strip, settings, words):
    user.cover(strip, **settings)
    user.press("solve")
    solved = user.answer
    drag_west_center(user, (497000, 2800))
    user.press("accept")
    assert words in user.message
    assert user.answer is solved and user.bench.what_if.has_moved


def test_an_accepted_placement_is_numbered_in_map_order(user, strip):
    user.cover(strip, p=2)
    user.press("solve")
    drag_west_center(user, (503500, 1000))
    user.press("accept")
    numbered = sorted((site["id"], site["x"]) for site in user.layer("centers").getFeatures())
    assert [x for _, x in numbered] == pytest.approx([502000, 503500], abs=100)
