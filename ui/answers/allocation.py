"""Measuring given sites, and completing an answer that does not say who is served by which."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.spatial import cKDTree

from ... import pcenter_core
from ...pcenter_core import Coverage, Result
from ...pcenter_core.internal import Floats, Ints
from ..inputs.request import Inputs
from .answer import Answer

_ALLOCATION = ("assigned", "distances", "loads", "mean_distance", "percentiles", "is_sampled")
# All demand that has a way at all is within this reach.
ANY_WAY = 1e200


def coverage_of(
    inputs: Inputs,
    sites: Floats,
    reach: float | None = None,
    should_stop: Callable[[], bool] | None = None,
    *,
    closures: bool = False,
    **standards: Any,
) -> Coverage:
    return pcenter_core.evaluate(
        inputs.demand,
        sites,
        crs=inputs.core_crs,
        reach=reach,
        weights=inputs.weights,
        population=inputs.population,
        closures=closures,
        travel=inputs.travel.for_core(sites),
        input_error=inputs.input_error,
        should_stop=should_stop,
        **standards,
    )


def allocation_of(coverage: Coverage) -> dict[str, Any]:
    return {name: getattr(coverage, name) for name in _ALLOCATION}


def allocated(inputs: Inputs, answer: Answer, should_stop: Callable[[], bool] | None = None) -> Answer:
    """With the allocation and the figures of the shown sites, which a stored or unfinished answer lacks.

    It comes back as it was if `should_stop` says so.
    """
    if answer.outcome.assigned is not None:
        return answer
    answer = replace(answer, fingerprint=inputs.fingerprint)
    try:
        if (evaluation := answer.evaluation) is not None:
            coverage = coverage_of(inputs, evaluation.sites, should_stop=should_stop)
            return replace(answer, evaluation=replace(evaluation, **allocation_of(coverage)))
        results = list(answer.results)
        results[answer.shown] = _completed(inputs, results[answer.shown], should_stop)
        return replace(answer, results=tuple(results))
    except pcenter_core.StoppedError:
        return answer


def candidates_chosen(inputs: Inputs, result: Result) -> list[int | None]:
    """The index of each center among the candidates. None for one that stands elsewhere."""
    if inputs.candidates is None:
        return [None] * len(result.centers)
    if result.chosen is not None:
        return list(result.chosen.tolist())
    nearest = candidates_at(inputs, result.centers, result.capacities)
    is_on = (inputs.candidates[nearest] == result.centers).all(axis=1)
    return [int(index) if on else None for index, on in zip(nearest, is_on)]


def candidates_at(inputs: Inputs, places: Floats, capacities: Floats | None = None) -> Ints:
    """The index of the candidate nearest to each place.

    Of several at one spot, each is taken once: that with the place's capacity, or else the largest.
    """
    if inputs.candidates is None:
        return np.empty(0, dtype=int)
    tree, taken = cKDTree(inputs.candidates), []
    room = np.zeros(tree.n) if inputs.capacities is None else np.nan_to_num(inputs.capacities, nan=np.inf)
    for number, spot in enumerate(inputs.candidates[tree.query(places)[1]]):
        wanted = None if capacities is None else capacities[number]
        ranks = ((at in taken, room[at] != wanted, -room[at], at) for at in tree.query_ball_point(spot, 0))
        taken.append(min(ranks)[-1])
    return np.array(taken, dtype=int)


def _completed(inputs: Inputs, result: Result, should_stop: Callable[[], bool] | None) -> Result:
    sites = np.vstack([result.centers, result.existing])
    allocation = allocation_of(coverage_of(inputs, sites, should_stop=should_stop))
    if result.mean_distance is not None:  # it may be the goal's measured figure, and this one a sample's
        del allocation["mean_distance"]
    result = replace(result, **allocation)
    if len(result.existing) and result.existing_percentiles is None:
        today = coverage_of(inputs, result.existing, should_stop=should_stop)
        return replace(
            result, existing_mean_distance=today.mean_distance, existing_percentiles=today.percentiles
        )
    return result
