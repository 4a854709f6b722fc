"""Plain mistakes earn one note each, and sound input earns none."""

import pytest
from qgis.core import QgsCoordinateReferenceSystem, QgsVectorFileWriter, QgsVectorLayer

COUNTY = "POLYGON((10 44.8, 10.6 44.8, 10.6 45.2, 10 45.2, 10 44.8))"
PLAN = "POLYGON((0 0, 30 0, 30 20, 0 20, 0 0))"
TOWNS = ["POINT(10.1 45.1)", "POINT(10.5 44.9)"]
UTM_SITES = ["POINT(586546 4994648)", "POINT(622482 4967456)"]
UTM_AREA = "POLYGON((590000 4970000, 610000 4970000, 610000 4990000, 590000 4970000))"


def only_note(inputs):
    (note,) = inputs.notes
    return note


def test_degrees_without_a_crs(make_layer, read):
    assert "look like degrees, but it has no CRS" in only_note(read(make_layer(COUNTY, crs=None)))
    assert read(make_layer(PLAN, crs=None)).notes == ()
    assert read(make_layer(UTM_AREA, crs=None)).notes == ()


def test_degrees_in_a_projected_crs_but_not_in_a_custom_geographic_one(make_layer, read):
    assert "its CRS is projected" in only_note(read(make_layer(COUNTY, crs="EPSG:32632")))
    layer = make_layer(COUNTY)
    layer.setCrs(
        QgsCoordinateReferenceSystem.fromWkt(
            'GEOGCS["GCS_Local",DATUM["D_Unknown",SPHEROID["International_1924",6378388,297]],'
            'PRIMEM["Greenwich",0],UNIT["Degree",0.0174532925199433]]'
        )
    )
    assert read(layer).notes == ()


def test_a_geopackage_without_a_crs_is_never_degrees_in_silence(make_layer, read, project, tmp_path):
    path, options = str(tmp_path / "floor.gpkg"), QgsVectorFileWriter.SaveVectorOptions()
    QgsVectorFileWriter.writeAsVectorFormatV3(
        make_layer(PLAN, crs=None), path, project.transformContext(), options
    )
    inputs = read(QgsVectorLayer(path, "floor"))
    # Later versions of GDAL and QGIS give such a layer no CRS on the globe.
    assert inputs.notes == () if inputs.planar else "has an undefined CRS" in only_note(inputs)


@pytest.mark.parametrize("role", ["demand", "existing", "candidates"])
def test_a_stray_point(role, make_layer, read):
    points = make_layer([*TOWNS, "POINT(0 0)", "POINT(0 0)"], name="clinics")
    inputs = read(points) if role == "demand" else read(make_layer(COUNTY), **{role: points})
    assert "Points of 'clinics' at 0, 0, far from the rest: 2." in only_note(inputs)


def test_a_point_at_the_origin_among_others_is_no_stray(make_layer, read):
    assert read(make_layer(["POINT(-1 -1)", "POINT(0 0)", "POINT(1 1)"])).notes == ()


def test_a_stray_point_on_the_far_side_of_the_globe_is_served_and_named(make_layer, read, ask):
    answer, _ = ask(read(make_layer(["POINT(151 -33.8)", "POINT(151.2 -33.9)", "POINT(0 0)"])))
    assert answer.result.radius < 11_000 and "at 0, 0" in answer.notes[0]


def test_sites_on_the_far_side_of_the_globe_are_used_with_a_warning(make_layer, read, ask):
    inputs = read(make_layer("POINT(0 80)"), candidates=make_layer("POINT(0 -80)", name="bases"))
    assert "'bases' lies about 17,770 km from the demand" in only_note(inputs)
    assert ask(inputs)[0].result.radius == pytest.approx(17_770_280, abs=1)


@pytest.mark.parametrize(
    ("role", "shapes"),
    [("existing", UTM_SITES), ("candidates", UTM_SITES), ("allowed", UTM_AREA), ("excluded", UTM_AREA)],
)
def test_a_layer_in_the_wrong_utm_zone(role, shapes, make_layer, read):
    assert read(make_layer(COUNTY), **{role: make_layer(shapes, crs="EPSG:32632")}).notes == ()
    wrong = make_layer(shapes, crs="EPSG:32633", name="wrong")
    assert "'wrong' lies about 4" in only_note(read(make_layer(COUNTY), **{role: wrong}))


def test_layers_that_only_seem_far(make_layer, read):
    country = make_layer("POLYGON((1 35, 20 35, 20 55, 1 55, 1 35))")
    assert read(make_layer(COUNTY), allowed=country).notes == ()
    assert read(country, existing=make_layer(TOWNS)).notes == ()
    assert read(make_layer("POINT(20 50)"), make_layer(COUNTY), existing=make_layer(TOWNS)).notes == ()
