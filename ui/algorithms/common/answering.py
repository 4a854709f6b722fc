"""One run of a goal's algorithm: reading, answering with progress and cancel, and writing."""

from __future__ import annotations

import time
from collections import deque
from functools import partial
from pathlib import Path

from qgis.core import QgsProcessingContext, QgsProcessingFeedback

from ....pcenter_core import OutOfReachError, Result
from ...answers.answer import Answer
from ...goals import GOALS, goal_of
from ...inputs.reader import open_inputs
from ...inputs.request import Inputs
from ...options.option import filled, options_of
from ...options.question import Question
from ...outputs import summary
from ...outputs.files.drafts import require_writable
from ...outputs.files.export import export_package, require_package_target
from ...outputs.rows import draw_unreachable, drawing_of, lacks_zones, placements_table, tabulate
from ...outputs.tables import Table
from ...report.page import write_report
from ...solving.solver import answer_from, answer_question
from ...threads import in_plain_thread
from ...translation import tr
from ...units import TIME
from .base import Algorithm, Values
from .given import Given
from .sinks import write_table

# The rest of the progress bar is for drawing the result.
_SEARCH_PERCENT = 95
_SECONDS_BETWEEN_LINES = 1.0


class Answering:
    """Make it on the layers' thread. Each layer output is named after its table."""

    def __init__(self, algorithm: Algorithm, parameters: Values, context: QgsProcessingContext) -> None:
        given = Given(algorithm, parameters, context)
        self._algorithm, self._heading = algorithm, given.heading()
        self._package, self._report = given.output_path("PACKAGE"), given.output_path("REPORT")
        if self._package:
            require_package_target(Path(self._package), context.project())
        if self._report:
            require_writable(Path(self._report))
        algorithm.reading = open_inputs(given.input_layers(), context.transformContext())

    def work(
        self, parameters: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Values:
        given, inputs = Given(self._algorithm, parameters, context), self._algorithm.copy_inputs(feedback)
        values = given.values(options_of(Question), inputs.unit())
        question = filled(Question, {**values, "kind": self._algorithm.name()})
        _warn_of_seconds(given, inputs, question, feedback)
        try:
            answer = _answered(inputs, question, feedback)
        except OutOfReachError as error:
            drawing = in_plain_thread(partial(draw_unreachable, inputs, error))
            for table in drawing.tables.values():
                write_table(given, table, inputs.crs)
            raise
        _tell(answer, feedback)
        # A Cancel that ended the search was not meant for the layers of its answer.
        should_stop = None if feedback.isCanceled() else feedback.isCanceled
        tables = in_plain_thread(lambda: tabulate(inputs, answer, should_stop))
        if lacks_zones(tables.values()):
            feedback.pushWarning(tr("Cancelled before the service zones were drawn, so they are left out."))
        drawing = drawing_of(inputs, tables.values())
        if goal_of(question).is_curve:
            placements = placements_table(inputs, answer)
            tables[placements.key] = placements
        outputs = {name: figure.value(answer) for name, figure in GOALS[question.kind].all_figures().items()}
        outputs["SUMMARY"] = summary.headline(answer)
        for table in tables.values():
            outputs.update(write_table(given, table, inputs.crs))
        _warn_of_unwritten(tables, outputs, feedback)
        # Done on this pooled thread, either would crash a later print layout, once the thread has ended.
        if self._package:
            in_plain_thread(partial(export_package, self._package, answer, drawing))
            outputs["PACKAGE"] = self._package
        if self._report:
            in_plain_thread(partial(write_report, self._report, answer, drawing, heading=self._heading))
            outputs["REPORT"] = self._report
        feedback.setProgress(100)
        return outputs


def _answered(inputs: Inputs, question: Question, feedback: QgsProcessingFeedback) -> Answer:
    """The solver's thread notes its latest result, and the algorithm's own thread shows it."""
    latest: deque[Result] = deque(maxlen=1)
    began = told_at = time.monotonic()
    told = ""

    def show() -> None:
        nonlocal told, told_at
        now = time.monotonic()
        done = (now - began) / max(question.time_limit, 1e-3)
        if latest:
            result = latest[0]
            done = max(done, goal_of(question).progress(question, result))
            line = summary.headline(answer_from(inputs, question, result))
            if line != told and now - told_at >= _SECONDS_BETWEEN_LINES:
                feedback.setProgressText(line)
                told, told_at = line, now
        feedback.setProgress(max(feedback.progress(), _SEARCH_PERCENT * min(done, 1)))

    solve = partial(
        answer_question, inputs, question, on_progress=latest.append, should_stop=feedback.isCanceled
    )
    return in_plain_thread(solve, show)


def _tell(answer: Answer, feedback: QgsProcessingFeedback) -> None:
    for line in (summary.headline(answer), *summary.details(answer)):
        feedback.pushInfo(line)
    if summary.invites_share(answer):
        feedback.pushInfo(tr("To leave out remote places, lower the share to reach (SHARE)."))
    for note in answer.notes:
        feedback.pushWarning(note)
    for note in answer.placement_notes:
        feedback.pushWarning(f"{note} " + tr("The parameter EXTENT does that."))


def _warn_of_seconds(
    given: Given, inputs: Inputs, question: Question, feedback: QgsProcessingFeedback
) -> None:
    """The dialog calls the reach metres, and a table's costs may have been minutes."""
    has_unit = "REACH_MINUTES" in given or str(given.parameters.get("REACH", "")).strip()[-1:].isalpha()
    if question.reach is not None and inputs.travel.cost == TIME and not has_unit:
        text = tr("Travel is measured in time, so the reach is in seconds: {}. Or give 'Reach in minutes'.")
        feedback.pushWarning(text.format(inputs.unit().format(question.reach)))


def _warn_of_unwritten(tables: dict[str, Table], outputs: Values, feedback: QgsProcessingFeedback) -> None:
    for name in ("ALLOCATION_LINES", "ALLOCATION_POINTS") if "ALLOCATION" in outputs else ():
        if name.lower() in tables and name not in outputs:
            text = tr(
                "The demand mixes shapes, and a layer holds one kind. Features left out of 'Allocation': "
                "{count}. Give the output {name} for them."
            )
            feedback.pushWarning(text.format(count=len(tables[name.lower()].rows), name=name))
