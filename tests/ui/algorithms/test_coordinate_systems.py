"""The same ground gives the same answer, in whichever CRS it comes."""

import numpy as np
import pytest
from pyproj import Geod
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingContext,
    QgsProcessingException,
    QgsVectorLayer,
)

GEOD = Geod(ellps="WGS84")
ENGINEERING = (
    'WKT:LOCAL_CS["Site grid",LOCAL_DATUM["Site",32767],UNIT["metre",1],AXIS["X",EAST],AXIS["Y",NORTH]]'
)


def triangle(lon, lat):
    """With edges too short to bend between one CRS and another."""
    corners = np.array([(0, 0), (0.5, 0.05), (0.1, 0.2), (0, 0)])
    ring = np.vstack([np.linspace(start, end, 40) for start, end in zip(corners, corners[1:])]) + np.array(
        [lon, lat]
    )
    return "POLYGON(({}))".format(", ".join(f"{x} {y}" for x, y in ring))


def assert_same_answer(outputs, twin):
    assert outputs["STATUS"] == twin["STATUS"] == "proven"
    assert max(outputs["LOWER_BOUND"], twin["LOWER_BOUND"]) <= min(outputs["RADIUS"], twin["RADIUS"]) * 1.0001


@pytest.mark.parametrize(
    ("crs", "lon", "lat"),
    [
        ("EPSG:3857", -83.2, 40.1),
        ("EPSG:32617", -83.2, 40.1),
        ("EPSG:3735", -83.2, 39.5),  # Ohio South, in US feet
        ("EPSG:2180", 19.0, 52.0),  # Poland, northing first
        ("EPSG:27572", 2.0, 47.0),  # grads from Paris
    ],
)
def test_one_region_in_many_systems(
    crs, lon, lat, run, make_layer, reprojected, points_of, assert_covered, assert_true_radius
):
    degrees = make_layer(triangle(lon, lat))
    projected = reprojected(degrees, crs)
    outputs = run("cover", INPUT=projected, P=2, GAP=0.1)
    assert_same_answer(outputs, run("cover", INPUT=degrees, P=2, GAP=0.1))
    assert outputs["CENTERS"].crs().authid() == crs
    told = [(center["longitude"], center["latitude"]) for center in outputs["CENTERS"].getFeatures()]
    assert np.allclose(told, points_of(outputs["CENTERS"], degrees.crs()), atol=1e-7, rtol=0)
    assert_covered(projected, outputs)
    assert_true_radius(projected, outputs)


def test_layers_in_different_systems_mix(run, make_layer, reprojected):
    region, site, town = map(make_layer, (triangle(19, 52), "POINT(19.05 52.05)", "POINT(19.7 52.3)"))
    mixed = {"INPUT": reprojected(region, "EPSG:2180"), "EXISTING": reprojected(site, "EPSG:3857")}
    assert_same_answer(
        run("cover", P=2, GAP=0.1, MORE_DEMAND=[reprojected(town, "EPSG:32634")], **mixed),
        run("cover", P=2, GAP=0.1, MORE_DEMAND=[town], INPUT=region, EXISTING=site),
    )


def test_a_carried_edge_stays_where_its_own_crs_puts_it(run, make_layer, reprojected):
    """The 41st parallel bows 6 km away from the straight line between its ends in a conic projection."""
    site = make_layer("POINT(-105.5 45)")
    conic, parallel = reprojected(site, "EPSG:5070"), make_layer("LINESTRING(-109 41, -102 41)")
    outputs = run(
        "evaluate",
        INPUT=conic,
        MORE_DEMAND=[parallel],
        SITES=reprojected(make_layer(["POINT(-109 41)", "POINT(-102 41)", "POINT(-105.5 45)"]), "EPSG:5070"),
    )
    true = GEOD.inv(-109, 41, -105.5, 41)[2]
    assert true * (1 - 1e-9) <= outputs["RADIUS"] <= true * 1.00001


def test_the_projects_datum_transformation_is_respected(run, project, make_layer):
    ed50, wgs84 = QgsCoordinateReferenceSystem("EPSG:4230"), QgsCoordinateReferenceSystem("EPSG:4326")
    transformations = project.transformContext()
    transformations.addCoordinateOperation(ed50, wgs84, "+proj=affine +yoff=0.25")
    project.setTransformContext(transformations)
    context = QgsProcessingContext()
    context.setProject(project)
    old, new = make_layer("POINT(5 50)", "EPSG:4230"), make_layer("POINT(5 50)")
    outputs = run("evaluate", context=context, INPUT=new, SITES=old)
    assert outputs["RADIUS"] == pytest.approx(GEOD.inv(5, 50, 5, 50.25)[2])
    center = next(run("cover", context=context, INPUT=old, P=1)["CENTERS"].getFeatures())
    assert (center["y"], center["latitude"]) == pytest.approx((50, 50.25))


@pytest.mark.parametrize("name", ["Fiji", "Russia", "United States of America", "Antarctica"])
def test_across_the_antimeridian_and_the_pole(
    name, run, country, assert_covered, assert_true_radius, tmp_path
):
    files = {"PACKAGE": str(tmp_path / "a.gpkg"), "REPORT": str(tmp_path / "a.html")}
    outputs = run("cover", INPUT=country(name), P=3, GAP=20, TIME_LIMIT=5, **files)
    assert_true_radius(country(name), outputs)
    assert_covered(country(name), outputs)
    for key in ("circles", "zones"):
        shapes = [
            feature.geometry()
            for feature in QgsVectorLayer(f"{files['PACKAGE']}|layername={key}").getFeatures()
        ]
        assert [shape.isGeosValid() for shape in shapes] == [True] * 3


def test_longitudes_from_0_to_360(run, make_layer, reprojected, assert_covered, assert_true_radius):
    pacific = make_layer(triangle(179.8, -17))
    outputs = run("cover", INPUT=pacific, P=2, GAP=0.1)
    assert_covered(pacific, outputs)
    assert_true_radius(pacific, outputs)
    assert all(abs(center["longitude"]) <= 180 for center in outputs["CENTERS"].getFeatures())
    carried = {"INPUT": make_layer("POINT(179.9 -16.9)"), "MORE_DEMAND": [reprojected(pacific, "EPSG:3460")]}
    assert_same_answer(run("cover", P=2, GAP=0.1, **carried), outputs)


@pytest.mark.parametrize(
    ("shape", "crs"),
    [
        ("POLYGON((-109 37, -102 37, -102 41, -109 41, -109 37))", "EPSG:4326"),
        ("POLYGON((3500000 5800000, 3500020 5800000, 3500020 5800012, 3500000 5800000))", "EPSG:31467"),
        ("POLYGON((-300000 -200000, 400000 -200000, 0 500000, -300000 -200000))", "EPSG:3413"),
    ],
    ids=["four corners", "building plot", "north pole"],
)
def test_the_radius_is_true_on_the_ground(shape, crs, run, make_layer, assert_covered, assert_true_radius):
    layer = make_layer(shape, crs)
    outputs = run("cover", INPUT=layer, P=2)
    assert outputs["STATUS"] == "proven"
    assert_covered(layer, outputs)
    assert_true_radius(layer, outputs)


def test_france_is_solved_whole_with_a_warning_and_within_an_extent(run, country, assert_covered):
    outputs = run("cover", INPUT=country("France"), P=3, GAP=10)
    assert_covered(country("France"), outputs)
    assert "serve only distant parts of the demand: 2" in outputs["LOG"] and "EXTENT" in outputs["LOG"]
    outputs = run("cover", INPUT=country("France"), P=3, GAP=10, EXTENT="-6,10,41,52 [EPSG:4326]")
    assert 3e5 < outputs["LOWER_BOUND"] < outputs["RADIUS"] < 5e5
    assert "distant parts" not in outputs["LOG"]


@pytest.mark.parametrize("crs", [None, ENGINEERING], ids=["none", "engineering"])
def test_no_place_on_the_globe_is_solved_in_its_own_units(crs, run, make_layer):
    outputs = run("cover", INPUT=make_layer("LINESTRING(5000 0, 5000 8)", crs), P=1)
    assert outputs["RADIUS"] == pytest.approx(4)
    assert "in its own units" in outputs["LOG"]
    assert outputs["CENTERS"].crs().isValid() == bool(crs)
    assert not next(outputs["CENTERS"].getFeatures())["latitude"]


@pytest.mark.parametrize(
    ("site", "crs", "message"),
    [
        ("POINT(500000 5760000)", "EPSG:4326", "'sites': .* metres or feet tagged as degrees"),
        ("POINT(19 52)", None, "'sites' has no CRS on the globe"),
    ],
)
def test_a_wrong_crs_is_caught(site, crs, message, run, make_layer):
    with pytest.raises(QgsProcessingException, match=message):
        run("evaluate", INPUT=make_layer(triangle(19, 52)), SITES=make_layer(site, crs, "sites"))


@pytest.mark.parametrize(("site", "crs"), [("POINT(-120 -40)", "EPSG:4326"), ("POINT(19 52)", "EPSG:3857")])
def test_sites_on_another_continent_earn_a_warning(site, crs, run, make_layer):
    outputs = run("evaluate", INPUT=make_layer(triangle(19, 52)), SITES=make_layer(site, crs, "sites"))
    assert "'sites' lies about" in outputs["LOG"]


def test_swapped_coordinates_earn_a_warning(run, make_layer):
    outputs = run("evaluate", INPUT=make_layer(triangle(35, 31)), SITES=make_layer("POINT(24 35)"))
    assert "x and y are not swapped" in outputs["LOG"]
