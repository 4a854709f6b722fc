"""From the engines' brackets to results."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from operator import attrgetter
from typing import Any

import numpy as np

from ..result import PROVEN, RUNNING, STOPPED, TIME_LIMIT, Result
from .allocation import Allocator, map_order
from .bracket import Bracket, merge_neighbours
from .engine import Engine, Plan
from .merging import merged_curve

# The search leaves this fraction of the time for spare centers, and at most the second for one measurement.
_SPARE_FRACTION = 0.04
_MOST_MEASURING_FRACTION = 0.1
# To finish one result of a curve takes about so many times as long as to allocate its demand.
_ALLOCATIONS_PER_RESULT = 3


def result_of(engine: Engine[Any], plan: Plan, status: str) -> Result:
    """The plan and the engine's bound. A status other than "running" gives way to "proven"."""
    model, problem, located = engine.model, engine.model.problem, plan.located
    result = Result(
        p=_count(engine, plan),
        centers=located.xy,
        radius=plan.radius,
        lower_bound=0.0,
        status=status,
        distance=float(plan.radius / problem.weights[problem.is_demand].min()),
        existing=problem.existing,
        plane=engine.study.plane,
        seconds=engine.run.clock.elapsed,
        reach=model.reach or None,
        chosen=located.chosen,
        **{name: value for rule in model.rules for name, value in rule.fields().items()},
    )
    result = engine.stated(result, plan)
    return replace(result, status=PROVEN) if status != RUNNING and engine.is_proven(result) else result


def follow(engine: Engine[Any]) -> None:
    """Reports this engine's progress from now on."""
    bracket = engine.bracket
    engine.run.follow(
        lambda: (bracket.p, bracket.value, bracket.bound), lambda: result_of(engine, engine.plan(), RUNNING)
    )


class Finisher:
    """Make it before the search, whose deadline it brings forward to leave time for itself."""

    def __init__(self, engines: Sequence[Engine[Any]]) -> None:
        self._engines, self._run, self._goal = engines, engines[0].run, engines[0].goal
        clock, middle = self._run.clock, engines[len(engines) // 2]
        follow(engines[0])
        began, self._allocator = clock.elapsed, Allocator(middle.study)
        self._existing_figures = {} if middle.assigns else self._allocator.existing_figures()
        # Measuring before spare centers move, and again after, each takes about half as long as this did.
        remaining = max(clock.remaining, 0)
        measuring = min((clock.elapsed - began) / 2, _MOST_MEASURING_FRACTION * remaining)
        self._reserved = measuring + (_SPARE_FRACTION * remaining if remaining < math.inf else 0.0)
        clock.deadline -= self._reserved + measuring
        if len(engines) > 1 and not middle.assigns:
            began, plan = clock.elapsed, middle.plan()
            self._allocator.allocate(plan.located, plan.radius, np.arange(len(plan.located.xy)))
            clock.deadline -= _ALLOCATIONS_PER_RESULT * (clock.elapsed - began) * len(engines)

    def results(self, interruption: str | None) -> list[Result]:
        """One for each engine, and for each p that has none, in rising order."""
        engines, clock, goal = self._engines, self._run.clock, self._goal
        clock.on_check = None
        merge_neighbours([engine.bracket for engine in engines])
        # Nearly equal plans can change order when they are measured on the ground.
        figure = attrgetter(goal.figure)
        measured = [
            Bracket(engine.bracket.p, engine.measured_plan(interruption), figure, 0, None, goal.is_maximised)
            for engine in engines
        ]
        merge_neighbours(measured)
        clock.deadline += self._reserved
        results: list[Result] = []
        for engine, plan in zip(engines, (bracket.incumbent for bracket in measured)):
            if interruption != STOPPED and clock.remaining > 0:
                # A run that ended by proof must repeat, so only an interrupted one divides its time.
                seconds = clock.remaining / (len(engines) - len(results)) if interruption else math.inf
                plan = engine.improved(plan, _count(engine, plan), self._allocator, seconds)
            status = engine.unsettled if engine.is_over else interruption or engine.unsettled
            results.append(self._completed(engine, plan, result_of(engine, plan, status)))
        return merged_curve(goal, self._for_every_p(results), self._run.gap)

    def _completed(self, engine: Engine[Any], plan: Plan, result: Result) -> Result:
        """With the notes, and the demand allocated to the centers in the order of the map."""
        study, located, notes = engine.study, plan.located, engine.study.input_notes
        if not engine.assigns:
            order, notes = map_order(study.problem.frame, located.xy), study.notes(located)
            # A radius that covers only a share says nothing of the farthest demand.
            radius = plan.radius if result.covered_share is None else math.inf
            allocation = self._allocator.allocate(located, radius, order)
            # The goal's own figure is measured, where the allocation may only sample it.
            allocation.pop(engine.goal.figure, None)
            result = replace(
                result,
                centers=located.xy[order],
                chosen=None if located.chosen is None else located.chosen[order],
                **allocation,
                **self._existing_figures,
            )
        return replace(
            result, notes=(*notes, *dict.fromkeys(self._run.notes)), seconds=self._run.clock.elapsed
        )

    def _for_every_p(self, results: list[Result]) -> list[Result]:
        """A p that the run had no time to start has the plan before it, and no bound."""
        own, filled = {result.p: result for result in results}, results[:1]
        status = STOPPED if self._run.clock.is_stopped else TIME_LIMIT
        for p in self._engines[0].model.counts[1:]:
            filled.append(own.get(p) or replace(self._goal.with_proof(filled[-1], None), p=p, status=status))
        return filled


def _count(engine: Engine[Any], plan: Plan) -> int:
    return engine.bracket.p if engine.goal.takes_p else len(plan.located.xy)
