"""Each refusal names its own cause, its advice works, and nothing is left out in silence."""

import json
import re

import pytest
from osgeo import gdal
from qgis.core import QgsProcessingException, QgsProcessingFeatureSourceDefinition, QgsRasterLayer
from qgis.PyQt.QtCore import QUrl

COUNTY = "POLYGON((10 44.8, 10.6 44.8, 10.6 45.2, 10 45.2, 10 44.8))"
TOWNS = ["POINT(10.1 45.1)", "POINT(10.5 44.9)"]
PIN = "<Point><coordinates>10.05,45.05,0</coordinates></Point>"


def square(west):
    corners = [(west, 45), (west + 0.1, 45), (west + 0.1, 45.1), (west, 45.1), (west, 45)]
    ring = " ".join(f"{x},{y},0" for x, y in corners)
    shell = f"<LinearRing><coordinates>{ring}</coordinates></LinearRing>"
    return f"<Polygon><outerBoundaryIs>{shell}</outerBoundaryIs></Polygon>"


def kml(body):
    return f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{body}</Document></kml>'


def point(*coordinates, kind="Feature"):
    return {"type": kind, "properties": {}, "geometry": {"type": "Point", "coordinates": coordinates}}


def collection(*features):
    return json.dumps({"type": "FeatureCollection", "features": features})


@pytest.fixture
def write(tmp_path):
    def write_file(name, text, encoding="utf-8"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return str(tmp_path / name)

    return write_file


@pytest.fixture
def address(write):
    def delimited_text(text, encoding="utf-8"):
        url = bytes(QUrl.fromLocalFile(write("towns.csv", text, encoding)).toEncoded()).decode()
        return f"delimitedtext://{url}?xField=lon&yField=lat&crs=EPSG:4326"

    return delimited_text


@pytest.fixture
def measure(run, make_layer):
    """The quickest run that reads a demand layer."""
    return lambda demand, **more: run("evaluate", INPUT=demand, SITES=make_layer("POINT(10.3 45.05)"), **more)


@pytest.mark.parametrize("extension", ["kml", "gpkg"])
def test_a_file_of_several_layers(extension, write, measure, run, make_layer):
    folders = (
        f"<Folder><name>{name}</name><Placemark>{square(west)}</Placemark></Folder>"
        for name, west in (("West", 10), ("East", 10.5))
    )
    path = write("study.kml", kml("".join(folders)))
    if extension == "gpkg":
        path, source = path.replace(".kml", ".gpkg"), path
        gdal.VectorTranslate(path, source)
    note = f"'study.{extension}' holds several layers. Only 'West' is used; left out: 'East'."
    assert note in measure(path)["LOG"]
    assert note in measure(QgsProcessingFeatureSourceDefinition(path, featureLimit=1))["LOG"]
    assert note in run("cover", INPUT=make_layer(TOWNS), EXCLUDED=path, P=1)["LOG"]
    assert "several layers" not in measure(f"{path}|layername=East")["LOG"]
    with pytest.raises(QgsProcessingException, match="no layer that matches 'layername=North'"):
        measure(f"{path}|layername=North")


def test_a_check_of_the_proof_warns_too(run, make_layer, tmp_path):
    towns, package = make_layer([*TOWNS, None]), str(tmp_path / "result.gpkg")
    run("cover", INPUT=towns, P=1, PACKAGE=package)
    assert "skipped for having no geometry: 1" in run("verify", INPUT=towns, RESULT=package)["LOG"]


def test_a_gpx_file_whose_first_layer_is_empty(write, measure):
    track = '<trk><trkseg><trkpt lat="45" lon="10"/><trkpt lat="45" lon="10.5"/></trkseg></trk>'
    with pytest.raises(QgsProcessingException, match=r"has no features.*walk\.gpx\|layername=tracks"):
        measure(write("walk.gpx", f'<gpx version="1.1">{track}</gpx>'))
    waypoints = write("pins.gpx", '<gpx version="1.1"><wpt lat="45" lon="10"/></gpx>')
    assert "several layers" not in measure(waypoints)["LOG"]


@pytest.mark.parametrize(
    "members",
    [
        PIN + square(10) + square(10.5),
        "".join(f"<MultiGeometry>{square(west)}</MultiGeometry>" for west in (10, 10.5)),
    ],
    ids=["mixed", "nested"],
)
def test_kml_multigeometry_is_read_or_its_advice_works(members, write, measure):
    path = write("pins.kml", kml(f"<Placemark><MultiGeometry>{members}</MultiGeometry></Placemark>"))
    try:
        outputs = measure(path)
    except QgsProcessingException as refusal:
        assert re.search("MultiGeometry.*-explodecollections", str(refusal))
        gdal.VectorTranslate(f"{path}.gpkg", path, options="-explodecollections")
        outputs = measure(f"{path}.gpkg")
    assert outputs["RADIUS"] == pytest.approx(24_290, abs=20)


def test_quoted_coordinates(write, measure):
    with pytest.raises(QgsProcessingException, match="coordinates in quotes"):
        measure(write("all.geojson", collection(point("10", "45"))))
    assert (
        "coordinates in quotes"
        in measure(write("one.geojson", collection(point(10, 45), point(11, "45"))))["LOG"]
    )


@pytest.mark.parametrize(
    ("far", "extension"),
    [
        (point(11, 45, kind="Faeture"), "geojson"),
        (point(11, 45, kind="Faeture"), "geojsonl"),
        ([point(11, 45)], "geojson"),
    ],
)
def test_a_malformed_feature_is_read_or_counted(far, extension, write, measure):
    features = [point(10, 45), far, point(10.1, 45)]
    text = collection(*features) if extension == "geojson" else "\n".join(map(json.dumps, features))
    outputs = measure(write(f"towns.{extension}", text))
    assert (outputs["RADIUS"] > 50_000) != ("could not be read, and that are left out: 1" in outputs["LOG"])


@pytest.mark.parametrize(
    ("text", "encoding", "cause"),
    [
        ("name;lon;lat\nA;10;45\n", "utf-8", "separated by semicolons"),
        ("name\tlon\tlat\nA\t10\t45\n", "utf-8", "separated by tabs"),
        ("Report\nlon,lat\n10,45\n", "utf-8", "no column 'lon': its header line reads as 'Report'"),
        ("lon,lat\n10,45\n", "utf-16", "UTF-16"),
        ("lon,lat\n", "utf-8", "has no rows"),
        ("", "utf-8", "has no rows"),
        ("lon,lat\nten,45\n", "utf-8", "could not read the coordinates in any row"),
    ],
)
def test_a_text_file_that_cannot_serve(text, encoding, cause, address, measure):
    with pytest.raises(QgsProcessingException, match=cause) as refusal:
        measure(address(text, encoding))
    assert "'towns" in str(refusal.value)  # Newer QGIS names the layer without its extension.


def test_rows_of_a_text_file_are_not_lost_in_silence(address, measure):
    log = measure(address("lon,lat\n,45\n10,45\n"))["LOG"]
    assert re.search(r"Rows of 'towns(.csv)?' that QGIS could not read", log)
    try:
        assert measure(address("lon,lat,name\r\n10,45,A\n11,45,B\n"))["RADIUS"] > 50_000
    except QgsProcessingException as refusal:
        assert "mixes kinds of line end" in str(refusal)


def test_a_line_break_within_a_cell_is_no_fault(address, measure):
    assert measure(address('lon,lat,name\r\n10,45,"A\nB"\r\n11,45,C\r\n'))["RADIUS"] > 50_000


@pytest.mark.parametrize("name", ["INPUT", "MORE_DEMAND", "EXISTING", "EXCLUDED"])
def test_a_raster(name, run, make_layer, tmp_path):
    path = str(tmp_path / "people.tif")
    gdal.GetDriverByName("GTiff").Create(path, 2, 2).FlushCache()
    for raster in (path, QgsRasterLayer(path, "people")):
        layers = {"INPUT": make_layer(COUNTY), name: [raster] if name == "MORE_DEMAND" else raster}
        with pytest.raises(QgsProcessingException, match=r"'people' is a raster.*Raster pixels to points"):
            run("cover", P=1, **layers)


def test_an_empty_selection(run, project, make_layer):
    towns = project.addMapLayer(make_layer(TOWNS, name="towns"))
    nothing = QgsProcessingFeatureSourceDefinition(towns.id(), True)
    message = "No features are selected in 'towns'"
    for name in ("INPUT", "CANDIDATES"):
        with pytest.raises(QgsProcessingException, match=message):
            run("cover", P=1, **{"INPUT": towns, name: nothing})
    with pytest.raises(QgsProcessingException, match=message):
        run("evaluate", INPUT=towns, SITES=nothing)
    assert message in run("cover", INPUT=towns, EXISTING=nothing, P=1)["LOG"]


def test_weights_divide_the_reach(run, measure, make_layer):
    towns = make_layer(TOWNS, people=[100, 1000])
    note = "a place of weight 1000 must be within 30 m"
    assert note in measure(towns, WEIGHT_FIELD="people", REACH="30 km")["LOG"]
    assert note in run("fewest", INPUT=towns, WEIGHT_FIELD="people", REACH="30 km")["LOG"]
    assert "divide the reach" not in measure(towns, WEIGHT_FIELD="people")["LOG"]


def test_weights_of_0_earn_one_note(measure, make_layer):
    log = measure(make_layer([*TOWNS, "POINT(10 45)"], w=[0, 0, 2]), WEIGHT_FIELD="w")["LOG"]
    assert re.findall(r"weight of 0: (\d+)", log) == ["2"]
