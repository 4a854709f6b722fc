"""The dock widget: demand, sites, travel and question from top to bottom, and then the result."""

from __future__ import annotations

from qgis.core import QgsApplication
from qgis.gui import QgsDockWidget, QgsScrollArea
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QFrame, QWidget

from ..inputs.travel import MATRIX
from ..outputs.grids.scenarios import scenario_columns
from ..translation import tr
from .panels.demand import DemandOptions, DemandPanel
from .panels.form import Form
from .panels.manual import Manual
from .panels.pickers import FieldPicker, LayerPicker
from .panels.qgis_widgets import Fold
from .panels.question import QuestionPanel, RunOptions
from .panels.results.actions import ResultActions
from .panels.results.result import ResultPanel, notice
from .panels.results.steps import StepsPanel
from .panels.sites import SiteOptions
from .panels.standards import CountedPopulation, StandardOptions
from .panels.travel import TravelOptions
from .panels.widgets import button, column, order_tabs, row

MARGIN = 6


class Dock(QgsDockWidget):
    """Solve and the result's buttons stay at the foot, however far the rest is scrolled."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(tr("P-Center"), parent)
        self.setObjectName("pcenter_dock")
        self.form = Form(self)
        self.demand = DemandPanel(self.form)
        # Before the other options, since it decides which of them apply as a study is restored.
        self.question = QuestionPanel(self.form)
        self.demand_options = DemandOptions(self.form, self.demand.layers)
        self.site_options = SiteOptions(self.form, self.demand.layers)
        self.travel_options = TravelOptions(self.form)
        self.standard_options = StandardOptions(self.form)
        self._population = CountedPopulation(self.form, self.demand.layers)
        self.run_options = RunOptions(self.form)
        self.problem = notice("problem")
        self.result = ResultPanel(scenario_columns())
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

    def field_pickers(self) -> list[FieldPicker]:
        return self.findChildren(FieldPicker)

    def refresh_form(self, planar: bool) -> None:
        """Shows the settings that apply."""
        self.demand.refresh()
        self.question.refresh(planar and self.form["travel"] != MATRIX, self.travel_options.cost())
        for fold in (self.site_options, self.travel_options, self.standard_options, self.run_options):
            fold.refresh()
        self._population.refresh()

    def show_manual(self) -> None:
        manual = self.findChild(Manual) or Manual(self)
        manual.show()
        manual.raise_()

    def reveal(self, widget: QWidget) -> None:
        """Scrolls to the widget once it has its new size."""
        self._revealed = widget
        self._revealing.start()

    def _scroll(self) -> None:
        bar, box = self._scroller.verticalScrollBar(), self._revealed.geometry()
        bottom_in_view = box.bottom() + MARGIN - self._scroller.viewport().height()
        bar.setValue(min(max(bar.value(), bottom_in_view), box.top() - MARGIN))

    def _lay_out(self) -> None:
        study = (self.demand, self.demand_options, self.site_options, self.travel_options, self.question)
        options = (self.standard_options, self._population, self.run_options)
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
