"""What must be covered."""

from __future__ import annotations

from qgis.PyQt.QtWidgets import QCheckBox, QWidget

from ...translation import tr
from .form import Form
from .pickers import LayersPicker
from .widgets import button, column, heading, row


class RegionPanel(QWidget):
    def __init__(self, form: Form) -> None:
        super().__init__()
        self.example = button("example", tr("Try an example"), tr("Load Israel, to be covered by 4 centers"))
        self.layers = form.add("demand", LayersPicker())
        self._selected_only = form.add(
            "selected_only", QCheckBox(), tr("Cover only the features that are selected on the map")
        )
        title = row(heading(tr("Region to cover")), self.example, stretch=0)
        column(self, title, self.layers, self._selected_only)

    def refresh(self) -> None:
        count = sum(layer.selectedFeatureCount() for layer in self.layers.layers())
        self._selected_only.setText(tr("Selected features only ({})").format(count))
