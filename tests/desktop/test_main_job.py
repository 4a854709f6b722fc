"""The main job in the real desktop, with real clicks."""

import pytest

from tests.desktop.driver import Desktop

AT_SEA = (33.6, 32.6)
EDITED_LAYER = """
edited = project().addMapLayer(QgsVectorLayer("Point?crs=EPSG:4326", "edited", "memory"))
iface.setActiveLayer(edited)
edited.startEditing()
edited.addFeature(QgsFeature())
"""
LEFT_UNCOVERED = """
import processing
def left_uncovered(demand, circles):
    parameters = {"INPUT": demand, "OVERLAY": circles, "OUTPUT": "memory:"}
    left = processing.run("native:difference", parameters)["OUTPUT"]
    return sum(not feature.geometry().isEmpty() for feature in left.getFeatures())
countries = layer("Countries (Natural Earth)")
israel = countries.materialize(QgsFeatureRequest(countries.selectedFeatureIds()))
"""


@pytest.mark.portability
def test_solve_digitize_solve_export_and_reopen(tmp_path):
    package = tmp_path / "my result's.gpkg"
    with Desktop(tmp_path) as qgis:
        for button in ("pcenter_open", "pcenter_example", "pcenter_solve"):
            qgis.click(button)
        qgis.wait_until_idle()
        assert not qgis.value("plugin().workbench.dock.findChild(QScrollArea).verticalScrollBar().maximum()")
        assert qgis.text("pcenter_headline") == "65.93 km, proven within 1%"
        qgis.run(LEFT_UNCOVERED)
        assert qgis.value("left_uncovered(israel, layer('Circles'))") == 0
        assert qgis.value("left_uncovered(israel, layer('Circles').materialize(QgsFeatureRequest(1)))") == 1

        qgis.click("pcenter_demand_options")
        qgis.click("pcenter_digitize")
        qgis.click_map(*AT_SEA)
        qgis.wait_for("widget('pcenter_stale').isVisible()")
        qgis.click("pcenter_solve")
        qgis.wait_until_idle()
        assert float(qgis.text("pcenter_headline").split()[0]) > 67

        qgis.choose_from_menu("pcenter_export", "All layers to a GeoPackage…")
        qgis.save_as(package)
        qgis.run(f"saved = iface.addVectorLayer({f'{package}|layername=circles'!r}, 'saved', 'ogr')")
        assert qgis.value("saved.featureCount()") == 4
        assert qgis.value("left_uncovered(israel, saved)") == 0
        assert qgis.value("left_uncovered(layer('Extra demand points'), saved)") == 0
        point = qgis.value(
            "list(next(layer('Extra demand points').getFeatures()).geometry().centroid().asPoint())"
        )
        assert point == pytest.approx(AT_SEA, abs=0.02)
        assert qgis.value("saved.renderer().dump() == layer('Circles').renderer().dump()")


def test_ctrl_z_undoes_clicked_points_and_then_is_qgis_s_own(tmp_path):
    with Desktop(tmp_path) as qgis:
        for button in ("pcenter_open", "pcenter_example", "pcenter_demand_options"):
            qgis.click(button)
        qgis.run(EDITED_LAYER)
        qgis.click("pcenter_digitize")
        qgis.click_map(*AT_SEA)
        counts = "[len(plugin().workbench.choices.extra.points), edited.featureCount()]"
        for expected in ([1, 1], [0, 1], [0, 0]):
            qgis.wait_for(f"{counts} == {expected}")
            qgis.key("ctrl+z")
        qgis.run("edited.rollBack()")


def test_twenty_solves_a_reload_and_quitting_mid_run(tmp_path):
    """With pyproj 3.7, a careless background task crashes QGIS within a few solves."""
    with Desktop(tmp_path) as qgis:
        qgis.click("pcenter_open")
        qgis.click("pcenter_example")
        qgis.fill("pcenter_p", 2)
        for _ in range(20):
            qgis.run("former = plugin().workbench.results.answer")
            qgis.click("pcenter_solve")
            qgis.wait_for("plugin().workbench.results.answer is not former")
        assert float(qgis.text("pcenter_headline").split()[0]) == pytest.approx(118.5, abs=0.11)
        assert qgis.value("len(project().layerTreeRoot().findGroups())") == 1

        qgis.fill("pcenter_p", 40)
        qgis.click("pcenter_solve")
        qgis.wait_for("plugin().workbench.solving.to_dict()")
        qgis.run("utils.reloadPlugin('pcenter')")
        qgis.wait_until_idle()
        assert qgis.value("layer('Centers').featureCount()") == 40
        assert qgis.value("sum(w.objectName() == 'pcenter_dock' for w in QApplication.allWidgets())") == 1

        qgis.click("pcenter_open")
        qgis.click("pcenter_solve")
        qgis.wait_for("plugin().workbench.solving.to_dict()")
        qgis.quit(close_project=False)
