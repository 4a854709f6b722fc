import math

import pytest
from qgis.core import QgsGeometry, QgsRectangle
from qgis.PyQt.QtCore import QLocale
from qgis.PyQt.QtTest import QTest

UTM = "EPSG:32636"
# UTM draws the ground at 0.9996 of its size on the central meridian.
TWO_CENTERS = 1000 * math.sqrt(5) / 0.9996


def union(layer):
    return QgsGeometry.unaryUnion([feature.geometry() for feature in layer.getFeatures()])


def test_solve_tells_the_bracket_and_adds_covering_layers(user, strip):
    user.cover(strip, p=2)
    user.press("solve")
    assert user.answer.result.lower_bound <= TWO_CENTERS <= user.answer.result.radius * (1 + 1e-6)
    assert user.text("headline").startswith("2.2")
    assert "azimuthal equidistant" in user.widget("details").toolTip()
    assert union(strip).difference(union(user.layer("circles"))).isEmpty()
    user.widget("pages").setCurrentIndex(1)
    assert user.widget("chart").chart.lines[0].points[-1][1] == user.answer.result.radius
    assert user.drawn("circles").isEmpty()


def test_an_empty_dock_says_why_it_cannot_solve(user):
    assert not user.widget("solve").isEnabled()
    assert "Choose a layer" in user.widget("solve").toolTip()
    assert not user.widget("export").isVisible()
    assert not user.widget("seed").isVisible()


def test_the_first_polygon_layer_is_chosen_for_a_newcomer(user, strip):
    user.add(strip)
    assert user.bench.choices.demand == [strip]


def test_solving_again_refills_the_layers_unless_they_are_kept(user, strip):
    user.cover(strip, p=1)
    user.press("solve")
    first = user.layer("centers").id()
    user.press("solve")
    assert user.layer("centers").id() == first
    kept = user.layer("centers")
    user.press("keep")
    user.set(p=2)
    user.press("solve")
    assert [group.itemVisibilityChecked() for group in user.groups] == [True, False]
    assert (kept.featureCount(), user.layer("centers").featureCount()) == (1, 2)
    assert "out of date" not in user.groups[1].name()


def test_only_a_kept_result_can_be_an_input(user, strip):
    user.cover(strip, p=1)
    user.press("solve")
    centers = user.layer("centers").id()
    user.set(existing=centers)
    assert user.bench.dock.form["existing"] == ""
    user.press("keep")
    user.set(existing=centers)
    user.press("solve")
    assert len(user.answer.result.existing) == 1
    assert user.bench.dock.form["existing"] == centers


def test_a_layer_moved_into_the_result_group_survives_the_next_solve(user, strip, make_layer):
    user.cover(strip, p=1)
    user.press("solve")
    notes = make_layer("POINT(0 0)")
    user.project.addMapLayer(notes, False)
    user.groups[0].addLayer(notes)
    user.press("solve")
    assert user.project.layerTreeRoot().findLayer(notes.id()) is not None


def test_several_layers_in_several_crs_are_all_covered(user, strip, make_layer):
    far = make_layer("POINT(33 0.2)", name="far")
    user.set(demand=[user.add(strip), user.add(far)], p=1)
    user.press("solve")
    assert user.answer.result.radius > 11_000
    user.press("remove_layer")
    user.press("solve")
    assert user.answer.result.radius < 4200


def test_stop_keeps_the_best_answer_that_was_on_the_canvas(user, long_run):
    user.start_long_run()
    assert user.count_drawn("circles") == 25
    assert user.widget("chart").isVisible()
    shown = user.bench.solving.to_dict()["results"][0]["radius"]
    user.press("stop")
    assert user.answer.result.status == "stopped"
    assert user.answer.result.radius <= shown * (1 + 1e-3)
    assert union(long_run).difference(union(user.layer("circles"))).isEmpty()


def test_the_map_moves_only_to_a_result_that_is_out_of_sight(user, strip):
    user.cover(strip, p=1)
    user.canvas.setExtent(QgsRectangle(497000, 500, 498000, 1500))
    zoomed_in = user.canvas.extent()
    user.press("solve")
    assert user.canvas.extent() == zoomed_in
    user.canvas.setExtent(QgsRectangle(0, 0, 100, 100))
    user.press("solve")
    assert user.canvas.extent().contains(strip.extent())


def test_a_layer_without_a_crs_is_solved_and_digitized_in_its_own_units(user, make_layer):
    user.cover(make_layer("POLYGON((0 0, 8 0, 8 2, 0 2, 0 0))", crs=None), question="fewest", reach="2.3")
    assert not user.widget("reach_unit").isVisible()
    user.press("solve")
    assert user.text("headline") == "2 centers, proven minimal"
    user.press("digitize")
    user.click(11, 1)
    user.press("solve")
    assert user.text("headline") == "3 centers, proven minimal"
    assert "its own units" in user.widget("details").toolTip()


def test_the_example_loads_once(user):
    user.press("example")
    user.press("example")
    (layer,) = user.project.mapLayers().values()
    assert [feature["NAME"] for feature in layer.selectedFeatures()] == ["Israel"]
    assert user.text("selected_only").endswith("(1)")


def test_fewest_reads_a_decimal_comma(user, strip, decimal_comma):
    user.cover(strip, question="fewest", reach="2,3")
    user.press("solve")
    assert user.answer.question.reach == 2300
    assert user.text("headline") == "2 centers, proven minimal"


@pytest.mark.parametrize(("reach", "advice"), [("", "no reach"), ("far", "not a clear distance")])
def test_a_bad_reach_is_explained(user, strip, reach, advice):
    user.cover(strip, question="fewest", reach=reach)
    user.press("solve")
    assert advice in user.message
    assert advice in user.text("problem")
    assert user.widget("solve").isEnabled()


def test_clicking_a_p_of_the_tradeoff_shows_its_layout(user, strip):
    user.cover(strip, question="tradeoff", p_min=1, p_max=3)
    user.press("solve")
    table = user.widget("curve")
    assert [table.item(row, 0).text() for row in range(table.rowCount())] == ["1", "2", "3"]
    table.selectRow(1)
    user.wait()
    assert user.layer("centers").featureCount() == 2
    user.widget("chart").index_clicked.emit(0)
    user.wait()
    assert user.layer("centers").featureCount() == 1
    assert (table.currentRow(), len(user.groups)) == (0, 1)


def test_evaluate_rates_the_sites_and_ignores_building_limits(user, strip, make_layer):
    sites = user.add(make_layer("POINT(496000 1000)", UTM))
    user.cover(strip, question="evaluate", sites=sites, reach="3", candidates=sites)
    user.press("solve")
    assert user.answer.evaluation.radius == pytest.approx(math.hypot(8000, 1000) / 0.9996, rel=1e-4)
    assert union(user.layer("uncovered")).boundingBox().xMaximum() == pytest.approx(504000)
    assert user.widget("candidates").isHidden()


def test_building_limits_and_weights_reach_the_solver(user, strip, make_layer):
    towns = make_layer(["POINT(496000 0)", "POINT(504000 0)"], UTM, people=[3, 1])
    user.cover(towns, p=1, weight_field="people")
    user.press("solve")
    assert user.answer.result.centers[0][0] == pytest.approx(498000, abs=30)
    user.set(excluded=user.add(strip))
    user.press("solve")
    assert not union(strip).buffer(-0.001, 1).intersects(union(user.layer("centers")))
    assert user.widget("site_options").title().endswith("(1)")


def test_demand_out_of_reach_is_shown_until_the_next_run(user, strip, make_layer):
    candidates = user.add(make_layer("POINT(496000 1000)", UTM))
    user.cover(strip, question="fewest", reach="5", candidates=candidates)
    user.press("solve")
    (shown,) = user.project.mapLayersByName("Out of reach")
    assert union(shown).boundingBox().xMinimum() == pytest.approx(496000 + math.sqrt(24e6), abs=10)
    assert "reach" in user.message
    user.set(reach="9")
    user.press("solve")
    assert not user.project.mapLayersByName("Out of reach")
    assert user.text("headline") == "1 center, proven minimal"


def test_distant_parts_that_take_centers_bring_the_offer_of_the_map_extent(user, country):
    user.cover(country("France"), p=3, gap_percent=10)
    user.press("solve")
    assert "serve only distant parts of the demand: 2" in user.text("notes")
    user.canvas.setExtent(QgsRectangle(-6, 41, 10, 52))
    user.accept("Limit to the map extent")
    user.canvas.setExtent(QgsRectangle(2, 48, 3, 49))
    user.set(p=1)
    user.press("solve")
    assert 600_000 < user.answer.result.radius < 750_000
    assert not user.drawn("extent").isEmpty()
    assert not (user.message or user.text("notes"))


def test_a_table_without_geometry_gets_advice_as_text(user, strip, make_layer):
    table = make_layer([None], kind="None", name="<b>sites</b>", x=[1])
    user.cover(strip, existing=user.add(table))
    user.press("solve")
    assert "'<b>sites</b>' is a table without geometry" in user.text("problem")
    assert "<b>" not in user.message


@pytest.mark.parametrize("change", ["p", "edit", "filter", "selection"])
def test_a_result_is_out_of_date_exactly_while_its_inputs_differ(user, make_layer, change):
    towns = make_layer(["POINT(0 0)", "POINT(1 0)", "POINT(0 1)"], n=[1, 2, 3])
    towns.selectAll()
    user.cover(towns, p=1, selected_only=change == "selection")
    user.press("solve")
    do, undo = {
        "p": (lambda: user.set(p=2), lambda: user.set(p=1)),
        "edit": (lambda: towns.startEditing() and towns.translateFeature(1, 1, 1), towns.rollBack),
        "filter": (lambda: towns.setSubsetString("n < 3"), lambda: towns.setSubsetString("")),
        "selection": (lambda: towns.deselect(1), towns.selectAll),
    }[change]
    for action, stale in ((lambda: user.set(time_limit=5), False), (do, True), (undo, False)):
        action()
        user.wait()
        assert user.widget("stale").isVisible() == stale
        assert ("out of date" in user.groups[0].name()) == stale


@pytest.mark.parametrize("typed", ["0,5", "0.5"])
@pytest.mark.parametrize("locale", ["en_US", "de_DE"])
def test_the_acceptable_error_takes_a_point_or_a_comma(user, locale, typed):
    box = user.widget("gap_percent")
    box.setLocale(QLocale(locale))
    box.selectAll()
    QTest.keyClicks(box, typed)
    assert box.value() == 0.5
