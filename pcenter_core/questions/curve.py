"""What does one more center buy?"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..bracket import Bracket
from ..closing import Closing
from ..errors import PCenterError
from ..inputs import clean_count
from ..limits import MAX_CENTERS, MAX_CURVE_POINTS
from ..result import PROVEN, STOPPED, TIME_LIMIT, Result, relative_gap
from ..search.starts import first_layout, grow
from .cover import finished, follow
from .run import Run, starting_centers
from .study import Study

_FIRST_EFFORT = 0.05
_EFFORT_GROWTH = 3.0


def tradeoff(
    demand: Any,
    p_values: Any,
    *,
    crs: Any = None,
    existing: Any = None,
    allowed: Any = None,
    excluded: Any = None,
    candidates: Any = None,
    weights: Any = None,
    gap: float = 0.01,
    time_limit: float = 30.0,
    seed: int = 0,
    on_progress: Callable[[Result], object] | None = None,
    should_stop: Callable[[], bool] | None = None,
    solver: str = "auto",
    start: Any = None,
    input_error: float = 0.0,
) -> list[Result]:
    """One result for each p, in the order given. Neither the radius nor the bound ever rises with p.

    The options are those of `solve`; `time_limit` is for the whole curve.
    """
    run = Run(gap, time_limit, seed, solver, on_progress, should_stop)
    study = Study(
        demand,
        crs=crs,
        weights=weights,
        existing=existing,
        allowed=allowed,
        excluded=excluded,
        candidates=candidates,
        input_error=input_error,
    )
    asked = _counts(p_values, least=0 if len(study.existing) else 1)
    counts = sorted(set(asked))
    centers, brackets = starting_centers(study, start, counts[0]), []
    for p in counts:
        brackets.append(Bracket(study.problem, p, first_layout(study.problem, centers, p)))
        centers = brackets[-1].layout.centers
    # The last measurement of each result also has to fit in the time.
    began = run.clock.elapsed
    finished(run, study, brackets[len(brackets) // 2], STOPPED)
    run.clock.deadline -= 2 * (run.clock.elapsed - began) * len(brackets)
    with run.solver:
        interruptions = _close_all(run, study, brackets)
    _share(brackets)
    results = _monotone(
        [finished(run, study, bracket, interruptions[bracket.p]) for bracket in brackets], run.gap
    )
    return [results[counts.index(p)] for p in asked]


def _counts(p_values: Any, least: int) -> list[int]:
    if isinstance(p_values, str) or not np.iterable(p_values):
        raise PCenterError(f"The values of p are {p_values!r}. Give whole numbers, such as range(1, 11).")
    counts = []
    for p in p_values:
        counts.append(clean_count(p, "p", least, MAX_CENTERS))
        if len(counts) > MAX_CURVE_POINTS:
            raise PCenterError(f"A curve takes at most {MAX_CURVE_POINTS} values of p. Narrow the range.")
    if not counts:
        raise PCenterError("There are no values of p. Give at least one, such as range(1, 11).")
    return counts


def _close_all(run: Run, study: Study, brackets: list[Bracket]) -> dict[int, str | None]:
    """Sweeps over the open brackets with growing effort, so that all improve before any takes long."""
    closings: dict[int, Closing] = {}
    interruptions: dict[int, str | None] = {}
    effort = _FIRST_EFFORT
    while waiting := [bracket for bracket in brackets if bracket.p not in interruptions]:
        for bracket in waiting:
            _share(brackets, upto=bracket.p)
            follow(run, study, bracket)
            if bracket.p not in closings:  # only now, so that it sets out from its neighbour's answer
                closings[bracket.p] = run.closing(study, bracket)
            # Only a solver that runs far past its turn is cut short.
            turn = max(run.clock.remaining / min(len(waiting), 4), 0)
            interruption = run.attempt(partial(closings[bracket.p].run, effort), turn)
            if interruption is None and closings[bracket.p].is_closed:
                interruptions[bracket.p] = None
            elif interruption is not None and (interruption != TIME_LIMIT or run.clock.remaining <= 0):
                return {other.p: interruptions.get(other.p, interruption) for other in brackets}
        effort *= _EFFORT_GROWTH
    return interruptions


def _share(brackets: list[Bracket], upto: float = math.inf) -> None:
    """A layout serves any larger p, and a bound holds for any smaller one."""
    for fewer, more in zip(brackets, brackets[1:]):
        if more.p == upto:
            more.keep(grow(more.problem, fewer.layout.centers, more.p))
        elif more.p < upto:
            more.keep(fewer.layout)
    for more, fewer in zip(brackets[::-1], brackets[-2::-1]):
        fewer.raise_to(more.bound, more.witness)


def _monotone(results: list[Result], gap: float) -> list[Result]:
    """The way back to the ground can reorder nearly equal radii."""
    for index in range(1, len(results)):
        fewer, more = results[index - 1 : index + 1]
        if fewer.radius < more.radius:
            layout = {name: getattr(fewer, name) for name in ("centers", "radius", "distance", "farthest")}
            more = replace(more, **layout)
        lower_bound = min(more.lower_bound, fewer.lower_bound)
        is_proven = relative_gap(more.radius, lower_bound) <= gap
        results[index] = replace(more, lower_bound=lower_bound, status=PROVEN if is_proven else more.status)
    return results
