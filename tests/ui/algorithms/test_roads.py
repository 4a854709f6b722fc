"""Travel along roads in Processing, against QGIS's own shortest paths and closed forms."""

from pathlib import Path

import numpy as np
import pytest
from qgis.analysis import (
    QgsGraphAnalyzer,
    QgsGraphBuilder,
    QgsNetworkDistanceStrategy,
    QgsNetworkSpeedStrategy,
    QgsVectorLayerDirector,
)
from qgis.core import QgsPointXY, QgsProcessingException, QgsVectorLayer

UTM = "EPSG:32636"
SCALE = 0.9996
SIDE = 5
DIRECTIONS = {"DIRECTION_FIELD": "way", "VALUE_FORWARD": "a", "VALUE_BACKWARD": "b", "VALUE_BOTH": "c"}


def random_streets(make_layer, seed, crs, origin, block):
    """A bent grid in a two-way rim, whose inner streets have random directions. Returns its corners too."""
    random = np.random.default_rng(seed)
    grid = np.stack(np.meshgrid(range(SIDE), range(SIDE), indexing="ij"), axis=-1)
    corners = origin + block * (grid + random.uniform(-0.3, 0.3, grid.shape))
    lines, ways = [], []
    for i, j in np.ndindex(SIDE, SIDE - 1):
        for start, end in ((corners[i, j], corners[i, j + 1]), (corners[j, i], corners[j + 1, i])):
            bend = (start + end) / 2 + block * random.uniform(-0.1, 0.1, 2)
            points = ", ".join("{!r} {!r}".format(*xy.tolist()) for xy in (start, bend, end))
            lines.append(f"LINESTRING({points})")
            ways.append("c" if i in (0, SIDE - 1) else str(random.choice(list("abc"))))
    speeds = random.integers(10, 90, len(lines)).tolist()
    return make_layer(lines, crs, "streets", way=ways, kmh=speeds), corners.reshape(-1, 2).tolist()


def qgis_costs(streets, corners, is_fastest):
    """From each corner to each."""
    director = QgsVectorLayerDirector(
        streets, 0, "a", "b", "c", QgsVectorLayerDirector.Direction.DirectionBoth
    )
    director.addStrategy(
        QgsNetworkSpeedStrategy(1, 50, 1 / 3.6) if is_fastest else QgsNetworkDistanceStrategy()
    )
    builder = QgsGraphBuilder(streets.crs(), True, 0, "WGS84")
    director.makeGraph(builder, [])
    graph = builder.graph()
    vertices = [graph.findVertex(QgsPointXY(*xy)) for xy in corners]
    assert min(vertices) >= 0
    return np.array([np.array(QgsGraphAnalyzer.dijkstra(graph, start, 0)[1])[vertices] for start in vertices])


def points(make_layer, places, crs):
    return make_layer(["POINT({!r} {!r})".format(*xy) for xy in places], crs)


@pytest.mark.parametrize("seed", range(8))
def test_costs_are_those_of_qgis(run, make_layer, reprojected, seed):
    is_fastest, toward, in_degrees = seed & 1, bool(seed & 2), seed & 4
    crs, origin, block = ("EPSG:4326", (33.0, 58.0), 0.01) if in_degrees else (UTM, (6e5, 4e6), 700)
    streets, corners = random_streets(make_layer, seed, crs, np.array(origin), block)
    costs = qgis_costs(streets, corners, is_fastest)
    sites = [seed % SIDE, SIDE**2 - 1]
    expected = (costs.T if toward else costs)[sites].min(axis=0)
    reached = np.flatnonzero(np.isfinite(expected))
    assert len(reached) > 20 and not np.allclose(costs, costs.T)
    demand = points(make_layer, [corners[index] for index in reached], crs)
    outputs = run(
        "evaluate",
        INPUT=reprojected(demand, "EPSG:3857") if seed % 3 == 0 else demand,
        SITES=points(make_layer, [corners[index] for index in sites], crs),
        ROADS=streets,
        STRATEGY=is_fastest,
        TOWARD_SITES=toward,
        SPEED_FIELD="kmh",
        **DIRECTIONS,
    )
    measured = [feature["distance"] for feature in outputs["ALLOCATION"].getFeatures()]
    assert measured == pytest.approx(expected[reached], rel=1e-6, abs=1e-4)
    (route,) = outputs["ROUTE"].getFeatures()
    assert route["distance"] == pytest.approx(expected[reached].max(), rel=1e-6)
    assert max(band["distance"] for band in outputs["STREETS"].getFeatures()) == outputs["DISTANCE"]


@pytest.fixture
def village(make_layer):
    """A road of 6 km at 36 km/h, a footway to its north, and a lane that nothing leads to."""
    lines = [f"LINESTRING({x} 1000, {x + 2000} 1000)" for x in (497000, 499000, 501000)]
    lines += ["LINESTRING(499000 1000, 499000 9000)", "LINESTRING(500000 1500, 500100 1500)"]
    classes = ["primary"] * 3 + ["footway", "service"]
    return make_layer(lines, UTM, "village", highway=classes, maxspeed=["36"] * 5)


def test_the_road_layer_itself_is_covered_in_time(run, village, tmp_path):
    files = {"PACKAGE": str(tmp_path / "out.gpkg"), "REPORT": str(tmp_path / "out.html")}
    given = {"INPUT": village, "ROADS": village, "STRATEGY": 1}
    outputs = run("cover", P=2, GAP=0.01, **given, **files)
    assert outputs["RADIUS"] == pytest.approx(150 / SCALE, rel=2e-4)
    assert outputs["SUMMARY"].startswith("2.50") and " min, proven" in outputs["SUMMARY"]
    assert "CIRCLES" not in outputs
    bands = list(outputs["STREETS"].getFeatures())
    assert sum(band["length"] for band in bands) == pytest.approx(6000 / SCALE, rel=1e-6)
    first = [band for band in bands if band["start"] == 0]
    assert [band["length"] for band in first] == pytest.approx([2 * 10 * first[0]["distance"]] * 2)
    assert [scrap.geometry().length() for scrap in outputs["SCRAPS"].getFeatures()] == pytest.approx([100])
    assert [zone["own_radius"] for zone in outputs["ZONES"].getFeatures()] == pytest.approx(
        [150] * 2, rel=1e-3
    )
    page = Path(files["REPORT"]).read_text(encoding="utf-8")
    for words in ("footway (1)", "Disconnected roads", "Travel time to a site"):
        assert words in page
    assert "straight line" not in page

    assert run("verify", RESULT=files["PACKAGE"], **given)["STATUS"] == "confirmed"
    slower = run("verify", RESULT=files["PACKAGE"], **given, OSM_TAGS=False, DEFAULT_SPEED=30)
    assert slower["STATUS"] == "rejected"
    for lacking in ({"INPUT": village}, {**given, "STRATEGY": 0}):
        with pytest.raises(QgsProcessingException, match="village, by the fastest way"):
            run("verify", RESULT=files["PACKAGE"], **lacking)
    pdf = tmp_path / "map.pdf"
    run("report", RESULT=files["PACKAGE"], REPORT=files["REPORT"], PDF=str(pdf))
    assert "Travel time to a site" in Path(files["REPORT"]).read_text(encoding="utf-8") and pdf.stat().st_size


def test_a_result_is_checked_under_its_own_profile(run, village, tmp_path):
    given, package = {"INPUT": village, "ROADS": village, "STRATEGY": 1}, str(tmp_path / "out.gpkg")
    walked = run("cover", P=1, GAP=0.01, PROFILE=3, PACKAGE=package, **given)
    assert walked["RADIUS"] == pytest.approx(6000 / SCALE / 5 * 3.6, rel=2e-4)
    assert run("verify", RESULT=package, **given)["STATUS"] == "confirmed"
    with pytest.raises(QgsProcessingException, match="made with the profile 'On foot'"):
        run("verify", RESULT=package, PROFILE=0, **given)


@pytest.mark.parametrize(
    "reach", [{"REACH": "2 min"}, {"REACH": 120}, {"REACH_MINUTES": 2}, {"REACH": "5 km", "REACH_MINUTES": 2}]
)
def test_a_reach_is_a_time(run, village, reach):
    found = run("fewest", INPUT=village, ROADS=village, STRATEGY=1, **reach)
    assert found["P"] == 3
    assert ("in seconds: 2 min" in found["LOG"]) == (reach == {"REACH": 120})


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"REACH": "2 min"}, "is a time"),
        ({"REACH_MINUTES": 2}, "is a time"),
        ({"REACH": "2 km", "STRATEGY": 1}, "such as 8 min"),
        ({"STRATEGY": 1, "ROADS": None}, "need roads"),
        ({"PROFILE": 3, "ROADS": None}, "need roads"),
        ({"ROAD_SOURCE": 1, "OSM_TAGS": False}, "needs OSM_TAGS"),
    ],
)
def test_settings_that_do_not_fit_are_refused(run, village, settings, words):
    with pytest.raises(QgsProcessingException, match=words):
        run("fewest", **{"INPUT": village, "ROADS": village, **settings})


def test_layers_in_other_crss_are_solved_and_checked(run, village, make_layer, reprojected, tmp_path):
    district = make_layer("POLYGON((497500 0, 501500 0, 501500 2000, 497500 2000, 497500 0))", UTM)
    lot = make_layer("POLYGON((497000 0, 498500 0, 498500 2000, 497000 2000, 497000 0))", UTM)
    given = {"INPUT": district, "ROADS": reprojected(village, "EPSG:4326")}
    given["ALLOWED"], package = reprojected(lot, "EPSG:4326"), str(tmp_path / "out.gpkg")
    outputs = run("cover", P=1, GAP=0.01, PACKAGE=package, **given)
    assert outputs["RADIUS"] == pytest.approx(3000 / SCALE, rel=2e-4)
    assert "followed to within" in outputs["LOG"]
    assert run("verify", RESULT=package, **given)["STATUS"] == "confirmed"
    with pytest.raises(QgsProcessingException, match="Give the demand in that CRS"):
        run("verify", RESULT=package, **{**given, "INPUT": reprojected(district, "EPSG:4326")})


def test_a_tolerance_in_metres_closes_a_gap(run, make_layer):
    halves = make_layer(["LINESTRING(0 0, 0.01 0)", "LINESTRING(0.01002 0, 0.02 0)"])
    given = {"INPUT": halves, "ROADS": halves, "P_MIN": 1, "P_MAX": 2}
    with pytest.raises(QgsProcessingException, match="separate parts"):
        run("cover", INPUT=halves, ROADS=halves, P=1, TOLERANCE=2)
    radii = [row["radius"] for row in run("tradeoff", **given, TOLERANCE=2.5)["CURVE"].getFeatures()]
    assert radii == pytest.approx([1113.2, 556.6], rel=0.011)


@pytest.fixture
def islands(make_layer):
    """Roads of 3 km and 1 km, with no way between them."""
    return make_layer(["LINESTRING(499000 0, 502000 0)", "LINESTRING(499000 900, 500000 900)"], UTM)


def test_streets_with_no_way_are_told_drawn_and_checked(run, islands, make_layer, tmp_path):
    station, package = make_layer("POINT(499000 0)", UTM), str(tmp_path / "out.gpkg")
    given = {"INPUT": islands, "ROADS": islands}
    found = run("evaluate", SITES=station, PACKAGE=package, **given)
    assert found["SUMMARY"] == "Some demand has no way to a site"
    assert [red.geometry().length() for red in found["UNCOVERED"].getFeatures()] == pytest.approx([1000])
    limits = [band["distance"] for band in found["STREETS"].getFeatures()]
    assert limits == pytest.approx([1000, 2000, 3000, 3000 / SCALE])
    assert run("verify", RESULT=package, EXISTING=station, **given)["STATUS"] == "confirmed"
    assert run("verify", RESULT=package, EXISTING=station, TOLERANCE=950, **given)["STATUS"] == "rejected"


@pytest.mark.parametrize("name", ["cover", "fewest", "tradeoff"])
def test_streets_that_no_candidate_leads_to_are_saved(run, islands, make_layer, tmp_path, name):
    path, lot = str(tmp_path / "cut off.gpkg"), make_layer("POINT(499000 0)", UTM)
    reach = {"REACH": 5000} if name == "fewest" else {}
    with pytest.raises(QgsProcessingException, match=r"no way to it\. Permit|no way from any.*, 900\)"):
        run(name, INPUT=islands, ROADS=islands, CANDIDATES=lot, UNREACHABLE=path, **reach)
    assert [red.geometry().length() for red in QgsVectorLayer(path).getFeatures()] == pytest.approx([1000])


@pytest.mark.parametrize("layer", ["", "|layername=lines"])
def test_an_osm_file_needs_no_set_up(run, tmp_path, layer):
    """Along the equator: 0.01 degrees one-way at 30 mph, then as much at a residential street's 30 km/h."""
    nodes = "".join(f'<node id="{n}" lon="{n / 100}" lat="0"/>' for n in range(1, 5))
    tags = [{"highway": "primary", "oneway": "yes", "maxspeed": "30 mph"}, {"highway": "residential"}]
    ways = "".join(
        f'<way id="{n}"><nd ref="{n}"/><nd ref="{n + 1}"/>'
        + "".join(f'<tag k="{key}" v="{value}"/>' for key, value in own.items())
        + "</way>"
        for n, own in enumerate([*tags, {"highway": "footway"}], start=1)
    )
    (tmp_path / "town.osm").write_text(f'<?xml version="1.0"?><osm version="0.6">{nodes}{ways}</osm>')
    lines = str(tmp_path / "town.osm") + layer
    found = run("cover", INPUT=lines, ROADS=lines, STRATEGY=1, P=1, GAP=0.01)
    assert found["RADIUS"] == pytest.approx(1113.195 * 3.6 * (1 / 48.28032 + 1 / 30), rel=2e-4)
