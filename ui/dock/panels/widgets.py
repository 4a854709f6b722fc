"""Small widgets and layouts that the panels share. They need only Qt, so they are tested on Qt 6 too."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QApplication,
    QComboBox,
    QDoubleSpinBox,
    QHBoxLayout,
    QLabel,
    QPushButton,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

SPACING = 4
_NARROW_LETTERS = 8


class PercentBox(QDoubleSpinBox):
    """Takes a decimal point or comma in any locale. Qt would drop the other, and read 0,5 as 5."""

    def __init__(self, value: float, least: float = 0.0, step: float = 0.5) -> None:
        super().__init__(decimals=3, minimum=least, maximum=100, singleStep=step, suffix="%")
        self.setValue(value)

    def validate(self, text: str, position: int) -> Any:
        return super().validate(re.sub("[.,]", self.locale().decimalPoint(), text), position)

    def textFromValue(self, value: float) -> str:
        return self.locale().toString(value, "g", 6)


def button(name: str, text: str, tip: str, checkable: bool = False) -> QPushButton:
    return QPushButton(text, objectName=f"pcenter_{name}", toolTip=tip, checkable=checkable)


def label(name: str = "", text: str = "") -> QLabel:
    """Wraps, and never takes a layer's name for markup."""
    made = QLabel(text, objectName=f"pcenter_{name}", wordWrap=True)
    made.setTextFormat(Qt.TextFormat.PlainText)
    made.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    return made


def show_text(target: QLabel, text: str) -> None:
    target.setText(text)
    target.setVisible(bool(text))


def choice(entries: dict[Any, str], chosen: Any) -> QComboBox:
    box = QComboBox()
    for data, text in entries.items():
        box.addItem(text, data)
    box.setCurrentIndex(box.findData(chosen))
    return narrow(box) if max(map(len, entries.values())) > _NARROW_LETTERS else box


def narrow(box: QComboBox) -> Any:
    """Keeps a long entry from widening the dock."""
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setMinimumContentsLength(_NARROW_LETTERS)
    return box


def allow(widget: QWidget, why_not: str = "") -> None:
    """Enables the widget, or disables it with the reason as its tooltip."""
    if widget.property("tip") is None:
        widget.setProperty("tip", widget.toolTip())
    # Qt would pass the focus on, and scroll to wherever it lands.
    if why_not and widget.hasFocus():
        widget.setProperty("had_focus", True)
        widget.clearFocus()
    widget.setEnabled(not why_not)
    if not why_not and widget.property("had_focus"):
        widget.setProperty("had_focus", False)
        if QApplication.focusWidget() is None:
            widget.setFocus()
    widget.setToolTip(why_not or widget.property("tip"))


def row(*widgets: QWidget, stretch: int | None = None) -> QWidget:
    """`stretch` is the index of the widget that takes the spare width."""
    holder = QWidget()
    layout = tight(QHBoxLayout(holder))
    for index, widget in enumerate(widgets):
        layout.addWidget(widget, int(index == stretch))
    return holder


def column(parent: QWidget, *widgets: QWidget) -> QVBoxLayout:
    layout = tight(QVBoxLayout(parent))
    for widget in widgets:
        layout.addWidget(widget)
    return layout


def heading(text: str) -> QLabel:
    return QLabel(text, styleSheet="font-weight: bold")


def order_tabs(root: QWidget) -> None:
    """Makes the Tab key follow the layout, not the order in which the widgets were made."""
    stops = list(_tab_stops(root))
    for before, after in zip(stops, stops[1:]):
        QWidget.setTabOrder(before, after)


def _tab_stops(widget: QWidget) -> Iterator[QWidget]:
    if isinstance(widget, QScrollArea):
        yield from _tab_stops(widget.widget())
    elif widget.focusPolicy() & Qt.FocusPolicy.TabFocus:
        yield widget
    elif (layout := widget.layout()) is not None:
        if hasattr(widget, "arrow"):  # A Fold's arrow is in no layout.
            yield widget.arrow
        for index in range(layout.count()):
            if (child := layout.itemAt(index).widget()) is not None:
                yield from _tab_stops(child)


def tight(layout: Any) -> Any:
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(SPACING)
    return layout
