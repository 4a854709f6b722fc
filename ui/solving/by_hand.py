"""A placement that the user made, as an answer. Run this through `in_plain_thread`."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...pcenter_core import PCenterError, Result
from ...pcenter_core.internal import Floats, Frame, has_pins, map_order, unpinned, with_pinned
from ..answers.allocation import allocation_of, coverage_of
from ..answers.answer import BY_HAND, Answer
from ..goals import goal_of
from ..goals.least_radius import LeastRadius
from ..inputs.request import Inputs
from ..options.question import Question
from ..translation import tr
from ..travel import way_of
from .pins import broken_limit, pins_of, with_pins
from .solver import answer_question

_ACHIEVED = (
    *("centers", "radius", "distance", "farthest", "covered_share", "assigned", "distances"),
    *("loads", "capacities", "mean_distance", "percentiles", "is_sampled"),
)


def snapped(inputs: Inputs, place: tuple[float, float], others: Floats) -> Floats:
    """Where a center that is dropped here stands: on the nearest free candidate, or else on any road."""
    if inputs.candidates is None:
        return way_of(inputs.travel).snapped(inputs, np.array(place))
    free = unpinned(inputs.candidates, others)
    return free[np.hypot(*(free - place).T).argmin()] if len(free) else np.array(place)


def accepted(
    inputs: Inputs,
    question: Question,
    solved: Answer,
    centers: Floats,
    should_stop: Callable[[], bool] | None = None,
) -> Answer:
    """The centers with their true radius, and the bound of `solved`, whose question differs only in pins."""
    if broken := broken_limit(inputs, centers):
        raise PCenterError(tr("This placement breaks a limit. {} Move it, or lift the limit.").format(broken))
    if not has_pins(centers, pins_of(question)):
        raise PCenterError(tr("A pin has no center on it. Unpin it, or solve around the pins."))
    centers = centers[map_order(Frame(inputs.core_crs), centers)]  # as the core numbers its own
    result = measured(inputs, solved, centers, question.time_limit, should_stop)
    if result.radius == np.inf:
        raise PCenterError(tr("This placement leaves the red demand without a way. Move a center back."))
    goal = goal_of(question)
    goal.require_met(solved, result)
    # A bound stays true when pins are added, but not when one is removed.
    if not set(solved.question.pinned) <= set(question.pinned):
        result = goal.in_core.with_proof(LeastRadius().in_core.with_proof(result, None), None)
    asked = replace(solved.question, pinned=question.pinned)
    return replace(solved, question=asked, results=(result,), shown=0, history=())


def needs_search(answer: Answer) -> bool:
    """Whether it takes more to judge given centers than the farthest point from its nearest site."""
    return goal_of(answer.question).counts_population(answer.question) or answer.has_capacity


def measured(
    inputs: Inputs,
    solved: Answer,
    centers: Floats,
    seconds: float,
    should_stop: Callable[[], bool] | None = None,
) -> Result:
    """The result of `solved` with these centers, and what they achieve by its standard."""
    result, question = solved.shown_result, solved.question
    if needs_search(solved):
        found = _with_all_pinned(inputs, replace(question, time_limit=seconds), centers, should_stop)
        achieved = {name: getattr(found, name) for name in _ACHIEVED}
    else:
        sites = np.vstack([centers, result.existing])
        coverage = coverage_of(inputs, sites, should_stop=should_stop, backups=question.backups)
        achieved = {"radius": coverage.radius, "distance": coverage.distance, **allocation_of(coverage)}
        achieved.update(centers=centers, farthest=np.array([coverage.farthest]))
    result = replace(
        result,
        lower_bound=min(result.lower_bound, achieved["radius"]),
        status=BY_HAND,
        chosen=None,
        enough_centers=None,
        notes=(),
        **achieved,
    )
    goal = goal_of(question).in_core
    # A count has its own check, `require_met`, which needs the radius as it was measured.
    return goal.with_bound(result, goal.bound(result)) if goal.takes_p else result


def _with_all_pinned(
    inputs: Inputs, question: Question, centers: Floats, should_stop: Callable[[], bool] | None
) -> Result:
    """Solves for p = 0 with the centers as existing sites, which measures the goal's own figure."""
    goal = goal_of(question)
    kind, reach = (goal.id, question.reach) if goal.in_core.takes_p else (LeastRadius.id, None)
    asked = replace(question, kind=kind, reach=reach, p=0, pinned=(), gap=goal.measuring_gap)
    standing = with_pins(replace(inputs, allowed=None, excluded=None), centers)
    result = answer_question(standing, asked, should_stop=should_stop).results[0]
    return with_pinned(result, centers, inputs.core_crs)
