"""What can be done with the result."""

from __future__ import annotations

from qgis.PyQt.QtWidgets import QCheckBox, QMenu, QWidget

from ....translation import tr
from ..widgets import button, column, row


class ResultActions(QWidget):
    def __init__(self) -> None:
        super().__init__()
        tip = tr("The next answer then leaves this one, to be compared under Scenarios")
        self.keep = QCheckBox(tr("Keep as a scenario"), objectName="pcenter_keep", toolTip=tip)
        self.accept = button(
            "accept", tr("Accept"), tr("Make your placement the result, to export or report it")
        )
        self.what_if = button(
            "what_if", tr("What if…"), tr("Drag a center, and see what the plan achieves"), checkable=True
        )
        self.pin = button(
            "pin", tr("Pin…"), tr("Click centers that must stay, and then solve the rest"), checkable=True
        )
        self.export = button("export", tr("Export"), tr("Save the result layers to a file"))
        self.export.setMenu(QMenu(self.export))
        self.report = button("report", tr("Report…"), tr("Save one web page with the map, answer and sites"))
        self.print_map = button(
            "print_map", tr("Print map…"), tr("Make a print layout that you can edit, and save it as PDF")
        )
        steering = row(self.keep, self.accept, self.what_if, self.pin)
        column(self, steering, row(self.export, self.report, self.print_map))
