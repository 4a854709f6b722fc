"""Small widgets that the panels share, made from QGIS's own."""

from __future__ import annotations

from qgis.core import QgsApplication
from qgis.gui import QgsCollapsibleGroupBoxBasic, QgsSpinBox
from qgis.PyQt.QtCore import QSize, Qt
from qgis.PyQt.QtWidgets import QToolButton

from .form import Form
from .rows import Rows
from .widgets import SPACING, column, described


class Fold(QgsCollapsibleGroupBoxBasic):
    """Options that start folded away. The title counts those in use, so that none is forgotten."""

    def __init__(self, form: Form, name: str, title: str) -> None:
        super().__init__(title)
        self._form, self._title = form, title
        self.setObjectName(f"pcenter_{name}")
        self.setScrollOnExpand(False)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.arrow = self.findChild(QToolButton)
        self.arrow.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.collapsedStateChanged.connect(self._point_arrow)
        self._point_arrow(collapsed=True)
        self.rows = Rows(form)
        column(self, self.rows).setContentsMargins(SPACING, SPACING, SPACING, SPACING)

    def minimumSizeHint(self) -> QSize:
        """Folded boxes would otherwise differ in height."""
        return super().minimumSizeHint().expandedTo(QSize(0, self.fontMetrics().height() + 6))

    def refresh(self, also_in_use: int = 0) -> None:
        self.rows.refresh()
        count = self._form.count_changed(*self.rows.names) + also_in_use
        self.setTitle(f"{self._title} ({count})" if count else self._title)

    def _point_arrow(self, collapsed: bool) -> None:
        """QGIS's own arrow is invisible on its dark themes."""
        self.arrow.setArrowType(Qt.ArrowType.RightArrow if collapsed else Qt.ArrowType.DownArrow)


def icon_button(name: str, icon: str, tip: str, checkable: bool = False) -> QToolButton:
    made = QToolButton()
    made.setIcon(QgsApplication.getThemeIcon(icon))
    made.setAutoRaise(True)
    made.setAccessibleName(tip)
    return described(made, name, tip, checkable)


def whole_number(lowest: int, highest: int, value: int) -> QgsSpinBox:
    box = QgsSpinBox()
    box.setShowClearButton(False)
    box.setRange(lowest, highest)
    box.setValue(value)
    return box
