"""What is asked, with only the values that this question needs, and how hard to try."""

from __future__ import annotations

from qgis.PyQt.QtWidgets import QLabel, QLineEdit, QWidget

from ....pcenter_core.limits import MAX_CENTERS
from ...inputs.request import COVER, EVALUATE, FEWEST, MOST, TRADEOFF
from ...translation import tr
from ...units import LENGTH, TIME, TIME_UNITS, UNITS
from .form import Condition, Form
from .pins import PinsButton
from .qgis_widgets import Fold, whole_number
from .rows import Rows
from .widgets import PercentBox, choice, column, heading, narrow, row


def asks(form: Form, *kinds: str) -> Condition:
    return lambda: form["question"] in kinds


def seeks_share(form: Form) -> bool:
    return bool(form["question"] == MOST or form.applied("measure") == "share")


class QuestionPanel(QWidget):
    def __init__(self, form: Form) -> None:
        super().__init__()
        self._form, self.rows = form, Rows(form)
        kinds = {
            COVER: tr("Where should the centers go?"),
            FEWEST: tr("How many centers do I need?"),
            MOST: tr("How many can p sites reach?"),
            TRADEOFF: tr("What does one more center buy?"),
            EVALUATE: tr("How good are today's sites?"),
        }
        kind = form.add("question", narrow(choice(kinds)), tr("What you want to know about the demand"))
        self.rows.add(
            "p",
            tr("New centers (p)"),
            whole_number(1, MAX_CENTERS, 4),
            tr("How many centers to place, besides any existing sites"),
            asks(form, COVER, MOST),
        )
        counts = row(
            form.add("p_min", whole_number(1, MAX_CENTERS, 1), tr("The fewest centers to try")),
            QLabel(tr("to")),
            form.add("p_max", whole_number(1, MAX_CENTERS, 8), tr("The most centers to try")),
        )
        for spin_box in (0, 2):
            counts.layout().setStretch(spin_box, 1)
        self.rows.place(tr("New centers"), counts, asks(form, TRADEOFF))
        self.rows.add(
            "measure",
            tr("Chart"),
            narrow(choice({"radius": tr("The radius"), "share": tr("The share within a reach")})),
            tr("What is compared from one number of centers to the next"),
            asks(form, TRADEOFF),
        )

        def has_reach() -> bool:
            return form["question"] in (FEWEST, EVALUATE) or seeks_share(form)

        self._reach = form.add(
            "reach", QLineEdit(), tr("How far a center reaches. A priority weight divides it."), has_reach
        )
        units = choice({unit: unit for unit in UNITS})
        units.setCurrentText("km")
        self._unit = form.add("reach_unit", units, tr("Metres, kilometres, feet, miles or nautical miles"))
        times = choice({unit: unit for unit in TIME_UNITS})
        times.setCurrentText("min")
        self._time_unit = form.add("reach_time_unit", times, tr("Seconds, minutes or hours"))
        self.rows.place(tr("Reach"), row(self._reach, self._unit, self._time_unit, stretch=0), has_reach)
        self.rows.add(
            "pinned",
            tr("Pinned centers"),
            PinsButton(),
            tr("Pinned centers stay where they are, and count among the new ones"),
            lambda: form["question"] != EVALUATE and bool(form["pinned"]["points"]),
        )
        column(self, row(heading(tr("Question")), kind, stretch=1), self.rows)

    def refresh(self, planar: bool, cost: str) -> None:
        self.rows.refresh()
        self._unit.setVisible(cost == LENGTH and not planar)
        self._time_unit.setVisible(cost == TIME)
        example = tr("such as 8") if cost == TIME else tr("such as 50")
        hint = tr("optional") if self._form["question"] == EVALUATE else example
        self._reach.setPlaceholderText(
            tr("{}, in map units").format(hint) if planar and cost == LENGTH else hint
        )


class RunOptions(Fold):
    def __init__(self, form: Form) -> None:
        super().__init__(form, "run_options", tr("Accuracy and time"))
        seconds = whole_number(1, 86_400, 30)
        seconds.setSuffix(tr(" s"))
        solvers = narrow(choice({"auto": tr("Automatic"), "highs": "HiGHS (SciPy)", "pulp": "PuLP"}))
        gap_tip = tr("Stop once the answer is proven this close to the best possible. 0 is for points only.")
        add = self.rows.add
        add("gap_percent", tr("Acceptable error"), PercentBox(1), gap_tip)
        add("time_limit", tr("Time limit"), seconds, tr("Stop after this long, with the best answer so far"))
        add("solver", tr("Solver"), solvers, tr("The library that does the proof's hardest steps"))
        add("seed", tr("Random seed"), whole_number(0, 2**31 - 1, 0), tr("Another seed searches another way"))

    def refresh(self, also_in_use: int = 0) -> None:
        """Rating today's sites is no search."""
        self.setVisible(self._form["question"] != EVALUATE)
        super().refresh(also_in_use)
