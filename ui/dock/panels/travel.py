"""How distance is measured, and in which units it is shown."""

from __future__ import annotations

from typing import Protocol

from ...inputs.reader import TravelLayers
from ...inputs.travel import STRAIGHT
from ...translation import tr
from ...units import LENGTH
from .form import Form
from .matrix import MatrixRows
from .qgis_widgets import Fold
from .roads import RoadRows
from .widgets import choice, narrow


class TravelRows(Protocol):
    """The settings of one kind of travel. `title` ends the words 'Travel: '."""

    kind: str
    title: str

    def cost(self) -> str: ...

    def layers(self) -> TravelLayers: ...


class TravelOptions(Fold):
    def __init__(self, form: Form) -> None:
        super().__init__(form, "travel_options", tr("Travel"))
        self._choice = narrow(choice({STRAIGHT: tr("straight lines")}))
        form.add("travel", self._choice, tr("How the way between a site and the demand is measured"))
        self.rows.place(tr("Travel"), self._choice)
        self._roads = RoadRows(form, self.rows)
        kinds: list[TravelRows] = [self._roads, MatrixRows(form, self.rows)]
        self._kinds = {rows.kind: rows for rows in kinds}
        for rows in kinds:
            self._choice.addItem(rows.title, rows.kind)
        units = {
            "": tr("Automatic"),
            "km": tr("m and km"),
            "mi": tr("ft and mi"),
            "nmi": tr("Nautical miles"),
        }
        tip = tr("Automatic is metric, or the units of the reach")
        self.rows.add("unit", tr("Units"), narrow(choice(units)), tip, lambda: self.cost() == LENGTH)

    def cost(self) -> str:
        rows = self._kinds.get(self._form["travel"])
        return LENGTH if rows is None else rows.cost()

    def layers(self) -> TravelLayers | None:
        rows = self._kinds.get(self._form["travel"])
        return None if rows is None else rows.layers()

    def refresh(self, also_in_use: int = 0) -> None:
        self._title = tr("Travel: {}").format(self._choice.currentText())
        self._roads.refresh()
        super().refresh(also_in_use)
