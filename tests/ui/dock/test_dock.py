from qgis.PyQt.QtCore import QPoint, Qt
from qgis.PyQt.QtWidgets import QAbstractButton, QAbstractSpinBox, QComboBox

FOLDS = ("demand_options", "site_options", "travel_options", "run_options")


def unfold(user):
    for name in FOLDS:
        user.widget(name).setCollapsed(False)
    user.wait()


def test_tab_runs_from_top_to_bottom(user, strip):
    user.cover(strip, question="tradeoff", p_max=2)
    user.press("add_layer")
    user.press("solve")
    unfold(user)
    dock, stops = user.bench.dock, []
    widget = first = user.widget("example")
    while not stops or widget is not first:
        tabbable = widget.focusPolicy() & Qt.FocusPolicy.TabFocus and not widget.focusProxy()
        if tabbable and widget.isVisible() and widget.objectName().startswith("pcenter_"):
            stops.append(widget)
        widget = widget.nextInFocusChain()
    foot = stops.index(user.widget("keep"))
    for part in (stops[:foot], stops[foot:]):
        places = [stop.mapTo(dock, QPoint(0, stop.height() // 2)) for stop in part]
        for before, after, stop in zip(places, places[1:], part[1:]):
            same_row = abs(after.y() - before.y()) < 8
            assert after.x() > before.x() if same_row else after.y() > before.y(), stop.objectName()
    assert stops[-1] is user.widget("stepping")


def test_every_control_has_a_tooltip(user):
    controls = user.bench.dock.findChildren((QAbstractButton, QAbstractSpinBox, QComboBox))
    named = [control for control in controls if control.objectName().startswith("pcenter_")]
    assert len(named) > 30
    assert [control.objectName() for control in named if not control.toolTip()] == []


def test_a_long_layer_name_does_not_widen_the_dock(user, strip):
    unfold(user)
    page = user.bench.dock.demand.parentWidget()
    width = page.minimumSizeHint().width()
    strip.setName("a very long name " * 10)
    user.cover(strip)
    assert page.minimumSizeHint().width() == width


def test_closing_the_dock_clears_the_map_and_gives_back_the_tool(user, strip):
    user.cover(strip, p=1)
    for button in ("solve", "stepping", "suggest", "step"):
        user.press(button)
    user.bench.dock.close()
    assert user.drawn("circles").isEmpty()
    assert user.groups[0].itemVisibilityChecked()
    assert user.canvas.mapTool() is user.host.pan
    user.plugin.action.trigger()
    assert user.count_drawn("circles") == 1
    assert user.canvas.mapTool() is user.bench.stepping.tool


def test_only_what_applies_is_shown_and_used(user, strip, make_layer):
    sites = user.add(make_layer("POINT(500000 1000)", "EPSG:32636", "sites"))
    user.cover(strip, candidates=sites, sites=sites)
    unfold(user)
    names = ("p", "reach", "sites", "candidates", "run_options", "selected_only")

    def shown():
        return {name for name in names if user.widget(name).isVisible()}

    assert shown() == {"p", "candidates", "run_options"}
    user.set(question="evaluate")
    strip.selectAll()
    assert shown() == {"reach", "sites", "selected_only"}
    user.press("solve")
    assert "candidates" not in user.answer.sources
    assert user.bench.dock.form["candidates"] == sites


def test_a_lone_layer_of_any_shape_is_preselected_until_a_region_comes(user, strip, make_layer):
    towns = user.add(make_layer("POINT(500000 1000)", "EPSG:32636", "towns"))
    assert user.bench.dock.form["demand"] == [towns]
    user.add(make_layer("POINT(500000 2000)", "EPSG:32636", "villages"))
    assert user.bench.dock.form["demand"] == [towns]
    region = user.add(strip)
    assert user.bench.dock.form["demand"] == [region]
