"""What must be covered."""

from __future__ import annotations

from qgis.PyQt.QtWidgets import QCheckBox, QWidget

from ...options.layers import DemandDetails, DemandLayers
from ...options.option import options_of
from ...options.question import Question
from ...translation import tr
from .options import OptionForm
from .pickers import FieldPicker, icon_button
from .rows import Fold, Rows
from .widgets import allow, button, column, heading, row


class DemandPanel(QWidget):
    def __init__(self, form: OptionForm) -> None:
        super().__init__()
        self.example = button("example", tr("Try an example"), tr("Load Israel, to be covered by 4 centers"))
        self.help = button("help", tr("Help"), tr("Open the manual. It needs no internet."))
        self.help.setFixedWidth(2 * self.fontMetrics().horizontalAdvance(self.help.text()))
        self.rows = Rows(form, options_of(DemandLayers))
        column(self, row(heading(tr("Demand to cover")), self.example, self.help, stretch=0), self.rows)


class DemandOptions(Fold):
    def __init__(self, form: OptionForm) -> None:
        title = tr("Population, extra points, extent")
        super().__init__(form, "demand_options", title, options_of(DemandDetails))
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
        tip = tr("Cover only what the map shows now. Later panning does not move the limit.")
        self.limit = QCheckBox(tr("Limit to the map extent"), objectName="pcenter_limit", toolTip=tip)
        self.rows.place("", self.limit)

    def show_state(self, count: int, can_undo: bool, limited: bool) -> None:
        self._points.setText(tr("Extra points: {}").format(count) if count else tr("Extra points"))
        allow(self.undo, "" if can_undo else tr("There is nothing to undo."))
        allow(self.clear, "" if count else tr("There are no extra points to delete."))
        self.limit.setChecked(limited)
        self.refresh(also_in_use=bool(count) + limited)


class CountedPopulation(Rows):
    """The population field once more, beside a question whose answer depends on it."""

    def __init__(self, form: OptionForm) -> None:
        super().__init__(form)
        self._picker = FieldPicker(lambda: form.layers("demand"))
        self._picker.setObjectName("pcenter_counted_population")
        self._picker.setToolTip(
            tr("The field with each feature's people. Without one, area, length or points are counted.")
        )
        self._picker.activated.connect(lambda _: form.update(population_field=self._picker.currentField()))
        self.place(tr("Population"), self._picker)

    def follow(self) -> None:
        form = self._form
        counts = form.goal.counts_population(Question()) or form.count_changed(
            "share_percent", "capacity", "capacity_field"
        )
        self.setVisible(bool(counts and self._picker.fields().count()))
        self._picker.setField(form["population_field"])
