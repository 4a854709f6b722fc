import json

import pytest
from qgis.core import QgsVectorLayer

from pcenter.pcenter_core import PCenterError
from pcenter.ui.inputs.roads import layer as road_layer
from pcenter.ui.inputs.roads.layer import RoadLayers
from pcenter.ui.options.roads import RoadSettings

MPH = 1.609344
# Tags, and the direction and speed that they mean.
STREETS = [
    ({"highway": "residential"}, 0, 30),
    ({"highway": "residential", "oneway": "yes", "maxspeed": "50"}, 1, 50),
    ({"highway": "primary", "oneway": "-1", "maxspeed": "30 mph"}, -1, 30 * MPH),
    ({"highway": "tertiary", "junction": "roundabout", "maxspeed": "DE:urban"}, 1, 40),
    ({"highway": "motorway", "maxspeed": "100;80"}, 1, 80),
    ({"highway": "motorway", "oneway": "no", "maxspeed": "none"}, 0, 100),
]
OTHERS = [{"highway": "footway"}, {"waterway": "river"}]


@pytest.fixture
def chain(make_layer):
    """One line after another, a line for each value of the fields."""

    def make(**columns):
        count = len(next(iter(columns.values())))
        return make_layer([f"LINESTRING({x} 0, {x + 1} 0)" for x in range(count)], None, "streets", **columns)

    return make


@pytest.fixture
def along(read):
    def read_roads(layer, **settings):
        return read(layer, travel=RoadLayers(layer, RoadSettings(**{"is_fastest": True, **settings})))

    return read_roads


@pytest.mark.parametrize("fields", [("highway", "oneway", "maxspeed", "junction"), ("highway",), ()])
def test_openstreetmap_needs_no_set_up_wherever_its_tags_sit(chain, along, fields):
    rows = [tags for tags, _, _ in STREETS] + OTHERS
    decoy = r'"note"=>"say \"oneway\"=>\"yes\"",'
    packed = [decoy + ",".join(f'"{k}"=>"{v}"' for k, v in tags.items() if k not in fields) for tags in rows]
    layer = chain(other_tags=packed, **{name: [tags.get(name) for tags in rows] for name in fields})
    inputs = along(layer, profile="legacy")
    roads = inputs.travel.roads
    assert roads.oneway.tolist() == [direction for _, direction, _ in STREETS]
    assert roads.speeds == pytest.approx([speed for _, _, speed in STREETS])
    assert len(inputs.demand) == len(inputs.attributes.rows) == len(STREETS)
    told = " ".join(inputs.travel.assumptions)
    assert "footway (1)" in told and "3 (motorway 100, tertiary 40, residential 30 km/h)" in told
    assert "de:urban (1)" in " ".join(inputs.notes)


def test_geofabrik_spells_the_tags_otherwise(chain, along):
    layer = chain(fclass=["primary"] * 3 + ["steps"], oneway=["F", "T", "B", "B"], maxspeed=[0, 70, 0, 0])
    roads = along(layer).travel.roads
    assert (roads.oneway.tolist(), roads.speeds.tolist()) == ([1, -1, 0], [60, 70, 60])


def test_another_field_called_highway_is_not_openstreetmap(chain, along):
    assert along(chain(highway=["I-95", "US-1", None])).travel.roads.speeds.tolist() == [50, 50, 50]


def test_settings_go_before_tags(chain, along):
    layer = chain(highway=["primary", "footway", "primary"], oneway=["yes"] * 3, way=[2.0, 1.0, 7.0])
    typed = {"direction_field": "WAY", "value_forward": "1", "value_backward": "2", "default_speed": 20}
    inputs = along(layer, **typed)
    assert (inputs.travel.roads.oneway.tolist(), inputs.travel.roads.speeds.tolist()) == ([-1, 0], [20, 20])
    assert "7 (1)" in " ".join(inputs.notes)
    untagged = along(layer, road_source="plain")
    assert untagged.travel.roads.oneway.tolist() == [0, 0, 0] and len(untagged.demand) == 3


def way(highway="residential", **tags):
    return {"highway": highway, **{key.replace("__", ":"): value for key, value in tags.items()}}


def packed(chain, *ways):
    return chain(other_tags=[",".join(f'"{k}"=>"{v}"' for k, v in tags.items()) for tags in ways])


def as_lists(roads):
    return roads.oneway.tolist(), roads.speeds.tolist()


PROFILES = ("car", "emergency", "bicycle", "foot", "legacy")


@pytest.mark.parametrize(
    ("tags", "speeds"),
    [
        (way(), (30, 30, 15, 5, 30)),
        (way(maxspeed="70"), (70, 70, 15, 5, 70)),
        (way("motorway"), (100, 100, 0, 0, 100)),
        (way("trunk", motorroad="yes"), (80, 80, 0, 0, 80)),
        (way("busway"), (0, 30, 0, 0, 30)),
        (way("steps"), (0, 0, 2, 5, 0)),
        (way("footway", bicycle="yes"), (0, 0, 15, 5, 0)),
        (way("footway", access="yes"), (0, 0, 4, 5, 0)),
        (way("track", motor_vehicle="yes"), (10, 10, 12, 5, 0)),
        (way("construction", motor_vehicle="yes"), (0, 0, 0, 0, 0)),
        (way(access="no"), (0, 0, 0, 0, 30)),
        (way(access="no", emergency="yes", foot="yes"), (0, 30, 0, 5, 30)),
        (way(access="no", motorcar="destination"), (30, 30, 0, 0, 30)),
        (way(access="private"), (0, 30, 0, 0, 30)),
        (way(motor_vehicle="no"), (0, 0, 15, 5, 30)),
        (way("service", service="emergency_access"), (0, 15, 15, 5, 15)),
        (way(oneway="reversible"), (0, 0, 0, 5, 30)),
        (way(oneway="yes", motor_vehicle__forward="no"), (0, 0, 15, 5, 30)),
        ({"route": "ferry"}, (5, 5, 5, 5, 0)),
        ({"route": "ferry", "foot": "yes"}, (0, 0, 5, 5, 0)),
    ],
    ids=str,
)
def test_each_profile_has_its_ways_and_speeds(chain, along, tags, speeds):
    layer = packed(chain, way(), tags)
    found = [along(layer, profile=profile).travel.roads.speeds.tolist()[1:] for profile in PROFILES]
    assert found == [[speed] if speed else [] for speed in speeds]


def test_each_profile_has_its_one_way_streets(chain, along):
    ways = way(oneway="yes"), way(oneway="-1", oneway__bicycle="no"), way(junction="roundabout")
    layer = packed(chain, *ways, way(vehicle__forward="no"), way(oneway="yes", cycleway="opposite_lane"))
    assert [along(layer, profile=profile).travel.roads.oneway.tolist() for profile in PROFILES] == [
        [1, -1, 1, -1, 1],
        [1, -1, 1, -1, 1],
        [1, 0, 1, -1, 0],
        [0, 0, 0, 0, 0],
        [1, -1, 1, 0, 1],
    ]


def test_limits_by_direction_and_names_cut_short(chain, along):
    fields = {"maxspeed": [50, 50, None], "maxspeed_f": [70, None, None], "maxspeed_b": [None, None, 20]}
    layer = chain(highway=["primary"] * 3, motor_vehi=["yes", "no", None], **fields)
    assert along(layer).travel.roads.speeds.tolist() == [[70, 50], [60, 20]]
    assert along(layer, profile="legacy").travel.roads.speeds.tolist() == [50, 50, 60]


def test_tunnels_motorways_and_ferries_are_driven_but_are_no_demand(chain, along):
    ways = way(tunnel="yes"), way("motorway_link"), {"route": "ferry"}, way(tunnel="building_passage")
    inputs = along(packed(chain, *ways))
    assert inputs.travel.roads.through.tolist() == [True, True, True, False]
    assert [line.bounds[0] for line in inputs.demand] == [3]
    assert len(along(packed(chain, way("motorway"))).demand) == 1
    before = along(packed(chain, *ways), profile="legacy")
    assert not before.travel.roads.through.any() and len(before.demand) == 3


@pytest.mark.parametrize("duration", ["90", "1:30", "01:30:00", "PT1H30M"])
def test_a_ferry_takes_its_duration(chain, along, duration):
    inputs = along(packed(chain, way(), {"route": "ferry", "duration": duration}), default_speed=40)
    assert inputs.travel.roads.speeds == pytest.approx([40, 0.001 / 1.5])


def test_typed_speeds_take_the_unit_and_tags_do_not(chain, along):
    layer = packed(chain, way(), way(maxspeed="50"), way("track"), way("service"), way("primary"))
    inputs = along(layer, class_speeds="Residential = 20, track=7,5; service=0", speed_unit="mph")
    assert inputs.travel.roads.speeds == pytest.approx([20 * MPH, 50, 7.5 * MPH, 60])
    assert len(inputs.demand) == 4 and "residential 20, track 7.5 mph" in " ".join(inputs.travel.assumptions)


@pytest.mark.parametrize(
    ("fields", "settings", "oneway"),
    [
        ({"highway": ["road"] * 2, "oneway": ["T", "F"]}, {"direction_field": "oneway"}, [1, 0]),
        ({"highway": ["road"] * 2, "oneway": ["F", "F"]}, {"profile": "legacy"}, [0, 0]),
        ({"ONE_WAY": ["T", "F"]}, {"direction_field": "ONE_WAY"}, [1, 0]),
        ({"ONE_WAY": ["T", "F", None]}, {"direction_field": "ONE_WAY"}, [-1, 1, 0]),
        ({"DIR_TRAVEL": ["T", "F"]}, {"direction_field": "DIR_TRAVEL"}, [-1, 1]),
        ({"highway": ["road"] * 3, "oneway": ["T", "F", "B"]}, {}, [-1, 1, 0]),
        ({"fclass": ["road"] * 2, "oneway": ["T", "F"]}, {}, [-1, 1]),
    ],
)
def test_t_and_f_are_booleans_or_codes(chain, along, fields, settings, oneway):
    assert along(chain(**fields), **settings).travel.roads.oneway.tolist() == oneway


def test_a_city_s_own_classes_are_not_overture_s(chain, along):
    layer = chain(SUBTYPE=[1, 1, 2], CLASS=["Residential", "Residential", "Arterial"])
    assert along(layer).travel.roads.speeds.tolist() == [50, 50, 50]


def test_an_unknown_class_is_not_dropped_quietly(chain, along):
    assert "arterial (1)" in " ".join(along(chain(highway=["road", "road", "Arterial"])).notes)


def test_overture_s_rules_hold_for_their_stretch_and_their_traveller(tmp_path, along):
    access = [
        {"access_type": "denied", "when": {"heading": "backward"}, "between": [0, 0.25]},
        {"access_type": "allowed", "when": {"heading": "backward", "mode": ["bicycle"]}},
        {"access_type": "denied", "when": {"mode": ["motor_vehicle"]}, "between": [0.75, 1]},
        {"access_type": "denied", "when": {"during": "Su"}, "between": None},
    ]
    rules = {
        "access_restrictions": access,
        "speed_limits": [{"max_speed": {"value": 20, "unit": "mph"}, "between": [0.25, 0.5]}],
        "road_flags": [{"values": ["is_tunnel"], "between": [0.5, 0.75]}],
    }
    fields = {"subtype": "road", "class": "primary", "subclass": "link"}
    line = {"type": "LineString", "coordinates": [[x, 0] for x in range(5)]}
    path = tmp_path / "segments.geojson"
    path.write_text(json.dumps({"type": "Feature", "properties": fields | rules, "geometry": line}))
    layer = QgsVectorLayer(str(path), "segments", "ogr")
    inputs = along(layer)
    assert as_lists(inputs.travel.roads) == ([1, 0, 0], [40, pytest.approx(20 * MPH), 40])
    assert inputs.travel.roads.through.tolist() == [False, False, True] and inputs.demand[0].length == 2
    assert as_lists(along(layer, profile="bicycle").travel.roads) == ([0] * 4, [15] * 4)


def test_every_setting_that_changes_a_cost_changes_the_fingerprint(chain, along, read):
    layer = chain(way=["yes", "no"], speed=[10, 20])
    changes = {"is_fastest": False, "toward_sites": True, "tolerance": 0.1, "direction_field": "way"}
    changes.update(speed_field="speed", default_speed=40, default_direction=1, profile="foot")
    variants = [read(layer), along(layer), *(along(layer, **{name: changes[name]}) for name in changes)]
    assert len({inputs.fingerprint for inputs in variants}) == len(variants)
    assert along(layer).fingerprint == variants[1].fingerprint


def test_what_cannot_serve_as_roads_is_refused_by_name(chain, along, read, strip, monkeypatch):
    with pytest.raises(PCenterError, match="no roads"):
        read(strip, travel=RoadLayers(None))
    with pytest.raises(PCenterError, match="Roads must be lines, and 'strip'"):
        along(strip)
    with pytest.raises(PCenterError, match="no field 'kmh'"):
        along(chain(speed=[1]), speed_field="kmh")
    with pytest.raises(PCenterError, match="'Car' uses no line of 'streets'"):
        along(chain(highway=["footway"]))
    with pytest.raises(PCenterError, match="lacks the fields to be read as Overture"):
        along(chain(speed=[1]), road_source="overture")
    with pytest.raises(PCenterError, match="have no classes"):
        along(chain(speed=[1]), class_speeds="road=5")
    for text in ("alley=5", "road", "road=-1", "road=fast"):
        with pytest.raises(PCenterError, match=f"'{text}' is not a class with its speed"):
            along(chain(highway=["road"]), class_speeds=text)
    with pytest.raises(PCenterError, match="not in Overture's JSON"):
        along(chain(**{"class": ["primary"], "access_restrictions": ["[{'when': None}]"]}))
    monkeypatch.setattr(road_layer, "MAX_ROAD_LINES", 2)
    with pytest.raises(PCenterError, match="3 roads, above the limit of 2"):
        RoadLayers(chain(speed=[1, 2, 3])).open(None)
