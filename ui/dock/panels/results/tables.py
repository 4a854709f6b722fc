"""Compact tables of text, in which a click chooses a row."""

from __future__ import annotations

import html
from collections.abc import Sequence

from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QAbstractItemView, QHeaderView, QTableWidget, QTableWidgetItem

MOST_ROWS_SHOWN = 8
_CELL_PADDING = 9

TextRows = Sequence[Sequence[str]]


class RowTable(QTableWidget):
    """`columns` has each heading with its tooltip. If `is_named`, the first holds editable names."""

    row_chosen = pyqtSignal(int)
    renamed = pyqtSignal(int, str)

    def __init__(
        self, name: str, tip: str, columns: Sequence[tuple[str, str]], is_named: bool = False
    ) -> None:
        super().__init__(0, len(columns))
        self.setObjectName(f"pcenter_{name}")
        self.setToolTip(tip)
        self._columns: Sequence[tuple[str, str]] = ()
        self._rows: TextRows = ()
        self.set_columns(columns)
        self.horizontalHeader().setMinimumSectionSize(1)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        for wide in (0,) if is_named else (1, 2):
            self.horizontalHeader().setSectionResizeMode(wide, QHeaderView.ResizeMode.Stretch)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setWordWrap(False)
        self.horizontalHeader().setHighlightSections(False)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(1)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 3)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setTabKeyNavigation(False)
        self._is_named, self._is_quiet = is_named, False
        self.itemSelectionChanged.connect(self._announce)
        self.itemChanged.connect(self._announce_name)

    def set_columns(self, columns: Sequence[tuple[str, str]]) -> None:
        if columns == self._columns:
            return
        self._columns, self._rows = columns, ()
        self.setColumnCount(len(columns))
        self.setHorizontalHeaderLabels([title for title, _ in columns])
        for place, (_, meaning) in enumerate(columns):
            self.horizontalHeaderItem(place).setToolTip(meaning)

    def show_rows(self, rows: TextRows) -> None:
        if rows == self._rows and len(rows) == self.rowCount():
            return
        self.choose(-1)
        self._rows, self._is_quiet = rows, True
        self.setRowCount(len(rows))
        for number, cells in enumerate(rows):
            for place, text in enumerate(cells):
                self._fill(number, place, text)
        self._is_quiet = False
        for place in range(self.columnCount()):
            texts = [self.horizontalHeaderItem(place).text(), *(cells[place] for cells in rows)]
            self.setColumnWidth(place, max(map(self.fontMetrics().horizontalAdvance, texts)) + _CELL_PADDING)
        body = min(len(rows), MOST_ROWS_SHOWN) * self.verticalHeader().defaultSectionSize()
        self.setFixedHeight(body + self.horizontalHeader().sizeHint().height() + 2 * self.frameWidth())

    def choose(self, row: int) -> None:
        """Selects the row without emitting `row_chosen`."""
        if row != self.currentRow():
            self._is_quiet = True
            self.setCurrentCell(row, 0)
            self._is_quiet = False

    def _fill(self, number: int, place: int, text: str) -> None:
        if (item := self.item(number, place)) is None:
            item = QTableWidgetItem()
            if place or not self._is_named:
                item.setTextAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
                item.setFlags(item.flags() & ~Qt.ItemFlag.ItemIsEditable)
            self.setItem(number, place, item)
        item.setText(text)
        # A tooltip would take a name for markup.
        item.setToolTip(f"<nobr>{html.escape(text)}</nobr>")

    def _announce(self) -> None:
        if not self._is_quiet and self.selectedItems():
            self.row_chosen.emit(self.selectedItems()[0].row())

    def _announce_name(self, item: QTableWidgetItem) -> None:
        if not self._is_quiet:
            self._rows = ()
            self.renamed.emit(item.row(), item.text())


class GridTable(RowTable):
    """Only for reading. The first column names the rows."""

    def __init__(self, name: str) -> None:
        super().__init__(name, "", [("", "")], is_named=True)
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)

    def show_grid(self, grid: TextRows) -> None:
        """Its first row holds the headings."""
        if grid:
            self.set_columns([(title, "") for title in grid[0]])
        self.show_rows(grid[1:])
