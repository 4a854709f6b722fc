"""An automatic run, from the press of Solve to the result layers or a refusal."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from qgis.core import QgsReferencedRectangle
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ....pcenter_core import OutOfReachError, PCenterError, StoppedError, TooWideError
from ....pcenter_core.internal import Floats, check_stop, stoppable
from ...answers.allocation import allocated
from ...answers.answer import Answer
from ...inputs.request import Inputs
from ...options.question import Question
from ...outputs import summary
from ...outputs.rows import draw_answer, draw_unreachable, lacks_zones
from ...outputs.tables import Drawing
from ...solving.solver import answer_question, read_answer
from ...translation import tr
from ..canvas.coordinates import bring_into_view, canvas_crs
from ..canvas.overlay import Scene
from ..display import OFFERED_PERCENT, Display, answer_view
from ..jobs import Job
from ..messages import Offer
from ..panels.results.result import ResultView
from .context import Context
from .progress import RunProgress, as_stopped

# Takes the question, and `start`, `on_progress` and `should_stop` as keywords.
Search = Callable[..., Answer]


class RunOutput(NamedTuple):
    """With both an answer and an error, the run failed after it had found that answer.

    `kept_earlier` says that the user's own start led to nothing better than the earlier centers.
    """

    inputs: Inputs
    answer: Answer | None
    drawing: Drawing
    error: Exception | None = None
    kept_earlier: bool = False


class Solving(QObject):
    changed = pyqtSignal()

    def __init__(self, context: Context) -> None:
        super().__init__(context.dock)
        self.display: Display | None = None
        self._context = context
        self._best: Answer | None = None
        self._solves_next = False
        context.runner.busy_changed.connect(context.messages.guard(self._on_busy))

    def read(
        self,
        then: Callable[[Inputs, Question], object],
        afresh: bool = False,
        on_error: Callable[[Exception], object] | None = None,
    ) -> None:
        """Calls `then` with the inputs and the question, read in the background unless they are known.

        `afresh` also sees what changed without a signal, such as a table in a database.
        """
        choices, runner, refuse = self._context.choices, self._context.runner, on_error or self.refuse
        if runner.busy:
            return
        try:
            if not afresh and (known := choices.known()) is not None:
                then(*known)
                return
            read, finish = choices.open()
        except PCenterError as error:
            refuse(error)
            return

        def work(job: Job) -> Inputs:
            with stoppable(job.should_stop):
                inputs = read()
                check_stop()
            return inputs

        def done(inputs: Inputs) -> None:
            self.display = None
            try:
                then(*finish(inputs))
            except PCenterError as error:
                refuse(error)

        self.display = Display(ResultView(tr("Reading the layers…")), Scene())
        runner.start(tr("P-Center: reading"), work, done, on_error=refuse)

    def solve(self, start: Floats | None = None) -> None:
        def solve(inputs: Inputs, question: Question) -> None:
            self.run(inputs, question, partial(answer_question, inputs), start)
            if inputs.has_wide_weights and not self._context.dock.form["population_field"]:
                text = tr("Does the priority weight count people?")
                self._context.messages.tell(text, [(tr("Use it as population"), self._use_as_population)])

        self.read(solve, afresh=True)

    def run(
        self,
        inputs: Inputs,
        question: Question,
        search: Search,
        start: Floats | None = None,
        then: Callable[[], object] = lambda: None,
    ) -> None:
        """Runs `search` in the background, shows its progress and its answer, and calls `then`.

        It sets out from `start`, or else from the best centers so far, and never ends with a worse bracket.
        """
        earlier = self._context.results.earlier_answer(inputs, question)

        def work(job: Job) -> RunOutput | None:
            progress, failure = RunProgress(inputs, question, earlier, job.published.emit), None

            def should_stop() -> bool:
                # A run from the user's own centers goes on even if the earlier answer is proven.
                return job.should_stop() or (progress.is_proven and start is None)

            try:
                first = earlier.start if start is None else start
                found = search(
                    earlier.open_question, start=first, on_progress=progress, should_stop=should_stop
                )
                answer = earlier.improve(found)
            except OutOfReachError as error:
                return RunOutput(inputs, None, draw_unreachable(inputs, error), error)
            except Exception as error:
                if progress.best is None:
                    raise
                found = answer = as_stopped(progress.best)
                failure = error
            job.clear_stop()
            output = _drawn(job, inputs, answer)
            kept_earlier = start is not None and answer.results[0].centers is not found.results[0].centers
            return output and output._replace(error=failure, kept_earlier=kept_earlier)

        def done(output: RunOutput) -> None:
            self._present(output)
            then()

        self._context.messages.clear()
        self._context.results.show_unreachable(None)
        self.display = Display(ResultView(tr("Solving…")), Scene())
        self._context.runner.start(tr("P-Center: solving"), work, done, self._on_progress, self.refuse)
        self.changed.emit()

    def show(self, inputs: Inputs, answer: Answer) -> None:
        """Makes the layers of an answer that was found elsewhere, with what is better in the present one."""
        improved = self._context.results.earlier_answer(inputs, answer.question).improve(answer)
        self.draw(inputs, lambda _: improved)

    def draw(
        self, inputs: Inputs, make: Callable[[Job], Answer], first: Callable[[], object] = lambda: None
    ) -> None:
        """Shows the answer that `make` gives in the background, better or not. `first` is called before."""

        def done(output: RunOutput) -> None:
            first()
            self._present(output)

        title = tr("P-Center: drawing")
        self._context.runner.start(title, lambda job: _drawn(job, inputs, make(job)), done, None, self.refuse)

    def show_placement(self, index: int) -> None:
        """Another p of the trade-off."""
        answer = self._context.results.answer
        if answer is not None and index != answer.shown:
            self._redraw(replace(answer, shown=index))

    def refuse(self, error: Exception) -> None:
        if isinstance(error, StoppedError):
            self._context.messages.tell(tr("Stopped before there was an answer. Nothing was changed."))
            return
        self._context.messages.report(error, self._narrowing() if isinstance(error, TooWideError) else ())

    def limit_to_map(self, limited: bool = True) -> None:
        canvas = self._context.canvas
        extent = QgsReferencedRectangle(canvas.extent(), canvas_crs(canvas))
        self._context.choices.limit_to(extent if limited else None)

    def leave_out_remote(self) -> None:
        """Solves again for a share, and keeps the answer for everyone to compare it with."""
        self._context.results.keep()
        self._context.dock.form.update(share_percent=OFFERED_PERCENT)
        self._context.dock.standard_options.setCollapsed(False)
        self.solve()

    def to_dict(self) -> dict[str, Any] | None:
        """A project that is saved in the middle of a run holds the best answer so far."""
        return None if self._best is None else as_stopped(self._best).to_dict()

    def parse(self, stored: dict[str, Any] | None) -> Callable[[], None]:
        answer = None if stored is None else read_answer(stored)

        def restore() -> None:
            if answer is not None and self._context.choices.is_answered_by(answer):
                self.read(lambda inputs, _: self.show(inputs, answer))

        return restore

    def reset(self) -> None:
        """The answer of a run that outlives its project is offered, not put into the next one."""
        self._solves_next = False
        self._context.runner.abandon(None if self.display is None else self._offer)
        self.display = self._best = None

    def _narrowing(self) -> list[Offer]:
        """The ways to leave distant parts out of the demand."""
        choices, form = self._context.choices, self._context.dock.form
        offers: list[Offer] = [(tr("Limit to the map extent"), self.limit_to_map)]
        if not form["selected_only"] and any(layer.selectedFeatureCount() for layer in choices.demand):
            offers.insert(0, (tr("Use the selection"), lambda: form.update(selected_only=True)))
        return offers

    def _use_as_population(self) -> None:
        """Solves again, once any run with the weights has stopped."""
        form, runner = self._context.dock.form, self._context.runner
        form.update(population_field=form["weight_field"], weight_field="")
        self._solves_next = runner.busy
        (runner.stop if runner.busy else self.solve)()

    def _redraw(self, answer: Answer) -> None:
        def draw(inputs: Inputs, _question: Question) -> None:
            if answer.is_for(inputs):
                self.draw(inputs, lambda _: answer)
            else:
                self._context.messages.tell(tr("The inputs have changed. Solve again first."))

        self.read(draw)

    def _offer(self, output: RunOutput | Inputs) -> None:
        if isinstance(output, RunOutput) and (answer := output.answer) is not None:
            text = tr("The project was closed during a run. Its best answer: {}.")
            offer = (tr("Add its layers"), partial(self.show, output.inputs, answer))
            self._context.messages.tell(text.format(summary.headline(answer)), [offer])

    def _present(self, output: RunOutput) -> None:
        self.display = self._best = None
        if output.answer is None:
            self._context.results.show_unreachable(output.drawing)
        else:
            self._context.results.present(output.answer, output.drawing)
            self._context.dock.reveal(self._context.dock.result)
            bring_into_view(self._context.canvas, self._context.results.layers())
        if output.error is not None:
            self._context.messages.report(output.error)
        elif output.answer is not None and lacks_zones(output.drawing.tables.values()):
            offer = (tr("Draw them"), partial(self._redraw, output.answer))
            self._context.messages.tell(tr("Stopped before the service zones were drawn."), [offer])
        elif output.kept_earlier:
            self._context.messages.tell(tr("Your placement led to nothing better, so the earlier one stays."))
        elif output.answer is not None and output.answer.placement_notes:
            text = tr("Distant parts took centers. Zoom in, then:")
            self._context.messages.tell(text, self._narrowing())

    def _on_progress(self, progress: tuple[Answer, Scene | None]) -> None:
        if self._best is None:
            self._context.dock.reveal(self._context.dock.result)
        self._best, scene = progress
        doing = (
            tr("Making the layers… Stop leaves out the service zones.")
            if scene is None
            else tr("Improving… Stop keeps this answer.")
        )
        view = replace(answer_view(self._best), details=[doing], notes=(), shares=None, offer="")
        self.display = Display(view, scene or (self.display.scene if self.display else Scene()))
        self.changed.emit()

    def _on_busy(self) -> None:
        if not self._context.runner.busy:
            self.display = self._best = None
            if self._solves_next:
                self._solves_next = False
                self.solve()


def _drawn(job: Job, inputs: Inputs, answer: Answer) -> RunOutput | None:
    """Zones are slow to draw, so the answer is published first, and an unloading plugin skips them."""
    job.published.emit((answer, None))
    if not job.is_wanted:
        return None
    answer = allocated(inputs, answer, job.should_stop)
    return RunOutput(inputs, answer, draw_answer(inputs, answer, job.should_stop))
