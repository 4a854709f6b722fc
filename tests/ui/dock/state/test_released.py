"""Projects that version 1.0.0 saved open whole. See tests/released."""

import json

import pytest
from qgis.core import Qgis, QgsCoordinateReferenceSystem

from tests.released.observing import PACKAGES, figures, result_layers, stored

SAVED = stored("projects")
# These hold the hash of a union or a clip, whose vertices another GEOS puts in another order.
OVERLAID = {"fewest", "evaluate"}
RECOGNISED = set(SAVED) - (
    set() if (Qgis.geosVersionMajor(), Qgis.geosVersionMinor()) == (3, 11) else OVERLAID
)


@pytest.fixture
def open_project(user, studies):
    def read(name):
        assert user.project.read(str(studies / f"{name}.qgs"))
        user.wait()
        user.plugin.action.trigger()
        user.wait()

    return read


def study(project):
    return json.loads(project.readEntry("pcenter", "study")[0])["study"]


def assert_as_saved(user, name):
    saved = SAVED[name]
    assert user.message == ""
    assert set(figures(saved["headline"])) <= set(figures(user.text("headline")))
    assert set(figures(saved["details"].splitlines()[0])) <= set(figures(user.text("details")))
    if name in RECOGNISED:
        assert not user.widget("stale").isVisible()
        assert [group.name() for group in user.groups] == saved["groups"]
    layers = result_layers(user.project)
    for layer_id, features in saved["layers"].items():
        assert len(layers[layer_id]) == len(features), layer_id
        for now, then in zip(layers[layer_id], features):
            assert then.items() <= now.items(), layer_id


@pytest.mark.parametrize("name", SAVED)
def test_it_opens_whole_and_survives_another_save(user, open_project, studies, name):
    open_project(name)
    assert_as_saved(user, name)
    assert not user.project.isDirty()
    then = study(user.project)
    user.reopen(studies / "again.qgs")
    assert_as_saved(user, name)
    now = study(user.project)
    assert then["settings"].items() <= now["settings"].items()
    assert now["selected"] == then["selected"]
    assert now["extra_points"]["points"] == then["extra_points"]["points"]
    assert (now["extent"] or {}).get("corners") == (then["extent"] or {}).get("corners")


@pytest.mark.parametrize("name", sorted(RECOGNISED & set(PACKAGES)))
def test_it_is_out_of_date_only_while_its_demand_differs(user, open_project, name):
    open_project(name)
    (districts,) = user.project.mapLayersByName("districts")
    assert districts.startEditing() and districts.translateFeature(0, 100, 0) == 0
    user.wait()
    assert user.widget("stale").isVisible()
    districts.rollBack()
    districts.selectAll()  # A rollback drops the selection.
    user.wait()
    assert not user.widget("stale").isVisible()


def test_it_is_out_of_date_in_another_crs(user, open_project):
    open_project("tradeoff")
    for name in ("districts", "plots"):
        user.project.mapLayersByName(name)[0].setCrs(QgsCoordinateReferenceSystem("EPSG:32635"))
    user.wait()
    assert user.widget("stale").isVisible()


def test_solving_again_spares_the_kept_result(user, open_project):
    open_project("cover")
    kept = [node.layerId() for node in user.groups[1].findLayers()]
    before = result_layers(user.project)
    user.press("solve")
    after = result_layers(user.project)
    assert "proven" in user.text("headline")
    assert len(user.groups) == 2
    assert kept and all(after[layer_id] == before[layer_id] for layer_id in kept)


def test_the_steps_go_on_and_can_be_undone(user, open_project):
    open_project("stepping")
    user.press("step")
    assert user.text("headline").startswith("Step 3")
    user.press("undo_step")
    assert_as_saved(user, "stepping")
    user.press("undo_step")
    assert user.text("headline").startswith("Step 1")
