"""What the sites are held to besides distance: a share of the population, backups and capacities."""

from __future__ import annotations

from qgis.core import QgsProject, QgsVectorLayer
from qgis.PyQt.QtWidgets import QLineEdit

from ....pcenter_core.limits import MAX_BACKUPS
from ...inputs.request import EVALUATE
from ...translation import tr
from .form import Form
from .pickers import FieldPicker, LayersPicker
from .qgis_widgets import Fold, whole_number
from .question import seeks_share
from .rows import Rows
from .widgets import PercentBox, label

STANDARDS = ("share_percent", "backups", "capacity", "capacity_field")
_LEAST_PERCENT = 1


class StandardOptions(Fold):
    """The three do not combine, so one in use hides the others.

    One that is in use stays in sight where it would be refused, so that it can be taken back.
    """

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
            lambda: self._has_share() or self._is_free(),
        )
        self.rows.add(
            "backups",
            tr("Backups"),
            whole_number(0, MAX_BACKUPS, 0),
            tr("With 1, every place has a second site within the radius, for when the first is busy"),
            lambda: bool(form["backups"]) or self._is_free() or not self._builds(),
        )
        self.rows.add(
            "capacity",
            tr("Capacity of a site"),
            capacity,
            tr("The most population that one site serves. Each demand feature goes whole to one site."),
            self._takes_capacity,
        )
        self.rows.add(
            "capacity_field",
            tr("Capacity field"),
            FieldPicker(self._site_layers),
            tr("Each candidate and existing site's own capacity. Where it is empty, the one above counts."),
            self._takes_capacity,
        )
        self.rows.place(
            tr("Capacity"),
            label("", tr("Choose candidate sites first")),
            lambda: self._is_free() and not form["candidates"],
        )
        self.rows.place(
            "",
            label("one_standard", tr("Only one of the three can be asked at a time.")),
            lambda: self._builds() and not self._is_free() and not seeks_share(form),
        )

    def refresh(self, also_in_use: int = 0) -> None:
        self.setVisible(not seeks_share(self._form) or bool(self._form.count_changed(*STANDARDS)))
        super().refresh(also_in_use)

    def _builds(self) -> bool:
        return self._form["question"] != EVALUATE

    def _has_share(self) -> bool:
        return self._builds() and not seeks_share(self._form) and self._form["share_percent"] < 100

    def _has_capacity(self) -> bool:
        return self._builds() and bool(self._form["capacity"] or self._form["capacity_field"])

    def _is_free(self) -> bool:
        """Whether any of the three may be chosen."""
        is_taken = self._has_share() or self._form["backups"] or self._has_capacity()
        return self._builds() and not seeks_share(self._form) and not is_taken

    def _takes_capacity(self) -> bool:
        return self._has_capacity() or (self._is_free() and bool(self._form["candidates"]))

    def _site_layers(self) -> list[QgsVectorLayer]:
        chosen = (self._form[name] for name in ("candidates", "existing"))
        return [layer for layer in map(QgsProject.instance().mapLayer, chosen) if layer is not None]


class CountedPopulation(Rows):
    """The population field once more, beside a question whose answer depends on it."""

    def __init__(self, form: Form, layers: LayersPicker) -> None:
        super().__init__(form)
        self._picker = FieldPicker(layers.layers)
        self._picker.setObjectName("pcenter_counted_population")
        self._picker.setToolTip(
            tr("The field with each feature's people. Without one, area, length or points are counted.")
        )
        self._picker.activated.connect(lambda _: form.update(population_field=self._picker.setting()))
        self.place(tr("Population"), self._picker)

    def refresh(self) -> None:
        form = self._form
        counts = seeks_share(form) or form.count_changed("share_percent", "capacity", "capacity_field")
        self.setVisible(bool(counts and self._picker.fields().count()))
        self._picker.set_setting(form["population_field"])
