"""How distance is measured, and in which units it is shown."""

from __future__ import annotations

from ...translation import tr
from .form import Form
from .qgis_widgets import Fold
from .widgets import choice, narrow


class TravelOptions(Fold):
    def __init__(self, form: Form) -> None:
        super().__init__(form, "travel_options", tr("Travel: straight lines"))
        units = {
            "": tr("Automatic"),
            "km": tr("m and km"),
            "mi": tr("ft and mi"),
            "nmi": tr("Nautical miles"),
        }
        tip = tr("Automatic is metric, or the units of the reach")
        self.rows.add("unit", tr("Units"), narrow(choice(units)), tip)
