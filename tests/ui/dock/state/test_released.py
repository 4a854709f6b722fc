"""Projects that the releases saved open whole. See tests/released."""

import json
import re

import pytest
from qgis.core import Qgis, QgsCoordinateReferenceSystem

from tests.released.observing import PACKAGES, VERSIONS, each_stored, figures, result_layers, stored, unpack

FIRST, SECOND = VERSIONS[:2]
SOLVED = [name for name in stored(SECOND, "projects") if name != "stepping"]
# These projects of 1.0.0 hold the hash of a union or a clip, whose vertices another GEOS orders otherwise.
UNRECOGNISED = (
    set() if (Qgis.geosVersionMajor(), Qgis.geosVersionMinor()) == (3, 11) else {"fewest", "evaluate"}
)


@pytest.fixture
def open_project(user, tmp_path):
    def read(version, name):
        assert user.project.read(str(unpack(version, tmp_path, name) / f"{name}.qgs"))
        user.wait()
        user.plugin.action.trigger()
        user.wait()

    return read


def study(project):
    return json.loads(project.readEntry("pcenter", "study")[0])["study"]


def scenarios(user):
    table = user.widget("scenarios")
    columns = range(table.columnCount())
    return [[table.item(row, column).text() for column in columns] for row in range(table.rowCount())]


def achieved(headline):
    """The figures that come before the words on the proof."""
    return [float(figure) for figure in figures(re.split("proven|;", headline)[0])]


def trips(layers):
    """Each demand feature's distance from its site, which only the allocation has beside a site's label."""
    rows = [row for features in layers.values() for row in features]
    return sorted(row["distance"] for row in rows if {"site_label", "distance"} <= set(row))


def assert_as_saved(user, version, name):
    saved = stored(version, "projects")[name]
    assert user.message == ""
    assert set(figures(saved["headline"])) <= set(figures(user.text("headline")))
    assert set(figures(saved["details"].splitlines()[0])) <= set(figures(user.text("details")))
    if name not in UNRECOGNISED:
        assert not user.widget("stale").isVisible()
        assert [group.name() for group in user.groups] == saved["groups"]
    for row, cells in enumerate(saved.get("scenarios", ())):
        assert set(cells) <= set(scenarios(user)[row])
    layers = result_layers(user.project)
    for layer_id, features in saved["layers"].items():
        assert len(layers[layer_id]) == len(features), layer_id
        for now, then in zip(layers[layer_id], features):
            assert then.items() <= now.items(), layer_id


@pytest.mark.parametrize(("version", "name"), each_stored("projects"))
def test_it_opens_whole_and_survives_another_save(user, open_project, tmp_path, version, name):
    open_project(version, name)
    assert_as_saved(user, version, name)
    assert not user.project.isDirty()
    then = study(user.project)
    user.reopen(tmp_path / "again.qgs")
    assert_as_saved(user, version, name)
    now = study(user.project)
    reads_tags = then["settings"].pop("reads_osm", True)
    if then["settings"].get("roads"):
        then["settings"].update(profile="legacy", road_source="" if reads_tags else "plain")
    assert then["settings"].items() <= now["settings"].items()
    assert now["selected"] == then["selected"]
    assert now["extra_points"]["points"] == then["extra_points"]["points"]
    assert (now["extent"] or {}).get("corners") == (then["extent"] or {}).get("corners")


@pytest.mark.parametrize("name", SOLVED)
def test_solving_it_again_gives_the_same_answer(user, open_project, name):
    """A better search may move the figure, but only within the error that the study accepts."""
    open_project(SECOND, name)
    saved, settings = stored(SECOND, "projects")[name], study(user.project)["settings"]
    user.press("solve")
    assert not user.widget("problem").isVisible() and not user.widget("stale").isVisible()
    headline = user.text("headline")
    error = settings["gap_percent"]
    within = {"abs": error} if settings["question"] == "mostcovered" else {"rel": error / 100}
    assert achieved(headline) == pytest.approx(achieved(saved["headline"]), **within), headline
    assert ("proven" in headline) == ("proven" in saved["headline"]), headline
    if settings["question"] == "evaluate":
        before = trips(saved["layers"])
        assert before and trips(result_layers(user.project)) == pytest.approx(before, rel=1e-4)


@pytest.mark.parametrize("name", sorted(set(PACKAGES) - UNRECOGNISED))
def test_it_is_out_of_date_only_while_its_demand_differs(user, open_project, name):
    open_project(FIRST, name)
    (districts,) = user.project.mapLayersByName("districts")
    assert districts.startEditing() and districts.translateFeature(0, 100, 0) == 0
    user.wait()
    assert user.widget("stale").isVisible()
    districts.rollBack()
    districts.selectAll()  # A rollback drops the selection.
    user.wait()
    assert not user.widget("stale").isVisible()


def test_it_is_out_of_date_in_another_crs(user, open_project):
    open_project(FIRST, "tradeoff")
    for name in ("districts", "plots"):
        user.project.mapLayersByName(name)[0].setCrs(QgsCoordinateReferenceSystem("EPSG:32635"))
    user.wait()
    assert user.widget("stale").isVisible()


def test_solving_again_spares_the_kept_result(user, open_project):
    open_project(FIRST, "cover")
    kept = [node.layerId() for node in user.groups[1].findLayers()]
    before = result_layers(user.project)
    user.press("solve")
    after = result_layers(user.project)
    assert "proven" in user.text("headline")
    assert len(user.groups) == 2
    assert kept and all(after[layer_id] == before[layer_id] for layer_id in kept)


@pytest.mark.parametrize("version", VERSIONS)
def test_the_steps_go_on_and_can_be_undone(user, open_project, version):
    open_project(version, "stepping")
    user.press("step")
    assert user.text("headline").startswith("Step 3")
    user.press("undo_step")
    assert_as_saved(user, version, "stepping")
    user.press("undo_step")
    assert user.text("headline").startswith("Step 1")
