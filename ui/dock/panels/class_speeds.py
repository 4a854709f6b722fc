"""The speeds by class of road: a line of text, and a table that writes it."""

from __future__ import annotations

from contextlib import suppress

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QDoubleSpinBox,
    QGridLayout,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QWidget,
)

from ....pcenter_core import PCenterError
from ...inputs.roads.values import class_speeds_of, kmh_in
from ...options.profiles import CLASSES, PROFILES
from ...options.roads import FASTEST_SPEED, KMH, SPEED_UNIT_TITLES
from ...translation import tr
from .form import Form
from .pickers import icon_button
from .widgets import label, tight


class ClassSpeeds(QWidget):
    setting_changed = pyqtSignal()

    def __init__(self, form: Form) -> None:
        super().__init__()
        self._form, self._text = form, QLineEdit()
        self._text.setPlaceholderText(tr("By the profile"))
        self._text.setAccessibleName(tr("Speeds by class"))
        self._text.textChanged.connect(self.setting_changed)
        self.setting, self.set_setting = self._text.text, self._text.setText
        edit = icon_button("edit_speeds", "/mActionOpenTable.svg", tr("Edit the speeds in a table"))
        edit.clicked.connect(self._edit)
        layout = tight(QHBoxLayout(self))
        layout.addWidget(self._text)
        layout.addWidget(edit)

    def _edit(self) -> None:
        speeds, unit = PROFILES[self._form["profile"]].speeds, self._form.applied("speed_unit") or KMH
        usual = {name: round(speeds.get(name, 0) / kmh_in(unit), 1) for name in CLASSES}
        typed = {}
        with suppress(PCenterError):  # The table is the way out of text that cannot be read.
            typed = class_speeds_of(self.setting())
        dialog = QDialog(self)
        dialog.setWindowTitle(tr("Speeds by class"))
        grid, boxes, half = QGridLayout(dialog), {}, (len(CLASSES) + 1) // 2
        grid.addWidget(label(text=tr("A road with a speed limit of its own keeps that.")), 0, 0, 1, 4)
        for number, name in enumerate(CLASSES):
            box = boxes[name] = QDoubleSpinBox(decimals=1, maximum=FASTEST_SPEED, accessibleName=name)
            box.setSuffix(" " + SPEED_UNIT_TITLES[unit])
            box.setSpecialValueText(tr("Not used"))
            box.setValue(typed.get(name, usual[name]))
            grid.addWidget(QLabel(name), 1 + number % half, 2 * (number // half))
            grid.addWidget(box, 1 + number % half, 2 * (number // half) + 1)
        buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel
        )
        buttons.accepted.connect(dialog.accept)
        buttons.rejected.connect(dialog.reject)
        grid.addWidget(buttons, half + 1, 0, 1, 4)

        def keep() -> None:
            changed = (name for name in CLASSES if boxes[name].value() != usual[name])
            self.set_setting("; ".join(f"{name}={boxes[name].value():g}" for name in changed))

        dialog.accepted.connect(keep)
        dialog.finished.connect(dialog.deleteLater)
        dialog.open()
