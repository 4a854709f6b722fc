import pytest

from pcenter.pcenter_core import PCenterError
from pcenter.ui.inputs.roads import layer as road_layer
from pcenter.ui.inputs.roads.layer import RoadLayers
from pcenter.ui.inputs.roads.rules import RoadSettings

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
    inputs = along(chain(other_tags=packed, **{name: [tags.get(name) for tags in rows] for name in fields}))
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
    untagged = along(layer, reads_osm=False)
    assert untagged.travel.roads.oneway.tolist() == [0, 0, 0] and len(untagged.demand) == 3


def test_every_setting_that_changes_a_cost_changes_the_fingerprint(chain, along, read):
    layer = chain(way=["yes", "no"], speed=[10, 20])
    changes = {"is_fastest": False, "toward_sites": True, "tolerance": 0.1, "direction_field": "way"}
    changes.update(speed_field="speed", default_speed=40, default_direction=1)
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
    with pytest.raises(PCenterError, match="no line of 'streets' is for cars"):
        along(chain(highway=["footway"]))
    monkeypatch.setattr(road_layer, "MAX_ROAD_LINES", 2)
    with pytest.raises(PCenterError, match="3 roads, above the limit of 2"):
        RoadLayers(chain(speed=[1, 2, 3])).open(None)
