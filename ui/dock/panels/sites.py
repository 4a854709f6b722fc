"""The sites that there are, and where new ones may go."""

from __future__ import annotations

from qgis.PyQt.QtWidgets import QCheckBox

from ...compat import LINES, POINTS
from ...inputs.request import EVALUATE
from ...translation import tr
from .form import Form
from .pickers import AREA_LAYER, SITE_LAYER, LayerPicker, LayersPicker
from .qgis_widgets import Fold

# The settings that bear on where new centers go.
RESTRICTIONS = ("existing", "candidates", "inside_region", "allowed", "excluded")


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
        for name, title, kind, tip in (
            ("existing", tr("Existing sites"), SITE_LAYER, tr("Sites that stay, and serve demand too")),
            ("candidates", tr("Candidate sites"), SITE_LAYER, tr("New centers are chosen from these points")),
            ("allowed", tr("Build only in"), AREA_LAYER, tr("New centers must lie in these areas")),
            ("excluded", tr("Never build in"), AREA_LAYER, tr("Lakes, the sea, parks and the like")),
        ):
            self.rows.add(name, title, LayerPicker(kind, tr("None")), tip, self._builds)
        self.rows.add(
            "inside_region",
            "",
            QCheckBox(tr("Build only inside the region")),
            tr("New centers must lie in the demand's polygons"),
            lambda: self._builds() and (form["inside_region"] or self._may_have_region()),
        )
        form.changed.connect(self._ask_for_sites)

    def _builds(self) -> bool:
        return self._form["question"] != EVALUATE

    def _may_have_region(self) -> bool:
        return any(layer.geometryType() not in (POINTS, LINES) for layer in self._demand.layers())

    def _ask_for_sites(self, changed: str) -> None:
        if changed == "question" and not self._builds() and not self._form["sites"]:
            self.setCollapsed(False)
