"""`solve`, `tradeoff` and `fewest` for sites with a capacity."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...arrays import Ints
from ...clock import Clock, Interrupted
from ...engines.program.loops import CapacityCountLoop, CapacityLoop, CapacityRadiusLoop, Tools
from ...engines.program.nearer import NearerSearch
from ...engines.program.program import MOST_PAIRS, Rigour, decide
from ...engines.program.search import AssignmentSearch
from ...engines.program.study import CapacityStudy
from ...engines.program.table import Assignment
from ...errors import PCenterError, StoppedError
from ...limits import MAX_CENTERS
from ...model.problem import Problem
from ...result import PRECISION, PROVEN, RUNNING, STOPPED, Result, relative_gap
from ...spaces.plane.geodesic import GEODESIC_ERROR_METRES
from ...stopping import stoppable
from ...translation import tr
from ..common.results import EXACT_GAP
from ..common.run import Run

# The moves that a first assignment gets however short the time limit is, besides one for each center.
_FIRST_MOVES = 300
# The share of the time that the search leaves for the mean distance.
_MEAN_SHARE = 0.04
# The nominal seconds that go into a lower mean distance.
_MEAN_EFFORT = 0.5
# Once the count is settled, its radius gets so many turns.
_RADIUS_TURNS = 12
# The part of the gap that is left for the doubt in the distances.
_DOUBT_SHARE = 1e-2


def capacitated_radii(run: Run, problem: Problem, capacity: Any, counts: list[int]) -> list[Result]:
    """A result for each of these rising values of p."""
    work = _Work(run, problem, capacity)
    work.study.require_room(counts[0])
    with run.solver:
        start = work.study.centers_at(run.start[: counts[0]])
        first = work.first_assignment(counts[0], math.inf, start)
        loops = [work.radius_loop(p, first) for p in counts]
        interruption = work.narrow(loops)
    _pass_on(loops)
    for index, loop in enumerate(loops):
        loop.best = work.nearer(loop.best, loop.p, interruption, len(loops) - index)
    _pass_on(loops)
    return [run.stamped(work.result(loop, interruption)) for loop in loops]


def capacitated_count(run: Run, problem: Problem, capacity: Any, reach: float) -> Result:
    work = _Work(run, problem, capacity)
    study, most = work.study, min(len(problem.permitted), MAX_CENTERS)
    study.require_room(most, reach)

    def counted(result: Result) -> Result:
        (xy, weights), radius = study.witness_points(count.witness), min(result.radius, reach)
        evidence = {**(result.certificate or {})["capacity"], "count": study.rows[count.witness].tolist()}
        return replace(
            result,
            p=len(result.centers),
            radius=radius,
            lower_bound=min(result.lower_bound, radius),
            reach=reach,
            p_lower_bound=int(count.bound),
            p_witness=xy,
            p_witness_weights=weights,
            certificate={"capacity": evidence},
        )

    with run.solver:
        first = work.first_assignment(most, reach, study.centers_at(run.start[:most]))
        count = CapacityCountLoop(work.tools, first, *study.in_table(reach))
        run.follow(
            lambda: (len(count.best.centers), count.bound),
            lambda: counted(work.report(work.radius_loop(len(count.best.centers), count.best))),
        )
        interruption = work.narrow([count])
        loop = work.radius_loop(len(count.best.centers), count.best)
        if interruption is None:
            run.attempt(loop.relax)
            run.attempt(partial(loop.run, _RADIUS_TURNS))
    loop.best = work.nearer(loop.best, loop.p, interruption)
    result = counted(work.result(loop, interruption))
    return run.stamped(
        replace(result, status=PROVEN if count.bound >= result.p else interruption or PRECISION)
    )


class _Work:
    """The steps that both questions take."""

    def __init__(self, run: Run, problem: Problem, capacity: Any) -> None:
        self._run = run
        with stoppable(lambda: run.clock.is_stopped):
            self.study = CapacityStudy(problem, capacity)
        self.tools = Tools(self.study.table, run.solver, run.clock, run.seed)
        self._deadline = run.clock.deadline
        if math.isfinite(run.clock.remaining):
            run.clock.deadline -= _MEAN_SHARE * max(run.clock.remaining, 0)

    def first_assignment(self, p: int, reach: float, start: Ints) -> Assignment:
        """Even one is a packing problem, which may have no answer, or none in time."""
        run, study, table = self._run, self.study, self.study.table
        (enough, too_far), rng = study.in_table(reach), np.random.default_rng([run.seed, 5])
        search = AssignmentSearch(table, p, enough, start, rng)
        is_small = np.count_nonzero(table.costs <= too_far) <= MOST_PAIRS
        try:
            found = search.advance(_FIRST_MOVES + p, Clock(should_stop=lambda: run.clock.is_stopped))
            while found is None and not is_small:
                run.clock.check()
                found = search.advance(_FIRST_MOVES, run.clock)
            if found is not None:
                return found
            if (solution := decide(table, p, enough, Rigour.ALL, run.solver, run.clock)) is not None:
                return table.measure(solution.sites)
        except Interrupted as end:
            if end.status == STOPPED:
                raise StoppedError(
                    tr("Stopped before there was an answer. Run it again to get one.")
                ) from end
            raise PCenterError(
                tr(
                    "Time ran out before any assignment fitted the capacities. {} Allow more time, or more "
                    "capacity."
                ).format(study.figures(p))
            ) from end
        if math.isinf(reach):
            message = tr(
                "No assignment fits the capacities, since each feature goes whole to one site that has a way "
                "to it. {} Use more sites, raise the capacity, or split the largest features."
            )
        else:
            message = tr(
                "No assignment within the reach fits the capacities, since each feature goes whole to one "
                "site. {} Raise the reach or the capacity, add candidate sites, or split the largest "
                "features."
            )
        raise PCenterError(message.format(study.figures(p)))

    def radius_loop(self, p: int, best: Assignment) -> CapacityRadiusLoop:
        gap = max(self._run.gap * (1 - _DOUBT_SHARE), EXACT_GAP / 2)
        return CapacityRadiusLoop(self.tools, p, best, lambda radius: radius / (1 + gap))

    def narrow(self, loops: Sequence[CapacityLoop]) -> str | None:
        """The loops take turns until all are closed. Returns what interrupted them, if anything."""
        run, is_relaxed = self._run, False
        radius_loops = [loop for loop in loops if isinstance(loop, CapacityRadiusLoop)]
        while waiting := [loop for loop in loops if not loop.is_closed]:
            for loop in waiting:
                _pass_on(radius_loops)
                if isinstance(loop, CapacityRadiusLoop):
                    self._follow(loop)
                if interruption := run.attempt(partial(loop.run, 1) if is_relaxed else loop.relax):
                    return interruption
            is_relaxed = True
        return None

    def nearer(self, best: Assignment, p: int, interruption: str | None, results_left: int = 1) -> Assignment:
        run, search = self._run, NearerSearch(self.study.table, best, p, self._run.clock)
        run.clock.deadline, run.clock.on_check = self._deadline, None
        if interruption != STOPPED:
            # Only a run that was cut short shares out its time, so that any other repeats.
            seconds = run.clock.remaining / results_left if interruption else math.inf
            run.attempt(partial(search.run, _MEAN_EFFORT), seconds)
        return search.best

    def report(self, loop: CapacityRadiusLoop) -> Result:
        result = self.study.result(loop.p, loop.best, loop.bound, loop.witness, RUNNING)
        return replace(result, seconds=self._run.clock.elapsed)

    def result(self, loop: CapacityRadiusLoop, interruption: str | None) -> Result:
        result, problem = self.report(loop), self.study.problem
        is_proven = relative_gap(result.radius, result.lower_bound) <= max(self._run.gap, EXACT_GAP)
        if problem.frame.geod is not None:
            is_proven |= (
                result.radius - result.lower_bound <= 10 * GEODESIC_ERROR_METRES * problem.weights.max()
            )
        unsettled = PRECISION if loop.is_closed else interruption or PRECISION
        return replace(result, status=PROVEN if is_proven else unsettled)

    def _follow(self, loop: CapacityRadiusLoop) -> None:
        self._run.follow(lambda: (loop.p, loop.best.radius, loop.bound), lambda: self.report(loop))


def _pass_on(loops: list[CapacityRadiusLoop]) -> None:
    """An assignment serves any larger p, and a bound holds for any smaller one."""
    for fewer, more in zip(loops, loops[1:]):
        more.keep(fewer.best)
    for more, fewer in zip(loops[::-1], loops[-2::-1]):
        fewer.raise_to(more.bound, more.witness)
