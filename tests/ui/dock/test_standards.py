"""Shares, backups and capacities in the dock, on towns along one line."""

import json

import pytest
from qgis.core import QgsVectorFileWriter, QgsVectorLayer

from pcenter.ui.dock.panels.results.result import SITES
from pcenter.ui.solving.verification import check_answer

UTM, SCALE = "EPSG:32636", 0.9996
TOWNS, PEOPLE = [0, 1, 2, 6, 7, 20], [400, 300, 100, 90, 90, 20]
LOTS, ROOM = [0, 1, 2, 6.5, 12], [450, 350, 500, 600, 100]


def at(km):
    return 490000 + 1000 * km, 0


def km(metres):
    return pytest.approx(metres * SCALE / 1000, rel=1e-4)


@pytest.fixture
def lots(user, make_layer, tmp_path):
    """Makes the towns the demand, and gives the id of the candidates. Both outlive a saved project."""

    def stored(name, places, **fields):
        layer = make_layer(["POINT({} {})".format(*at(place)) for place in places], UTM, name, **fields)
        file, options = str(tmp_path / f"{name}.gpkg"), QgsVectorFileWriter.SaveVectorOptions()
        QgsVectorFileWriter.writeAsVectorFormatV3(layer, file, layer.transformContext(), options)
        return QgsVectorLayer(file, name)

    user.cover(stored("towns", TOWNS, people=PEOPLE), gap_percent=0.0)
    user.set(population_field="people")
    return user.add(stored("lots", LOTS, room=ROOM, ref=list("ABCDE")))


def column(user, key, name):
    return [feature[name] for feature in user.layer(key).getFeatures()]


def cells(table):
    columns = range(table.columnCount())
    return [[table.item(row, place).text() for place in columns] for row in range(table.rowCount())]


def assert_confirmed(user):
    verdict = check_answer(user.bench.choices.known()[0], user.answer, 60, lambda: False)
    assert verdict.status == "confirmed", verdict


def test_only_what_applies_is_shown(user, lots):
    def shown(**settings):
        user.set(**settings)
        names = ("share_percent", "backups", "capacity", "capacity_field", "measure", "reach")
        return " ".join(name for name in names if user.widget(name).isVisible())

    user.bench.dock.standard_options.setCollapsed(False)
    assert shown() == "share_percent backups"
    assert shown(candidates=lots) == "share_percent backups capacity capacity_field"
    assert shown(share_percent=90.0) == "share_percent"
    assert shown(share_percent=100.0, backups=1) == "backups"
    assert shown(backups=0, capacity="500") == "capacity capacity_field"
    assert shown(capacity="", question="mostcovered") == "reach"
    assert user.bench.dock.standard_options.isHidden()
    assert shown(question="tradeoff", measure="share") == "measure reach"
    assert shown(question="evaluate") == "backups reach"
    assert shown(question="mostcovered", backups=1, reach="2") == "backups reach"
    user.press("solve")
    assert "'Backups' cannot be combined" in user.message
    assert user.answer is None


def test_the_population_is_chosen_beside_a_question_that_counts_it(user, lots):
    picker = user.widget("counted_population")
    assert not picker.isVisible()
    user.set(question="mostcovered", p=1, reach="1.1")
    assert picker.isVisible() and picker.currentField() == "people"
    picker.setCurrentIndex(0)
    picker.activated.emit(0)
    user.press("solve")
    assert user.text("headline") == "50% within 1.1 km, proven optimal"
    assert "the share counts points, not people" in user.text("notes")


@pytest.mark.parametrize("setting", [{"share_percent": 90.0}, {"backups": 1}, {"capacity": "500"}])
def test_a_standard_is_another_question_and_bars_stepping(user, lots, setting):
    user.set(**setting)
    assert "no share, backups or capacity" in user.widget("stepping").toolTip()
    user.bench.dock.form.update(share_percent=100.0, backups=0, capacity="")
    user.set(candidates=lots, p=3)
    user.press("solve")
    user.set(**setting)
    assert user.bench.results.out_of_date
    assert user.bench.results.earlier_answer(*user.bench.choices.known()).start is None


def test_most_covered_is_saved_dragged_and_pinned(user, lots, tmp_path):
    user.set(question="mostcovered", p=2, reach="1.1", candidates=lots)
    user.press("solve")
    user.reopen(tmp_path / "study.qgz")
    assert user.text("headline") == "98% within 1.1 km, proven optimal"
    assert not user.bench.results.out_of_date
    assert column(user, "uncovered", "points") == [1]
    user.press("what_if")
    user.drag(at(1), at(0))
    assert user.text("headline") == "What if: 88% within 1.1 km"
    user.press("accept")
    assert user.text("headline") == "88% within 1.1 km; no placement can beat 98%"
    assert [row[-1] for row in cells(user.widget("scenarios"))] == ["98%", "88%"]
    assert_confirmed(user)
    user.set(pinned={"crs": user.answer.crs, "points": [at(2)]})
    user.press("solve")
    assert user.text("headline") == "80% within 1.1 km, proven optimal, given the pins"
    assert_confirmed(user)


def test_the_share_against_p(user, lots):
    user.set(question="tradeoff", measure="share", p_max=4)
    user.press("solve")
    assert "There is no reach" in user.message
    user.set(reach="1.1")
    for _ in range(2):
        user.press("solve")
        assert [row[1] for row in cells(user.widget("curve"))] == ["80%", "98%", "100%", "100%"]
    user.bench.solving.show_placement(0)
    user.wait()
    assert column(user, "uncovered", "points") == [3]
    assert_confirmed(user)


@pytest.mark.parametrize(
    "asked", [{"question": "mostcovered", "reach": "1.3"}, {"share_percent": 80.0}], ids=["most", "share"]
)
def test_a_stopped_run_keeps_the_earlier_bracket_of_a_share(user, strip, asked):
    from pcenter.ui.solving.solver import answer_question

    user.cover(strip, p=2, gap_percent=6.0, **asked)
    user.press("solve")
    inputs, question = user.bench.choices.known()
    hasty, first = answer_question(inputs, question, should_stop=lambda: True), user.answer.result
    best = user.bench.results.earlier_answer(inputs, question).improve(hasty)
    assert best.result.gap <= first.gap < hasty.result.gap
    assert check_answer(inputs, best, 60, lambda: False).status == "confirmed"


def test_a_remote_place_is_left_out_at_one_click(user, lots):
    user.set(candidates=lots, p=3)
    user.press("solve")
    assert km(user.answer.result.radius) == 8
    assert user.widget("offer").isVisible()
    user.press("offer")
    assert km(user.answer.result.radius) == 0.5 * 2
    assert "for 95%" in user.text("headline")
    assert column(user, "uncovered", "points") == [1]
    assert len(cells(user.widget("scenarios"))) == 2
    assert not user.widget("offer").isVisible()
    user.press("what_if")
    user.drag(at(6.5), at(12))
    user.press("accept")
    assert user.answer.result.covered_share >= 0.95
    assert_confirmed(user)


def test_backups_and_closures(user, lots, tmp_path):
    user.set(question="tradeoff", p_max=3, backups=1, candidates=lots)
    user.press("solve")
    assert [result.p for result in user.answer.results] == [2, 3]
    user.set(question="cover", p=2)
    user.press("solve")
    user.press("what_if")
    user.drag(at(6.5), at(2))
    user.press("accept")
    assert km(user.answer.result.radius) == 18
    assert_confirmed(user)
    user.set(question="evaluate", sites=lots, reach="0.6", name_field="ref")
    user.press("solve")
    user.reopen(tmp_path / "study.qgz")
    user.widget("pages").setCurrentIndex(SITES)
    assert user.widget("site_figures").isVisible()
    assert cells(user.widget("site_figures"))[0] == ["A", "8.004 km", "58%", "40%"]
    assert column(user, "existing", "share_lost") == pytest.approx([40, 30, 10, 18, 0])


def test_capacities_are_kept_by_pins_by_hand_and_in_the_project(user, lots, tmp_path):
    def loads():
        return dict(zip(column(user, "centers", "ref"), column(user, "centers", "load")))

    def assert_consistent():
        given = dict.fromkeys(column(user, "centers", "label"), 0)
        for site, people in zip(column(user, "allocation", "site_label"), PEOPLE):
            given[site] += people
        assert list(given.values()) == list(loads().values())
        assert column(user, "centers", "capacity") == column(user, "centers", "room")
        assert max(column(user, "centers", "used")) <= 100
        assert_confirmed(user)

    user.set(candidates=lots, p=1)
    user.set(capacity_field="room")
    user.press("solve")
    assert "The capacity falls short. The population is 1,000" in user.message
    user.set(p=3)
    user.press("solve")
    user.set(pinned={"crs": user.answer.crs, "points": [at(0)]})
    user.press("solve")
    assert km(user.answer.result.radius) == 8
    assert loads().keys() == {"A", "D", "E"}
    assert_consistent()
    user.press("what_if")
    user.drag(at(12), at(1))
    user.press("accept")
    assert km(user.answer.result.radius) == 13.5
    assert_consistent()
    before, assigned = loads(), user.answer.result.assigned.tolist()
    json.dumps(user.answer.to_dict(), allow_nan=False)
    user.reopen(tmp_path / "study.qgz")
    assert (loads(), user.answer.result.assigned.tolist()) == (before, assigned)
    assert not user.bench.results.out_of_date
    assert len(cells(user.widget("site_figures"))) == 3
    user.set(capacity="1,5x")
    user.press("solve")
    assert "not a clear capacity" in user.message
