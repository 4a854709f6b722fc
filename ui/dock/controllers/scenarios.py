"""The table of scenarios: showing one, naming one, and following the Layers panel."""

from __future__ import annotations

from dataclasses import replace

from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from ...outputs.grids.scenarios import scenario_grid
from ...outputs.grids.standards import closure_grid, load_grid
from ...translation import tr
from ..canvas.coordinates import bring_into_view
from ..display import answer_view
from ..panels.results.result import SCENARIOS, ResultView
from .context import Context


class Scenarios(QObject):
    changed = pyqtSignal()

    def __init__(self, context: Context) -> None:
        super().__init__(context.dock)
        self._context, self._results = context, context.results
        # The Layers panel signals in the middle of a change.
        self._following = QTimer(self, singleShot=True, interval=0, timeout=self.changed)

    def view(self) -> ResultView:
        """The shown result, with the table."""
        answer, group = self._results.answer, self._results.group
        if answer is not None and group is not None:
            sites = load_grid(answer, group.drawing) or closure_grid(answer, group.drawing)
            title = tr("Loads") if answer.has_capacity else tr("Closures")
            view = replace(answer_view(answer), sites=sites, sites_title=title)
            if self._results.out_of_date:
                view = replace(view, offer="")
        elif group is not None:
            view = ResultView(group.name, [tr("An earlier P-Center kept only the layers of this result.")])
        else:
            return ResultView()
        rows = scenario_grid(self._results.scenarios())
        return replace(view, scenarios=rows, chosen_scenario=self._results.place if rows else -1)

    def show(self, place: int) -> None:
        self._results.show_scenario(place)
        if (group := self._results.group) is not None:
            bring_into_view(self._context.canvas, list(group.layers().values()))

    def show_table(self, wanted: bool) -> None:
        if wanted:
            self._context.dock.result.turn_to(SCENARIOS)

    def follow_layers(self) -> None:
        self._following.start()
