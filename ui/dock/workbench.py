"""Builds the dock and its activities, connects them, and takes them down again."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsMapLayer, QgsProject, QgsVectorLayer
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt, QTimer

from ..compat import POLYGONS
from ..outputs.layers.making import KEY_PROPERTY
from ..translation import tr
from .canvas.coordinates import bring_into_view
from .canvas.overlay import Overlay, Scene
from .connections import Connections
from .controllers.added_layers import AddedLayers
from .controllers.buttons import refresh_controls
from .controllers.by_hand.digitizing import Digitizing
from .controllers.by_hand.pinning import Pinning
from .controllers.by_hand.what_if import WhatIf
from .controllers.context import Context
from .controllers.example import load_example
from .controllers.exporting import Exporting
from .controllers.solving import Solving
from .controllers.stepping import Stepping
from .dock import Dock
from .jobs import Runner
from .messages import Messages
from .panels.results.result import SCENARIOS
from .panels.widgets import show_text
from .state.choices import Choices
from .state.results import Results
from .state.saving import SavedPart, Saving

WIDTH_IN_LINES = 24
_NO_SCENE = Scene()


class Workbench:
    def __init__(self, iface: Any, project: QgsProject, messages: Messages) -> None:
        self._iface, self._guard = iface, messages.guard
        self.dock = Dock(iface.mainWindow())
        self.choices = Choices(project, self.dock)
        self.results = Results(project, self.dock, self.choices)
        self.runner = Runner(messages, self.dock)
        self.context = Context(
            project, iface.mapCanvas(), self.dock, messages, self.runner, self.choices, self.results
        )
        self.overlay = Overlay(iface.mapCanvas())
        self.solving = Solving(self.context)
        self.digitizing = Digitizing(self.context)
        self.stepping = Stepping(self.context, self.solving, self.digitizing)
        self.what_if = WhatIf(self.context, self.solving)
        self.pinning = Pinning(self.context, self.what_if)
        self.exporting = Exporting(self.context, iface)
        parts: dict[str, SavedPart] = {
            "study": self.choices,
            "results": self.results,
            "run": self.solving,
            "stepping": self.stepping,
        }
        self.saving = Saving(project, messages, parts)
        self.added_layers = AddedLayers(self.context, iface)
        self._blank = self._example = self.choices.to_dict()
        self._connections = Connections()
        # The Layers panel signals in the middle of a change.
        self._refresh_soon = QTimer(self.dock, singleShot=True, interval=0, timeout=self._guard(self.refresh))
        self._connect_buttons()
        self._connect_changes()
        self._connect_qgis()
        iface.addTabifiedDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.dock)
        width = WIDTH_IN_LINES * self.dock.fontMetrics().height()
        iface.mainWindow().resizeDocks([self.dock], [width], Qt.Orientation.Horizontal)
        self.dock.hide()
        self.refresh()

    @property
    def is_idle(self) -> bool:
        return self.choices.is_settled and not self.runner.busy and not self.what_if.worker.busy

    def show(self) -> None:
        self.dock.setUserVisible(True)
        self.stepping.tool.use(self.stepping.active)
        self._preselect_demand([self._iface.activeLayer(), *self.context.canvas.layers()])

    def try_example(self) -> None:
        if not self._has_own_study():
            self.load_example()
            return
        offers = [(tr("Replace my study"), self.load_example), (tr("Cancel"), self.refresh)]
        self.context.messages.tell(tr("This would replace your study."), offers)

    def load_example(self) -> None:
        if self.runner.busy:
            return
        self.what_if.end()
        self.stepping.reset()
        load_example(self.context, self._iface.layerTreeCanvasBridge())
        self._example = self.choices.to_dict()

    def solve(self) -> None:
        if self.runner.busy:
            return
        start = self.what_if.centers
        self._put_tools_away()
        (self.stepping.finish if self.stepping.active else self.solving.solve)(start)

    def restore(self) -> None:
        self.saving.restore()
        self.refresh()

    def close(self) -> None:
        """The result layers stay. The study goes into the project, where a reloaded plugin finds it."""
        self._guard(self.saving.save)()
        self._connections.clear()
        self.choices.close()
        self.runner.close()
        self.what_if.worker.close()
        for activity in (self.what_if, self.stepping, self.digitizing, self.pinning):
            activity.tool.close()
        self.results.hide_layers(False)
        self.overlay.close()
        self._iface.removeDockWidget(self.dock)
        sip.delete(self.dock)

    def refresh(self) -> None:
        dock, choices = self.dock, self.choices
        display = self.solving.display or self.what_if.display or self.stepping.display
        dock.result.show_view(display.view if display else self.results.view(), self.runner.busy)
        self.overlay.show_scene(display.scene if display else _NO_SCENE)
        self.overlay.show_inputs(choices.extra.points, choices.extra.crs, choices.extent)
        self.overlay.show_pins(dock.form.applied("pinned"))
        dock.result_actions.pin.setChecked(self.pinning.tool.in_use)
        self.results.hide_layers(display is not None and not dock.isHidden())
        dock.refresh_form()
        dock.demand_options.digitize.setChecked(self.digitizing.tool.in_use)
        dock.demand_options.show_state(
            len(choices.extra.points), choices.extra.can_undo, choices.extent is not None
        )
        refresh_controls(
            self.context, self.stepping, self.what_if, self.results.group is not None and display is None
        )

    def _connect_buttons(self) -> None:
        dock, options, actions = self.dock, self.dock.demand_options, self.dock.result_actions
        for signal, action, arguments in (
            (dock.demand.example.clicked, self.try_example, 0),
            (dock.demand.help.clicked, dock.show_manual, 0),
            (dock.solve.clicked, self.solve, 0),
            (dock.stop.clicked, self.runner.stop, 0),
            (dock.stepping.clicked, self._switch_stepping, 0),
            (dock.steps.pick.clicked, self.stepping.tool.use, 1),
            (dock.steps.suggest.clicked, self.stepping.suggest, 0),
            (dock.steps.step.clicked, self.stepping.step, 0),
            (dock.steps.undo.clicked, self.stepping.undo, 0),
            (dock.steps.different.clicked, self.stepping.try_different, 0),
            (dock.result.chart.index_clicked, self.solving.show_placement, 1),
            (dock.result.table.row_chosen, self.solving.show_placement, 1),
            (dock.result.offer.clicked, self.solving.leave_out_remote, 0),
            (dock.result.scenarios.row_chosen, self._show_scenario, 1),
            (dock.result.scenarios.renamed, self.results.rename, 2),
            (options.digitize.clicked, self.digitizing.switch, 1),
            (options.undo.clicked, self.choices.extra.undo, 0),
            (options.clear.clicked, self.choices.extra.clear, 0),
            (options.limit.clicked, self.solving.limit_to_map, 1),
            (actions.what_if.clicked, self._switch_what_if, 1),
            (actions.accept.clicked, self.what_if.accept, 0),
            (actions.pin.clicked, self.pinning.switch, 1),
            (actions.keep.clicked, self._on_keep, 1),
            (actions.export.menu().aboutToShow, self.exporting.fill_menu, 0),
            (actions.report.clicked, self.exporting.report, 0),
            (actions.print_map.clicked, self.exporting.print_map, 0),
        ):
            self._on(signal, action, arguments)
            # Unchecks a button whose action failed.
            self._on(signal, self.refresh)

    def _connect_changes(self) -> None:
        saved = self.choices.changed, self.results.changed, self.solving.changed
        for signal in (*saved, self.stepping.edited):
            self._on(signal, self.saving.touch)
        shown = self.stepping.changed, self.what_if.changed, self.choices.settled, self.runner.busy_changed
        for signal in (*saved, *shown):
            self._on(signal, self.refresh)
        self._on(self.stepping.unreadable, self.saving.protect, 1)

    def _connect_qgis(self) -> None:
        project, canvas = self.context.project, self.context.canvas
        for sender, signal, action, arguments in (
            (self.dock, "visibilityChanged", self._on_visibility, 0),
            (self.context.messages, "problem_changed", self._show_problem, 1),
            (canvas, "mapToolSet", self.refresh, 0),
            (canvas, "destinationCrsChanged", self.overlay.redraw, 0),
            (project, "layersAdded", self._preselect_demand, 1),
            (project, "layersAdded", self.added_layers.notice, 1),
            (project, "layersRemoved", self._refresh_soon.start, 0),
            (project.layerTreeRoot(), "nameChanged", self._refresh_soon.start, 0),
            (project, "writeProject", self.saving.save, 0),
            (project, "cleared", self._on_cleared, 0),
        ):
            self._connections.add(sender, signal, self._guard(action, arguments))

    def _on(self, signal: Any, action: Any, arguments: int = 0) -> None:
        """For senders that are deleted with the dock, and so need no disconnecting."""
        signal.connect(self._guard(action, arguments))

    def _has_own_study(self) -> bool:
        """Neither the example itself nor a layer that the dock chose is work that could be lost."""
        if self.stepping.active or self.what_if.centers is not None:
            return True
        state = self.choices.to_dict()
        if state == self._blank:
            return self.results.answer is not None
        return self.saving.is_used and state != self._example

    def _on_keep(self, is_kept: bool) -> None:
        if is_kept:
            self.dock.result.turn_to(SCENARIOS)

    def _show_scenario(self, place: int) -> None:
        self.results.show_scenario(place)
        bring_into_view(self.context.canvas, self.results.layers())

    def _switch_stepping(self) -> None:
        self.what_if.end()
        (self.stepping.end if self.stepping.active else self.stepping.begin)()

    def _switch_what_if(self, on: bool) -> None:
        snapshot, answer, centers = self.stepping.snapshot, self.results.answer, self.what_if.centers
        if not on:
            self.what_if.end()
            if snapshot is not None and centers is not None:
                self.stepping.offer(centers)
        elif centers is not None:  # another map tool had taken over
            self.what_if.tool.use()
        elif snapshot is not None:
            self.what_if.begin(snapshot.inputs, snapshot.answer)
        elif answer is not None:
            self.solving.read(lambda inputs, _: self.what_if.begin(inputs, answer))

    def _preselect_demand(self, layers: list[QgsMapLayer | None]) -> None:
        """Preselects the first polygon layer as the demand, or the project's only layer of any shape."""
        is_free = not self.choices.demand or self._is_only_guessed()
        if not is_free or self.choices.extra.points or self.dock.isHidden():
            return
        regions = [layer for layer in _drawable(layers) if layer.geometryType() == POLYGONS]
        if len(own := _drawable(list(self.context.project.mapLayers().values()))) == 1 and own[0] in layers:
            regions = own
        if regions:
            with self.saving.quietly():
                self.dock.form.update(
                    demand=[regions[0].id()], selected_only=regions[0].selectedFeatureCount() > 0
                )

    def _is_only_guessed(self) -> bool:
        """Points or lines that only the dock has chosen give way to a polygon layer."""
        has_area = any(layer.geometryType() == POLYGONS for layer in self.choices.demand)
        return not (has_area or self.saving.is_used)

    def _show_problem(self, text: str) -> None:
        show_text(self.dock.problem, text)
        if text:
            self.dock.reveal(self.dock.problem)

    def _on_visibility(self) -> None:
        self.overlay.set_visible(not self.dock.isHidden())
        if self.dock.isHidden():
            self._put_tools_away()
            self.stepping.tool.use(False)
        self.refresh()

    def _on_cleared(self) -> None:
        self._put_tools_away()
        self.saving.reset()

    def _put_tools_away(self) -> None:
        self.what_if.end()
        self.digitizing.tool.use(False)
        self.pinning.tool.use(False)


def _drawable(layers: list[QgsMapLayer | None]) -> list[QgsVectorLayer]:
    """The user's own layers that have shapes."""
    vectors = (layer for layer in layers if isinstance(layer, QgsVectorLayer))
    return [layer for layer in vectors if layer.isSpatial() and not layer.customProperty(KEY_PROPERTY)]
