"""The buttons and the instruction of the paper's step-by-step method."""

from __future__ import annotations

from qgis.PyQt.QtWidgets import QWidget

from ....translation import tr
from ..pickers import icon_button
from ..widgets import button, column, label, row


class StepsPanel(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.instruction = label("instruction")
        self.pick = icon_button(
            "pick", "/mActionCapturePoint.svg", tr("Choose points by clicking the map"), checkable=True
        )
        self.suggest = button(
            "suggest", tr("Suggest points"), tr("Take four well-spread points of the region")
        )
        self.step = button("step", "", tr("Add to the test points, and cover them with the smallest circles"))
        self.undo = button(
            "undo_step", tr("Undo"), tr("Take back the last step or point (Ctrl+Z on the map)")
        )
        self.different = button(
            "different", tr("Try other test points"), tr("Keep both bounds, and go on from other points")
        )
        column(
            self,
            self.instruction,
            row(self.pick, self.suggest, self.step, self.undo, stretch=2),
            self.different,
        )
