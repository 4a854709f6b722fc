"""What only the real desktop shows: where QGIS puts new layers, and a style read back in another session."""

from tests.desktop.driver import Desktop

ADD_TWO_LAYERS = """
import processing
iface.setActiveLayer(layer("Circles"))
iface.addVectorLayer("Point?crs=EPSG:4326", "mine", "memory")
iface.setActiveLayer(layer("Circles"))
processing.runAndLoadResults("native:centroids", {"INPUT": layer("Circles"), "OUTPUT": "memory:"})
"""
TOP_LEVEL = "[node.name() for node in project().layerTreeRoot().children()]"


def test_styles_and_added_layers_survive_solving_in_another_session(tmp_path):
    path = str(tmp_path / "study.qgz")
    with Desktop(tmp_path) as qgis:
        for button in ("pcenter_open", "pcenter_example", "pcenter_solve"):
            qgis.click(button)
        qgis.wait_until_idle()
        qgis.run(ADD_TWO_LAYERS)
        qgis.wait_for(f"len({TOP_LEVEL}) == 4")
        assert qgis.value("iface.activeLayer().name()") in qgis.value(TOP_LEVEL)
        qgis.run("layer('Centers').renderer().symbol().setSize(7); layer('Centers').setName('Depots')")
        qgis.run(f"project().write({path!r})")

    with Desktop(tmp_path) as qgis:
        qgis.run(f"iface.addProject({path!r})")
        qgis.click("pcenter_open")
        width = "layer('Circles').renderer().symbols(QgsRenderContext())[0].symbolLayer(0).strokeWidth()"
        qgis.run("from qgis.core import QgsRenderContext")
        before = qgis.value(width)
        qgis.fill("pcenter_p", 61)
        qgis.click("pcenter_solve")
        qgis.wait_for("plugin().workbench.solving.to_dict()")
        qgis.click("pcenter_stop")
        qgis.wait_until_idle()
        assert qgis.value("layer('Depots').featureCount()") == 61
        assert qgis.value("layer('Depots').renderer().symbol().size()") == 7
        assert qgis.value(width) < before
        assert len(qgis.value(TOP_LEVEL)) == 4
