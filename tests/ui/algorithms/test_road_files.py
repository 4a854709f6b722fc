"""Road files as people have them. From a station at (0, 0), a house at (100, 0) is 100 m or 2,100 m away."""

import json

import pytest

SCALE = 0.9996
CAR, EMERGENCY, FOOT, LEGACY = 0, 1, 3, 4
SHORT = [(0, 0), (100, 0)]
BESIDE = [(0, 0), (50, 10), (100, 0)]
ROUND = [(100, 0), (100, 1000), (0, 1000), (0, 0)]


def placed(coordinates):
    if isinstance(coordinates, list):
        return list(map(placed, coordinates))
    return [500_000 + coordinates[0], 5_500_000 + coordinates[1]]


@pytest.fixture
def write(tmp_path):
    """A GeoJSON file of (coordinates, properties)."""

    def write_features(name, features):
        collection = {"type": "FeatureCollection", "features": []}
        collection["crs"] = {"type": "name", "properties": {"name": "EPSG:32632"}}
        for xy, properties in features:
            kind = (
                "Point" if isinstance(xy, tuple) else "LineString" if isinstance(xy[0], tuple) else "Polygon"
            )
            geometry = {"type": kind, "coordinates": placed(xy)}
            collection["features"].append({"type": "Feature", "properties": properties, "geometry": geometry})
        (path := tmp_path / f"{name}.geojson").write_text(json.dumps(collection))
        return str(path)

    return write_features


@pytest.fixture
def trip(run, write):
    """The metres of the map, or the seconds as if the map were true to scale, and the log."""

    def evaluate(roads, house=(100, 0), station=(0, 0), **settings):
        found = run(
            "evaluate",
            INPUT=write("house", [(house, {})]),
            SITES=write("station", [(station, {})]),
            ROADS=roads if isinstance(roads, str) else write("roads", roads),
            **settings,
        )
        return pytest.approx(found["DISTANCE"] * SCALE, rel=1e-3), found["LOG"]

    return evaluate


@pytest.mark.parametrize("profile", [CAR, LEGACY])
class TestMisreadsAreCorrectedUnderEveryProfile:
    @pytest.mark.parametrize(("yes", "no"), [("true", "false"), ("True", "False")])
    def test_a_boolean_is_typed_in_any_case(self, trip, profile, yes, no):
        roads = [(SHORT[::-1], {"oneway": True}), (ROUND, {"oneway": False})]
        typed = {"DIRECTION_FIELD": "oneway", "VALUE_FORWARD": yes, "VALUE_BOTH": no}
        assert trip(roads, PROFILE=profile, **typed)[0] == 2100

    def test_a_city_s_fclass_is_not_geofabrik_s(self, trip, profile):
        streets = [(ROUND[:2], {"FCLASS": "Residential"}), (ROUND[1:], {"FCLASS": "Residential"})]
        metres, log = trip([(SHORT, {"FCLASS": "Arterial"}), *streets], PROFILE=profile)
        assert metres == 100 and "Read as: Plain centerlines" in log

    def test_graded_tracks_are_geofabrik_s(self, trip, profile):
        roads = [(SHORT, "residential", "T"), (BESIDE, "footway", "B"), (ROUND, "tertiary", "B")]
        roads += [([(0, 1000), (-100 * grade, 1200)], f"track_grade{grade}", "B") for grade in range(1, 6)]
        metres, log = trip(
            [(xy, {"fclass": name, "oneway": way}) for xy, name, way in roads], PROFILE=profile
        )
        assert metres == 2100 and "Read as: Geofabrik" in log

    def test_osmnx_s_shapefile_has_booleans(self, trip, write, processing, tmp_path, profile):
        edges = write(
            "edges", [(xy, {"osmid": 1, "highway": "road", "oneway": "T"}) for xy in (SHORT, ROUND)]
        )
        path = tmp_path / "edges.shp"
        processing.run("native:savefeatures", {"INPUT": edges, "OUTPUT": str(path)})
        metres, log = trip(str(path), PROFILE=profile)
        assert metres == 100 and "Read as: OSMnx" in log

    def test_overture_s_railways_and_one_way_streets(self, trip, profile):
        closed = [{"access_type": "denied", "when": {"heading": "forward"}}]
        roads = [
            (SHORT, {"subtype": "road", "class": "residential", "access_restrictions": closed}),
            (BESIDE, {"subtype": "road", "class": "footway"}),
            (BESIDE, {"subtype": "rail", "class": "standard_gauge"}),
            (ROUND, {"subtype": "road", "class": "tertiary"}),
        ]
        metres, log = trip(roads, PROFILE=profile)
        assert metres == 2100 and "Read as: Overture" in log

    @pytest.mark.parametrize(
        ("field", "unit", "seconds"), [("SPEED_MPH", 0, 120), ("limit", 2, 120), ("SPEED_MPH", 1, 193.1)]
    )
    def test_a_speed_field_has_a_unit(self, trip, profile, field, unit, seconds):
        mile = (1609.344, 0)
        settings = {"STRATEGY": 1, "SPEED_FIELD": field, "SPEED_UNIT": unit, "PROFILE": profile}
        time, log = trip([([(0, 0), mile], {field: 30})], mile, **settings)
        assert time == seconds and ("in mph" if seconds == 120 else "in km/h") in log


def test_points_and_polygons_among_the_roads_are_left_out(run, trip, write):
    roads = [(SHORT, {"highway": "residential"}), *[((0, 0), {"highway": "traffic_signals"})] * 2]
    roads.append(([[(0, 0), (9, 0), (0, 9), (0, 0)]], {"highway": "pedestrian", "area": "yes"}))
    metres, log = trip(roads)
    assert metres == 100 and "left out of the roads: 3" in log and "Read as: OpenStreetMap" in log
    streets = write("streets", [*roads, (ROUND, {"highway": "footway"})])
    assert run("cover", INPUT=streets, ROADS=streets, P=1)["RADIUS"] == pytest.approx(50, rel=0.011)


@pytest.mark.parametrize(("profile", "metres"), [(CAR, 2100), (EMERGENCY, 2100), (LEGACY, 100)])
@pytest.mark.parametrize(
    ("key", "value"), [("access", "no"), ("impassable", "yes"), ("smoothness", "impassable")]
)
def test_a_closed_road_is_not_driven(trip, profile, metres, key, value):
    roads = [(SHORT, {"highway": "residential", key: value}), (ROUND, {"highway": "residential"})]
    found, log = trip(roads, PROFILE=profile)
    assert found == metres and (f"{key}={value} (1)" in log) == (profile != LEGACY)


@pytest.mark.parametrize(("profile", "metres"), [(CAR, 225), (LEGACY, 3855)])
def test_a_house_does_not_join_a_tunnel(trip, profile, metres):
    roads = [
        ([(0, 0), (2000, 0), (2000, 40)], {"highway": "residential"}),
        ([(2000, 40), (-500, 40)], {"highway": "primary", "tunnel": "yes"}),
    ]
    assert trip(roads, (200, 25), PROFILE=profile)[0] == metres


def test_an_island_is_reached_by_its_ferry(trip):
    roads = [
        ([(0, 0), (-20_000, 0)], {"highway": "primary"}),
        ([(0, 0), (400, 0)], {"route": "ferry", "motor_vehicle": "yes", "duration": "00:20"}),
        ([(400, 0), (400, 250)], {"highway": "residential"}),
    ]
    assert trip(roads, (400, 250), (-1000, 0), STRATEGY=1)[0] == 60 + 20 * 60 + 30


@pytest.mark.parametrize(("toward", "seconds"), [(False, 6), (True, 18)])
def test_each_direction_has_its_limit(trip, toward, seconds):
    roads = [(SHORT, {"highway": "primary", "maxspeed:forward": "60", "maxspeed:backward": "20"})]
    assert trip(roads, STRATEGY=1, TOWARD_SITES=toward)[0] == seconds


def test_an_unused_one_way_field_is_named(trip):
    roads = [(SHORT, {"ONEWAY": "TF", "PREDIR": "N"}), (ROUND, {"ONEWAY": "B", "PREDIR": "S"})]
    log = trip(roads)[1]
    assert "'ONEWAY' seems to mark one-way streets" in log and "PREDIR" not in log
    metres, log = trip(roads, DIRECTION_FIELD="ONEWAY")
    assert metres == 2100 and "seems to mark" not in log


def test_demand_on_a_road_that_was_left_out_is_named(trip):
    roads = [(SHORT, {"highway": "residential"}), ([(100, 0), (100, 300)], {"highway": "track"})]
    roads.insert(1, (BESIDE, {"highway": "footway"}))
    warning = "Demand points on a road that the profile leaves out: 1"
    assert warning in (log := trip(roads, (105, 300))[1]) and "(500105, 5500300)" in log
    assert "left out as" in log and "track" in log.split("left out as")[1][:15]
    assert warning not in trip(roads, (105, 20))[1] + trip(roads, (400, 300))[1]
    for remedy in ({"PROFILE": FOOT}, {"CLASS_SPEEDS": "track=10"}):
        metres, log = trip(roads, (105, 300), **remedy)
        assert metres == 405 and warning not in log


def test_one_speed_for_all_classes_is_told_once(trip):
    roads = [(SHORT, {"highway": "footway"}), (ROUND, {"highway": "primary"})]
    seconds, log = trip(roads, PROFILE=FOOT, STRATEGY=1)
    assert seconds == 72 and "assumed speed: 2 (5 km/h)" in log
