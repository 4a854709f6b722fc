"""A compact table of text, in which a click chooses a row."""

from __future__ import annotations

import html
from collections.abc import Sequence

from qgis.PyQt.QtCore import QSignalBlocker, Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem

MOST_ROWS_SHOWN = 8
_CELL_PADDING = 9

Grid = Sequence[Sequence[str]]


class TextTable(QTableWidget):
    """`heading_tips` explain the columns. If it `can_rename`, the first column is editable."""

    row_chosen = pyqtSignal(int)
    renamed = pyqtSignal(int, str)

    def __init__(
        self, name: str, tip: str, heading_tips: Sequence[str] = (), can_rename: bool = False
    ) -> None:
        super().__init__(objectName=f"pcenter_{name}", toolTip=tip, wordWrap=False, tabKeyNavigation=False)
        self._grid: Grid = ()
        self._heading_tips, self._can_rename = heading_tips, can_rename
        self.horizontalHeader().setMinimumSectionSize(1)
        self.horizontalHeader().setHighlightSections(False)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(1)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 3)
        self.setSelectionBehavior(QTableWidget.SelectionBehavior.SelectRows)
        self.setSelectionMode(QTableWidget.SelectionMode.SingleSelection)
        self.itemSelectionChanged.connect(self._announce)
        self.itemChanged.connect(self._announce_name)

    def show_grid(self, grid: Grid) -> None:
        """Its first row holds the headings."""
        if grid == self._grid:
            return
        self._grid, (headings, *rows) = grid, grid or [[]]
        with QSignalBlocker(self):
            self.choose(-1)
            self.setColumnCount(len(headings))
            self.setRowCount(len(rows))
            self.setHorizontalHeaderLabels(headings)
            for place, tip in zip(range(len(headings)), self._heading_tips):
                self.horizontalHeaderItem(place).setToolTip(tip)
            for place, texts in enumerate(zip(*grid)):
                mode = QHeaderView.ResizeMode.Fixed if place else QHeaderView.ResizeMode.Stretch
                self.horizontalHeader().setSectionResizeMode(place, mode)
                widest = max(map(self.fontMetrics().horizontalAdvance, texts))
                self.setColumnWidth(place, widest + _CELL_PADDING)
                for number, text in enumerate(texts[1:]):
                    self._fill(number, place, text)
        body = min(len(rows), MOST_ROWS_SHOWN) * self.verticalHeader().defaultSectionSize()
        self.setFixedHeight(body + self.horizontalHeader().sizeHint().height() + 2 * self.frameWidth())

    def choose(self, row: int) -> None:
        """Selects the row without emitting `row_chosen`."""
        if row != self.currentRow():
            with QSignalBlocker(self):
                self.setCurrentCell(row, 0)

    def _fill(self, number: int, place: int, text: str) -> None:
        if (item := self.item(number, place)) is None:
            self.setItem(number, place, item := QTableWidgetItem())
            if place:
                item.setTextAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
            if place or not self._can_rename:
                item.setFlags(item.flags() & ~Qt.ItemFlag.ItemIsEditable)
        item.setText(text)
        # A tooltip would take a name for markup.
        item.setToolTip(f"<nobr>{html.escape(text)}</nobr>")

    def _announce(self) -> None:
        if self.selectedItems():
            self.row_chosen.emit(self.selectedItems()[0].row())

    def _announce_name(self, item: QTableWidgetItem) -> None:
        self._grid = ()
        self.renamed.emit(item.row(), item.text())
