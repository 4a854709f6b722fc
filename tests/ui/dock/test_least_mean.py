"""The least average travel in the dock, on a strip of four squares of 2 km."""

from dataclasses import replace

import numpy as np
import pytest

from pcenter.ui.outputs.files.export import export_package
from pcenter.ui.outputs.files.record import read_package
from pcenter.ui.outputs.grids.scenarios import Scenario, scenario_grid
from pcenter.ui.solving.verification import check_answer

UTM, SCALE = "EPSG:32636", 0.9996
# Metres a second on a road that gives no speed.
SPEED = 50 / 3.6
GRID = np.stack(np.meshgrid(np.arange(496005, 504000, 10), np.arange(5, 2000, 10)), axis=-1).reshape(-1, 1, 2)


def assert_true_mean(result):
    sites = np.vstack([result.centers, result.existing])
    true = np.linalg.norm(GRID - sites, axis=2).min(axis=1).mean() / SCALE
    assert result.mean_lower_bound <= true <= result.mean_distance <= 1.002 * true


def verdict(user, **forged):
    answer = replace(user.answer, results=(replace(user.answer.result, **forged),))
    return check_answer(user.bench.choices.known()[0], answer, 60, lambda: False).status


def test_the_answer_survives_saving_and_export(user, region, tmp_path):
    user.cover(region, question="leastmean", p=4)
    assert user.widget("standard_options").isHidden()
    user.press("solve")
    solved, told = user.answer.result, (user.text("headline"), user.text("details"))
    assert_true_mean(solved)
    assert solved.mean_distance == pytest.approx(2000 * 0.382598, rel=0.011)
    assert told[0].endswith(" m on average") and told[1].startswith("Proven within")
    assert "circles" not in user.bench.results.group.layers() and user.layer("zones").featureCount() == 4
    drawing = user.bench.results.group.drawing
    _, (*_, bound, mean, _) = scenario_grid([Scenario("", user.answer, drawing)])
    assert bound.startswith("mean 7") and told[0].startswith(mean)

    export_package(tmp_path / "out.gpkg", user.answer, drawing, user.project)
    user.reopen(tmp_path / "study.qgs")
    assert user.widget("stale").isHidden() and (user.text("headline"), user.text("details")) == told
    for kept in (user.answer.result, read_package(tmp_path / "out.gpkg")[0].result):
        assert (kept.mean_distance, kept.certificate) == (solved.mean_distance, solved.certificate)


def test_a_dragged_center_is_measured_accepted_and_pinned(user, strip, make_layer):
    user.cover(strip, question="leastmean", p=2, existing=user.add(make_layer("POINT(503000 1000)", UTM)))
    user.press("solve")
    solved = user.answer.result
    assert "today" in user.text("headline")
    user.press("what_if")
    user.drag(tuple(solved.centers[0]), (496200, 1800))
    shown = user.text("headline")
    assert shown.endswith("on average") and "worst trip" in user.text("details")
    user.press("accept")
    moved = user.answer.result
    assert_true_mean(moved)
    assert moved.mean_distance > 1.05 * solved.mean_distance
    assert moved.mean_lower_bound == solved.mean_lower_bound
    assert user.text("headline").startswith(shown.removeprefix("What if: "))
    assert verdict(user) == "confirmed"
    assert verdict(user, mean_distance=solved.mean_distance) == "rejected"

    pin = min(map(tuple, moved.centers))
    user.press("pin")
    user.click(*pin)
    user.press("solve")
    pinned = user.answer.result
    assert_true_mean(pinned)
    assert pin in map(tuple, pinned.centers) and pinned.mean_lower_bound > solved.mean_distance
    assert "today, given the pins" in user.text("headline") and verdict(user) == "confirmed"


def test_the_curve_is_out_of_date_for_another_measure(user, region, tmp_path):
    user.cover(region, question="tradeoff", measure="mean", p_max=3, gap_percent=3.0)
    user.press("solve")
    for result in user.answer.results:
        assert_true_mean(result)
    means = [result.mean_distance for result in user.answer.results]
    user.widget("curve").selectRow(0)
    user.wait()
    assert user.text("headline").startswith("1 center: 2.1")
    user.reopen(tmp_path / "study.qgs")
    assert [row["mean"] for row in user.layer("curve").getFeatures()] == means
    assert not user.bench.results.out_of_date
    user.set(measure="radius")
    assert user.bench.results.out_of_date
    user.press("solve")
    assert user.answer.result.mean_lower_bound is None and user.answer.result.lower_bound > 0


def test_a_stopped_run_keeps_its_answer_and_the_next_loses_nothing(user, long_run):
    user.set(question="leastmean", p=8, gap_percent=0.5)
    user.start_long_run()
    user.press("stop")
    first = user.answer.result
    assert first.status == "stopped" and "on average" in user.text("headline")
    user.set(gap_percent=5.0)
    user.press("solve")
    second = user.answer.result
    assert first.mean_lower_bound <= second.mean_lower_bound <= second.mean_distance <= first.mean_distance
    assert second.status == "proven"


def test_a_center_is_dragged_along_roads_to_another_candidate(user, make_layer):
    street = make_layer("LINESTRING(496000 1000, 504000 1000)", UTM)
    lots = make_layer([f"POINT({x} 1000)" for x in (496000, 498000, 502000)], UTM)
    user.cover(street, question="leastmean", p=2, candidates=user.add(lots), travel="roads")
    user.set(roads=street.id())
    user.press("solve")
    assert user.answer.result.mean_distance == pytest.approx(1000 / SCALE / SPEED)
    user.press("what_if")
    user.drag((498000, 1000), (496100, 1000))
    user.press("accept")
    # 6 km between the centers at a mean of 1.5 km, and 2 km beyond at 1 km.
    assert user.answer.result.mean_distance == pytest.approx(1375 / SCALE / SPEED)
    assert verdict(user) == "confirmed"
