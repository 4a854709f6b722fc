"""The dock widget: demand, sites, travel and question from top to bottom, and then the result."""

from __future__ import annotations

from qgis.core import QgsApplication
from qgis.gui import QgsDockWidget, QgsScrollArea
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QFrame, QWidget

from ..options.layers import SiteAmounts, SiteLayers
from ..options.option import options_of
from ..options.question import Search, Standards, Target, Units
from ..translation import tr
from ..travel import TRAVEL_OPTIONS
from .panels.demand import CountedPopulation, DemandOptions, DemandPanel
from .panels.manual import Manual
from .panels.options import QUESTION, TRAVEL, OptionForm
from .panels.pickers import LayerPicker
from .panels.results.actions import ResultActions
from .panels.results.result import ResultPanel, notice
from .panels.results.steps import StepsPanel
from .panels.rows import Fold, Rows
from .panels.widgets import button, column, heading, order_tabs, row

MARGIN = 6


class Dock(QgsDockWidget):
    """Solve and the result's buttons stay at the foot, however far the rest is scrolled."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(tr("P-Center"), parent)
        self.setObjectName("pcenter_dock")
        form = self.form = OptionForm(self)
        self.demand = DemandPanel(form)
        # Before the other options, since it decides which of them apply as a study is restored.
        self._question = row(heading(tr("Question")), form.widget(QUESTION), stretch=1)
        self._target = Rows(form, options_of(Target))
        self.demand_options = DemandOptions(form)
        self._sites = Fold(
            form, "site_options", tr("Sites: existing, where to build"), options_of(SiteLayers)
        )
        self._travel = Fold(
            form, "travel_options", TRAVEL.label, (TRAVEL, *TRAVEL_OPTIONS, *options_of(Units))
        )
        self.standard_options = Fold(
            form, "standard_options", tr("Share, backups, capacity"), options_of(Standards, SiteAmounts)
        )
        self._population = CountedPopulation(form)
        self._search = Fold(form, "run_options", tr("Accuracy and time"), options_of(Search))
        folds = self._sites, self._travel, self.standard_options, self._search
        self._with_options: tuple[Rows | Fold, ...] = self.demand.rows, self._target, *folds
        form.changed.connect(self._ask_for_sites)
        self.problem = notice("problem")
        self.result = ResultPanel()
        self.steps = StepsPanel()
        self.result_actions = ResultActions()
        self.solve = button("solve", tr("Solve"), tr("Answer the question, and prove how good the answer is"))
        self.solve.setIcon(QgsApplication.getThemeIcon("/mActionStart.svg"))
        self.stop = button("stop", tr("Stop"), tr("End the run now, and keep the best answer so far"))
        self.stop.setFixedWidth(self.fontMetrics().horizontalAdvance(self.stop.text()) + 4 * MARGIN)
        self.stepping = button(
            "stepping", tr("Step by step"), tr("Build the proof by hand, one point at a time")
        )
        self._lay_out()

    def pickers(self) -> list[LayerPicker]:
        return self.findChildren(LayerPicker)

    def refresh_form(self) -> None:
        """Shows the settings that apply."""
        self.form.refresh()
        self._travel.caption = tr("Travel: {}").format(self.form.way.title)
        for part in self._with_options:
            part.refresh()
        self._population.follow()

    def show_manual(self) -> None:
        manual = self.findChild(Manual) or Manual(self)
        manual.show()
        manual.raise_()

    def reveal(self, widget: QWidget) -> None:
        """Scrolls to the widget once it has its new size."""
        self._revealed = widget
        self._revealing.start()

    def _ask_for_sites(self, changed: str) -> None:
        if changed == "question" and not self.form.goal.builds and not self.form["sites"]:
            self._sites.setCollapsed(False)

    def _scroll(self) -> None:
        bar, box = self._scroller.verticalScrollBar(), self._revealed.geometry()
        bottom_in_view = box.bottom() + MARGIN - self._scroller.viewport().height()
        bar.setValue(min(max(bar.value(), bottom_in_view), box.top() - MARGIN))

    def _lay_out(self) -> None:
        study = (self.demand, self.demand_options, self._sites, self._travel, self._question)
        options = (self._target, self.standard_options, self._population, self._search)
        page = QWidget()
        layout = column(page, *study, *options, self.problem, self.result)
        layout.setContentsMargins(MARGIN, MARGIN, MARGIN, 0)
        layout.addStretch()
        self._scroller = QgsScrollArea()
        self._scroller.setFrameShape(QFrame.Shape.NoFrame)
        self._scroller.setWidgetResizable(True)
        self._scroller.setWidget(page)
        foot = QWidget()
        run = row(self.solve, self.stop, self.stepping, stretch=0)
        column(foot, self.steps, self.result_actions, run).setContentsMargins(MARGIN, 0, MARGIN, MARGIN)
        whole = QWidget()
        column(whole, self._scroller, foot).setStretch(0, 1)
        self.setWidget(whole)
        order_tabs(whole)
        for fold in self.findChildren(Fold):
            fold.setCollapsed(True)
        self._revealing = QTimer(self, singleShot=True, interval=50, timeout=self._scroll)
