"""Labelled rows of settings, each shown only while it applies."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtWidgets import QGridLayout, QLabel, QWidget

from .form import Condition, Form, always
from .widgets import tight


class Rows(QWidget):
    """`names` lists the settings that were added here."""

    def __init__(self, form: Form) -> None:
        super().__init__()
        self.names: list[str] = []
        self._form = form
        self._grid = tight(QGridLayout(self))
        self._grid.setColumnStretch(1, 1)
        self._conditions: dict[QWidget, Condition] = {}

    def add(self, name: str, title: str, widget: QWidget, tip: str, when: Condition = always) -> Any:
        """A row for one setting, which has no effect while it is hidden. Returns the widget."""
        self.names.append(name)
        self.place(title, self._form.add(name, widget, tip, when), when)
        return widget

    def place(self, title: str, widget: QWidget, when: Condition = always) -> QLabel:
        """A row for buttons, or for several settings. Without a title it takes the whole width."""
        number, caption = self._grid.rowCount(), QLabel(title)
        self._conditions[widget] = when
        if title:
            caption.setToolTip(widget.toolTip())
            widget.setAccessibleName(title)
            self._conditions[caption] = when
            self._grid.addWidget(caption, number, 0)
            self._grid.addWidget(widget, number, 1)
        else:
            self._grid.addWidget(widget, number, 0, 1, 2)
        return caption

    def refresh(self) -> None:
        for widget, when in self._conditions.items():
            widget.setVisible(when())
