import pytest
from PyQt6.QtCore import QLocale, QPoint, Qt, QUrl
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QCheckBox, QLabel, QLineEdit, QPushButton, QSpinBox, QWidget

from pcenter.ui.dock.panels import widgets
from pcenter.ui.dock.panels.form import Form
from pcenter.ui.dock.panels.manual import Manual
from pcenter.ui.dock.panels.results.actions import ResultActions
from pcenter.ui.dock.panels.results.result import ResultPanel, ResultView
from pcenter.ui.outputs.colors import BOUND, NEW
from pcenter.ui.outputs.plot import Chart, Line, Scale

LEFT = Qt.MouseButton.LeftButton
LINES = [Line("Radius", NEW, [(1, 9), (2, 6), (3, 5)]), Line("Lower bound", BOUND, [(1, 7), (2, 4), (3, 3)])]
ROWS = [["Centers", "Radius"], *([str(p), str(radius)] for p, radius in LINES[0].points)]


def chart(marked_x=None):
    return Chart(LINES, Scale("{:g}".format), Scale("{:g} km".format), marked_x is None, marked_x)


def shown(widget):
    widget.show()
    widget.activateWindow()
    assert QTest.qWaitForWindowActive(widget)
    return widget


def heard(signal):
    values = []
    signal.connect(values.append)
    return values


@pytest.fixture
def curve():
    panel = ResultPanel()
    view = ResultView("<b>2</b> centers", bracket=chart(2), curve=ROWS, chosen_row=1)
    panel.show_view(view, busy=False)
    return shown(panel)


def test_the_result_shows_its_words_as_text_and_hides_what_is_empty(curve):
    headline = curve.findChild(QLabel, "pcenter_headline")
    assert (headline.text(), headline.textFormat()) == ("<b>2</b> centers", Qt.TextFormat.PlainText)
    assert (curve.table.rowCount(), curve.table.currentRow()) == (3, 1)
    curve.show_view(ResultView(), busy=False)
    assert not any(part.isVisible() for part in (headline, curve.chart, curve.table))


def test_long_notes_show_their_first_sentences_until_more_is_asked_for(curve):
    notes, more = curve.findChild(QLabel, "pcenter_notes"), curve.findChild(QPushButton, "pcenter_more")
    firsts = ["Ids of 'St. Louis' that lack the roads' 0.5%: 'a', 'b. c'.", "Gaps: 8."]
    full = [firsts[0] + " Mend them." * 30, firsts[1]]
    curve.show_view(ResultView(notes=full), busy=False)
    assert notes.text().splitlines() == [f"• {note}" for note in firsts]
    QTest.mouseClick(more, LEFT)
    assert notes.text().splitlines() == [f"• {note}" for note in full]
    curve.show_view(ResultView(notes=full[:1]), busy=False)
    assert (notes.text(), more.isVisible()) == (full[0], False)


@pytest.mark.parametrize("marked_x", [None, 2])
def test_the_chart_paints_both_bounds(curve, marked_x):
    curve.chart.show_chart(chart(marked_x))
    image = curve.chart.grab().toImage()
    below_legend = range(curve.chart.fontMetrics().height() + 2, image.height())
    assert {NEW, BOUND} <= {image.pixelColor(x, y).name() for x in range(image.width()) for y in below_legend}


def test_a_click_on_the_chart_or_the_table_chooses_a_p(curve):
    clicked, chosen = heard(curve.chart.index_clicked), heard(curve.table.row_chosen)
    QTest.mouseClick(curve.chart, LEFT, pos=QPoint(curve.chart.width() - 2, 30))
    first_cell = curve.table.visualItemRect(curve.table.item(0, 0)).center()
    QTest.mouseClick(curve.table.viewport(), LEFT, pos=first_cell)
    assert (clicked, chosen) == ([2], [0])


def test_a_disabled_button_says_why_and_gets_its_focus_back():
    actions = shown(ResultActions())
    tip = actions.report.toolTip()
    actions.report.setFocus()
    widgets.allow(actions.report, "Solve first")
    assert (actions.report.isEnabled(), actions.report.toolTip()) == (False, "Solve first")
    widgets.allow(actions.report)
    assert (actions.report.hasFocus(), actions.report.toolTip()) == (True, tip)


def test_the_tab_key_follows_the_layout():
    window = QWidget()
    last, second, first = (QLineEdit(window) for _ in range(3))
    widgets.column(window, widgets.heading("Title"), first, widgets.row(QLabel("Next"), second), last)
    widgets.order_tabs(window)
    shown(window)
    first.setFocus()
    for expected in (second, last):
        QTest.keyClick(window.focusWidget(), Qt.Key.Key_Tab)
        assert window.focusWidget() is expected


@pytest.mark.parametrize("typed", ["0,5", "0.5"])
@pytest.mark.parametrize("locale", ["en_US", "de_DE"])
def test_a_percentage_takes_a_point_or_a_comma(locale, typed):
    box = widgets.PercentBox(1)
    box.setLocale(QLocale(locale))
    box.selectAll()
    QTest.keyClicks(box, typed)
    assert box.value() == 0.5


def test_the_form_reads_writes_and_announces_every_kind_of_setting():
    window = QWidget()
    form = Form(window)
    unit = widgets.choice({"km": "Kilometres", "mi": "Miles"}, "km")
    fields = {
        "on": QCheckBox(),
        "p": QSpinBox(),
        "gap": widgets.PercentBox(1),
        "reach": QLineEdit(),
        "unit": unit,
    }
    widgets.column(window, *(form.add(name, field) for name, field in fields.items()))
    defaults, changed = form.values(), heard(form.changed)
    values = {"on": True, "p": 3, "gap": 2.5, "reach": "5", "unit": "mi"}
    form.check(values)
    form.update(**values)
    assert (form.values(), changed) == (values, list(values))
    form.reset()
    assert form.values() == defaults


def test_a_tab_turns_to_the_scenarios_whose_names_can_be_edited():
    panel = shown(ResultPanel())
    view = ResultView(
        shares=chart(), figures=[["Mean"], ["1 km"]], scenarios=[["Name", "Radius"], ["A", "1"], ["B", "2"]]
    )
    panel.show_view(view, busy=False)
    assert not panel.scenarios.isVisible()
    QTest.mouseClick(panel.tabs, LEFT, pos=panel.tabs.tabRect(2).center())
    assert panel.scenarios.isVisible()
    renamed = heard(panel.scenarios.renamed)
    panel.scenarios.item(1, 0).setText("C")
    assert renamed == [1]


def test_the_manual_follows_a_link_to_a_heading():
    manual = shown(Manual())
    manual.page.anchorClicked.emit(QUrl("first-study.md#pin-a-center"))
    assert manual.page.verticalScrollBar().value() > 0
