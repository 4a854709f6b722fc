"""What does one more center buy?"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..engines.relaxation.bracket import Bracket
from ..engines.relaxation.radius_loop import RadiusLoop
from ..errors import PCenterError
from ..inputs import clean_count, clean_share
from ..limits import MAX_CENTERS, MAX_CURVE_POINTS
from ..result import PROVEN, TIME_LIMIT, Result, relative_gap
from ..spaces.starts import first_placement, grow
from ..spaces.study import Study
from ..spaces.travel import Purpose
from ..translation import tr
from .capacity.least import capacitated_radii
from .common.finishing import Finisher
from .common.run import Run, checked
from .shares.least import least_radii
from .solve import follow, settled

# Each sweep over the values of p gives each so many times the effort of the last.
_FIRST_EFFORT = 0.05
_EFFORT_GROWTH = 3.0
# One p may take at least this fraction of the time that is left.
_MOST_TURNS_LEFT = 4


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
    population: Any = None,
    share: float = 1.0,
    backups: int = 0,
    capacity: Any = None,
    travel: Any = None,
    gap: float = 0.01,
    time_limit: float = 30.0,
    seed: int = 0,
    on_progress: Callable[[Result], object] | None = None,
    should_stop: Callable[[], bool] | None = None,
    solver: str = "auto",
    start: Any = None,
    input_error: float = 0.0,
) -> list[Result]:
    """Solves for each of several values of p. Neither the radius nor the bound ever rises with p.

    Args:
        demand: A shapely geometry or a sequence of them.
        p_values: The numbers of new centers, such as `range(1, 11)`.
        time_limit: Seconds for the whole curve.

    The other arguments are those of `solve`.

    Returns:
        One result for each p, in the order given.
    """
    run, problem = checked(locals(), "p_values", "share", "capacity")
    asked = _counts(p_values, least=0 if len(problem.existing) else 1)
    problem.require_enough_sites(min(asked))
    counts = sorted(set(asked))
    if (share := clean_share(share)) < 1:
        curve = least_radii(run, problem, counts, share)
        return [curve[counts.index(p)] for p in asked]
    if capacity is not None:
        curve = capacitated_radii(run, problem, capacity, counts)
        return [curve[counts.index(p)] for p in asked]
    study = run.study(problem, run.gap, Purpose(counts[0]))
    centers, brackets = run.starting_sites(study, counts[0]), []
    for p in counts:
        brackets.append(Bracket(study.space, p, first_placement(study.space, centers, p)))
        centers = brackets[-1].placement.centers
    # The last measurement of each result also has to fit in the time.
    finisher, began = Finisher(run, study), run.clock.elapsed
    middle = study.locate(brackets[len(brackets) // 2].placement)
    finisher.allocator.allocate(middle, study.true_radius(middle.placement)[0], np.arange(len(middle.xy)))
    run.clock.deadline -= 2 * (run.clock.elapsed - began) * len(brackets)
    loops: dict[int, RadiusLoop] = {}
    with run.solver:
        interruptions = _close_all(run, study, brackets, loops)
    _share(brackets)
    placements = [settled(run, study, bracket, interruptions[bracket.p]) for bracket in brackets]
    for index in range(1, len(placements)):  # the way back to the ground can reorder nearly equal radii
        placements[index] = min(placements[index], placements[index - 1], key=lambda option: option.radius)
    results: list[Result] = []
    for bracket, measured in zip(brackets, placements):
        effort, left = loops[bracket.p].effort if bracket.p in loops else 0.0, len(brackets) - len(results)
        results.append(
            run.stamped(finisher.result(bracket, measured, interruptions[bracket.p], effort, left))
        )
    results = _monotone(results, run.gap)
    return [results[counts.index(p)] for p in asked]


def _counts(p_values: Any, least: int) -> list[int]:
    if isinstance(p_values, str) or not np.iterable(p_values):
        raise PCenterError(
            tr("The values of p are {!r}. Give whole numbers, such as range(1, 11).").format(p_values)
        )
    counts = []
    for p in p_values:
        counts.append(clean_count(p, "p", least, MAX_CENTERS))
        if len(counts) > MAX_CURVE_POINTS:
            raise PCenterError(
                tr("A curve takes at most {} values of p. Narrow the range.").format(MAX_CURVE_POINTS)
            )
    if not counts:
        raise PCenterError(tr("There are no values of p. Give at least one, such as range(1, 11)."))
    return counts


def _close_all(
    run: Run, study: Study, brackets: list[Bracket], loops: dict[int, RadiusLoop]
) -> dict[int, str | None]:
    """Sweeps over the open brackets with growing effort, so that all improve before any takes long."""
    interruptions: dict[int, str | None] = {}
    effort = _FIRST_EFFORT
    while waiting := [bracket for bracket in brackets if bracket.p not in interruptions]:
        for bracket in waiting:
            _share(brackets, upto=bracket.p)
            follow(run, study, bracket)
            if bracket.p not in loops:  # only now, so that it sets out from its neighbour's answer
                loops[bracket.p] = run.loop(study, bracket)
            # Only a solver that runs far past its turn is cut short.
            turn = max(run.clock.remaining / min(len(waiting), _MOST_TURNS_LEFT), 0)
            interruption = run.attempt(partial(loops[bracket.p].run, effort), turn)
            if interruption is None and loops[bracket.p].is_closed:
                interruptions[bracket.p] = None
            elif interruption is not None and (interruption != TIME_LIMIT or run.clock.remaining <= 0):
                return {other.p: interruptions.get(other.p, interruption) for other in brackets}
        effort *= _EFFORT_GROWTH
    return interruptions


def _share(brackets: list[Bracket], upto: float = math.inf) -> None:
    """A placement serves any larger p, and a bound holds for any smaller one."""
    for fewer, more in zip(brackets, brackets[1:]):
        if more.p == upto:
            more.keep(grow(more.space, fewer.placement.centers, more.p))
        elif more.p < upto:
            more.keep(fewer.placement)
    for more, fewer in zip(brackets[::-1], brackets[-2::-1]):
        fewer.raise_to(more.bound, more.proof)


def _monotone(results: list[Result], gap: float) -> list[Result]:
    """The way back to the ground can reorder nearly equal bounds. Equal radii show fewer centers enough."""
    for index in range(1, len(results)):
        fewer, more = results[index - 1 : index + 1]
        if fewer.radius <= more.radius:
            shown = (fewer.p, fewer.enough_centers, more.enough_centers)
            more = replace(more, enough_centers=min(count for count in shown if count is not None))
        lower_bound = min(more.lower_bound, fewer.lower_bound)
        is_proven = relative_gap(more.radius, lower_bound) <= gap
        results[index] = replace(more, lower_bound=lower_bound, status=PROVEN if is_proven else more.status)
    return results
