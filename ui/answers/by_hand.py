"""A placement that the user made, as an answer. Run this through `in_plain_thread`."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...pcenter_core import PCenterError
from ...pcenter_core.arrays import Floats, no_points
from ..inputs.request import FEWEST, Inputs, Question
from ..inputs.roads.layer import RoadTravel
from ..translation import tr
from ..units import UP
from .allocation import allocation_of, coverage_of, in_map_order
from .answer import Answer
from .pins import broken_limit, has_pins, pins_of, unpinned

# A status beside those of the core.
BY_HAND = "by hand"


def snapped(inputs: Inputs, place: tuple[float, float], others: Floats) -> Floats:
    """Where a center that is dropped here stands: on the nearest free candidate, or else on any road."""
    if inputs.candidates is None and isinstance(inputs.travel, RoadTravel):
        return np.array(inputs.travel.on_street(np.array([place]), inputs.core_crs)[0])
    free = no_points() if inputs.candidates is None else unpinned(inputs.candidates, others)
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
    result, centers = solved.results[solved.shown], in_map_order(inputs, centers)
    coverage = coverage_of(inputs, np.vstack([centers, result.existing]), should_stop=should_stop)
    if question.kind == FEWEST and question.reach is not None and coverage.radius > question.reach:
        text = tr("This placement needs {radius}, which is beyond the reach of {reach}. Move a center back.")
        raise PCenterError(
            text.format(
                radius=solved.unit.format(coverage.radius, UP), reach=solved.unit.format(question.reach)
            )
        )
    # A bound holds under more pins than it was proven for, and not under fewer.
    if not set(solved.question.pinned) <= set(question.pinned):
        result = replace(result, lower_bound=0.0, witness=no_points(), witness_weights=np.empty(0))
        if question.kind == FEWEST:
            result = replace(result, p_lower_bound=0, p_witness=None, p_witness_weights=None)
    result = replace(
        result,
        centers=centers,
        radius=coverage.radius,
        lower_bound=min(result.lower_bound, coverage.radius),
        distance=coverage.distance,
        farthest=np.array([coverage.farthest]),
        status=BY_HAND,
        chosen=None,
        enough_centers=None,
        **allocation_of(coverage),
    )
    asked = replace(solved.question, pinned=question.pinned)
    return replace(solved, question=asked, results=(result,), shown=0, history=())
