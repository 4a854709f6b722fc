"""Dragging centers by hand, while the true radius and the uncovered demand follow."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
from qgis.core import QgsPointXY
from qgis.PyQt.QtCore import QObject, pyqtSignal

from .....pcenter_core import PCenterError
from .....pcenter_core.internal import Floats
from ....answers.allocation import coverage_of
from ....answers.answer import BY_HAND, Answer
from ....geometry import qgis_crs
from ....goals import goal_of
from ....inputs.request import Inputs
from ....options.question import Question
from ....outputs.rows.standards import left_out
from ....solving.by_hand import accepted, measured, needs_search, snapped
from ....translation import tr
from ....travel import way_of
from ...canvas.coordinates import from_canvas, hit
from ...canvas.overlay import Scene
from ...canvas.tools import DragTool
from ...display import Display
from ...jobs import LiveWorker
from ...panels.results.result import ResultView
from ..context import Context
from ..solving import Solving

# How long an assignment to capacities is searched for while a center is dragged.
_LIVE_SECONDS = 1.0


class WhatIf(QObject):
    """`centers` is None unless a what-if is under way."""

    changed = pyqtSignal()

    def __init__(self, context: Context, solving: Solving) -> None:
        super().__init__(context.dock)
        self.display: Display | None = None
        self.centers: Floats | None = None
        self.tool = DragTool(context.canvas)
        self.worker = LiveWorker(self, self._show, context.messages.report)
        self._context, self._solving = context, solving
        self._base: tuple[Inputs, Answer] | None = None
        self._held: int | None = None
        guard = context.messages.guard
        self.tool.pressed.connect(guard(self._pick_up, 1))
        self.tool.dragged.connect(guard(self._drag, 1))
        context.choices.settled.connect(guard(self._end_if_outdated))

    @property
    def has_moved(self) -> bool:
        if self._base is None or self.centers is None:
            return False
        return not np.array_equal(self.centers, self._base[1].shown_result.centers)

    def begin(self, inputs: Inputs, answer: Answer) -> None:
        self._base = inputs, answer
        self._move(answer.shown_result.centers)
        self.tool.use()

    def accept(self) -> None:
        """Makes the placement the result. The solver's own is kept as a scenario."""
        if self._base is None or self.centers is None:
            return
        (inputs, solved), centers = self._base, self.centers

        def keep_solved() -> None:
            self.end()
            if solved.shown_result.status != BY_HAND:
                self._context.results.keep()

        def measure(_inputs: Inputs, question: Question) -> None:
            self._context.messages.clear()
            self._solving.draw(
                inputs, lambda job: accepted(inputs, question, solved, centers, job.should_stop), keep_solved
            )

        self._solving.read(measure)

    def end(self) -> None:
        self.worker.forget()
        self.display = self.centers = self._base = self._held = None
        self.tool.use(False)
        self.changed.emit()

    def _end_if_outdated(self) -> None:
        if self._base and not self._context.choices.is_answered_by(self._base[1], ignore_pins=True):
            self.end()

    def _pick_up(self, point: QgsPointXY) -> None:
        if self._base is None or self.centers is None or self._context.runner.busy:
            return
        crs = self._base[0].crs
        self._held = hit(self._context.canvas, point, self.centers, qgis_crs(crs))
        if self._held is not None and tuple(self.centers[self._held]) in self._context.choices.pins_in(crs):
            self._held = None
            self._context.messages.tell(tr("That center is pinned. Unpin it to drag it."))

    def _drag(self, point: QgsPointXY) -> None:
        if self._base is not None and self.centers is not None and self._held is not None:
            inputs, centers = self._base[0], self.centers.copy()
            place = from_canvas(self._context.canvas, point, qgis_crs(inputs.crs))
            centers[self._held] = snapped(inputs, place, np.delete(centers, self._held, axis=0))
            self._move(centers)

    def _move(self, centers: Floats) -> None:
        self.centers = centers
        if self._base is not None:
            show = _searched if needs_search(self._base[1]) else _evaluated
            self.worker.submit(partial(show, *self._base, centers))
        if self.display is not None:
            self._show(self.display)

    def _show(self, display: Display) -> None:
        """The markers keep up with the mouse even where the rest lags."""
        self.display = Display(display.view, replace(display.scene, centers=self.centers))
        self.changed.emit()


def _evaluated(inputs: Inputs, answer: Answer, centers: Floats) -> Display:
    """The quick case, where only the farthest demand counts."""
    result = answer.shown_result
    sites, reach = np.vstack([centers, result.existing]), result.reach or result.radius
    way = way_of(inputs.travel)
    coverage = coverage_of(way.merged(inputs), sites, reach or None, backups=answer.question.backups)
    discs = way.circles(inputs, sites, result.distance if answer.weighted else reach)
    scene = Scene(
        inputs.crs, discs, centers, result.existing, coverage.uncovered, farthest=[coverage.farthest]
    )
    text = tr("Drag a center. The ring marks the farthest point, and red is beyond {}.")
    headline = tr("What if: {}").format(answer.format_radius(coverage.radius))
    if coverage.radius == np.inf:
        headline = tr("What if: some demand has no way")
    return Display(ResultView(headline, [text.format(answer.format_radius(reach)), *_limits(inputs)]), scene)


def _searched(inputs: Inputs, answer: Answer, centers: Floats) -> Display:
    solved, goal = answer.shown_result, goal_of(answer.question)
    scene = Scene(inputs.crs, [], centers, solved.existing)
    try:
        result = measured(inputs, answer, centers, _LIVE_SECONDS)
    except PCenterError as refusal:
        return Display(ResultView(tr("What if: these sites do not suffice"), [str(refusal)]), scene)
    sites, reach = np.vstack([centers, solved.existing]), solved.reach or solved.radius
    drawn = result.distance if answer.has_capacity else reach * solved.distance / (solved.radius or 1.0)
    if goal.has_circles:
        scene = replace(scene, circles=way_of(inputs.travel).circles(inputs, sites, drawn))
    if answer.has_capacity:
        scene = replace(scene, farthest=result.farthest)
        text = tr("Drag a center. The demand is assigned anew, and the ring marks the farthest point.")
    elif goal.is_partial(answer.question):
        scene = replace(scene, uncovered=left_out(inputs, replace(solved, centers=centers)))
        text = tr("Drag a center. Red is beyond {}.").format(answer.format_radius(reach))
    else:
        scene = replace(scene, farthest=result.farthest)
        text = tr("Drag a center. Before, it was {}. The ring marks the worst trip, of {}.")
        text = text.format(goal.achieved(answer, solved), answer.format_plain(result.distance))
    headline = tr("What if: {}").format(goal.achieved(answer, result))
    return Display(ResultView(headline, [text, *_limits(inputs)]), scene)


def _limits(inputs: Inputs) -> Iterator[str]:
    if inputs.candidates is not None:
        yield tr("A center jumps to the nearest candidate site.")
    if inputs.allowed is not None or inputs.excluded is not None:
        yield tr("You can drag it anywhere, but accept it only where you may build.")
