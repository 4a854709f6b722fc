"""The answer in words, and beneath its headline one page: distances, proof, scenarios or sites."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

from qgis.PyQt.QtWidgets import QLabel, QTabBar, QWidget

from ....outputs.plot import Chart
from ....translation import tr
from ..widgets import button, column, label, show_text
from .chart import ChartView
from .table import Grid, TextTable

DISTANCES, PROOF, SCENARIOS, SITES = range(4)
_PAGES = {
    tr("Distances"): tr("How far the demand is from its nearest site"),
    tr("Proof"): tr("The answer against the best that is possible"),
    tr("Scenarios"): tr("The results that you keep, side by side"),
}
_CURVE_TIPS = (
    tr("The number of new centers"),
    tr("What their placement achieves"),
    tr("No placement of so many centers can beat this"),
    tr("How far the placement may be from the best possible"),
)
_SCENARIO_TIPS = (
    tr("The result's name"),
    tr("New centers + existing sites"),
    tr("The distance or time to the farthest demand"),
    tr("No placement can beat this, with the scenario's own standard, limits and pins"),
    tr("The mean distance or time. ≈ marks a figure from a sample."),
    tr("The share that is within the reach, or else within the radius"),
)
# Notes of more letters than this, about six lines, show only their first sentences until more is asked for.
_LONGEST_NOTES = 300


@dataclass(frozen=True)
class ResultView:
    """`bracket` charts the answer and its bound, over time or over p. `offer` labels a button."""

    headline: str = ""
    details: Sequence[str] = ()
    notes: Sequence[str] = ()
    bracket: Chart | None = None
    curve: Grid = ()
    chosen_row: int = -1
    shares: Chart | None = None
    figures: Grid = ()
    scenarios: Grid = ()
    chosen_scenario: int = -1
    tip: str = ""
    sites: Grid = ()
    sites_title: str = ""
    offer: str = ""
    assumptions: Sequence[str] = ()


class ResultPanel(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.stale = notice("stale")
        self._headline = label("headline")
        self._headline.setStyleSheet(f"font-weight: bold; font-size: {self.font().pointSize() + 1}pt")
        self._details = label("details")
        self._notes = notice("notes")
        self._more = button("more", tr("Show the notes in full"), tr("Where, and what to do"), checkable=True)
        self._more.toggled.connect(self._show_notes)
        self._more.hide()
        self._assumptions = label("assumptions")
        self._assumptions.setStyleSheet("font-style: italic")
        self.tabs = QTabBar(objectName="pcenter_pages", documentMode=True)
        for title, tip in _PAGES.items():
            self.tabs.setTabToolTip(self.tabs.addTab(title), tip)
        self._shares = ChartView("shares", tr("How much of the demand is within each distance of a site"))
        self._figures = TextTable("figures", tr("Distances to the nearest site. ≈ marks those of a sample."))
        self.chart = ChartView("chart", tr("The best possible answer lies in the shaded band"))
        self.table = TextTable("curve", tr("Click a row to see its placement on the map"), _CURVE_TIPS)
        tip = tr("Click a scenario to see it, and double-click its name to change it")
        self.scenarios = TextTable("scenarios", tip, _SCENARIO_TIPS, can_rename=True)
        self._sites = TextTable("site_figures", "")
        tip = tr("Keeps this result as a scenario, and solves again for a share of the population")
        self.offer = button("offer", "", tip)
        self._view = ResultView()
        self._wanted: int | None = None
        self.tabs.currentChanged.connect(self.turn_to)
        pages = (self._shares, self._figures, self.chart, self.table, self.scenarios, self._sites)
        words = (self._details, self.offer, self._notes, self._more, self._assumptions)
        column(self, self.stale, self._headline, self.tabs, *pages, *words)

    def show_view(self, view: ResultView, busy: bool) -> None:
        """While `busy`, a row that the user chose stays chosen: its placement is being drawn."""
        if view.curve and not self._view.curve and self._wanted == DISTANCES:
            self._wanted = None
        self._view = view
        self._sites.show_grid(view.sites)
        self.offer.setText(view.offer)
        self.offer.setVisible(bool(view.offer) and not busy)
        self._figures.show_grid(view.figures)
        self.table.show_grid(view.curve)
        if not busy or self.table.currentRow() < 0:
            self.table.choose(view.chosen_row)
        self.scenarios.show_grid(view.scenarios)
        self.scenarios.choose(view.chosen_scenario)
        self.scenarios.setEnabled(not busy)
        show_text(self._headline, view.headline)
        show_text(self._details, "\n".join(view.details))
        self._show_notes()
        show_text(self._assumptions, " ".join(view.assumptions))
        for words in (self._headline, self._details):
            words.setToolTip(view.tip)
        self._show_page()

    def turn_to(self, page: int) -> None:
        """It is then shown whenever the result has it."""
        self._wanted = page
        self._show_page()

    def _show_notes(self) -> None:
        notes = self._view.notes
        is_long = len(notes) > 1 and sum(map(len, notes)) > _LONGEST_NOTES
        if is_long and not self._more.isChecked():
            notes = [_first_sentence(note) for note in notes]
        show_text(self._notes, "\n".join(f"• {note}" if is_long else note for note in notes))
        self._more.setVisible(is_long)

    def _show_page(self) -> None:
        view = self._view
        contents = {DISTANCES: view.shares, PROOF: view.bracket, SCENARIOS: view.scenarios, SITES: view.sites}
        pages = [page for page, content in contents.items() if content]
        preferred = (self._wanted, PROOF if view.curve else None, *pages)
        shown = next((page for page in preferred if page in pages), None)
        self.tabs.blockSignals(True)
        if not view.sites:
            self.tabs.removeTab(SITES)
        elif self.tabs.count() == SITES:
            self.tabs.addTab("")
        self.tabs.setTabText(SITES, view.sites_title)
        for page in contents:
            self.tabs.setTabEnabled(page, page in pages)
        self.tabs.setCurrentIndex(shown or 0)
        self.tabs.setTabText(PROOF, tr("By number") if view.curve else tr("Proof"))
        self.tabs.blockSignals(False)
        self.tabs.setVisible(len(pages) > 1)
        self._shares.show_chart(view.shares if shown == DISTANCES else None)
        self._figures.setVisible(shown == DISTANCES)
        self.chart.show_chart(view.bracket if shown == PROOF else None)
        self.table.setVisible(shown == PROOF and bool(view.curve))
        self.scenarios.setVisible(shown == SCENARIOS)
        self._sites.setVisible(shown == SITES)


def _first_sentence(note: str) -> str:
    """A stop within a quoted name, such as 'St. Louis', ends none."""
    stops = (found.end() for found in re.finditer(r"\B'.*?'\B|\.(?= )", note) if found[0] == ".")
    return note[: next(stops, None)]


def notice(name: str) -> QLabel:
    """A label with an amber tint, which reads on light and dark themes."""
    made = label(name)
    made.setStyleSheet("background: rgba(255, 170, 0, 55); border-radius: 3px; padding: 3px")
    made.hide()
    return made
