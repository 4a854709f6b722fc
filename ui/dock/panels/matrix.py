"""The settings of travel by a cost table."""

from __future__ import annotations

from qgis.core import QgsProject, QgsVectorLayer

from ...inputs.matrix.choice import NO_UNIT, MatrixChoice
from ...inputs.matrix.reader import MatrixLayers
from ...inputs.request import EVALUATE
from ...inputs.travel import MATRIX
from ...translation import tr
from ...units import TIME_UNITS, UNITS
from .form import Form
from .pickers import ANY_LAYER, FieldPicker, LayerPicker
from .rows import Rows
from .widgets import choice, label, narrow

# Each setting, and its name in a `MatrixChoice`.
_SETTINGS = {
    "site_id_field": "site_id_field",
    "existing_id_field": "existing_id_field",
    "demand_id_field": "demand_id_field",
    "matrix_site_field": "site_field",
    "matrix_demand_field": "demand_field",
    "matrix_cost_field": "cost_field",
    "matrix_unit": "unit",
}


class MatrixRows:
    kind = MATRIX

    def __init__(self, form: Form, rows: Rows) -> None:
        self.title, self._form = tr("a cost table"), form
        tip = tr("Costs between the sites and the demand, such as from QNEAT3, ORS Tools, Valhalla or ArcGIS")
        rows.add(
            "matrix", tr("Cost table"), LayerPicker(ANY_LAYER, tr("Choose a table…")), tip, self._is_chosen
        )
        needs_sites = label("matrix_needs", tr("Choose the sites that it has costs for, under 'Sites'."))
        rows.place("", needs_sites, lambda: self._is_chosen() and not self._has_sites())
        self._add_ids(rows)
        self._add_columns(rows)

    def cost(self) -> str:
        return self.layers().expected_cost()

    def layers(self) -> MatrixLayers:
        chosen = {name: self._form.applied(setting) for setting, name in _SETTINGS.items()}
        return MatrixLayers(next(iter(self._layers("matrix")), None), MatrixChoice(**chosen))

    def _add_ids(self, rows: Rows) -> None:
        rows.add(
            "site_id_field",
            tr("Site ids"),
            FieldPicker(lambda: self._layers("candidates", "sites")),
            tr("The field that stands for the sites in the table. If you choose none, it is guessed."),
            lambda: self._has_table() and self._has_sites(),
        )
        rows.add(
            "existing_id_field",
            tr("Existing sites' ids"),
            FieldPicker(lambda: self._layers("existing")),
            tr("If you choose none, the field of the same name as under 'Site ids' is taken."),
            lambda: self._has_table() and bool(self._form.applied("existing")),
        )
        rows.add(
            "demand_id_field",
            tr("Demand ids"),
            FieldPicker(lambda: _project_layers(self._form["demand"])),
            tr("The field that stands for the demand in the table. If you choose none, it is guessed."),
            self._has_table,
        )

    def _add_columns(self, rows: Rows) -> None:
        self._found = label("matrix_found")
        rows.place("", self._found, self._has_table)
        for name, title in (
            ("matrix_site_field", tr("Site column")),
            ("matrix_demand_field", tr("Demand column")),
            ("matrix_cost_field", tr("Cost column")),
        ):
            picker = FieldPicker(lambda: self._layers("matrix"))
            rows.add(name, title, picker, tr("If you choose none, it is recognised."), self._has_table)
        units = {"": tr("Automatic"), NO_UNIT: tr("Plain number"), **{u: u for u in (*TIME_UNITS, *UNITS)}}
        tip = tr("Automatic takes the unit that the column's name states, or else a plain number")
        rows.add("matrix_unit", tr("Costs are in"), narrow(choice(units)), tip, self._has_table)
        self._form.changed.connect(lambda _: self._found.setText(self.layers().expected_reading()))

    def _is_chosen(self) -> bool:
        return bool(self._form["travel"] == MATRIX)

    def _has_table(self) -> bool:
        return self._is_chosen() and bool(self._form["matrix"])

    def _has_sites(self) -> bool:
        return bool(self._form["sites" if self._form["question"] == EVALUATE else "candidates"])

    def _layers(self, *settings: str) -> list[QgsVectorLayer]:
        return _project_layers([self._form[name] for name in settings])


def _project_layers(ids: list[str]) -> list[QgsVectorLayer]:
    return [layer for layer in map(QgsProject.instance().mapLayer, ids) if layer is not None]
