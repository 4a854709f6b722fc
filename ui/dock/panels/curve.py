"""The trade-off as a table."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QAbstractItemView, QHeaderView, QTableWidget, QTableWidgetItem

from ...translation import tr

MOST_ROWS_SHOWN = 8


class CurveTable(QTableWidget):
    row_chosen = pyqtSignal(int)

    def __init__(self) -> None:
        super().__init__(0, 4)
        self.setObjectName("pcenter_curve")
        self.setToolTip(tr("Click a row to see its layout on the map"))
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
        """Without announcing it."""
        self._choosing = True
        self.setCurrentCell(row, 0)
        self._choosing = False

    def _announce(self) -> None:
        if not self._choosing and self.selectedItems():
            self.row_chosen.emit(self.selectedItems()[0].row())
