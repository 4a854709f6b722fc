import math

import pytest
from qgis.core import QgsGeometry, QgsPointXY, QgsRectangle

TWO_CENTERS = 1000 * math.sqrt(5) / 0.9996
INSIDE = [(496500, 1000), (499000, 1000), (501000, 1000), (503500, 1000)]


@pytest.fixture
def stepping(user, strip):
    user.cover(strip, p=2)
    user.press("stepping")
    return user.bench.stepping


@pytest.fixture
def stepped(user, stepping):
    for point in INSIDE:
        user.click(*point)
    user.press("step")
    return stepping


def last(stepping):
    return stepping.snapshot.steps[-1]


def test_a_step_draws_r_its_circles_what_they_miss_and_a_suggestion(user, strip, stepped):
    assert last(stepped).relaxed_radius == pytest.approx(1250, abs=30)
    assert user.count_drawn("relaxation") == 4
    missed = next(strip.getFeatures()).geometry().difference(user.drawn("circles").makeValid())
    assert user.drawn("uncovered").area() == pytest.approx(missed.area(), rel=1e-3)
    assert user.drawn("farthest").distance(missed) < 0.1
    assert "Test points: 4" in user.text("details")


def test_suggestions_close_the_bracket(user, stepping):
    user.press("suggest")
    user.press("step")
    while last(stepping).error > 5:
        user.press("step")
    radii, bounds = ([y for _, y in line.points] for line in user.widget("chart").chart.lines)
    assert len(bounds) == len(stepping.snapshot.steps)
    assert max(bounds) <= TWO_CENTERS <= min(radii) * (1 + 1e-6)


def test_a_near_miss_snaps_to_the_region(user, stepped):
    user.click(496000, 2000 + 5 * user.canvas.mapUnitsPerPixel())
    assert last(stepped).points[-1][1] == pytest.approx(2000, abs=0.1)


def test_a_covered_click_is_explained(user, stepped):
    user.click(497700, 1000)
    assert "already cover" in user.message
    assert len(stepped.snapshot.steps) == 1


def test_a_click_outside_can_become_extra_demand(user, stepped):
    bound = last(stepped).lower_bound
    user.click(507000, 1000)
    assert len(last(stepped).points) == 4
    user.accept("Make it an extra demand point")
    assert user.drawn("extra").distance(QgsGeometry.fromPointXY(QgsPointXY(507000, 1000))) < 30
    assert stepped.snapshot.answer.result.lower_bound >= bound * (1 - 1e-4)
    assert stepped.snapshot.answer.result.radius > 2750


def test_undo_takes_back_a_point_and_a_step(user, stepping):
    for point in INSIDE:
        user.click(*point)
    user.press("undo_step")
    user.press("step")
    before = last(stepping)
    user.press("step")
    user.press("undo_step")
    assert (len(before.points), last(stepping).lower_bound) == (3, before.lower_bound)


def test_a_larger_p_drops_the_lower_bound_that_it_makes_false(user, stepped):
    user.set(p=4)
    assert stepped.snapshot.answer.result.lower_bound <= 1000 * math.sqrt(2) / 0.9996
    assert len(stepped.snapshot.scene.relaxation) == 4


def test_stepping_pauses_while_it_does_not_apply(user, stepped):
    user.set(inside_region=True)
    assert not user.widget("step").isEnabled()
    assert "no weights" in user.text("instruction")
    user.set(inside_region=False)
    user.press("step")
    assert len(stepped.snapshot.steps) == 2


def test_finishing_shows_the_result_layers(user, stepped):
    user.press("solve")
    assert user.answer.result.status == "proven"
    assert user.groups[0].itemVisibilityChecked()
    assert user.drawn("circles").isEmpty()


def test_stepping_goes_on_after_the_solver_is_stopped(user, country):
    user.cover(country("Poland"), p=9, gap_percent=0.001, time_limit=600)
    user.press("stepping")
    user.start_long_run()
    user.press("stop")
    stepping = user.bench.stepping
    stopped = last(stepping)
    assert not user.drawn("circles").isEmpty()
    user.set(time_limit=1)
    user.press("step")
    assert len(stepping.snapshot.steps) == 2
    assert last(stepping).radius <= stopped.radius
    assert last(stepping).lower_bound >= stopped.lower_bound


def test_too_many_cuts_keeps_the_bounds_and_offers_another_relaxation(user, country):
    layer = user.cover(country("Poland"), p=14, time_limit=1)
    user.press("stepping")
    stepping = user.bench.stepping
    region = next(layer.getFeatures()).geometry()
    stepping.step([(point.x(), point.y()) for point in region.randomPointsInPolygon(400, 1)])
    user.wait()
    hard = last(stepping)
    assert "too many cuts" in user.text("instruction")
    assert user.widget("different").isVisible()
    user.press("different")
    assert len(last(stepping).points) < len(hard.points)
    assert last(stepping).lower_bound >= hard.lower_bound


def test_ending_keeps_the_best_answer_and_can_be_taken_back(user, stepped):
    radius = last(stepped).radius
    user.press("stepping")
    assert user.answer.result.radius == radius
    assert user.canvas.mapTool() is user.host.pan
    user.accept("Resume")
    assert len(last(stepped).points) == 4


def test_what_if_follows_a_dragged_center_and_improves_from_there(user, strip):
    user.cover(strip, p=2)
    user.press("solve")
    user.press("what_if")
    west = min(user.answer.result.centers.tolist())
    user.drag(west, (502000, 1000))
    assert float(user.text("headline").split()[2]) == pytest.approx(math.hypot(6, 1), abs=0.05)
    assert user.drawn("uncovered").boundingBox().xMinimum() == pytest.approx(496000)
    assert not user.groups[0].itemVisibilityChecked()
    assert user.text("solve") == "Improve from here"
    user.press("solve")
    assert user.answer.result.radius == pytest.approx(TWO_CENTERS, rel=0.01)
    assert user.groups[0].itemVisibilityChecked()


def test_what_if_ends_when_the_demand_changes(user, strip):
    user.cover(strip, p=2)
    user.press("solve")
    user.press("what_if")
    user.set(p=3)
    assert user.drawn("centers").isEmpty()
    assert "out of date" in user.widget("what_if").toolTip()


def test_a_better_what_if_becomes_the_upper_bound_of_the_steps(user, stepped):
    user.press("what_if")
    for center, target in zip(sorted(user.bench.what_if.centers.tolist()), (498000, 502000)):
        user.drag(center, (target, 1000))
    user.press("what_if")
    assert stepped.snapshot.answer.result.radius == pytest.approx(TWO_CENTERS, rel=0.01)


def test_demand_too_wide_for_stepping_says_why_and_offers_the_map_extent(user, make_layer):
    user.cover(make_layer(["POINT(0 0)", "POINT(1 1)", "POINT(2 0)", "POINT(150 0)"]), p=2)
    user.press("stepping")
    assert "Stepping works on one flat map" in user.text("problem")
    assert user.widget("solve").isEnabled()
    user.canvas.setExtent(QgsRectangle(-1, -1, 3, 2))
    user.accept("Limit to the map extent")
    user.press("stepping")
    user.press("suggest")
    user.press("step")
    assert user.bench.stepping.snapshot.steps
