"""The paper's dialogue between the user and the solver, on the canvas."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from qgis.core import QgsPointXY
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ....pcenter_core import PCenterError, Stepper, TooWideError
from ....pcenter_core.internal import PROVEN, Floats
from ...answers.answer import Answer
from ...inputs.request import Inputs
from ...options.layers import SiteAmounts
from ...options.option import options_of
from ...options.question import Question, Standards
from ...solving.solver import answer_from
from ...threads import in_plain_thread
from ...translation import tr
from ..canvas.overlay import Scene
from ..canvas.tools import ClickTool
from ..display import Display
from ..jobs import Job
from ..panels.options import OptionForm
from ..panels.results.result import ResultView
from ..state.extra_points import Point, parse_points
from .by_hand.digitizing import Digitizing
from .context import Context
from .progress import RunProgress, as_stopped
from .solving import Solving
from .step_snapshot import StepSnapshot, locate_click, still_in_demand

Move = Callable[[Stepper, Job], object]


class Stepping(QObject):
    """`chosen` holds initial points before the first step. `obstacle` says why no step can be taken."""

    changed = pyqtSignal()
    edited = pyqtSignal()
    unreadable = pyqtSignal(object)

    def __init__(self, context: Context, solving: Solving, digitizing: Digitizing) -> None:
        super().__init__(context.dock)
        self.active = False
        self.snapshot: StepSnapshot | None = None
        self.chosen: list[Point] = []
        self.obstacle = ""
        self.shows_result = False
        self.tool = ClickTool(context.canvas, context.dock.steps.undo)
        self._context, self._solving, self._digitizing = context, solving, digitizing
        self._stored: dict[str, Any] | None = None
        self._outdated = False
        self._display: Display | None = None
        self.tool.clicked.connect(context.messages.guard(self._click, 1))
        context.choices.settled.connect(context.messages.guard(self._mark_outdated))
        context.runner.busy_changed.connect(context.messages.guard(self._update_when_idle))

    @property
    def display(self) -> Display | None:
        return self._display if self.active and not self.shows_result else None

    def begin(self) -> None:
        self._context.messages.clear()
        self._read(self._begin, afresh=True)

    def _begin(self, _inputs: Inputs, _question: Question) -> None:
        self.active = True
        self.edited.emit()
        self.tool.use()
        self._mark_outdated()

    def end(self) -> None:
        """The best answer becomes the result."""
        snapshot, is_shown = self.snapshot, self.shows_result
        can_show = not self.obstacle
        self.reset()
        self.edited.emit()
        if snapshot is not None and snapshot.steps:
            if can_show and not is_shown:
                self._solving.show(snapshot.inputs, as_stopped(snapshot.answer))
            self._context.messages.tell(
                tr("Stepping has ended."), [(tr("Resume"), partial(self._resume, snapshot))]
            )

    def suggest(self) -> None:
        if self.snapshot is not None:
            self._choose(parse_points(in_plain_thread(self.snapshot.stepper.suggest_points)))

    def step(self, points: list[Point] | None = None) -> None:
        """Without points: the chosen ones, or else the suggestion."""
        added, limit = points or self.chosen or None, self._context.dock.form["time_limit"]
        self._advance(lambda stepper, job: stepper.step(added, time_limit=limit, should_stop=job.should_stop))

    def try_different(self) -> None:
        limit = self._context.dock.form["time_limit"]
        self._advance(
            lambda stepper, job: stepper.different_relaxation(time_limit=limit, should_stop=job.should_stop)
        )

    def undo(self) -> None:
        if self.chosen:
            self._choose(self.chosen[:-1])
        else:
            self._advance(lambda stepper, _: stepper.undo())

    def offer(self, centers: Floats) -> None:
        self._advance(lambda stepper, _: stepper.offer(centers))

    def finish(self, start: Floats | None = None) -> None:
        """Hands over to the automatic solver. Unless that ends with a proof, the steps stay on the map."""
        self._read(partial(self._finish, start), afresh=True)

    def _finish(self, start: Floats | None, inputs: Inputs, question: Question) -> None:
        make_stepper = self._stepper_factory(inputs, question)
        reached: list[StepSnapshot] = []

        def search(_asked: Question, on_progress: RunProgress, **keywords: Any) -> Answer:
            stepper = make_stepper()
            keywords.update(gap=question.gap, time_limit=question.time_limit)
            result = stepper.finish(on_progress=on_progress, **keywords)
            on_progress.record(result)
            reached.append(StepSnapshot.of(stepper, inputs, question))
            return answer_from(inputs, question, result, on_progress.history)

        def show_snapshot() -> None:
            answer = self._context.results.answer
            if reached and answer is not None:
                self._show_snapshot(reached[0], answer.results[0].status == PROVEN)

        self._solving.run(inputs, question, search, start, then=show_snapshot)

    def to_dict(self) -> dict[str, Any] | None:
        if not self.active:
            return None
        state = self._stored if self.snapshot is None else self.snapshot.state
        return {"stepper": state, "chosen": self.chosen, "shows_result": self.shows_result}

    def parse(self, stored: dict[str, Any] | None) -> Callable[[], None]:
        """The stepper's own state can be checked only against the demand, in the background."""
        if stored is None:
            return self.reset
        state = None if stored["stepper"] is None else dict(stored["stepper"])
        chosen, shows_result = parse_points(stored["chosen"]), bool(stored["shows_result"])

        def restore() -> None:
            self.active, self._stored, self.chosen, self.shows_result = True, state, chosen, shows_result
            self._context.dock.setUserVisible(True)
            self.tool.use()
            self._mark_outdated()

        return restore

    def reset(self) -> None:
        self.active = self.shows_result = self._outdated = False
        self.snapshot = self._stored = None
        self.chosen, self.obstacle = [], ""
        self.tool.use(False)
        self._refresh()

    def _choose(self, points: list[Point]) -> None:
        self.chosen = points
        self.edited.emit()
        self._refresh()

    def _resume(self, snapshot: StepSnapshot) -> None:
        self.active, self.snapshot, self.shows_result = True, snapshot, False
        self.tool.use()
        self._mark_outdated()

    def _read(
        self,
        then: Callable[[Inputs, Question], object],
        afresh: bool = False,
        on_error: Callable[[Exception], object] | None = None,
    ) -> None:
        if reason := why_not_stepping(self._context.dock.form):
            (on_error or self._solving.refuse)(PCenterError(reason))
        else:
            self._solving.read(then, afresh, on_error)

    def _mark_outdated(self) -> None:
        self._outdated = self.active
        self._update_when_idle()

    def _update_when_idle(self) -> None:
        """Follows a change of the demand or p, as soon as nothing else is running."""
        if not self._outdated or self._context.runner.busy:
            return
        self._outdated, self.obstacle = False, ""
        self._read(self._follow_inputs, on_error=self._pause)

    def _follow_inputs(self, inputs: Inputs, question: Question) -> None:
        if self.snapshot is None or not self.snapshot.is_for(inputs, question):
            self._update_stepper(inputs, question)
        else:
            self.snapshot = self.snapshot.asked(question)
        self._refresh()

    def _pause(self, error: Exception) -> None:
        self.obstacle = str(error)
        self._refresh()

    def _update_stepper(self, inputs: Inputs, question: Question) -> None:
        is_restoring = self.snapshot is None and self._stored is not None
        make_stepper = self._stepper_factory(inputs, question)
        chosen = list(self.chosen) if self.snapshot is None or self.snapshot.inputs.crs == inputs.crs else []

        def work(job: Job) -> tuple[StepSnapshot, list[Point]]:
            stepper = make_stepper()
            snapshot = StepSnapshot.of(stepper, inputs, question, job.should_stop)
            return snapshot, still_in_demand(stepper, chosen)

        def done(found: tuple[StepSnapshot, list[Point]]) -> None:
            self._show_snapshot(found[0], self.shows_result and is_restoring, found[1])

        def failed(error: Exception) -> None:
            if is_restoring:
                self.reset()
                self.unreadable.emit(error)
            elif isinstance(error, TooWideError) and self.snapshot is None:
                # There is no step to keep, and a pause would keep Solve disabled.
                self.end()
                self._solving.refuse(error)
            else:
                self._pause(error)
                self._solving.refuse(error)

        self._context.runner.start(tr("P-Center: stepping"), work, done, on_error=failed)

    def _stepper_factory(self, inputs: Inputs, question: Question) -> Callable[[], Stepper]:
        """Work that gives the stepper for these inputs, with whatever of the last one is still true."""
        snapshot, stored = self.snapshot, self._stored
        options: dict[str, Any] = {"crs": inputs.core_crs, "input_error": inputs.input_error}

        def make_stepper() -> Stepper:
            shapes, p = inputs.merged.shapes, question.p
            if snapshot is not None:
                is_current = snapshot.is_for(inputs, question)
                return snapshot.stepper if is_current else snapshot.stepper.changed(shapes, p, **options)
            if stored is None:
                return Stepper(shapes, p, solver=question.solver, seed=question.seed, **options)
            stepper = Stepper.from_dict(stored, shapes, **options)
            return stepper if stepper.p == p else stepper.changed(shapes, p, **options)

        return make_stepper

    def _advance(self, move: Move) -> None:
        self._read(partial(self._start_move, move))

    def _start_move(self, move: Move, inputs: Inputs, question: Question) -> None:
        make_stepper = self._stepper_factory(inputs, question)

        def work(job: Job) -> StepSnapshot:
            stepper = make_stepper()
            move(stepper, job)
            job.clear_stop()
            return StepSnapshot.of(stepper, inputs, question, job.should_stop)

        self._context.messages.clear()
        self._context.runner.start(tr("P-Center: stepping"), work, self._show_snapshot)
        self.tool.use()

    def _show_snapshot(
        self, snapshot: StepSnapshot, shows_result: bool = False, chosen: list[Point] | None = None
    ) -> None:
        if self.snapshot is not None:
            self.edited.emit()
        self.snapshot, self._stored = snapshot, None
        self.shows_result, self.chosen = shows_result, chosen or []
        self._refresh()
        self._context.dock.reveal(self._context.dock.result)

    def _refresh(self) -> None:
        if self.snapshot is None or self.obstacle:
            self._display = Display(ResultView(tr("Stepping is paused") if self.obstacle else ""), Scene())
        else:
            self._display = self.snapshot.display(self.chosen)
        self.changed.emit()

    def _click(self, clicked: QgsPointXY) -> None:
        snapshot, messages = self.snapshot, self._context.messages
        if snapshot is None or self.obstacle or self._context.runner.busy:
            return
        click = locate_click(snapshot, self._context.canvas, clicked)
        if click.kind == "outside":
            text = tr("That is {} outside the demand, so it cannot be a test point.")
            wanted = partial(self._digitizing.add, QgsPointXY(clicked))
            away = snapshot.answer.format_plain(click.distance)
            messages.tell(text.format(away), [(tr("Make it an extra demand point"), wanted)])
        elif not snapshot.steps:
            messages.clear()
            self._choose(self.chosen + parse_points([click.point]))
        elif click.kind == "covered":
            messages.tell(
                tr("The circles already cover that spot, so it would change nothing. Click a red one.")
            )
        else:
            self.step(parse_points([click.point]))


def why_not_stepping(form: OptionForm) -> str:
    if not form.goal.can_step:
        return tr("Stepping answers only 'Where should the centers go?'.")
    if form.count_changed("travel"):
        return tr("Stepping uses straight lines. Choose them under Travel, or press Solve.")
    if form.count_changed(
        *(option.key for option in options_of(Standards, SiteAmounts) if option.key in form)
    ):
        return tr("Stepping takes no share, backups or capacity. Take them back, or press Solve.")
    if form.count_changed(
        "weight_field", "existing", "candidates", "inside_region", "allowed", "excluded", "pinned"
    ):
        return tr("Stepping takes no weights, pins, existing sites or limits on where to build.")
    return ""
