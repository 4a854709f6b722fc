"""The same data gives the same inputs from every kind of file."""

import json
from pathlib import Path

import numpy as np
import pytest
from qgis.core import QgsCoordinateReferenceSystem, QgsVectorFileWriter, QgsVectorLayer
from qgis.PyQt.QtCore import QUrl
from shapely import wkt
from shapely.geometry import mapping
from shapely.ops import unary_union

from pcenter.pcenter_core import PCenterError

REGION = "POLYGON((34 31, 35 31, 35 32.5, 34 32, 34 31))"
SITES = [[34.25, 31.5], [34.75, 32.0]]


@pytest.fixture
def saved(tmp_path, project):
    def save(layer, extension):
        path = tmp_path / f"אזור d'été 区.{extension}"
        options = QgsVectorFileWriter.SaveVectorOptions()
        options.driverName = QgsVectorFileWriter.driverForExtension(extension)
        assert (
            QgsVectorFileWriter.writeAsVectorFormatV3(layer, str(path), project.transformContext(), options)[
                0
            ]
            == 0
        )
        return QgsVectorLayer(str(path), "saved")

    return save


@pytest.fixture
def text_layer(tmp_path):
    """As Add Delimited Text Layer opens it."""

    def load(text, options="", encoding="utf-8"):
        path = tmp_path / "my sites.csv"
        path.write_bytes(text.encode(encoding))
        address = bytes(QUrl.fromLocalFile(str(path)).toEncoded()).decode()
        return QgsVectorLayer(
            f"{address}?type=csv&xField=lon&yField=lat&crs=EPSG:4326{options}", "sites", "delimitedtext"
        )

    return load


@pytest.mark.parametrize("extension", ["gpkg", "shp", "geojson", "kml", "dxf"])
def test_a_region_from_each_format(extension, make_layer, saved, read):
    layer = saved(make_layer(REGION), extension)
    if extension == "dxf":
        assert read(layer).planar
        layer.setCrs(QgsCoordinateReferenceSystem("EPSG:4326"))
    inputs = read(layer)
    assert not inputs.planar
    assert unary_union(inputs.demand).equals(wkt.loads(REGION))


def test_a_cad_outline_is_told_apart_from_its_area(make_layer, saved, read):
    inputs = read(saved(make_layer("LINESTRING(0 0, 9 0, 9 9, 0 0)", crs=None), "dxf"))
    assert "run 'Lines to polygons' first" in inputs.notes[0]


def test_a_geojson_of_mixed_shapes_loses_none(tmp_path, read):
    shapes = map(wkt.loads, (REGION, "POINT(36 30)", "LINESTRING(33 33, 33 34)"))
    features = [{"type": "Feature", "properties": {}, "geometry": mapping(shape)} for shape in shapes]
    (tmp_path / "mixed.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    inputs = read(QgsVectorLayer(str(tmp_path / "mixed.geojson")))
    assert sorted(shape.geom_type for shape in inputs.demand) == ["LineString", "Point", "Polygon"]


@pytest.mark.parametrize(
    ("text", "options", "encoding"),
    [
        ("name,lon,lat\nA,34.25,31.5\nB,34.75,32\n", "", "utf-8"),
        ('lon,lat,name\r\n34.25,31.5,"A, é"\r\n\r\n 34.75 ,32,B\r\n', "", "utf-8-sig"),
        (
            "name;lon;lat\né;34,25;31,5\nB;34,75;32\n",
            "&delimiter=;&decimalPoint=,&encoding=windows-1252",
            "cp1252",
        ),
    ],
)
def test_sites_from_text(text, options, encoding, text_layer, make_layer, read):
    inputs = read(make_layer(REGION), existing=text_layer(text, options, encoding))
    assert (inputs.existing.tolist(), inputs.notes) == (SITES, ())


def test_rows_that_qgis_drops_are_counted(text_layer, make_layer, read):
    sites = text_layer("name;lon;lat\nA;34,25;31,5\nB;35;32\n", "&delimiter=;")
    inputs = read(make_layer(REGION), existing=sites)
    assert inputs.existing.tolist() == [[35, 32]]
    assert "Rows of 'sites' that QGIS could not read, and that are left out: 1." in inputs.notes[0]


def test_a_text_file_opened_with_the_wrong_delimiter(text_layer, make_layer, read):
    with pytest.raises(PCenterError, match="separated by semicolons"):
        read(make_layer(REGION), existing=text_layer("name;lon;lat\nB;35;32\n"))


def test_a_text_file_with_no_readable_site_is_refused(text_layer, make_layer, read):
    sites = text_layer("name;lon;lat\nA;34,25;31,5\n", "&delimiter=;")
    with pytest.raises(PCenterError, match="decimal separator"):
        read(make_layer(REGION), existing=sites)


@pytest.mark.parametrize("extension", ["csv", "xlsx", "ods"])
def test_the_advice_for_a_table_works(extension, make_layer, saved, read, processing):
    lon, lat = np.transpose(SITES).tolist()
    table = saved(make_layer([None, None], kind="None", lon=lon, lat=lat), extension)
    with pytest.raises(PCenterError, match="Run 'Create points layer from table'"):
        read(make_layer(REGION), existing=table)
    fields = {"XFIELD": "lon", "YFIELD": "lat", "TARGET_CRS": "EPSG:4326"}
    points = processing.run(
        "native:createpointslayerfromtable", {"INPUT": table, "OUTPUT": "memory:", **fields}
    )
    assert read(make_layer(REGION), existing=points["OUTPUT"]).existing.tolist() == SITES


def test_a_file_that_was_cut_short_says_so(make_layer, saved, read):
    path = Path(saved(make_layer([f"POINT({x} 0)" for x in range(9)]), "fgb").source())
    path.write_bytes(path.read_bytes()[:-10])
    assert "could not be read, and that are left out: 1." in read(QgsVectorLayer(str(path))).notes[0]


def test_a_layer_whose_file_is_gone(tmp_path, read):
    with pytest.raises(PCenterError, match="'lost' cannot be read"):
        read(QgsVectorLayer(str(tmp_path / "gone.gpkg"), "lost"), weight_field="size")
