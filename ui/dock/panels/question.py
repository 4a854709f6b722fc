"""What is asked, with only the values that this question needs."""

from __future__ import annotations

from qgis.PyQt.QtWidgets import QLabel, QLineEdit, QWidget

from ....pcenter_core.limits import MAX_CENTERS
from ...inputs.request import COVER, EVALUATE, FEWEST, TRADEOFF
from ...translation import tr
from ...units import UNITS
from .form import Form
from .pickers import SITE_LAYER, LayerPicker
from .qgis_widgets import whole_number
from .widgets import choice, column, heading, labelled, narrow, row


class QuestionPanel(QWidget):
    def __init__(self, form: Form) -> None:
        super().__init__()
        self._form = form
        kinds = {
            COVER: tr("Where should the centers go?"),
            FEWEST: tr("How many centers do I need?"),
            TRADEOFF: tr("What does one more center buy?"),
            EVALUATE: tr("How good are today's sites?"),
        }
        kind = form.add("question", narrow(choice(kinds)), tr("What you want to know about the region"))
        count = form.add(
            "p", whole_number(1, MAX_CENTERS, 4), tr("How many centers to place, besides any existing sites")
        )
        counts = row(
            form.add("p_min", whole_number(1, MAX_CENTERS, 1), tr("The fewest centers to try")),
            QLabel(tr("to")),
            form.add("p_max", whole_number(1, MAX_CENTERS, 8), tr("The most centers to try")),
        )
        for spin_box in (0, 2):
            counts.layout().setStretch(spin_box, 1)
        sites = form.add(
            "sites", LayerPicker(SITE_LAYER, tr("Choose a layer…")), tr("A point layer of the sites to rate")
        )
        self._reach = form.add(
            "reach", QLineEdit(), tr("How far a center reaches, in a straight line. Weights divide it.")
        )
        units = choice({unit: unit for unit in UNITS})
        units.setCurrentText("km")
        self._unit = form.add("reach_unit", units, tr("Metres, kilometres, feet, miles or nautical miles"))
        self._rows = [
            (labelled(tr("New centers (p)"), count), {COVER}),
            (labelled(tr("New centers"), counts), {TRADEOFF}),
            (labelled(tr("Sites"), sites), {EVALUATE}),
            (labelled(tr("Reach"), row(self._reach, self._unit, stretch=0)), {FEWEST, EVALUATE}),
        ]
        column(self, heading(tr("Question")), kind, *(shown for shown, _ in self._rows))

    def refresh(self, planar: bool) -> None:
        kind = self._form["question"]
        for shown, kinds in self._rows:
            shown.setVisible(kind in kinds)
        self._unit.setVisible(not planar)
        hint = tr("optional") if kind == EVALUATE else tr("such as 50")
        self._reach.setPlaceholderText(tr("{}, in map units").format(hint) if planar else hint)
