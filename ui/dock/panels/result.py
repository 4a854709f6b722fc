"""The answer in words, as a chart and as a table, and what can be done with it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from qgis.PyQt.QtWidgets import QCheckBox, QLabel, QMenu, QWidget

from ...translation import tr
from .chart import BoundsChart, Series
from .curve import CurveTable
from .widgets import button, column, label, row, show_text


@dataclass(frozen=True)
class View:
    headline: str = ""
    details: Sequence[str] = ()
    notes: Sequence[str] = ()
    series: Series | None = None
    rows: Sequence[Sequence[str]] = ()
    chosen_row: int = -1


class ResultPanel(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.stale = notice("stale")
        self._headline = label("headline")
        self._headline.setStyleSheet(f"font-weight: bold; font-size: {self.font().pointSize() + 1}pt")
        self._details = label("details")
        self._notes = notice("notes")
        self.chart = BoundsChart()
        self.chart.setObjectName("pcenter_chart")
        self.table = CurveTable()
        self._view: View | None = None
        column(self, self.stale, self._headline, self.chart, self.table, self._details, self._notes)

    def show_view(self, view: View, busy: bool) -> None:
        """While `busy`, a row that the user chose stays chosen: its layout is being drawn."""
        self.chart.show_series(view.series)
        if self._view is None or view.rows != self._view.rows:
            self.table.show_rows(view.rows)
        if not busy or self.table.currentRow() < 0:
            self.table.choose(view.chosen_row)
        self._view = view
        show_text(self._headline, view.headline)
        show_text(self._details, "\n".join(view.details))
        show_text(self._notes, "\n".join(view.notes))


class ResultActions(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.what_if = button(
            "what_if", tr("What if…"), tr("Drag a center on the map, and see the true radius"), checkable=True
        )
        self.export = button("export", tr("Export"), tr("Save the result layers to a file"))
        self.export.setMenu(QMenu(self.export))
        self.report = button("report", tr("Report…"), tr("Save one web page with the map, answer and sites"))
        self.keep = QCheckBox(tr("Keep this result for comparison"))
        self.keep.setObjectName("pcenter_keep")
        self.keep.setToolTip(tr("The next answer then leaves these layers in the Layers panel, unticked"))
        column(self, self.keep, row(self.what_if, self.export, self.report))


def notice(name: str) -> QLabel:
    """A label with an amber tint, which reads on light and dark themes."""
    made = label(name)
    made.setStyleSheet("background: rgba(255, 170, 0, 55); border-radius: 3px; padding: 3px")
    made.hide()
    return made
