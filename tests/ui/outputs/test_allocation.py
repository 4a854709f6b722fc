"""Sites and demand keep their attributes, which stay text, and each feature gets its site."""

import csv

import pytest
from pyproj import Geod
from qgis.core import QgsVectorLayer

from pcenter.ui.outputs.files.export import export_layer, export_package
from pcenter.ui.outputs.layers.making import make_layers

TOWNS = [(30.0, 50.0), (30.1, 50.0), (31.0, 50.1), (31.1, 50.0), (32.0, 50.0)]
TEXTS = ["=1+1", "@SUM(A1)", "-5", "[% 1 + 1 %] <b>R&D</b>", '007, "quoted"']


def points(places):
    return [f"POINT({x} {y})" for x, y in places]


def rows(layer):
    return [dict(zip(layer.fields().names(), feature.attributes())) for feature in layer.getFeatures()]


@pytest.fixture
def towns(make_layer):
    return make_layer(points(TOWNS), people=[100, 20, 3, 4000, 50000], site=TEXTS, fid=[9, 9, 9, 9, 9])


@pytest.fixture
def lots(make_layer):
    places = [(32.0, 50.0), (35.0, 55.0), (31.05, 50.0)]
    return make_layer(points(places), ID=[70, 80, 90], Name=["=East", "Far", "<b>Middle"], id_2=list("abc"))


@pytest.fixture
def inputs(read, towns, lots, make_layer):
    depot = make_layer("POINT(30 50)", address=["1 Main Street"])
    return read(towns, candidates=lots, existing=depot, population_field="people")


def test_sites_keep_their_attributes_apart_from_ours(inputs, ask):
    layers = make_layers(ask(inputs)[1])
    names = ("id", "label", "ID_3", "Name", "id_2", "population")
    assert [[row[name] for name in names] for row in rows(layers["centers"])] == [
        [2, "<b>Middle", 90, "<b>Middle", "c", 4003],
        [3, "=East", 70, "=East", "a", 50000],
    ]
    widths = {column.name: column.width for column in layers["centers"].attributeTableConfig().columns()}
    assert widths["own_radius"] > widths["id"] > 0
    labels = layers["centers"].labeling().settings()
    assert (labels.fieldName, labels.isExpression) == ("label", False)
    assert not labels.format().allowHtmlFormatting()


@pytest.mark.parametrize("p", [1, 2])
def test_an_existing_site_keeps_its_number(inputs, ask, p):
    (depot,) = rows(make_layers(ask(inputs, p=p)[1])["existing"])
    assert (depot["id"], depot["label"], depot["address"]) == (1, "1 Main Street", "1 Main Street")


def test_each_feature_gets_its_site_distance_and_line(inputs, ask):
    layers = make_layers(ask(inputs)[1])
    ends = [(30.0, 50.0)] * 2 + [(31.05, 50.0)] * 2 + [(32.0, 50.0)]
    metres = [Geod(ellps="WGS84").inv(*town, *end)[2] for town, end in zip(TOWNS, ends)]
    allocation = rows(layers["allocation"])
    assert [(row["site"], row["site_2"]) for row in allocation] == list(zip([1, 1, 2, 2, 3], TEXTS))
    assert [row["distance"] for row in allocation] == pytest.approx(metres, abs=0.01)
    assert rows(layers["lines"]) == allocation
    drawn = [list(map(tuple, line.geometry().asPolyline())) for line in layers["lines"].getFeatures()]
    assert drawn == [list(pair) for pair in zip(TOWNS, ends)]


def test_a_shared_polygon_is_split_by_area(run, make_layer):
    blocks = ["POLYGON((0 0, 4 0, 4 1, 0 1, 0 0))", "POLYGON((5 0, 6 0, 6 1, 5 1, 5 0))"]
    outputs = run(
        "evaluate",
        INPUT=make_layer(blocks, crs=None, people=[1000, 50]),
        SITES=make_layer(points([(1, 0.5), (5, 0.5)]), crs=None, code=[11, 12]),
        POPULATION_FIELD="people",
        NAME_FIELD="code",
    )
    assert [row["population"] for row in rows(outputs["ZONES"])] == pytest.approx([750, 300], rel=0.01)
    assert [(row["site_label"], row["people"]) for row in rows(outputs["ALLOCATION"])] == [
        ("11", 1000),
        ("12", 50),
    ]


def test_a_geopackage_keeps_the_attributes_and_the_aliases(inputs, ask, tmp_path):
    export_package(tmp_path / "all.gpkg", *ask(inputs))
    allocation = QgsVectorLayer(f"{tmp_path}/all.gpkg|layername=allocation")
    assert [(row["site_2"], row["fid_2"]) for row in rows(allocation)] == [(text, 9) for text in TEXTS]
    assert allocation.fields().field("distance").alias() == "Distance to site (m)"


def test_no_text_becomes_a_formula_in_a_csv_file(inputs, ask, run, towns, tmp_path):
    export_layer(tmp_path / "dock.csv", make_layers(ask(inputs)[1])["allocation"])
    run("cover", INPUT=towns, P=1, ALLOCATION=str(tmp_path / "processing.csv"))
    for name in ("dock.csv", "processing.csv"):
        with (tmp_path / name).open(encoding="utf-8-sig", newline="") as file:
            assert [row["site_2"] for row in csv.DictReader(file)] == ["'=1+1", "'@SUM(A1)", *TEXTS[2:]]
