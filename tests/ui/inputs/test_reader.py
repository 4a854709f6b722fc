"""Awkward geometry and attributes read as their clean twins do, or are refused with the way out."""

import math

import pytest
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsGeometry,
    QgsRectangle,
    QgsReferencedRectangle,
    QgsVectorLayer,
)
from shapely import wkt
from shapely.ops import unary_union

from pcenter.pcenter_core import PCenterError
from pcenter.pcenter_core.limits import MAX_CANDIDATES, MAX_VERTICES
from pcenter.ui.geometry import to_qgis

STRIP = "POLYGON((0 0, 4 0, 4 1, 0 1, 0 0))"
BEST_OF_STRIP = math.sqrt(5) / 2


def assert_brackets(answer, optimum):
    assert answer.result.status == "proven"
    assert answer.result.lower_bound <= optimum * (1 + 1e-9)
    assert optimum * (1 - 1e-9) <= answer.result.radius <= optimum * 1.0101


@pytest.mark.parametrize(
    "shapes",
    [
        [STRIP],
        ["POLYGON Z((0 0 9, 4 0 9, 4 1 70, 0 1 9, 0 0 9))"],
        ["POLYGON M((0 0 9, 4 0 9, 4 1 70, 0 1 9, 0 0 9))"],
        ["POLYGON ZM((0 0 1 9, 4 0 1 9, 4 1 1 70, 0 1 1 9, 0 0 1 9))"],
        ["CURVEPOLYGON(COMPOUNDCURVE((0 0, 4 0, 4 1, 0 1, 0 0)))"],
        ["TRIANGLE((0 0, 4 0, 4 1, 0 0))", "TRIANGLE((0 0, 0 1, 4 1, 0 0))"],
        [f"GEOMETRYCOLLECTION({STRIP}, LINESTRING(1 0, 2 1), MULTIPOINT((1 1), (3 0)))"],
        [STRIP, STRIP, "POLYGON((1 0, 3 0, 3 1, 1 1, 1 0))"],
        ["MULTIPOLYGON(((0 0, 3 0, 3 1, 0 1, 0 0)), ((1 0, 4 0, 4 1, 1 1, 1 0)))"],
        ["POLYGON((0 0, 0 0, 4 0, 4 1, 4 1, 0 1))"],
        ["POLYGON((0 0, 4 0, 4 1, 0 1, 0 0, 4 0, 4 1, 0 1, 0 0))"],
        ["POLYGON((0 0, 2 0, 2 1, 0 1, 0 0))", "POLYGON((2 0, 2.000000001 0, 2 1, 2 0))", STRIP],
        [None, STRIP, "POLYGON EMPTY"],
    ],
)
def test_twins_of_a_strip(shapes, make_layer, read, ask):
    answer, drawing = ask(read(make_layer(shapes, crs=None)))
    assert_brackets(answer, BEST_OF_STRIP)
    assert sum(row["area"] for row in drawing.tables["centers"].records()) == pytest.approx(4)


@pytest.mark.parametrize(
    ("shape", "optimum"),
    [
        ("POLYGON((0 0, 8 0, 4 0, 0 0))", 2),
        ("POLYGON((0 0, 8 0, 4 0.000000001, 0 0))", 2),
        ("MULTILINESTRING((0 0, 5 0), (3 0, 8 0))", 2),
        ("MULTIPOINT((0 0), (0 0), (2 0), (8 0))", 1),
    ],
)
def test_demand_without_area(shape, optimum, make_layer, read, ask):
    answer, drawing = ask(read(make_layer(shape, crs=None)))
    assert_brackets(answer, optimum)
    assert len(drawing.tables["zones"].rows) == 2


def test_a_bow_tie_keeps_both_wings_and_is_reported(make_layer, read, ask):
    answer, drawing = ask(read(make_layer("POLYGON((0 0, 4 2, 4 0, 0 2, 0 0))", crs=None)))
    assert_brackets(answer, 1.25)
    assert sum(row["area"] for row in drawing.tables["zones"].records()) == pytest.approx(4)
    assert any("repaired" in note for note in answer.notes)


def test_the_radius_covers_an_arc_and_not_only_its_chords(make_layer, read, ask):
    disc = "CURVEPOLYGON(CIRCULARSTRING(-10 0, 0 10, 10 0, 0 -10, -10 0))"
    result = ask(read(make_layer(disc, crs=None)), p=1)[0].result
    assert result.lower_bound <= 10 <= result.radius - math.hypot(*result.centers[0]) + 1e-9 < 10.01


def test_skipped_features_are_counted(make_layer, read):
    inputs = read(make_layer([None, STRIP, "POLYGON EMPTY"], name="plots"))
    assert inputs.notes == ("Features of 'plots' skipped for having no geometry: 2.",)


def test_filters_and_unsaved_edits_count_as_the_user_sees_them(make_layer, read):
    layer = make_layer(["POINT(0 0)", "POINT(1 0)", "POINT(2 0)", "POINT(9 9)"], keep=[1, 1, 1, 0])
    layer.setSubsetString("keep = 1")
    layer.startEditing()
    added = QgsFeature(layer.fields())
    added.setGeometry(QgsGeometry.fromWkt("POINT(5 5)"))
    assert layer.addFeature(added) and layer.deleteFeature(1)
    assert layer.changeGeometry(2, QgsGeometry.fromWkt("POINT(1 1)"))
    assert unary_union(read(layer).demand).equals(wkt.loads("MULTIPOINT(1 1, 2 0, 5 5)"))
    assert layer.isModified()


def test_selected_features_only(make_layer, read):
    layer = make_layer(["POINT(0 0)", "POINT(1 0)"])
    with pytest.raises(PCenterError, match="No features are selected"):
        read(layer, selected_only=True)
    layer.selectByIds([2])
    assert [shape.wkt for shape in read(layer, selected_only=True).demand] == ["POINT (1 0)"]
    layer.selectByIds([1, 2])
    layer.dataProvider().deleteFeatures([1])
    with pytest.raises(PCenterError, match="that could not be read: 1"):
        read(layer, selected_only=True)


def test_p_may_exceed_the_points_and_the_candidates(make_layer, read, ask):
    points = make_layer(["POINT(0 0)", "POINT(6 0)"], crs=None)
    answer, drawing = ask(read(points), p=5)
    assert answer.result.radius == pytest.approx(0, abs=1e-6)
    assert len(drawing.tables["centers"].rows) == 2
    answer, _ = ask(read(points, candidates=make_layer("POINT(2 0)", crs=None)), p=5)
    assert answer.result.radius == pytest.approx(4)


def test_the_rule_for_weights(make_layer, read):
    shapes = [f"LINESTRING({x} 0, {x} 1)" for x in range(6)]
    inputs = read(make_layer(shapes, w=["2", " 0,5 ", None, "", "0", "1 200"]), weight_field="w")
    assert inputs.weights == [2, 0.5, 1, 1, 0, 1200]
    assert [note.split("' ")[1] for note in inputs.notes[:2]] == [
        "with an empty weight, counted as 1: 2.",
        "left out for their weight of 0: 1.",
    ]


@pytest.mark.parametrize("weight", [-1.0, math.inf, "high", "1,500", "-2"])
def test_a_bad_weight_names_its_feature(weight, make_layer, read):
    with pytest.raises(PCenterError, match=r"Feature 1 of 'towns' has the weight .* Give a number"):
        read(make_layer("POINT(0 0)", name="towns", w=[weight]), weight_field="w")


def test_an_extent_limits_the_demand_but_not_the_extra_points(make_layer, read):
    crs = QgsCoordinateReferenceSystem("EPSG:4326")
    extent = QgsReferencedRectangle(QgsRectangle(1, -5, 2, 5), crs)
    inputs = read(make_layer(STRIP), extent=extent, extra_points=[(7, 7)], extra_points_crs=crs)
    assert [shape.bounds for shape in inputs.demand] == [(1, 0, 2, 1), (7, 7, 7, 7)]
    with pytest.raises(PCenterError, match="No demand lies within the extent"):
        read(make_layer("POINT(9 9)"), extent=extent)


@pytest.mark.parametrize(
    ("role", "shapes", "kind", "message"),
    [
        ("existing", [STRIP], None, "Sites must be points"),
        ("candidates", [], "Point", "has no features"),
        ("allowed", ["POINT(0 0)"], None, "must be polygons"),
        ("allowed", [], "Polygon", "has no features"),
        ("existing", [None], "None", "table without geometry"),
        ("existing", [None], "Point", "No feature of 'layer' has a geometry"),
    ],
)
def test_a_layer_unfit_for_its_role(role, shapes, kind, message, make_layer, read):
    with pytest.raises(PCenterError, match=message):
        read(make_layer(STRIP), **{role: make_layer(shapes, kind=kind)})


def test_refusals_about_the_demand(make_layer, read):
    with pytest.raises(PCenterError, match="There is no demand"):
        read()
    with pytest.raises(PCenterError, match="Every weight is 0"):
        read(make_layer(STRIP, w=[0]), weight_field="w")
    with pytest.raises(PCenterError, match="No demand layer has the field 'w'"):
        read(make_layer(STRIP), weight_field="w")
    with pytest.raises(PCenterError, match="no polygons for centers"):
        read(make_layer("POINT(0 0)"), inside_region=True)


def test_too_many_vertices_are_refused(make_layer, read):
    layer = make_layer([], kind="LineString")
    feature = QgsFeature()
    feature.setGeometry(to_qgis(wkt.loads("LINESTRING(0 0, 1 1)")).densifyByCount(MAX_VERTICES))
    layer.dataProvider().addFeatures([feature])
    with pytest.raises(PCenterError, match=r"more than 5,000,000 vertices.*Simplify"):
        read(layer)


def test_too_many_candidates_are_refused(make_layer, read):
    layer = make_layer([], kind="Point")
    layer.dataProvider().addFeatures([QgsFeature()] * (MAX_CANDIDATES + 1))
    with pytest.raises(PCenterError, match=r"more than 200,000 features.*Filter"):
        read(make_layer(STRIP), candidates=layer)


def test_the_fingerprint_follows_the_geometry_and_not_the_name(make_layer, read):
    fingerprint = read(make_layer(STRIP, name="a")).fingerprint
    assert read(make_layer(STRIP, name="b")).fingerprint == fingerprint
    assert read(make_layer(STRIP.replace("4 1", "4 2"))).fingerprint != fingerprint
    assert read(make_layer(STRIP, crs="EPSG:3857")).fingerprint != fingerprint


def test_geometry_collections_have_their_sources_crs_until_the_user_sets_one(read):
    layer, feature = QgsVectorLayer("GeometryCollection?crs=EPSG:32636", "mixed", "memory"), QgsFeature()
    feature.setGeometry(QgsGeometry.fromWkt(f"GEOMETRYCOLLECTION({STRIP}, POINT(5 5))"))
    layer.dataProvider().addFeatures([feature])
    assert read(layer).sources["crs"].startswith("EPSG:32636")
    layer.setCrs(QgsCoordinateReferenceSystem("EPSG:32635"))
    assert read(layer).sources["crs"].startswith("EPSG:32635")


def test_the_fingerprint_of_overlaid_layers_is_that_of_every_geos(make_layer, read):
    """Saved projects hold it, so it must not change with the version of GEOS or of P-Center."""
    blocks = ["POLYGON((0 0, 4.1 0.3, 3.7 1.9, 0 1, 0 0))", "POLYGON((3 0, 7 1, 6 3, 3 2, 3 0))"]
    inputs = read(
        make_layer(blocks, crs=None, people=[700, 1300]),
        population_field="people",
        extent=QgsReferencedRectangle(QgsRectangle(0.7, 0.1, 6.3, 2.7), QgsCoordinateReferenceSystem()),
        inside_region=True,
        excluded=make_layer(["POLYGON((1 0, 2 0, 2 3, 1 0))", "POLYGON((1 1, 3 1, 3 2, 1 1))"], crs=None),
    )
    assert inputs.fingerprint == "44e91003759dbd622f8f8939d953789bb5bcf1c784190315bf3aea9fddaf1c71"
