"""The state of the step-by-step method after a step: its words, its map, and what a click means."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from qgis.core import QgsPointXY
from qgis.gui import QgsMapCanvas

from ....pcenter_core import Click, Step, Stepper, StoppedError
from ....pcenter_core.internal import STOPPED, TOO_HARD, circles, stoppable, uncovered
from ...answers.answer import Answer
from ...geometry import qgis_crs
from ...inputs.distances import ground_distances
from ...inputs.request import Inputs
from ...options.question import Question
from ...outputs.charts import bracket_chart
from ...outputs.plot import Scale
from ...solving.solver import answer_from
from ...threads import in_plain_thread
from ...translation import tr
from ...units import format_gap, format_number
from ..canvas.coordinates import HIT_PIXELS, from_canvas
from ..canvas.overlay import Scene
from ..display import Display
from ..panels.results.result import ResultView
from ..state.extra_points import Point, parse_points

# Metres by which a point that was snapped to the demand's edge may have left it.
_ROUNDING = 0.01


@dataclass(frozen=True, eq=False)
class StepSnapshot:
    """A copy of what the stepper held, which stays readable while the next step changes the stepper."""

    stepper: Stepper
    inputs: Inputs
    question: Question
    state: dict[str, Any]
    steps: tuple[Step, ...]
    answer: Answer
    scene: Scene

    @classmethod
    def of(
        cls,
        stepper: Stepper,
        inputs: Inputs,
        question: Question,
        should_stop: Callable[[], bool] | None = None,
    ) -> StepSnapshot:
        steps, answer = tuple(stepper.steps), answer_from(inputs, question, stepper.result)
        scene = _scene(inputs, steps[-1], should_stop) if steps else Scene(inputs.crs)
        scene = replace(scene, relaxation=np.array(stepper.points))
        return cls(stepper, inputs, question, stepper.to_dict(), steps, answer, scene)

    @property
    def status(self) -> str:
        return self.steps[-1].status if self.steps else ""

    @property
    def has_suggestion(self) -> bool:
        return bool(self.steps) and self.steps[-1].suggestion is not None

    @property
    def is_unfinished(self) -> bool:
        return self.status in (TOO_HARD, STOPPED)

    def asked(self, question: Question) -> StepSnapshot:
        """With other units or another acceptable error."""
        return replace(self, question=question, answer=replace(self.answer, question=question))

    def is_for(self, inputs: Inputs, question: Question) -> bool:
        return (self.inputs.fingerprint, self.question.p) == (inputs.fingerprint, question.p)

    def display(self, chosen: list[Point]) -> Display:
        """`chosen` are points that are not yet test points."""
        best = self.answer.results[0]
        bracket = tr("The best radius lies between {low} and {high}.").format(
            low=self.answer.format_bound(best.lower_bound),
            high=self.answer.format_radius(best.radius),
        )
        if not self.steps:
            points = [*self.scene.relaxation, *chosen]
            about = tr("Circles that cover just a few test points of the region give a lower bound.")
            view = ResultView(tr("Test points: {}").format(len(points)), [about, bracket])
            return Display(view, replace(self.scene, relaxation=points))
        bounds = [(number, step.radius, step.lower_bound) for number, step in enumerate(self.steps, 1)]
        chart = bracket_chart(self.answer, bounds, Scale(tr("step {:.0f}").format, is_whole=True))
        headline = tr("Step {number}: error {error}").format(
            number=len(self.steps), error=format_gap(best.gap)
        )
        tip = tr(
            "The error is how far the radius may be above the best possible. A covering problem asks whether "
            "so many circles cover the test points, and its matrix says which circle covers which."
        )
        return Display(
            ResultView(headline, [bracket, self.effort()], self.answer.notes, chart, tip=tip), self.scene
        )

    def effort(self) -> str:
        """The size of the last step, in the figures that the method's paper reports."""
        last = self.steps[-1]
        text = tr("Test points: {}. Covering problems: {}. Largest matrix: {} × {}. Time: {} s.")
        seconds = format_number(round(last.seconds, 2), 2)
        return text.format(len(last.points), last.covering_problems, *last.largest_matrix, seconds)

    def instruction(self) -> str:
        if not self.steps:
            return tr("Click a few far-apart points of the region, or take suggested ones.")
        if self.status == TOO_HARD:
            return tr(
                "This step ran too long, which the paper calls 'too many cuts'. Both bounds still hold."
            )
        if self.status == STOPPED:
            return tr("The step was stopped. Both bounds still hold.")
        if not self.has_suggestion:
            return tr("The circles cover everything. Press 'End stepping' for the result layers.")
        if self.steps[-1].error <= 100 * self.question.gap:
            return tr("The error is acceptable. Step on, or press 'End stepping'.")
        return tr("Click a red, uncovered spot, or add the farthest point, which is ringed.")


def _scene(inputs: Inputs, step: Step, should_stop: Callable[[], bool] | None) -> Scene:
    suggestion = [] if step.suggestion is None else [step.suggestion]
    if not len(step.centers):
        return Scene(inputs.crs, farthest=suggestion)
    discs = circles(step.centers, step.relaxed_radius, crs=inputs.core_crs, demand=inputs.merged.shapes)
    missed = None
    with suppress(StoppedError), stoppable(should_stop):
        missed = uncovered(inputs.merged.shapes, step.centers, step.relaxed_radius, crs=inputs.core_crs)
    return Scene(inputs.crs, discs, step.centers, uncovered=missed, farthest=suggestion)


def locate_click(snapshot: StepSnapshot, canvas: QgsMapCanvas, clicked: QgsPointXY) -> Click:
    """A miss by a few pixels snaps to the demand."""
    crs = qgis_crs(snapshot.inputs.crs)
    beside = QgsPointXY(clicked.x() + HIT_PIXELS * canvas.mapUnitsPerPixel(), clicked.y())
    spot, edge = np.array([[from_canvas(canvas, point, crs)] for point in (clicked, beside)])
    tolerance = float(ground_distances(snapshot.inputs.core_crs, spot, edge)[0])
    return in_plain_thread(lambda: snapshot.stepper.locate(spot[0], tolerance))


def still_in_demand(stepper: Stepper, points: list[Point]) -> list[Point]:
    clicks = (stepper.locate(point, _ROUNDING) for point in points)
    return parse_points([click.point for click in clicks if click.kind != "outside"])
