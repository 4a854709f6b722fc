import pytest

NAME = "<b>One</b> & only"


def cells(user):
    table = user.widget("scenarios")
    return [[table.item(row, at).text() for at in range(6)] for row in range(table.rowCount())]


def ticked(user):
    return [group.name() for group in user.groups if group.itemVisibilityChecked()]


@pytest.fixture
def two(user, region):
    user.cover(region, p=1)
    user.press("solve")
    user.press("keep")
    user.widget("scenarios").item(0, 0).setText(NAME)
    user.set(p=2)
    user.press("solve")


def test_a_click_shows_a_scenario_and_the_table_is_saved(user, two, tmp_path):
    rows = cells(user)
    assert [(row[1], row[5]) for row in rows] == [("1", "100%"), ("2", "100%")]
    assert rows[0][0] == NAME and rows[0][2] == "4.125 km"
    assert user.widget("scenarios").isVisible()
    user.widget("scenarios").selectRow(0)
    user.reopen(tmp_path / "study.qgs")
    assert cells(user) == rows
    assert (ticked(user), user.answer.result.p, user.layer("centers").featureCount()) == ([NAME], 1, 1)
    user.widget("scenarios").selectRow(1)
    assert user.answer.result.p == 2 and NAME not in ticked(user) and user.widget("stale").isHidden()


def test_solving_beside_a_shown_scenario_replaces_only_the_result_that_is_not_kept(user, two):
    user.widget("scenarios").selectRow(0)
    user.set(p=3)
    user.press("solve")
    assert [row[1] for row in cells(user)] == ["1", "3"]
    assert len(user.groups) == 2 and ticked(user)[0].startswith("P-Center: 3 centers")


def test_the_table_follows_the_layers_panel(user, two):
    user.groups[1].setName("Cheap")
    user.wait(lambda: cells(user)[0][0] == "Cheap")
    user.project.removeMapLayers(user.groups[1].findLayerIds())
    user.wait(lambda: not cells(user))


def test_a_result_that_the_release_kept_is_listed_and_shown(user, studies, tmp_path):
    assert user.project.read(str(studies / "cover.qgs"))
    user.wait()
    assert cells(user)[0][2:] == ["–"] * 4
    user.widget("scenarios").selectRow(0)
    user.reopen(tmp_path / "again.qgs")
    assert ticked(user) == [user.groups[1].name()] and not user.widget("report").isEnabled()
    user.widget("scenarios").selectRow(1)
    assert "proven" in user.text("headline")


def test_population_taken_for_priority_is_switched_and_its_figures_shown(user, make_layer):
    places = ["POINT(496000 0)", "POINT(500000 0)", "POINT(504000 0)"]
    towns = make_layer(places, "EPSG:32636", people=[1000, 1, 1])
    existing = user.add(make_layer("POINT(504000 0)", "EPSG:32636"))
    user.cover(towns, p=1, weight_field="people", existing=existing)
    user.press("solve")
    user.accept("Use it as population")
    assert user.answer.has_population and not user.answer.weighted
    texts = [user.widget("figures").item(row, place).text() for row in (0, 1) for place in (0, 2)]
    assert texts == ["This plan", "2 km", "Today", "8 km"]
    assert user.widget("shares").isVisible() and not user.widget("chart").isVisible()
    lines = user.widget("shares").chart.lines
    assert [max(share for away, share in line.points if away < 5000) for line in lines] == [100, 0]
