"""The dock along roads, on a road of 6 km at 36 km/h, where the answers have closed forms."""

import json

import pytest
from qgis.core import QgsVectorLayer
from qgis.PyQt.QtWidgets import QDialog, QDoubleSpinBox

from pcenter.ui.outputs.files.export import export_package
from pcenter.ui.outputs.files.record import read_package
from pcenter.ui.solving.verification import check_answer

SCALE = 0.9996


@pytest.fixture
def village(user, tmp_path):
    """With a footway, and a lane that nothing leads to. It is the demand and the roads."""
    lines = [("primary", [[x, 1000], [x + 2000, 1000]]) for x in (497000, 499000, 501000)]
    lines += [("footway", [[499000, 1000], [499000, 3000]]), ("service", [[500000, 1500], [500100, 1500]])]
    features = [
        {
            "type": "Feature",
            "properties": {"highway": highway, "maxspeed": "36"},
            "geometry": {"type": "LineString", "coordinates": coordinates},
        }
        for highway, coordinates in lines
    ]
    crs = {"type": "name", "properties": {"name": "EPSG:32636"}}
    path = tmp_path / "village.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "crs": crs, "features": features}))
    layer = user.cover(QgsVectorLayer(str(path), "village"), p=2, gap_percent=0.01)
    user.set(travel="roads", roads=layer.id())
    return layer


def verdict(user, tmp_path):
    export_package(tmp_path / "out.gpkg", user.answer, user.bench.results.group.drawing, user.project)
    answer = read_package(tmp_path / "out.gpkg")[0]
    return check_answer(user.bench.choices.known()[0], answer, 60, lambda: False).status


def test_only_the_settings_that_apply_are_shown(user, village):
    user.widget("travel_options").setCollapsed(False)
    user.set(question="fewest")
    names = ("roads", "class_speeds", "speed_field", "value_forward", "reach_unit", "reach_time_unit")

    def shown():
        return {name for name in names if user.widget(name).isVisible()}

    assert shown() == {"roads", "class_speeds", "speed_field", "reach_time_unit"}
    user.set(is_fastest=False, direction_field="highway", road_source="plain")
    assert shown() == {"roads", "value_forward", "reach_unit"}
    user.set(travel="straight")
    assert shown() == {"reach_unit"}


def test_the_source_is_told_and_the_speeds_are_edited_in_a_table(user, village, make_layer):
    assert user.widget("road_source").currentText() == "OpenStreetMap tags (recognised)"
    user.set(profile="bicycle", speed_unit="mph")
    assert user.widget("default_speed").suffix() == " mph"
    user.press("edit_speeds")
    dialog = user.widget("class_speeds").findChild(QDialog)
    boxes = {box.accessibleName(): box for box in dialog.findChildren(QDoubleSpinBox)}
    assert (boxes["primary"].text(), boxes["motorway"].text()) == ("9.3 mph", "Not used")
    boxes["primary"].setValue(10)
    boxes["footway"].setValue(0)
    dialog.accept()
    user.press("solve")
    assert user.bench.dock.form["class_speeds"] == "primary=10; footway=0"
    assert user.answer.result.radius == pytest.approx(1500 / SCALE / 4.4704, rel=2e-4)
    user.set(roads=user.add(make_layer("LINESTRING(0 0, 1 1)", FCLASS=["Arterial"])))
    assert user.widget("road_source").currentText() == "Plain centerlines (recognised)"


@pytest.mark.parametrize(("reads_osm", "source"), [(True, ""), (False, "plain")])
def test_settings_without_a_profile_take_the_earlier_reading(user, village, reads_osm, source):
    stored = user.bench.choices.to_dict()
    del stored["settings"]["profile"], stored["settings"]["road_source"]
    stored["settings"]["reads_osm"] = reads_osm
    user.bench.choices.parse(stored)()
    assert (user.bench.dock.form["profile"], user.bench.dock.form["road_source"]) == ("legacy", source)


def test_a_study_in_minutes_is_drawn_saved_and_compared(user, village, tmp_path):
    assert "straight lines" in user.widget("stepping").toolTip()
    user.set(question="fewest", reach="2", default_speed=25.0, toward_sites=True)
    user.press("solve")
    assert user.text("headline") == "3 centers, proven minimal" and "within 2 min" in user.text("details")
    layers = user.bench.results.group.layers()
    assert {"streets", "zones", "route", "scraps"} <= set(layers) and "circles" not in layers
    streets = user.layer("streets")
    assert streets.attributeAlias(streets.fields().indexOf("distance")) == "Travel time up to (s)"
    assert streets.renderer().ranges()[-1].label().endswith("min")
    settings = user.bench.dock.form.values()

    user.reopen(tmp_path / "study.qgs")
    assert user.bench.dock.form.values() == settings and user.widget("stale").isHidden()
    assert "within 2 min" in user.text("details") and "footway (1)" in user.text("assumptions")
    assert user.layer("streets").featureCount()
    user.press("keep")
    user.set(is_fastest=False)
    user.press("solve")
    assert "within 2 km" in user.text("details")
    radii = [row[2] for row in user.bench.dock.result._view.scenarios[1:]]
    assert [radius.split()[-1] for radius in radii] == ["min", "km"]
    user.set(toward_sites=False)
    assert "Out of date" in user.text("stale")


def test_a_dragged_center_stays_on_the_road_and_is_accepted_and_pinned(user, village, tmp_path):
    user.press("solve")
    assert user.answer.result.radius == pytest.approx(150 / SCALE, rel=2e-4)
    user.press("what_if")
    user.drag(min(map(tuple, user.answer.result.centers)), (499500, 1400))
    assert user.drawn("circles").isEmpty()
    assert user.drawn("uncovered_lines").length() == pytest.approx(1000, abs=50)
    user.press("accept")
    x, y = pin = min(map(tuple, user.answer.result.centers))
    assert (x, y) == (pytest.approx(499500, abs=50), 1000)
    assert user.answer.result.radius == pytest.approx((x - 497000) / 10 / SCALE, rel=1e-6)
    assert verdict(user, tmp_path) == "confirmed"
    user.press("pin")
    user.click(*pin)
    user.set(p=3)
    user.press("solve")
    assert pin in set(map(tuple, user.answer.result.centers))
    assert user.answer.result.radius == pytest.approx((503000 - x) / 30 / SCALE, rel=2e-4)
    assert verdict(user, tmp_path) == "confirmed"


def test_streets_that_a_share_leaves_out_are_in_no_band(user, village, tmp_path):
    def length(key):
        return sum(feature.geometry().length() for feature in user.layer(key).getFeatures())

    user.set(question="fewest", reach="1", share_percent=50.0)
    user.press("solve")
    assert user.text("headline") == "3 centers for 50%, proven minimal"
    assert "counts street length in m, not people" in user.text("notes")
    assert max(feature["distance"] for feature in user.layer("streets").getFeatures()) == 60
    assert 3000 <= length("streets") <= 3600
    assert length("streets") + length("uncovered") == pytest.approx(6000)
    assert "route" not in user.bench.results.group.layers()
    assert verdict(user, tmp_path) == "confirmed"


@pytest.mark.parametrize(
    ("asked", "figure", "pinned"),
    [
        ({"question": "mostcovered", "reach": "1"}, "covered_share", 0.3 * SCALE),
        ({"share_percent": 50.0}, "radius", 100 / SCALE),
        ({"backups": 1}, "radius", 600 / SCALE),
    ],
    ids=["most", "share", "backup"],
)
def test_a_standard_holds_for_a_center_pinned_at_the_end_of_the_road(
    user, village, tmp_path, asked, figure, pinned
):
    user.set(gap_percent=3.0, **asked)
    user.press("solve")
    user.press("what_if")
    user.drag(min(map(tuple, user.answer.result.centers)), (496500, 1000))
    user.press("accept")
    assert (497000, 1000) in set(map(tuple, user.answer.result.centers))
    assert verdict(user, tmp_path) == "confirmed"
    user.set(pinned={"crs": user.answer.crs, "points": [(497000, 1000)]})
    user.press("solve")
    user.reopen(tmp_path / "study.qgz")
    assert getattr(user.answer.result, figure) == pytest.approx(pinned, rel=0.03)
    assert verdict(user, tmp_path) == "confirmed"


def test_a_drag_that_cuts_streets_off_is_told_and_not_accepted(user, make_layer):
    parts = make_layer(["LINESTRING(499000 0, 502000 0)", "LINESTRING(499000 900, 500000 900)"], "EPSG:32636")
    user.cover(parts, p=2)
    user.set(travel="roads", roads=parts.id())
    user.press("solve")
    solved = user.answer
    user.press("what_if")
    user.drag(min(map(tuple, solved.result.centers)), (499500, 0))
    assert user.text("headline") == "What if: some demand has no way"
    user.press("accept")
    assert "without a way" in user.message and user.answer is solved
