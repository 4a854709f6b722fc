"""What every question shares while it runs: its settings, its clock, its solver and its progress reports."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from ..arrays import Floats, no_points
from ..bracket import Bracket
from ..clock import Clock, Interrupted
from ..closing import Closing
from ..covering import Solver
from ..errors import PCenterError, SolverError
from ..inputs import clean_amount, clean_count, clean_points
from ..result import SOLVER_FAILED, Result
from .answers import needed_bound
from .study import Study

_REPORT_SECONDS = 0.1


class Run:
    def __init__(
        self,
        gap: float,
        time_limit: float,
        seed: int,
        solver: str,
        on_progress: Callable[[Result], object] | None,
        should_stop: Callable[[], bool] | None,
    ) -> None:
        self.gap = clean_amount(gap, "The gap", zero=True)
        self.seed = clean_count(seed, "The seed", 0)
        self.clock = Clock(clean_amount(time_limit, "The time limit", zero=True, infinite=True), should_stop)
        self.solver = Solver(solver)
        self._on_progress = on_progress
        self._next_report = 0.0
        self._reported: object = None
        self.notes: list[str] = []

    def closing(self, study: Study, bracket: Bracket) -> Closing:
        if self.gap == 0 and not study.problem.demand.is_finite:
            raise PCenterError(
                "A gap of 0 can be reached only when all demand is points. Give a small gap such as 0.001."
            )
        return Closing(bracket, partial(needed_bound, study, self.gap), self.solver, self.clock, self.seed)

    def follow(self, state: Callable[[], object], snapshot: Callable[[], Result]) -> None:
        """Reports a snapshot now, and from time to time whenever the state has changed."""
        on_progress = self._on_progress

        def report() -> None:
            began = self.clock.elapsed
            if on_progress is not None and began >= self._next_report and state() != self._reported:
                self._reported = state()
                on_progress(snapshot())
                self._next_report = began + max(_REPORT_SECONDS, 10 * (self.clock.elapsed - began))

        self.clock.on_check = report
        report()

    def attempt(self, work: Callable[[], object], seconds: float = math.inf) -> str | None:
        """Runs the work, for at most that long, and returns what interrupted it, if anything."""
        deadline = self.clock.deadline
        self.clock.deadline = min(deadline, self.clock.elapsed + seconds)
        try:
            work()
        except Interrupted as interruption:
            return interruption.status
        except SolverError as error:
            self.notes.append(str(error))
            return SOLVER_FAILED
        finally:
            self.clock.deadline = deadline
        return None

    def stamped(self, result: Result) -> Result:
        return replace(result, seconds=self.clock.elapsed, notes=(*result.notes, *dict.fromkeys(self.notes)))


def starting_centers(study: Study, start: Any, p: int) -> Floats:
    xy = clean_points(start, "starting centers")[:p]
    return study.problem.nearest_permitted(study.to_plane(xy)) if len(xy) else no_points()
