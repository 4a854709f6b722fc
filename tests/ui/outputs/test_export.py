import json
import os
import sqlite3
import subprocess
from contextlib import closing, contextmanager
from pathlib import Path

import pytest
from qgis.core import QgsProcessingOutputLayerDefinition, QgsVectorLayer
from qgis.PyQt.QtGui import QColor

from pcenter.pcenter_core import PCenterError
from pcenter.ui.outputs.files.export import export_layer, export_package, style_rows
from pcenter.ui.outputs.files.record import read_package
from pcenter.ui.outputs.layers import styles
from pcenter.ui.outputs.layers.making import make_layers
from pcenter.ui.report.page import write_report

WRITERS = {
    "result.gpkg": lambda path, answer, drawing: export_package(path, answer, drawing),
    "report.html": lambda path, answer, drawing: write_report(path, answer, drawing),
    **{
        f"circles.{extension}": lambda path, _, drawing: export_layer(path, make_layers(drawing)["circles"])
        for extension in ("shp", "geojson", "kml", "csv", "dxf", "gpkg")
    },
}


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@contextmanager
def small_disk(folder):
    if subprocess.run(
        ["mount", "-t", "tmpfs", "-o", "size=2m", "small", folder], capture_output=True
    ).returncode:
        pytest.skip("mounting a small disk needs root")
    try:
        yield
    finally:
        subprocess.run(["umount", "--lazy", folder], check=True)


def leave_free(folder, size):
    with pytest.raises(OSError, match="No space"):
        (folder / "filler").write_bytes(bytes(4_000_000))
    with open(folder / "filler", "r+b") as filler:
        filler.truncate((folder / "filler").stat().st_size - size)


def test_a_package_reopens_with_its_layers_and_styles(solved, tmp_path):
    answer, drawing = solved
    path = tmp_path / 'תוצאה d\'été "1" 50%.gpkg'
    live = make_layers(drawing)
    live["existing"].renderer().symbol().setColor(QColor("#123456"))
    export_package(path, answer, drawing, styles=style_rows(drawing, live))
    assert [file.name for file in tmp_path.iterdir()] == [path.name]
    reopened = {key: QgsVectorLayer(f"{path}|layername={key}") for key in drawing.tables}
    for key, layer in reopened.items():
        assert (layer.featureCount(), layer.crs().authid()) == (len(drawing.tables[key].rows), "EPSG:4326")
    assert reopened["centers"].renderer().symbol().color().name() == styles.NEW
    assert reopened["centers"].labelsEnabled()
    assert reopened["existing"].renderer().symbol().color().name() == "#123456"


def test_a_package_records_what_made_it(solved, tmp_path):
    answer, drawing = solved
    export_package(tmp_path / "result.gpkg", answer, drawing)
    with closing(sqlite3.connect(tmp_path / "result.gpkg")) as database:
        rows = database.execute("SELECT key, value FROM pcenter_record").fetchall()
    record = {key: json.loads(value) for key, value in rows}
    expected = {
        "format": 2,
        "inputs.demand": "Israel (features: 1)",
        "inputs.existing": "base",
        "settings.p": 2,
        "settings.gap": 0.05,
        "result.radius": answer.result.radius,
        "result.lower_bound": answer.result.lower_bound,
    }
    assert {key: record[key] for key in expected} == expected


@pytest.mark.parametrize(
    "question",
    [
        {},
        {"kind": "fewest", "reach": 1.2},
        {"kind": "tradeoff", "p_max": 3},
        {"kind": "evaluate", "reach": 1},
    ],
)
def test_a_package_reads_back_as_the_same_answer(question, strip, make_layer, read, ask, tmp_path):
    answer, drawing = ask(read(strip, existing=make_layer("POINT(0 0)", crs=None)), gap=0.05, **question)
    export_package(tmp_path / "result.gpkg", answer, drawing)
    read_answer, read_drawing = read_package(tmp_path / "result.gpkg")
    assert read_answer.to_dict() == answer.to_dict()
    assert read_drawing.to_dict() == drawing.to_dict()


@pytest.mark.parametrize(
    "extension", ["gpkg", "shp", "geojson", "kml", "gml", "csv", "dxf", "fgb", "tab", "gpx"]
)
def test_one_layer_in_any_format(extension, solved, tmp_path):
    answer, drawing = solved
    path = tmp_path / f"מרכזים l'été.{extension}"
    for _ in range(2):
        export_layer(path, make_layers(drawing)["centers"])
    layer = QgsVectorLayer(f"{path}|layername=waypoints" if extension == "gpx" else str(path))
    found = sorted(
        (point.x(), point.y()) for point in (f.geometry().vertexAt(0) for f in layer.getFeatures())
    )
    assert found == [pytest.approx(center, abs=1e-5) for center in sorted(answer.result.centers.tolist())]


def test_a_replaced_shapefile_keeps_no_stale_crs(solved, strip, tmp_path):
    export_layer(tmp_path / "a.shp", make_layers(solved[1])["zones"])
    assert (tmp_path / "a.prj").exists()
    export_layer(tmp_path / "a.shp", strip)
    assert not QgsVectorLayer(str(tmp_path / "a.shp")).crs().isValid()


def test_a_target_that_cannot_be_replaced_stays_whole(solved, project, tmp_path):
    path = tmp_path / "result.gpkg"
    export_package(path, *solved)
    before = contents(tmp_path)
    path.chmod(0o444)
    with pytest.raises(PCenterError, match="read-only"):
        export_package(path, *solved)
    path.chmod(0o644)
    with pytest.raises(PCenterError, match="folder does not exist"):
        export_package(tmp_path / "nowhere" / "result.gpkg", *solved)
    with pytest.raises(PCenterError, match="writes no format"):
        export_layer(tmp_path / "result.nonsense", make_layers(solved[1])["zones"])
    assert contents(tmp_path) == before
    project.addMapLayer(QgsVectorLayer(f"{path}|layername=centers", "mine"))
    with pytest.raises(PCenterError, match="open in the project, as the layer 'mine'"):
        export_package(path, *solved, project)
    project.clear()
    export_package(path, *solved, project)


def test_the_users_own_geopackage_is_never_wiped(solved, strip, tmp_path):
    path = tmp_path / "zones.gpkg"
    export_layer(path, strip)
    before = contents(tmp_path)
    with pytest.raises(PCenterError, match=r"holds other layers \(zones\)"):
        export_package(path, *solved)
    assert contents(tmp_path) == before


def test_a_format_that_refuses_the_layer_leaves_the_old_file(solved, tmp_path):
    layers = make_layers(solved[1])
    export_layer(tmp_path / "a.gpx", layers["centers"])
    before = contents(tmp_path)
    with pytest.raises(PCenterError, match="could not be written"):
        export_layer(tmp_path / "a.gpx", layers["circles"])
    assert contents(tmp_path) == before


def test_a_full_disk_leaves_the_old_file(solved, tmp_path):
    with small_disk(tmp_path):
        for name, write in WRITERS.items():
            write(tmp_path / name, *solved)
            size = (tmp_path / name).stat().st_size
            for free in (0, size // 2, size - 8192):
                leave_free(tmp_path, free)
                before = contents(tmp_path)
                with pytest.raises(PCenterError, match=r"could not be written.*Free some space"):
                    write(tmp_path / name, *solved)
                assert contents(tmp_path) == before
            for path in tmp_path.iterdir():
                path.unlink()


def test_a_package_that_was_read_is_closed(solved, tmp_path):
    export_package(tmp_path / "result.gpkg", *solved)
    read_package(tmp_path / "result.gpkg")
    assert tmp_path / "result.gpkg" not in [link.resolve() for link in Path("/proc/self/fd").iterdir()]


def test_a_file_is_flushed_in_a_folder_of_ordinary_rights_before_it_is_moved(solved, tmp_path, monkeypatch):
    (tmp_path / "ordinary").mkdir()
    flushed = []

    def note(descriptor):
        draft = Path(f"/proc/self/fd/{descriptor}").resolve()
        flushed.append((draft.name, draft.parents[1].stat().st_mode, (tmp_path / draft.name).exists()))

    monkeypatch.setattr(os, "fsync", note)
    export_package(tmp_path / "result.gpkg", *solved)
    assert flushed == [("result.gpkg", (tmp_path / "ordinary").stat().st_mode, False)]


def refuse(*_, **__):
    raise PermissionError(13, "Access is denied")


def test_a_failed_clean_up_is_no_failed_export(solved, tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(os, "rmdir", refuse)
        export_package(tmp_path / "result.gpkg", *solved)
    assert read_package(tmp_path / "result.gpkg")[0].to_dict() == solved[0].to_dict()


def test_old_files_that_cannot_be_put_back_are_kept(solved, tmp_path, monkeypatch):
    layer, move = make_layers(solved[1])["zones"], os.replace
    export_layer(tmp_path / "a.shp", layer)
    before = contents(tmp_path)
    monkeypatch.setattr(
        os, "replace", lambda old, new: refuse() if new.parent == tmp_path else move(old, new)
    )
    with pytest.raises(PCenterError, match="could not be put back"):
        export_layer(tmp_path / "a.shp", layer)
    assert contents(next(tmp_path.glob("*/old"))) == before


@pytest.mark.parametrize("name", ["report.html", "circles.shp"])
def test_a_file_that_a_viewer_holds_is_said_to_be_open(name, solved, tmp_path, monkeypatch):
    WRITERS[name](tmp_path / name, *solved)
    before = contents(tmp_path)
    monkeypatch.setattr(os, "replace", refuse)  # as Windows does
    with pytest.raises(PCenterError, match=f"'{name}' is open in another program"):
        WRITERS[name](tmp_path / name, *solved)
    assert contents(tmp_path) == before


@pytest.mark.parametrize("shared_id", [0, 7])
def test_files_are_told_apart_on_a_drive_that_gives_all_one_id(
    shared_id, solved, project, tmp_path, monkeypatch
):
    layers, stat = make_layers(solved[1]), os.stat
    for key in ("centers", "zones"):
        export_layer(tmp_path / f"{key}.geojson", layers[key])
    project.addMapLayer(QgsVectorLayer(str(tmp_path / "zones.geojson"), "mine"))

    def with_one_id(*arguments, **options):
        mode, _, *rest = found = stat(*arguments, **options)
        return os.stat_result([mode, shared_id, *rest], {"st_mtime_ns": found.st_mtime_ns})

    monkeypatch.setattr(os, "stat", with_one_id)
    assert os.path.samefile(tmp_path / "centers.geojson", tmp_path / "zones.geojson")
    export_layer(tmp_path / "centers.geojson", layers["centers"], project)
    with pytest.raises(PCenterError, match="open in the project"):
        export_layer(tmp_path / "zones.geojson", layers["zones"], project)


def test_a_csv_file_tells_excel_that_it_is_in_utf8(make_layer, run, tmp_path):
    towns = make_layer(["POINT(0 0)", "POINT(1 1)"], crs=None, town=["Besançon", "Nîmes"])
    export_layer(tmp_path / "dock.csv", towns)
    run("cover", INPUT=towns, P=1, ALLOCATION=str(tmp_path / "script.csv"))
    for encoding in ("System", "windows-1252"):
        destination = QgsProcessingOutputLayerDefinition(str(tmp_path / f"{encoding}.csv"))
        destination.createOptions = {"fileEncoding": encoding}
        run("cover", INPUT=towns, P=1, ALLOCATION=destination)
    for name in ("dock", "script", "System"):
        text = (tmp_path / f"{name}.csv").read_text("utf-8")
        assert text.startswith("\ufeff") and "Besançon" in text
    chosen = (tmp_path / "windows-1252.csv").read_text("cp1252")
    assert chosen[0].isascii() and "Besançon" in chosen
