import pytest
from qgis.core import QgsVectorLayer
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QApplication, QLineEdit


@pytest.fixture(autouse=True)
def solved(user, strip):
    user.cover(strip, p=2)
    user.press("solve")


def answer_dialog(path, kind=""):
    def answer():
        dialog = QApplication.activeModalWidget()
        if kind:
            chosen = next(entry for entry in dialog.nameFilters() if entry.startswith(kind))
            dialog.selectNameFilter(chosen)
            dialog.filterSelected.emit(chosen)
        dialog.findChild(QLineEdit, "fileNameEdit").setText(str(path))
        dialog.accept()

    QTimer.singleShot(0, answer)


def export(user, entry, path, kind=""):
    menu = user.widget("export").menu()
    menu.aboutToShow.emit()
    answer_dialog(path, kind)
    next(action for action in menu.actions() if action.text().startswith(entry)).trigger()
    user.wait()


@pytest.mark.parametrize(("kind", "suffix"), [("ESRI Shapefile", ".shp"), ("GeoJSON (", ".geojson")])
def test_one_layer_takes_the_chosen_format(user, tmp_path, kind, suffix):
    export(user, "Only Centers", tmp_path / "מרכזים 'a'", kind)
    assert QgsVectorLayer(str(tmp_path / f"מרכזים 'a'{suffix}")).featureCount() == 2


def test_the_package_is_whole_although_a_layer_was_removed(user, tmp_path):
    user.project.removeMapLayer(user.layer("circles"))
    export(user, "All layers", tmp_path / "all")
    assert QgsVectorLayer(f"{tmp_path}/all.gpkg|layername=circles").featureCount() == 2


def test_a_refused_export_is_told_and_the_result_stays(user, tmp_path):
    export(user, "Only Centers", tmp_path / "centers.unknown")
    assert "no format like" in user.message
    assert not list(tmp_path.iterdir())
    assert user.widget("export").isEnabled()


def hand_in(user, button, path, title=None):
    """Returns the title that was offered."""
    offered = []

    def answer():
        dialog = QApplication.activeModalWidget()
        field = dialog.findChild(QLineEdit, "pcenter_title")
        offered.append(field.text())
        field.setText(title or field.text())
        dialog.accept()
        answer_dialog(path)

    QTimer.singleShot(0, answer)
    user.press(button)
    return offered[0]


def test_the_report_tells_the_docks_answer_under_a_title_that_is_remembered(user, tmp_path):
    user.project.setTitle("Depots")
    assert hand_in(user, "report", tmp_path / "report", "Depots & yards") == "Depots"
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert user.text("headline") in page
    assert "<h1>Depots &amp; yards</h1>" in page
    assert hand_in(user, "report", tmp_path / "again") == "Depots & yards"


def test_a_printed_map_opens_for_editing_and_outlasts_the_next_answer(user, tmp_path):
    opened = []
    user.host.openLayoutDesigner = opened.append
    user.project.layerTreeRoot().findLayer(user.layer("circles").id()).setItemVisibilityChecked(False)
    headline = user.text("headline")
    hand_in(user, "print_map", tmp_path / "map")
    assert (tmp_path / "map.pdf").read_bytes().startswith(b"%PDF")
    assert opened == user.project.layoutManager().printLayouts()
    user.set(p=3)
    user.press("solve")
    assert user.layer("centers").featureCount() == 3
    counts = {layer.name(): layer.featureCount() for layer in opened[0].itemById("map").layers()}
    assert counts["Centers (print)"] == 2
    assert "strip" in counts and "Circles (print)" not in counts
    assert opened[0].itemById("answer").currentText() == headline != user.text("headline")


def test_the_report_compares_the_scenarios(user, tmp_path):
    user.press("keep")
    user.set(p=3)
    user.press("solve")
    hand_in(user, "report", tmp_path / "report")
    table = (tmp_path / "report.html").read_text(encoding="utf-8").partition("<h2>Scenarios</h2>")[2]
    assert [scenario.name in table for scenario in user.bench.results.scenarios()] == [True, True]
