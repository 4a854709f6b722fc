"""Putting a question to the core. Run this through `in_plain_thread`."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from ...pcenter_core import PCenterError, Result
from ...pcenter_core.internal import Floats, feature_name, unpinned, with_pinned
from ..answers.allocation import coverage_of
from ..answers.answer import Answer, Evaluation, Moment, damaged
from ..goals import CURVES, GOALS, goal_of
from ..inputs.features import feature_label
from ..inputs.request import Inputs
from ..options.question import Question
from ..translation import tr
from ..travel import WAYS, way_of
from . import pins
from .notes import answer_notes, with_input_notes
from .standards import require_supported, standard_options

# Each closure takes another measurement. With more sites than this, they are measured only for backups.
_MOST_CLOSURES = 60


def answer_question(
    inputs: Inputs,
    question: Question,
    *,
    on_progress: Callable[[Result], object] = lambda _: None,
    should_stop: Callable[[], bool] | None = None,
    start: Floats | None = None,
) -> Answer:
    require_supported(inputs, question)
    try:
        if not goal_of(question).builds:
            return _evaluated(inputs, question, should_stop)
        return _searched(inputs, question, on_progress, should_stop, start)
    except PCenterError as error:
        message = str(error)
        if (index := error.index) is not None and inputs.feature_ids:
            label = feature_label(inputs.feature_ids[index], inputs.layer_names[index])
            message = message.replace(feature_name(index), label, 1)
        if way_of(inputs.travel).is_discrete:  # the notes say which pairs have no way, and why
            message = with_input_notes(message, inputs)
        error.args = (message,)
        raise


def read_answer(stored: dict[str, Any]) -> Answer:
    """From what `Answer.to_dict` gave, if its goal and its way of travel are known."""
    answer = Answer.from_dict(stored)
    is_known = (
        answer.question.kind in GOALS and answer.question.measure in CURVES and answer.travel.kind in WAYS
    )
    if not is_known or goal_of(answer.question).builds != (answer.evaluation is None):
        raise damaged("settings")
    return answer


def claim_options(inputs: Inputs, question: Question) -> dict[str, Any]:
    """The keywords that define the problem. The search and the verifier must be given the same ones."""
    return {**inputs.options(), **standard_options(inputs, question)}


def _searched(
    inputs: Inputs,
    question: Question,
    on_progress: Callable[[Result], object],
    should_stop: Callable[[], bool] | None,
    start: Floats | None,
) -> Answer:
    """Pinned centers are passed to the core as existing sites, and counted among the new ones again."""
    goal, began, fixed = goal_of(question), time.monotonic(), pins.pins_of(question)
    history: list[Moment] = []
    given, asked = inputs, question
    if len(fixed):
        pins.require_room(inputs, question)
        given, asked = pins.with_pins(inputs, fixed), pins.rest_of(question)
        start = None if start is None else unpinned(start, fixed)

    def whole(result: Result) -> Result:
        return with_pinned(result, fixed, inputs.core_crs) if len(fixed) else result

    def record(result: Result) -> None:
        bracket = goal.bracket(result := whole(result))
        if not history or history[-1][1:] != bracket:
            history.append((time.monotonic() - began, *bracket))
        on_progress(result)

    options = {**question.search_keywords(), **claim_options(given, asked)}
    options.update(on_progress=record, should_stop=should_stop, start=start)
    results = tuple(map(whole, goal.call(given.demand, asked, **options)))
    history.append((time.monotonic() - began, *goal.bracket(results[-1])))
    notes, moments = [note for result in results for note in result.notes], () if goal.is_curve else history
    return _answer(inputs, question, notes, results=results, shown=len(results) - 1, history=tuple(moments))


def answer_from(inputs: Inputs, question: Question, result: Result, history: Sequence[Moment] = ()) -> Answer:
    return _answer(inputs, question, result.notes, results=(result,), history=tuple(history))


def _evaluated(inputs: Inputs, question: Question, should_stop: Callable[[], bool] | None) -> Answer:
    if inputs.existing is None:
        message = tr("There are no sites to evaluate. Choose a point layer that has some.")
        raise PCenterError(with_input_notes(message, inputs))
    count, backups = len(inputs.existing), question.backups
    measure = partial(coverage_of, inputs, inputs.existing, question.reach, should_stop)
    closures = bool(backups) or 1 < count <= _MOST_CLOSURES
    coverage = measure(closures=closures, **standard_options(inputs, question))
    all_open = measure() if backups and question.reach is not None else coverage
    found = {**vars(coverage), "closures": coverage.closures or ()}
    evaluation = Evaluation(**found, sites=inputs.existing, share_all_open=all_open.covered_share)
    return _answer(inputs, question, coverage.notes, evaluation=evaluation)


def _answer(inputs: Inputs, question: Question, notes: Sequence[str], **found: Any) -> Answer:
    return Answer(
        question,
        crs=inputs.crs,
        planar=inputs.planar,
        weighted=inputs.weights is not None,
        sources=inputs.sources,
        notes=answer_notes(inputs, question, notes),
        fingerprint=inputs.fingerprint,
        travel=inputs.travel.described(),
        **found,
    )
