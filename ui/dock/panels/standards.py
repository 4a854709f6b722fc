"""What the sites are held to besides distance: a share of the population, backups and capacities."""

from __future__ import annotations

from qgis.core import QgsProject, QgsVectorLayer
from qgis.PyQt.QtWidgets import QLineEdit

from ....pcenter_core.limits import MAX_BACKUPS
from ...inputs.request import EVALUATE
from ...translation import tr
from .form import Condition, Form
from .pickers import FieldPicker
from .qgis_widgets import Fold, whole_number
from .question import seeks_share
from .widgets import PercentBox, label

STANDARDS = ("share_percent", "backups", "capacity", "capacity_field")
_LEAST_PERCENT = 1


class StandardOptions(Fold):
    """An option that is in use stays in sight where it would be refused, so that it can be taken back."""

    def __init__(self, form: Form) -> None:
        super().__init__(form, "standard_options", tr("Share, backups, capacity"))
        share, capacity = PercentBox(100), QLineEdit()
        share.setMinimum(_LEAST_PERCENT)
        share.setSingleStep(1)
        capacity.setPlaceholderText(tr("no limit"))
        self.rows.add(
            "share_percent",
            tr("Share to reach"),
            share,
            tr("How much of the population must be within the radius. The rest is left out, and shown."),
            lambda: form["question"] != EVALUATE and not seeks_share(form),
        )
        self.rows.add(
            "backups",
            tr("Backups"),
            whole_number(0, MAX_BACKUPS, 0),
            tr("With 1, every place has a second site within the radius, for when the first is busy"),
            lambda: not seeks_share(form) or bool(form["backups"]),
        )
        self.rows.add(
            "capacity",
            tr("Capacity of a site"),
            capacity,
            tr("The most population that one site serves. Each demand feature goes whole to one site."),
            self._takes_capacity("capacity"),
        )
        self.rows.add(
            "capacity_field",
            tr("Capacity field"),
            FieldPicker(self._site_layers),
            tr("Each candidate and existing site's own capacity. Where it is empty, the one above counts."),
            self._takes_capacity("capacity_field"),
        )
        self.rows.place(tr("Capacity"), label("", tr("Choose candidate sites first")), self._lacks_candidates)

    def _lacks_candidates(self) -> bool:
        form = self._form
        is_hidden = not (form["candidates"] or form["capacity"] or form["capacity_field"])
        return self._builds() and is_hidden and not seeks_share(form)

    def _takes_capacity(self, name: str) -> Condition:
        form = self._form
        return lambda: self._builds() and bool(form[name] or (form["candidates"] and not seeks_share(form)))

    def _builds(self) -> bool:
        return self._form["question"] != EVALUATE

    def _site_layers(self) -> list[QgsVectorLayer]:
        chosen = (self._form[name] for name in ("candidates", "existing"))
        return [layer for layer in map(QgsProject.instance().mapLayer, chosen) if layer is not None]
