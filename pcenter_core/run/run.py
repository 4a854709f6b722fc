"""How a model is solved: the gap, the seed, the clock, the solver and the progress reports."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from typing import Any

from ..arrays import Floats, no_points
from ..blas import one_thread
from ..clock import Clock, Interrupted
from ..covering import Solver
from ..errors import PCenterError, SolverError
from ..inputs import clean_amount, clean_count, clean_points
from ..model.problem import Problem
from ..notes import Note
from ..result import SOLVER_FAILED, Result
from ..spaces.roads.roads import Roads
from ..spaces.study import Study
from ..spaces.travel import Purpose, study_of
from ..stopping import stoppable
from ..translation import tr

# Reports come at most this often, and take at most a tenth of the time.
_REPORT_SECONDS = 0.1
_REPORT_PAUSE = 10
# For so many seconds Stop waits for a first answer. A large road network takes longer to build.
_AWAITED_SECONDS = 0.5


class Run:
    def __init__(
        self,
        gap: float,
        time_limit: float,
        seed: int,
        solver: str,
        on_progress: Callable[[Result], object] | None = None,
        should_stop: Callable[[], bool] | None = None,
        start: Any = None,
    ) -> None:
        self.gap = clean_amount(gap, tr("The gap"), zero=True)
        self.seed = clean_count(seed, tr("The seed"), 0)
        self.clock = Clock(
            clean_amount(time_limit, tr("The time limit"), zero=True, infinite=True), should_stop
        )
        self.solver = Solver(solver)
        self.start = clean_points(start, tr("starting centers"))
        self._on_progress, self._should_stop = on_progress, should_stop
        self._next_report = 0.0
        self._reported: object = None
        self.notes: list[Note] = []

    def problem(self, demand: Any, *, travel: Any = None, **options: Any) -> Problem:
        with self._preparing(travel):
            return Problem(demand, travel=travel, **options)

    def study(self, problem: Problem, gap: float, purpose: Purpose) -> Study:
        with self._preparing(problem.travel):
            return study_of(problem, gap, purpose=purpose)

    def _preparing(self, travel: Any) -> AbstractContextManager[None]:
        """Along roads, Stop may end the work in this block without an answer."""
        should_stop = self._should_stop
        if should_stop is None or not isinstance(travel, Roads):
            return nullcontext()
        return stoppable(lambda: self.clock.elapsed >= _AWAITED_SECONDS and should_stop())

    def starting_sites(self, study: Study, p: int) -> Floats:
        return study.sites_at(self.start[:p]) if len(self.start[:p]) else no_points()

    def require_gap(self, is_finite: bool) -> None:
        if self.gap == 0 and not is_finite:
            raise PCenterError(
                tr(
                    "A gap of 0 can be reached only when all demand is points. Give a small gap such as "
                    "0.001."
                )
            )

    def follow(self, state: Callable[[], object], snapshot: Callable[[], Result]) -> None:
        """Reports a snapshot now, and from time to time whenever the state has changed."""
        on_progress = self._on_progress

        def report() -> None:
            began = self.clock.elapsed
            if on_progress is not None and began >= self._next_report and state() != self._reported:
                self._reported = state()
                if math.isfinite((result := snapshot()).radius):
                    on_progress(result)
                self._next_report = began + max(_REPORT_SECONDS, _REPORT_PAUSE * (self.clock.elapsed - began))

        self.clock.on_check = report
        report()

    def attempt(self, work: Callable[[], object], seconds: float = math.inf) -> str | None:
        """Runs the work, for at most that long, and returns what interrupted it, if anything."""
        deadline = self.clock.deadline
        self.clock.deadline = min(deadline, self.clock.elapsed + seconds)
        try:
            with one_thread():
                work()
        except Interrupted as interruption:
            return interruption.status
        except SolverError as error:
            self.notes.append(Note(str(error), "solver_failed"))
            return SOLVER_FAILED
        finally:
            self.clock.deadline = deadline
        return None
