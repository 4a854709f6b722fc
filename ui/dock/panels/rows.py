"""Labelled rows of options, each shown only while it applies, and folds of such rows."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial

from qgis.gui import QgsCollapsibleGroupBoxBasic
from qgis.PyQt.QtCore import QSize, Qt
from qgis.PyQt.QtWidgets import QGridLayout, QLabel, QToolButton, QWidget

from ...options.kinds import Flag, Layers
from ...options.option import Option
from .form import Condition, always
from .options import OptionForm
from .widgets import SPACING, column, row, tight


class Rows(QWidget):
    """`counted` has the keys of the settings that have a row to themselves."""

    def __init__(self, form: OptionForm, options: Iterable[Option] = ()) -> None:
        super().__init__()
        self.counted: list[str] = []
        self._form = form
        self._grid = tight(QGridLayout(self))
        self._grid.setColumnStretch(1, 1)
        self._conditions: dict[QWidget, Condition] = {}
        lines: list[list[Option]] = []
        for option in (option for option in options if option.in_dock):
            if option.beside is None:
                lines.append([])
            lines[-1].append(option)
        for first, *others in lines:
            widget = self._shared(first, others) if others else form.widget(first)
            # A check box shows its own label, and the demand is under a heading.
            title = "" if isinstance(first.kind, (Flag, Layers)) else first.label
            self.place(title, widget, partial(form.applies, first))
            if first.counted and first.key in form and not others:
                self.counted.append(first.key)

    def place(self, title: str, widget: QWidget, when: Condition = always) -> QLabel:
        """Adds a row, and returns its caption. Without a title the widget takes the whole width."""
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

    def refresh(self) -> bool:
        """Returns whether any row is shown."""
        shown = {widget: when() for widget, when in self._conditions.items()}
        for widget, is_shown in shown.items():
            widget.setVisible(is_shown)
        return any(shown.values())

    def _shared(self, first: Option, others: list[Option]) -> QWidget:
        """One row for several options. Those of the first one's kind share the spare width."""
        holder = row(self._form.widget(first), stretch=0)
        for option in others:
            if option.beside:
                holder.layout().addWidget(QLabel(option.beside))
            widget = self._form.widget(option)
            holder.layout().addWidget(widget, int(type(option.kind) is type(first.kind)))
            self._conditions[widget] = partial(self._form.applies, option)
        return holder


class Fold(QgsCollapsibleGroupBoxBasic):
    """Options that start folded away. The title counts those in use, so that none is forgotten."""

    def __init__(self, form: OptionForm, name: str, title: str, options: Iterable[Option]) -> None:
        super().__init__(title)
        self._form, self.caption = form, title
        self.setObjectName(f"pcenter_{name}")
        self.setScrollOnExpand(False)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.arrow = self.findChild(QToolButton)
        self.arrow.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.collapsedStateChanged.connect(self._point_arrow)
        self._point_arrow(collapsed=True)
        self.rows = Rows(form, options)
        column(self, self.rows).setContentsMargins(SPACING, SPACING, SPACING, SPACING)

    def minimumSizeHint(self) -> QSize:
        """Folded boxes would otherwise differ in height."""
        return super().minimumSizeHint().expandedTo(QSize(0, self.fontMetrics().height() + 6))

    def refresh(self, also_in_use: int = 0) -> None:
        self.setVisible(self.rows.refresh())
        count = self._form.count_changed(*self.rows.counted) + also_in_use
        self.setTitle(f"{self.caption} ({count})" if count else self.caption)

    def _point_arrow(self, collapsed: bool) -> None:
        """QGIS's own arrow is invisible on its dark themes."""
        self.arrow.setArrowType(Qt.ArrowType.RightArrow if collapsed else Qt.ArrowType.DownArrow)
