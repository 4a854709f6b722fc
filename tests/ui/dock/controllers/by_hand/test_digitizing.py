import gc

import pytest
from qgis.core import QgsSnappingConfig, QgsTolerance


@pytest.mark.parametrize("canvas_crs", ["EPSG:32636", "EPSG:4326", "EPSG:3857"])
def test_a_point_outside_the_region_is_covered_whatever_the_canvas_crs(user, strip, canvas_crs):
    user.cover(strip, p=1)
    user.look_at(strip, canvas_crs)
    user.press("digitize")
    user.click(507000, 1000)
    user.look_at(strip, "EPSG:4087")
    user.press("solve")
    assert user.answer.result.radius == pytest.approx(5548, rel=0.015)
    assert user.canvas.mapTool() is user.host.pan


def test_delete_undo_and_clear(user, strip):
    user.cover(strip)
    user.press("digitize")
    counts = []
    for action in (
        lambda: user.click(497000, 1000),
        lambda: user.click(503000, 1000),
        lambda: user.right_click(500000, 1000),
        lambda: user.right_click(497000, 1000),
        lambda: user.press("undo_point"),
        lambda: user.press("clear_points"),
        lambda: user.press("undo_point"),
    ):
        action()
        counts.append(user.count_drawn("extra"))
    assert counts == [1, 2, 2, 1, 2, 0, 2]


@pytest.fixture
def click_near(user):
    """Adds a point by a click a few pixels off, with the project's snapping on, and gives that point."""
    config = QgsSnappingConfig(user.project)
    config.setEnabled(True)
    config.setMode(QgsSnappingConfig.SnappingMode.AllLayers)
    config.setUnits(QgsTolerance.UnitType.Pixels)
    config.setTolerance(12)
    user.project.setSnappingConfig(config)

    def click(x, y):
        user.wait(lambda: user.canvas.layers() == user.project.layerTreeRoot().checkedLayers())
        for layer in user.canvas.layers():  # a click does not wait for a layer's index
            user.canvas.snappingUtils().locatorForLayer(layer).init()
        user.press("digitize")
        user.click(x + 100, y + 100)
        return user.bench.choices.extra.points[-1]

    return click


def test_points_snap_as_the_project_says(user, strip, click_near):
    user.cover(strip)
    assert click_near(504000, 2000) == (504000, 2000)


def test_clicks_snap_after_the_layers_and_the_tool_that_they_used_are_gone(user, strip, click_near):
    user.cover(strip, p=1)
    user.press("solve")
    center = tuple(next(user.layer("centers").getFeatures()).geometry().asPoint())
    assert click_near(*center) == pytest.approx(center, abs=0.01)
    user.plugin.unload()
    user.project.removeMapLayers([key for key in user.project.mapLayers() if key != strip.id()])
    user.wait()
    gc.collect()
    user.load()
    assert click_near(504000, 2000) == (504000, 2000)


def test_points_alone_are_demand(user, strip):
    user.look_at(strip)
    user.press("digitize")
    user.click(497000, 1000)
    user.click(503000, 1000)
    user.set(p=1, gap_percent=0.0)
    user.press("solve")
    assert user.answer.result.radius == pytest.approx(3000, abs=30)


def test_the_button_follows_the_canvas_tool(user):
    user.press("digitize")
    user.canvas.setMapTool(user.host.pan)
    assert not user.widget("digitize").isChecked()
