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


def test_the_report_tells_the_docks_answer(user, tmp_path):
    answer_dialog(tmp_path / "report")
    user.press("report")
    assert user.text("headline") in (tmp_path / "report.html").read_text()
