import json

import pytest


@pytest.fixture
def path(tmp_path):
    return tmp_path / "étude 'one'.qgs"


def contents(project):
    return {
        layer_id: [(feature.geometry().asWkt(), feature.attributes()) for feature in layer.getFeatures()]
        for layer_id, layer in project.mapLayers().items()
    }


def stored(project):
    return project.readEntry("pcenter", "study")[0]


def test_settings_points_selection_and_every_result_layer_come_back(user, region, path):
    region.selectAll()
    user.cover(region, p=1, selected_only=True, seed=7, unit="mi")
    user.press("solve")
    user.press("keep")
    user.press("digitize")
    user.click(507000, 1000)
    user.press("limit")
    user.set(p=2)
    user.press("solve")
    before = user.bench.choices.to_dict(), user.text("headline"), contents(user.project)
    user.reopen(path)
    assert (user.bench.choices.to_dict(), user.text("headline"), contents(user.project)) == before
    assert not user.widget("stale").isVisible()
    assert not user.project.isDirty()
    user.press("solve")
    assert len(user.groups) == 2


def test_layers_are_refilled_although_the_dock_was_never_opened(user, region, path):
    user.cover(region, p=1)
    user.press("solve")
    before = contents(user.project)
    user.project.write(str(path))
    user.plugin.unload()
    user.project.clear()
    user.plugin.initGui()
    user.project.read(str(path))
    assert contents(user.project) == before


def test_steps_come_back_with_their_undo(user, region, path):
    user.cover(region, p=2)
    for button in ("stepping", "suggest", "step", "step"):
        user.press(button)
    before = user.text("headline"), user.text("details")
    user.reopen(path)
    assert (user.text("headline"), user.text("details")) == before
    assert not user.project.isDirty()
    user.press("undo_step")
    assert user.text("headline").startswith("Step 1")


def test_bounds_saved_for_a_region_that_has_shrunk_since_are_dropped(user, region, path, tmp_path):
    user.cover(region, p=1)
    for button in ("stepping", "suggest", "step"):
        user.press(button)
    assert user.bench.stepping.snapshot.answer.result.lower_bound > 4000
    user.project.write(str(path))
    user.project.clear()
    file = tmp_path / "strip.geojson"
    file.write_text(file.read_text().replace("504000", "498000"))
    user.project.read(str(path))
    user.wait()
    assert user.bench.stepping.snapshot.answer.result.lower_bound < 1415


def test_a_project_saved_during_a_run_holds_its_best_answer(user, long_run, path):
    user.start_long_run()
    radius = user.bench.solving.to_dict()["results"][0]["radius"]
    user.project.write(str(path))
    user.project.clear()
    user.wait()
    user.project.read(str(path))
    user.wait()
    assert (user.answer.result.radius, user.answer.result.status) == (radius, "stopped")
    assert user.layer("centers").featureCount() == 25


def test_a_new_project_starts_clean_and_gains_no_study(user, region, path):
    defaults = user.bench.choices.to_dict()
    user.cover(region, p=2)
    user.press("digitize")
    user.click(507000, 1000)
    user.press("solve")
    user.press("stepping")
    user.project.clear()
    user.wait()
    assert user.bench.choices.to_dict() == defaults
    assert (user.answer, user.text("headline"), user.project.isDirty()) == (None, "", False)
    assert user.drawn("extra").isEmpty()
    assert user.canvas.mapTool() is user.host.pan
    user.project.write(str(path))
    assert stored(user.project) == ""


def edited(*keys, to):
    def edit(text):
        study = part = json.loads(text)
        for key in keys[:-1]:
            part = part[key]
        part[keys[-1]] = to
        return json.dumps(study)

    return edit


@pytest.mark.parametrize(
    ("damage", "told"),
    [
        (edited("version", to=4), "newer P-Center"),
        (lambda text: text[:-40], "cannot be read"),
        (lambda _: "[]", "cannot be read"),
        (edited("study", "settings", "p", to="many"), "cannot be read"),
        (edited("study", "settings", "p", to=10**30), "cannot be read"),
        (edited("study", "extra_points", "points", to=[[1]]), "cannot be read"),
        (edited("results", "group", "drawing", to={}), "cannot be read"),
        (edited("stepping", "stepper", to={"format": 1}), "cannot be read"),
    ],
)
def test_a_damaged_or_newer_study_is_left_untouched_until_released(user, region, path, damage, told):
    user.cover(region, p=1)
    for button in ("solve", "stepping", "suggest"):
        user.press(button)
    user.plugin.unload()
    text = damage(stored(user.project))
    user.project.writeEntry("pcenter", "study", text)
    user.load()
    user.wait()
    assert told in user.message
    user.set(p=3)
    user.project.write(str(path))
    assert stored(user.project) == text
    assert "not saved" in user.message
    user.accept("Replace it at the next save")
    user.reopen(path)
    assert (user.bench.dock.form["p"], user.message) == (3, "")
