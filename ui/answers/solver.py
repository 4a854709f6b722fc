"""Putting a question to the core. Run this through `in_plain_thread`."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from ... import pcenter_core
from ...pcenter_core import OutOfReachError, PCenterError, Result
from ...pcenter_core.arrays import Floats
from ...pcenter_core.errors import feature_name
from ...pcenter_core.limits import MAX_CENTERS
from ...pcenter_core.questions.share_curve import share_curve
from ..inputs.features import feature_label
from ..inputs.request import EVALUATE, FEWEST, MOST, TRADEOFF, Inputs, Question
from ..inputs.travel import MATRIX
from ..translation import tr
from . import pins
from .allocation import allocation_of, coverage_of
from .answer import Answer, Evaluation, Moment
from .notes import answer_notes, with_input_notes
from .standards import require_supported, standard_options

# Each closure is a measurement of its own, so beyond this many sites they come only with backups.
_MOST_CLOSURES = 60


def answer_question(
    inputs: Inputs,
    question: Question,
    *,
    on_progress: Callable[[Result], object] | None = None,
    should_stop: Callable[[], bool] | None = None,
    start: Floats | None = None,
) -> Answer:
    require_supported(inputs, question)
    try:
        if question.kind == EVALUATE:
            return _evaluated(inputs, question, should_stop)
        search = _searched_around_pins if question.pinned else _searched
        return search(inputs, question, on_progress, should_stop, start)
    except PCenterError as error:
        message = str(error)
        if (index := error.index) is not None and inputs.feature_ids:
            label = feature_label(inputs.feature_ids[index], inputs.layer_names[index])
            message = message.replace(feature_name(index), label, 1)
        if isinstance(error, OutOfReachError) and inputs.travel.kind == MATRIX:
            message = with_input_notes(message, inputs)
        error.args = (message,)
        raise


def claim_options(inputs: Inputs, question: Question) -> dict[str, Any]:
    """The core's options on which an answer's truth depends, for the search and for its check alike."""
    return {**inputs.options(), **standard_options(inputs, question)}


def _searched(
    inputs: Inputs,
    question: Question,
    on_progress: Callable[[Result], object] | None,
    should_stop: Callable[[], bool] | None,
    start: Floats | None,
) -> Answer:
    history: list[Moment] = []
    began = time.monotonic()

    def record(result: Result) -> None:
        bounds = bounds_of(question, result)
        if not history or history[-1][1:] != bounds:
            history.append((time.monotonic() - began, *bounds))
        if on_progress is not None:
            on_progress(result)

    options = {name: getattr(question, name) for name in ("gap", "time_limit", "seed", "solver")}
    options.update(claim_options(inputs, question), on_progress=record, should_stop=should_stop, start=start)
    if question.kind == TRADEOFF:
        if question.seeks_share:
            results = tuple(share_curve(inputs.demand, _p_values(question), _reach(question), **options))
        else:
            results = tuple(pcenter_core.tradeoff(inputs.demand, _p_values(question), **options))
        notes = [note for result in results for note in result.notes]
        return _answer(inputs, question, notes, results=results, shown=len(results) - 1)
    if question.kind == FEWEST:
        result = pcenter_core.fewest(inputs.demand, _reach(question), **options)
    elif question.kind == MOST:
        result = pcenter_core.most_covered(inputs.demand, question.p, _reach(question), **options)
    else:
        result = pcenter_core.solve(inputs.demand, question.p, **options)
    history.append((time.monotonic() - began, *bounds_of(question, result)))
    return answer_from(inputs, question, result, history)


def _searched_around_pins(
    inputs: Inputs,
    question: Question,
    on_progress: Callable[[Result], object] | None,
    should_stop: Callable[[], bool] | None,
    start: Floats | None,
) -> Answer:
    pins.require_room(inputs, question)
    fixed = pins.pins_of(question)
    rest = _searched(
        pins.with_pins(inputs, fixed),
        pins.rest_of(question),
        None if on_progress is None else lambda result: on_progress(pins.joined(inputs, result, fixed)),
        should_stop,
        None if start is None else pins.unpinned(start, fixed),
    )
    more = len(fixed) if question.kind == FEWEST else 0
    return replace(
        rest,
        question=question,
        results=tuple(pins.joined(inputs, result, fixed) for result in rest.results),
        history=tuple((at, upper + more, lower + more) for at, upper, lower in rest.history),
        fingerprint=inputs.fingerprint,
    )


def answer_from(inputs: Inputs, question: Question, result: Result, history: Sequence[Moment] = ()) -> Answer:
    return _answer(inputs, question, result.notes, results=(result,), history=tuple(history))


def _evaluated(inputs: Inputs, question: Question, should_stop: Callable[[], bool] | None) -> Answer:
    if inputs.existing is None:
        message = tr("There are no sites to evaluate. Choose a point layer that has some.")
        raise PCenterError(with_input_notes(message, inputs))
    count, backups = len(inputs.existing), question.backups
    measure = partial(coverage_of, inputs, inputs.existing, question.reach, should_stop)
    coverage = measure(backups=backups, closures=bool(backups) or 1 < count <= _MOST_CLOSURES)
    all_open = measure() if backups and question.reach is not None else coverage
    x, y = map(float, coverage.farthest)
    evaluation = Evaluation(
        coverage.radius,
        coverage.distance,
        (x, y),
        coverage.covered_share,
        inputs.existing,
        coverage.uncovered,
        **allocation_of(coverage),
        closures=coverage.closures or (),
        share_all_open=all_open.covered_share,
    )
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


def bounds_of(question: Question, result: Result) -> tuple[float, float]:
    """The larger first."""
    if question.seeks_share:
        return result.share_upper_bound or 0.0, result.covered_share or 0.0
    if question.kind == FEWEST:
        return result.p, result.p_lower_bound or 0
    return result.radius, result.lower_bound


def _reach(question: Question) -> float:
    if question.reach is None:
        raise PCenterError(tr("There is no reach. Type how far one center reaches, such as 5 km or 8 min."))
    return question.reach


def _p_values(question: Question) -> range:
    if not 0 <= question.p_min <= question.p_max <= MAX_CENTERS:
        raise PCenterError(
            tr(
                "The range of centers is {low} to {high}. Give the smaller number first, and at most "
                "{limit:,}."
            ).format(low=question.p_min, high=question.p_max, limit=MAX_CENTERS)
        )
    return range(question.p_min, question.p_max + 1)
