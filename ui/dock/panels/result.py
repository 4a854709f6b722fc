"""The answer in words, as a chart and as a table, and what can be done with it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import (
    QAbstractItemView,
    QHeaderView,
    QLabel,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from ...translation import tr
from .chart import BoundsChart, Series
from .widgets import column, label, show_text

MOST_ROWS_SHOWN = 8


@dataclass(frozen=True)
class ResultView:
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
        self._view: ResultView | None = None
        column(self, self.stale, self._headline, self.chart, self.table, self._details, self._notes)

    def show_view(self, view: ResultView, busy: bool) -> None:
        """While `busy`, a row that the user chose stays chosen: its placement is being drawn."""
        self.chart.show_series(view.series)
        if self._view is None or view.rows != self._view.rows:
            self.table.show_rows(view.rows)
        if not busy or self.table.currentRow() < 0:
            self.table.choose(view.chosen_row)
        self._view = view
        show_text(self._headline, view.headline)
        show_text(self._details, "\n".join(view.details))
        show_text(self._notes, "\n".join(view.notes))


def notice(name: str) -> QLabel:
    """A label with an amber tint, which reads on light and dark themes."""
    made = label(name)
    made.setStyleSheet("background: rgba(255, 170, 0, 55); border-radius: 3px; padding: 3px")
    made.hide()
    return made


class CurveTable(QTableWidget):
    row_chosen = pyqtSignal(int)

    def __init__(self) -> None:
        super().__init__(0, 4)
        self.setObjectName("pcenter_curve")
        self.setToolTip(tr("Click a row to see its placement on the map"))
        self.setHorizontalHeaderLabels(["p", tr("Radius"), tr("Lower bound"), tr("Gap")])
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        for distances in (1, 2):
            self.horizontalHeader().setSectionResizeMode(distances, QHeaderView.ResizeMode.Stretch)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setWordWrap(False)
        self.horizontalHeader().setHighlightSections(False)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(1)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 3)
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setTabKeyNavigation(False)
        self._choosing = False
        self.itemSelectionChanged.connect(self._announce)

    def show_rows(self, rows: Sequence[Sequence[str]]) -> None:
        self.choose(-1)
        self.setRowCount(len(rows))
        for number, cells in enumerate(rows):
            for place, text in enumerate(cells):
                item = QTableWidgetItem(text)
                item.setTextAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
                item.setToolTip(text)
                self.setItem(number, place, item)
        body = min(len(rows), MOST_ROWS_SHOWN) * self.verticalHeader().defaultSectionSize()
        self.setFixedHeight(body + self.horizontalHeader().sizeHint().height() + 2 * self.frameWidth())
        self.setVisible(bool(rows))

    def choose(self, row: int) -> None:
        """Selects the row without emitting `row_chosen`."""
        self._choosing = True
        self.setCurrentCell(row, 0)
        self._choosing = False

    def _announce(self) -> None:
        if not self._choosing and self.selectedItems():
            self.row_chosen.emit(self.selectedItems()[0].row())
