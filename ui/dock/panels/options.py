"""From the options' declarations to the dock's widgets, and from those to the options' values."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.core import QgsProject, QgsVectorLayer
from qgis.gui import QgsDoubleSpinBox, QgsSpinBox
from qgis.PyQt.QtCore import QObject
from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QLineEdit, QWidget

from ...geometry import is_planar
from ...goals import GOALS, goal_named
from ...goals.goal import Goal
from ...options import kinds
from ...options.option import Option
from ...translation import tr
from ...travel import WAYS
from ...travel.way import Way
from .class_speeds import ClassSpeeds
from .form import Form
from .pickers import FieldPicker, LayerPicker, LayersPicker
from .pins import PinsButton
from .widgets import PercentBox, choice, label

QUESTION = Option(
    next(iter(GOALS)),
    kinds.Choice({goal.id: goal.title for goal in GOALS.values()}),
    help=tr("What you want to know about the demand"),
    key="question",
)
TRAVEL = Option(
    next(iter(WAYS)),
    kinds.Choice({way.id: way.title for way in WAYS.values()}),
    tr("Travel"),
    tr("How the way between a site and the demand is measured"),
    key="travel",
    counted=False,
)
_OF_A_GOAL = {option.key for goal in GOALS.values() for option in goal.options}
_WAY_OF = {option.key: way for way in WAYS.values() for option in way.options}


class OptionForm(Form):
    """The form with a widget for each option. An option's `when` and `hint` read it as their `Settings`."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._hinted: list[tuple[Option, QWidget]] = []
        # The way of travel may have to read its layer for these, so they are kept until the next change.
        self._known: dict[str, str] = {}
        self.changed.connect(lambda _: self._known.clear())

    @property
    def goal(self) -> Goal:
        return goal_named(self["question"], self["measure"])

    @property
    def way(self) -> Way:
        return WAYS[self["travel"]]

    @property
    def cost(self) -> str:
        return self._ask_once("cost", self.way.cost)

    @property
    def recognised(self) -> str:
        return self._ask_once("recognised", self.way.recognised)

    @property
    def is_planar(self) -> bool:
        return not self.way.is_discrete and any(is_planar(one.crs()) for one in self.layers("demand")[:1])

    def layers(self, *keys: str) -> list[QgsVectorLayer]:
        ids = (one for key in keys for one in (self[key] if isinstance(self[key], list) else [self[key]]))
        return [layer for layer in map(QgsProject.instance().mapLayer, ids) if layer is not None]

    def applies(self, option: Option) -> bool:
        """A way's options also wait for its layer, which is the first of them."""
        if option.key in _OF_A_GOAL and not any(option.key == taken.key for taken in self.goal.options):
            return False
        if (way := _WAY_OF.get(option.key)) is not None:
            waits = option is not way.options[0] and not isinstance(option.kind, kinds.Note)
            if way is not self.way or (waits and not self[way.options[0].key]):
                return False
        return bool(option.when(self))

    def values_of(self, options: tuple[Option, ...]) -> dict[str, Any]:
        values: dict[str, Any] = {}
        for option in filter(self.applies, options):
            if isinstance(option.kind, kinds.Layers) and option.in_dock:
                values[option.field] = self.layers(option.key)
            elif isinstance(option.kind, kinds.Layer):
                values[option.field] = next(iter(self.layers(option.key)), None)
            elif option.key in self:
                values[option.field] = self[option.key]
        return values

    def widget(self, option: Option) -> QWidget:
        """Makes the option's widget, and adds it as a setting."""
        if isinstance(option.kind, kinds.Note):
            widget = label(option.key)
        else:
            widget = self.add(option.key, self._made(option), option.help, lambda: self.applies(option))
        self._hinted.append((option, widget))
        return widget

    def refresh(self) -> None:
        self._known.clear()
        for option, widget in self._hinted:
            if option.hint is not None and self.applies(option):
                _show_hint(widget, option.hint(self))

    def _ask_once(self, name: str, ask: Callable[[OptionForm], str]) -> str:
        if name not in self._known:
            self._known[name] = ask(self)
        return self._known[name]

    def _made(self, option: Option) -> QWidget:
        kind, default = option.kind, option.default if option.initial is None else option.initial
        if isinstance(kind, kinds.Flag):
            return QCheckBox(option.label, checked=default)
        if isinstance(kind, kinds.Choice):
            return choice(kind.titles, default)
        if isinstance(kind, kinds.Percent):
            return PercentBox(100 * default, kind.least, kind.step)
        if isinstance(kind, kinds.Count):
            box = QgsSpinBox(minimum=kind.least, maximum=kind.most(), suffix=kind.suffix)
            box.setShowClearButton(False)
            box.setValue(int(default))
            return box
        if isinstance(kind, kinds.Amount):
            box = QgsDoubleSpinBox(maximum=kind.most, suffix=kind.suffix)
            box.setValue(default)
            box.setClearValue(0, kind.at_zero)
            return box
        if isinstance(kind, kinds.Layer):
            return LayerPicker(kind.shape, kind.nothing)
        if isinstance(kind, kinds.Field):
            keys, in_use = kind.of, kind.in_use
            return FieldPicker(lambda: self.layers(*(filter(self.applied, keys) if in_use else keys)))
        if isinstance(kind, kinds.ClassSpeeds):
            return ClassSpeeds(self)
        return {kinds.Layers: LayersPicker, kinds.Pins: PinsButton}.get(type(kind), QLineEdit)()


def _show_hint(widget: Any, text: str) -> None:
    if isinstance(widget, QLineEdit):
        widget.setPlaceholderText(text)
    elif isinstance(widget, QComboBox):
        widget.setItemText(0, text)
    elif isinstance(widget, QgsDoubleSpinBox):
        widget.setSuffix(text)
    else:
        widget.setText(text)
