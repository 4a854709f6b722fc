"""The options that are folded away."""

from __future__ import annotations

from qgis.PyQt.QtWidgets import QCheckBox

from ...inputs.request import EVALUATE
from ...translation import tr
from .form import Form
from .pickers import AREA_LAYER, SITE_LAYER, FieldPicker, LayerPicker
from .qgis_widgets import Fold, icon_button, whole_number
from .widgets import PercentBox, allow, button, choice, narrow, row


class DemandOptions(Fold):
    def __init__(self, form: Form) -> None:
        super().__init__("demand_options", tr("Extra points, weights, extent"))
        self._form = form
        self.digitize = button(
            "digitize",
            tr("Add on map"),
            tr("Click to add a place that must be covered, wherever it lies. Right-click one to delete it."),
            checkable=True,
        )
        self.undo = icon_button("undo_point", "/mActionUndo.svg", tr("Undo the last change to the points"))
        self.clear = icon_button("clear_points", "/mActionDeleteSelected.svg", tr("Delete all extra points"))
        self._points = row(self.digitize, self.undo, self.clear, stretch=0)
        self.weight = form.add(
            "weight_field",
            FieldPicker(),
            tr("A place of weight 2 must be twice as near. An empty value counts as 1, and 0 as no demand."),
        )
        self.limit = QCheckBox(tr("Limit to the map extent"))
        self.limit.setObjectName("pcenter_limit")
        self.limit.setToolTip(tr("Cover only what the map shows now. Later panning does not move the limit."))
        self.rows.addRow(tr("Extra points"), self._points)
        self.rows.addRow(tr("Weight field"), self.weight)
        self.rows.addRow(self.limit)

    def refresh(self, count: int, can_undo: bool, limited: bool, digitizing: bool) -> None:
        title = tr("Extra points: {}").format(count) if count else tr("Extra points")
        self.rows.labelForField(self._points).setText(title)
        allow(self.undo, "" if can_undo else tr("There is nothing to undo."))
        allow(self.clear, "" if count else tr("There are no extra points to delete."))
        self.limit.setChecked(limited)
        self.digitize.setChecked(digitizing)
        self.show_count(bool(count) + limited + self._form.count_changed("weight_field"))


class SiteOptions(Fold):
    NAMES = ("existing", "inside_region", "allowed", "excluded", "candidates")

    def __init__(self, form: Form) -> None:
        super().__init__("site_options", tr("Existing sites, where to build"))
        self._form = form
        self._add_layer(
            "existing", tr("Existing sites"), SITE_LAYER, tr("Sites that stay, and serve demand too")
        )
        inside = QCheckBox(tr("Build only inside the region"))
        self.rows.addRow(
            form.add("inside_region", inside, tr("New centers must lie in the demand's polygons"))
        )
        self._add_layer("allowed", tr("Build only in"), AREA_LAYER, tr("New centers must lie in these areas"))
        self._add_layer(
            "excluded", tr("Never build in"), AREA_LAYER, tr("Lakes, the sea, parks and the like")
        )
        self._add_layer(
            "candidates", tr("Candidate sites"), SITE_LAYER, tr("New centers are chosen from these points")
        )

    def refresh(self) -> None:
        rating = self._form["question"] == EVALUATE
        allow(self, tr("This question builds nothing, so these options do not apply.") if rating else "")
        self.show_count(0 if rating else self._form.count_changed(*self.NAMES))

    def _add_layer(self, name: str, title: str, filters: object, tip: str) -> None:
        self.rows.addRow(title, self._form.add(name, LayerPicker(filters, tr("None")), tip))


class RunOptions(Fold):
    NAMES = ("gap_percent", "time_limit", "unit", "solver", "seed")

    def __init__(self, form: Form) -> None:
        super().__init__("run_options", tr("Accuracy, time, units"))
        self._form = form
        seconds = whole_number(1, 86_400, 30)
        seconds.setSuffix(tr(" s"))
        units = {
            "": tr("Automatic"),
            "km": tr("m and km"),
            "mi": tr("ft and mi"),
            "nmi": tr("Nautical miles"),
        }
        solvers = {"auto": tr("Automatic"), "highs": "HiGHS (SciPy)", "pulp": "PuLP"}
        gap_tip = tr("Stop once the answer is proven this close to the best possible. 0 is for points only.")
        for name, title, widget, tip in (
            ("gap_percent", tr("Acceptable error"), PercentBox(1), gap_tip),
            (
                "time_limit",
                tr("Time limit"),
                seconds,
                tr("Stop after this long, with the best answer so far"),
            ),
            (
                "unit",
                tr("Units"),
                narrow(choice(units)),
                tr("Automatic is metric, or the units of the reach"),
            ),
            (
                "solver",
                tr("Solver"),
                narrow(choice(solvers)),
                tr("What solves the proof's covering problems"),
            ),
            (
                "seed",
                tr("Random seed"),
                whole_number(0, 2**31 - 1, 0),
                tr("Another seed searches another way"),
            ),
        ):
            self.rows.addRow(title, form.add(name, widget, tip))

    def refresh(self) -> None:
        self.show_count(self._form.count_changed(*self.NAMES))
