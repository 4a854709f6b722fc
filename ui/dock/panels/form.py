"""The dock's settings by name, so that they are watched, saved and restored in one way."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from qgis.PyQt.QtCore import QObject, pyqtSignal
from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QDoubleSpinBox, QLineEdit, QSpinBox, QWidget

Condition = Callable[[], bool]


def always() -> bool:
    return True


class _Setting(NamedTuple):
    read: Callable[[], Any]
    write: Callable[[Any], object]
    default: Any
    applies: Condition


class Form(QObject):
    """Settings are restored in the order they were added. `changed` carries the setting's name."""

    changed = pyqtSignal(str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._settings: dict[str, _Setting] = {}

    def add(self, name: str, widget: QWidget, tip: str = "", when: Condition = always) -> Any:
        """Takes the widget's present value as the default, and returns the widget.

        Unless `when` holds, the setting keeps its value but has no effect.
        """
        read, write, signal = _accessors(widget)
        widget.setObjectName(f"pcenter_{name}")
        widget.setToolTip(tip)
        self._settings[name] = _Setting(read, write, read(), when)
        signal.connect(lambda *_: self.changed.emit(name))
        return widget

    def __getitem__(self, name: str) -> Any:
        return self._settings[name].read()

    def __contains__(self, name: str) -> bool:
        return name in self._settings

    def applied(self, name: str) -> Any:
        """The value, or the default while the setting does not apply."""
        setting = self._settings[name]
        return setting.read() if setting.applies() else setting.default

    def applied_values(self) -> dict[str, Any]:
        return {name: self.applied(name) for name in self._settings}

    def count_changed(self, *names: str) -> int:
        return sum(self.applied(name) != self._settings[name].default for name in names)

    def values(self) -> dict[str, Any]:
        return {name: self[name] for name in self._settings}

    def update(self, **values: Any) -> None:
        for name, setting in self._settings.items():
            if name in values:
                setting.write(values[name])

    def reset(self, /, **values: Any) -> None:
        """Whatever is not given takes its default."""
        self.update(**{name: values.get(name, setting.default) for name, setting in self._settings.items()})

    def check(self, stored: dict[str, Any]) -> None:
        """Raises ValueError if a stored value is of the wrong kind."""
        for name, value in stored.items():
            if name in self._settings and type(value) is not type(self._settings[name].default):
                raise ValueError(name)


def _accessors(widget: Any) -> tuple[Callable[[], Any], Callable[[Any], object], Any]:
    if hasattr(widget, "setting"):
        return widget.setting, widget.set_setting, widget.setting_changed
    if hasattr(widget, "currentField"):
        return widget.currentField, widget.setField, widget.currentIndexChanged
    if isinstance(widget, QCheckBox):
        return widget.isChecked, widget.setChecked, widget.toggled
    if isinstance(widget, (QSpinBox, QDoubleSpinBox)):
        return widget.value, widget.setValue, widget.valueChanged
    if isinstance(widget, QLineEdit):
        return widget.text, widget.setText, widget.textChanged
    if isinstance(widget, QComboBox):
        return (
            widget.currentData,
            lambda data: widget.setCurrentIndex(max(widget.findData(data), 0)),
            widget.currentIndexChanged,
        )
    raise TypeError(widget)
