"""The four questions as Processing algorithms, on cases with known answers."""

import math

import pytest
from qgis.core import (
    QgsGeometry,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsVectorLayer,
)

BEST_OF_STRIP = math.hypot(1, 0.5)


def assert_brackets(outputs, optimum):
    assert outputs["STATUS"] == "proven"
    assert outputs["LOWER_BOUND"] * (1 - 1e-9) <= optimum <= outputs["RADIUS"] * (1 + 1e-9)
    assert outputs["GAP_REACHED"] == pytest.approx(100 * (outputs["RADIUS"] / outputs["LOWER_BOUND"] - 1))
    assert outputs["GAP_REACHED"] <= 1 + 1e-6


def test_cover_israel(run, country, assert_covered, assert_true_radius):
    israel = country("Israel")
    outputs = run("cover", INPUT=israel, P=4)
    assert outputs["SUMMARY"] == "65.93 km, proven within 1%"
    assert outputs["SUMMARY"] in outputs["LOG"]
    assert [outputs[name].featureCount() for name in ("CENTERS", "CIRCLES", "ZONES")] == [4, 4, 4]
    assert outputs["WITNESS"].featureCount() > 4
    assert {outputs[name].crs().authid() for name in ("CENTERS", "CIRCLES", "ZONES", "WITNESS")} == {
        "EPSG:4326"
    }
    assert_covered(israel, outputs)
    assert_true_radius(israel, outputs)


@pytest.mark.parametrize("solver", [1, 2])
def test_either_solver_and_a_seed_that_repeats(solver, run, strip, points_of):
    first, second = (run("cover", INPUT=strip, P=2, SEED=7, SOLVER=solver) for _ in range(2))
    assert_brackets(first, BEST_OF_STRIP)
    assert points_of(first["CENTERS"]).tolist() == points_of(second["CENTERS"]).tolist()


def test_selected_features_of_an_invalid_layer(run, project, make_layer):
    layer = make_layer(["POLYGON((0 0, 4 2, 4 0, 0 2, 0 0))", "POLYGON((9 9, 9 8, 8 8, 9 9))"], crs=None)
    project.addMapLayer(layer).selectByIds([1])
    outputs = run("cover", INPUT=QgsProcessingFeatureSourceDefinition(layer.id(), True), P=2)
    assert_brackets(outputs, 1.25)
    assert "repaired" in outputs["LOG"]


def test_existing_sites_stay_and_get_circles(run, strip, make_layer, assert_covered):
    outputs = run("cover", INPUT=strip, P=1, EXISTING=make_layer("POINT(1 0.5)", crs=None))
    assert_brackets(outputs, BEST_OF_STRIP)
    assert outputs["CENTERS"].featureCount() == 1
    assert [circle["kind"] for circle in outputs["CIRCLES"].getFeatures()] == ["existing", "new"]
    assert_covered(strip, outputs)


def test_where_centers_may_stand(run, strip, make_layer):
    def layer(*shapes):
        return make_layer(shapes, crs=None)

    north = layer("POLYGON((-9 2, 9 2, 9 9, -9 9, -9 2))")
    assert_brackets(run("cover", INPUT=strip, P=1, ALLOWED=north), math.hypot(2, 2))
    middle = layer("POLYGON((1 -9, 3 -9, 3 9, 1 9, 1 -9))")
    assert_brackets(run("cover", INPUT=strip, P=1, EXCLUDED=middle), math.hypot(3, 0.5))
    candidates = layer("POINT(0 0)", "POINT(2 0)", "POINT(4 4)")
    assert_brackets(run("cover", INPUT=strip, P=1, CANDIDATES=candidates), math.hypot(2, 1))
    ring = layer("POLYGON((-2 -2, 2 -2, 2 2, -2 2, -2 -2), (-1 -1, 1 -1, 1 1, -1 1, -1 -1))")
    assert_brackets(run("cover", INPUT=ring, P=1, INSIDE_REGION=True), math.hypot(3, 2))


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857", "EPSG:2039", "EPSG:28193"])
def test_centers_pass_qgis_own_test_against_the_areas(crs, run, country, make_layer, reprojected, points_of):
    """Both areas push the centers onto their long edges, which bend differently in each CRS."""
    allowed = reprojected(make_layer("POLYGON((35.6 28, 38 28, 38 35, 35.9 35, 35.6 28))"), crs)
    excluded = reprojected(make_layer("POLYGON((33 28, 35.6 28, 35.9 35, 33 35, 33 28))"), crs)
    for role, area, inside in (("ALLOWED", allowed, True), ("EXCLUDED", excluded, False)):
        outputs = run("cover", INPUT=country("Israel"), P=2, GAP=5, **{role: area})
        polygon = next(area.getFeatures()).geometry()
        centers = [
            QgsGeometry.fromWkt(f"POINT({x!r} {y!r})")
            for x, y in points_of(outputs["CENTERS"], area.crs()).tolist()
        ]
        assert [polygon.intersects(center) for center in centers] == [inside, inside]
        assert outputs["STATUS"] == "proven"


def test_lines_and_points_mix_with_polygons(run, strip, make_layer):
    more = [make_layer("LINESTRING(4 0.5, 9 0.5)", crs=None), make_layer("POINT(-1 0.5)", crs=None)]
    assert_brackets(run("cover", INPUT=strip, MORE_DEMAND=more, P=1), 5)
    outputs = run("cover", INPUT=more[0], P=2)
    assert_brackets(outputs, 1.25)
    assert sum(zone.geometry().length() for zone in outputs["ZONES"].getFeatures()) == pytest.approx(5)


def test_weights_stored_as_text(run, make_layer):
    towns = make_layer(["POINT(0 0)", "POINT(12 0)"], crs=None, w=["6", "2,0"])
    outputs = run("cover", INPUT=towns, P=1, GAP=0, WEIGHT_FIELD="w")
    assert [outputs[name] for name in ("RADIUS", "LOWER_BOUND", "DISTANCE")] == pytest.approx([18, 18, 9])


@pytest.mark.parametrize("reach", [70000, "70000", "70 km", "43,5 mi", "37.8 nmi"])
def test_fewest(reach, run, country, assert_covered):
    outputs = run("fewest", INPUT=country("Israel"), REACH=reach)
    assert (outputs["P"], outputs["P_LOWER_BOUND"], outputs["SUMMARY"]) == (4, 4, "4 centers, proven minimal")
    assert next(outputs["CIRCLES"].getFeatures())["radius"] == pytest.approx(70000, rel=1e-3)
    assert_covered(country("Israel"), outputs)


def test_a_reach_with_a_decimal_comma(run, make_layer, decimal_comma):
    assert run("fewest", INPUT=make_layer("LINESTRING(0 0, 3 0)", crs=None), REACH="0,6")["P"] == 3


def test_existing_sites_that_suffice(run, strip, make_layer):
    outputs = run("fewest", INPUT=strip, REACH=3, EXISTING=make_layer("POINT(2 0)", crs=None))
    assert (outputs["P"], outputs["CENTERS"].featureCount()) == (0, 0)
    assert "existing sites suffice" in outputs["SUMMARY"]


def test_demand_out_of_reach_is_saved(run, strip, make_layer, tmp_path):
    path = str(tmp_path / "unreachable.gpkg")
    with pytest.raises(QgsProcessingException, match="reach"):
        run("fewest", INPUT=strip, REACH=1, CANDIDATES=make_layer("POINT(0 0)", crs=None), UNREACHABLE=path)
    (feature,) = QgsVectorLayer(path).getFeatures()
    assert feature.geometry().area() == pytest.approx(4 - math.pi / 4, rel=1e-3)


def test_tradeoff(run, make_layer):
    outputs = run("tradeoff", INPUT=make_layer("LINESTRING(0 0, 24 0)", crs=None), P_MIN=2, P_MAX=4)
    rows = list(outputs["CURVE"].getFeatures())
    assert [row["p"] for row in rows] == [2, 3, 4]
    for row in rows:
        assert row["radius"] / 1.0101 <= row["bound"] <= 12 / row["p"] <= row["radius"] * (1 + 1e-9)
    assert [center["p"] for center in outputs["CENTERS"].getFeatures()] == [2, 2, 3, 3, 3, 4, 4, 4, 4]
    assert outputs["STATUS"] == "proven"


def test_evaluate(run, strip, make_layer, points_of):
    sites = make_layer(["POINT(0 0)", "POINT(2 0)"], crs=None)
    outputs = run("evaluate", INPUT=strip, SITES=sites, REACH=1)
    assert outputs["RADIUS"] == pytest.approx(math.hypot(2, 1))
    assert outputs["COVERED_SHARE"] == pytest.approx(3 * math.pi / 16, rel=1e-3)
    assert points_of(outputs["FARTHEST"]).tolist() == [pytest.approx([4, 1])]
    assert next(outputs["UNCOVERED"].getFeatures())["area"] == pytest.approx(4 - 3 * math.pi / 4, rel=1e-3)
    assert [zone["area"] for zone in outputs["ZONES"].getFeatures()] == pytest.approx([1, 3])
    outputs = run("evaluate", INPUT=strip, SITES=sites)
    assert not outputs["COVERED_SHARE"]
    assert outputs["UNCOVERED"].featureCount() == 0


@pytest.mark.parametrize(
    ("name", "parameters", "message"),
    [
        ("cover", {"P": 10_001}, "10,000"),
        ("cover", {"P": 2, "GAP": 0}, "(?i)gap"),
        ("cover", {"P": 2, "WEIGHT_FIELD": "size"}, "No demand layer has the field 'size'"),
        ("fewest", {"REACH": 1e-4}, "10,000"),
        ("fewest", {"REACH": "near"}, "not a clear distance"),
        ("tradeoff", {"P_MIN": 5, "P_MAX": 2}, "smaller number first"),
        ("tradeoff", {"P_MIN": 1, "P_MAX": 2_000_000_000}, "at most 10,000"),
        ("cover", {"P": 2, "PACKAGE": "/no/such/folder/a.gpkg"}, "folder does not exist"),
    ],
)
def test_a_refusal_is_a_plain_message(name, parameters, message, run, strip):
    with pytest.raises(QgsProcessingException, match=message) as refusal:
        run(name, INPUT=strip, **parameters)
    assert "Traceback" not in str(refusal.value)


def test_a_file_that_cannot_serve_is_named_with_the_way_out(run, strip, tmp_path):
    region, sites = tmp_path / "region.geojson", tmp_path / "sites.csv"
    region.write_text('{"type": "Point", "coordinates": [1, 2]}', encoding="utf-16")
    sites.write_text("lon,lat\n1,2\n")
    with pytest.raises(QgsProcessingException, match="saved as UTF-8"):
        run("cover", INPUT=str(region), P=1)
    with pytest.raises(QgsProcessingException, match="Create points layer from table"):
        run("evaluate", INPUT=strip, SITES=str(sites))
    with pytest.raises(QgsProcessingException, match=r"region\.geojson.* saved as UTF-8"):
        run("cover", INPUT=strip, MORE_DEMAND=[strip, str(region)], P=1)
