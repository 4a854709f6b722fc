"""The sites that there are, and where new ones may go."""

from __future__ import annotations

from qgis.core import QgsProject, QgsVectorLayer
from qgis.PyQt.QtWidgets import QCheckBox

from ...compat import LINES, POINTS
from ...inputs.request import EVALUATE
from ...translation import tr
from .form import Form
from .pickers import AREA_LAYER, SITE_LAYER, FieldPicker, LayerPicker, LayersPicker
from .qgis_widgets import Fold

# The settings that bear on where new centers go.
RESTRICTIONS = ("existing", "candidates", "inside_region", "allowed", "excluded", "pinned")


class SiteOptions(Fold):
    def __init__(self, form: Form, demand: LayersPicker) -> None:
        super().__init__(form, "site_options", tr("Sites: existing, where to build"))
        self._demand = demand
        self.rows.add(
            "sites",
            tr("Sites to rate"),
            LayerPicker(SITE_LAYER, tr("Choose a layer…")),
            tr("A point layer of today's sites"),
            lambda: not self._builds(),
        )
        self._add_layer("existing", tr("Existing sites"), SITE_LAYER, tr("Sites that stay, and serve too"))
        self._add_layer("candidates", tr("Candidate sites"), SITE_LAYER, tr("The only places to build"))
        self.rows.add(
            "name_field",
            tr("Site names"),
            FieldPicker(self._site_layers),
            tr("The field that labels the sites. If you choose none, a field such as 'name' is taken."),
            lambda: bool(self._site_layers()),
        )
        self._add_layer("allowed", tr("Build only in"), AREA_LAYER, tr("New centers must lie in these areas"))
        self._add_layer(
            "excluded", tr("Never build in"), AREA_LAYER, tr("Lakes, the sea, parks and the like")
        )
        self.rows.add(
            "inside_region",
            "",
            QCheckBox(tr("Build only inside the region")),
            tr("New centers must lie in the demand's polygons"),
            lambda: self._builds() and (form["inside_region"] or self._may_have_region()),
        )
        form.changed.connect(self._ask_for_sites)

    def _add_layer(self, name: str, title: str, kind: object, tip: str) -> None:
        self.rows.add(name, title, LayerPicker(kind, tr("None")), tip, self._builds)

    def _site_layers(self) -> list[QgsVectorLayer]:
        chosen = (self._form.applied(name) for name in ("sites", "existing", "candidates"))
        return [layer for layer in map(QgsProject.instance().mapLayer, chosen) if layer is not None]

    def _builds(self) -> bool:
        return self._form["question"] != EVALUATE

    def _may_have_region(self) -> bool:
        return any(layer.geometryType() not in (POINTS, LINES) for layer in self._demand.layers())

    def _ask_for_sites(self, changed: str) -> None:
        if changed == "question" and not self._builds() and not self._form["sites"]:
            self.setCollapsed(False)
