"""What can be done with the result."""

from __future__ import annotations

from qgis.PyQt.QtWidgets import QCheckBox, QMenu, QWidget

from ...translation import tr
from .widgets import button, column, row


class ResultActions(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.what_if = button(
            "what_if", tr("What if…"), tr("Drag a center on the map, and see the true radius"), checkable=True
        )
        self.export = button("export", tr("Export"), tr("Save the result layers to a file"))
        self.export.setMenu(QMenu(self.export))
        self.report = button("report", tr("Report…"), tr("Save one web page with the map, answer and sites"))
        self.keep = QCheckBox(tr("Keep this result for comparison"))
        self.keep.setObjectName("pcenter_keep")
        self.keep.setToolTip(tr("The next answer then leaves these layers in the Layers panel, unticked"))
        column(self, self.keep, row(self.what_if, self.export, self.report))
