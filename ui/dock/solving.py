"""An automatic run, from the press of Solve to the result layers or a way on."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

from qgis.core import QgsReferencedRectangle
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...pcenter_core.arrays import Floats
from ...pcenter_core.errors import OutOfReachError, TooWideError
from ..layers import summary
from ..layers.answer import Answer
from ..layers.request import Inputs, Question
from ..layers.running import answer_question, draw_answer, draw_unreachable
from ..layers.tables import Drawing
from ..translation import tr
from .canvas.coordinates import bring_into_view, canvas_crs
from .canvas.overlay import Scene
from .context import Context
from .messages import Offer
from .panels.result import View
from .progress import Progress, as_stopped
from .task import Job
from .views import Display, answer_view

Search = Callable[[Progress, Callable[[], bool]], Answer]


class Outcome(NamedTuple):
    """With both an answer and an error, the run failed after it had found that answer."""

    answer: Answer | None
    drawing: Drawing
    error: Exception | None = None


class Solving(QObject):
    changed = pyqtSignal()

    def __init__(self, context: Context) -> None:
        super().__init__(context.dock)
        self.display: Display | None = None
        self._context = context
        self._best: Answer | None = None
        context.runner.busy_changed.connect(self._on_busy)

    def solve(self, start: Floats | None = None) -> None:
        if self._context.runner.busy:
            return
        try:
            inputs, question = self._context.study.read(afresh=True)
        except TooWideError as error:
            self.refuse(error)
            return

        def search(progress: Progress, should_stop: Callable[[], bool]) -> Answer:
            return answer_question(
                inputs, question, on_progress=progress, should_stop=should_stop, start=start
            )

        self.run(inputs, question, search)

    def run(
        self, inputs: Inputs, question: Question, search: Search, then: Callable[[], object] | None = None
    ) -> None:
        """Runs `search` in the background, shows its progress and its answer, and calls `then`."""

        def work(job: Job) -> Outcome | None:
            progress = Progress(inputs, question, job.publish)
            try:
                answer = search(progress, job.should_stop)
            except OutOfReachError as error:
                return Outcome(None, draw_unreachable(inputs, error), error)
            except Exception as error:
                if progress.best is None:
                    raise
                best = as_stopped(progress.best)
                return Outcome(best, draw_answer(inputs, best), error)
            # A thousand zones take a while: the answer is told first, and unloading does not wait for them.
            job.publish((answer, None))
            return Outcome(answer, draw_answer(inputs, answer)) if job.is_wanted else None

        def done(outcome: Outcome) -> None:
            self._present(outcome)
            if then is not None:
                then()

        self._context.messages.clear()
        self._context.results.show_unreachable(None)
        self.display = Display(View(tr("Solving…")), Scene())
        self._context.runner.start(tr("P-Center: solving"), work, done, self._on_progress, self.refuse)
        self.changed.emit()

    def show(self, inputs: Inputs, answer: Answer) -> None:
        """Makes the layers of an answer that is already known."""
        self._context.runner.start(
            tr("P-Center: drawing"), lambda _: Outcome(answer, draw_answer(inputs, answer)), self._present
        )

    def show_layout(self, index: int) -> None:
        """Another p of the trade-off."""
        study, answer = self._context.study, self._context.results.answer
        if answer is None or index == answer.shown or self._context.runner.busy:
            return
        inputs, _ = study.read()
        if inputs.fingerprint != answer.fingerprint:
            self._context.messages.tell(tr("The inputs have changed. Solve again to see other layouts."))
            return
        self.show(inputs, answer.showing(index))

    def refuse(self, error: Exception) -> None:
        offers: list[Offer] = []
        if isinstance(error, TooWideError):
            study, form = self._context.study, self._context.dock.form
            if not form["selected_only"] and any(layer.selectedFeatureCount() for layer in study.demand):
                offers.append((tr("Use the selection"), lambda: form.update(selected_only=True)))
            offers.append((tr("Limit to the map extent"), self.limit_to_map))
            advice = tr("Or zoom to the part that matters, and press 'Limit to the map extent'.")
            error = TooWideError(f"{error} {advice}")
        self._context.messages.report(error, offers)

    def limit_to_map(self, limited: bool = True) -> None:
        canvas = self._context.canvas
        extent = QgsReferencedRectangle(canvas.extent(), canvas_crs(canvas))
        self._context.study.limit_to(extent if limited else None)

    def to_dict(self) -> dict[str, Any] | None:
        """A project that is saved in the middle of a run holds the best answer so far."""
        return None if self._best is None else as_stopped(self._best).to_dict()

    def parse(self, stored: dict[str, Any] | None) -> Callable[[], None]:
        answer = None if stored is None else Answer.from_dict(stored)

        def restore() -> None:
            if answer is not None and self._context.study.is_answered_by(answer):
                self.show(self._context.study.read()[0], answer)

        return restore

    def reset(self) -> None:
        """The answer of a run that outlives its project is offered, not put into the next one."""
        self._context.runner.abandon(None if self.display is None else self._offer)
        self.display = self._best = None

    def _offer(self, outcome: Outcome) -> None:
        if outcome.answer is not None:
            text = tr("The project was closed during a run. Its best answer: {}.")
            offer = (tr("Add its layers"), lambda: self._present(outcome))
            self._context.messages.tell(text.format(summary.headline(outcome.answer)), [offer])

    def _present(self, outcome: Outcome) -> None:
        self.display = self._best = None
        if outcome.answer is None:
            self._context.results.show_unreachable(outcome.drawing)
        else:
            self._context.results.present(outcome.answer, outcome.drawing)
            self._context.dock.reveal(self._context.dock.result)
            if (group := self._context.results.group) is not None:
                bring_into_view(self._context.canvas, list(group.layers().values()))
        if outcome.error is not None:
            self._context.messages.report(outcome.error)

    def _on_progress(self, progress: tuple[Answer, Scene | None]) -> None:
        if self._best is None:
            self._context.dock.reveal(self._context.dock.result)
        self._best, scene = progress
        doing = tr("Making the layers…") if scene is None else tr("Improving… Stop keeps this answer.")
        view = replace(answer_view(self._best), details=[doing], notes=())
        self.display = Display(view, scene or (self.display.scene if self.display else Scene()))
        self.changed.emit()

    def _on_busy(self) -> None:
        if not self._context.runner.busy:
            self.display = self._best = None
