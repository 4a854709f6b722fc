"""What must be covered."""

from __future__ import annotations

from qgis.PyQt.QtWidgets import QCheckBox, QWidget

from ...translation import tr
from .form import Form
from .pickers import FieldPicker, LayersPicker
from .qgis_widgets import Fold, icon_button
from .widgets import allow, button, column, heading, row


class DemandPanel(QWidget):
    def __init__(self, form: Form) -> None:
        super().__init__()
        self.example = button("example", tr("Try an example"), tr("Load Israel, to be covered by 4 centers"))
        self.layers = form.add("demand", LayersPicker())
        self._selected_only = form.add(
            "selected_only", QCheckBox(), tr("Cover only the features that are selected on the map")
        )
        self.help = button("help", tr("Help"), tr("Open the manual. It needs no internet."))
        self.help.setFixedWidth(2 * self.fontMetrics().horizontalAdvance(self.help.text()))
        title = row(heading(tr("Demand to cover")), self.example, self.help, stretch=0)
        column(self, title, self.layers, self._selected_only)

    def refresh(self) -> None:
        count = sum(layer.selectedFeatureCount() for layer in self.layers.layers())
        self._selected_only.setText(tr("Selected features only ({})").format(count))
        self._selected_only.setVisible(bool(count) or self._selected_only.isChecked())


class DemandOptions(Fold):
    def __init__(self, form: Form, layers: LayersPicker) -> None:
        super().__init__(form, "demand_options", tr("Population, extra points, extent"))

        def has_fields() -> bool:
            return any(layer.fields().count() for layer in layers.layers())

        self.rows.add(
            "population_field",
            tr("Population"),
            FieldPicker(layers.layers),
            tr("How many people, calls or customers each feature holds. It sets the mean, shares and loads."),
            has_fields,
        )
        self.rows.add(
            "weight_field",
            tr("Priority weight\n(multiplies distance)"),
            FieldPicker(layers.layers),
            tr(
                "Not for population. A place of weight 2 must be twice as near. An empty value counts as 1, "
                "and 0 as no demand."
            ),
            has_fields,
        )
        self.digitize = button(
            "digitize",
            tr("Add on map"),
            tr("Click to add a place that must be covered, wherever it lies. Right-click one to delete it."),
            checkable=True,
        )
        self.undo = icon_button(
            "undo_point", "/mActionUndo.svg", tr("Undo the last change (Ctrl+Z on the map)")
        )
        self.clear = icon_button("clear_points", "/mActionDeleteSelected.svg", tr("Delete all extra points"))
        self._points = self.rows.place(
            tr("Extra points"), row(self.digitize, self.undo, self.clear, stretch=0)
        )
        self.limit = QCheckBox(tr("Limit to the map extent"))
        self.limit.setObjectName("pcenter_limit")
        self.limit.setToolTip(tr("Cover only what the map shows now. Later panning does not move the limit."))
        self.rows.place("", self.limit)

    def show_state(self, count: int, can_undo: bool, limited: bool, digitizing: bool) -> None:
        self._points.setText(tr("Extra points: {}").format(count) if count else tr("Extra points"))
        allow(self.undo, "" if can_undo else tr("There is nothing to undo."))
        allow(self.clear, "" if count else tr("There are no extra points to delete."))
        self.limit.setChecked(limited)
        self.digitize.setChecked(digitizing)
        self.refresh(also_in_use=bool(count) + limited)
