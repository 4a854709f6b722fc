"""Where do p centers go?"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from ..bracket import Bracket
from ..clock import Clock
from ..closing import Closing
from ..inputs import clean_count
from ..limits import MAX_CENTERS
from ..result import STOPPED, Result
from ..search.starts import first_layout, grow
from .answers import progress_of, result_of
from .run import Run, starting_centers
from .study import Study

_OVERTIME_SECONDS = 0.15


def solve(
    demand: Any,
    p: int,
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
) -> Result:
    """Places p new centers so that the farthest demand is as near as possible, and bounds the best possible.

    Ends when `gap` is proved, after `time_limit` seconds, or once `should_stop` returns true.
    The bracket holds however it ends. docs/python.md describes every option.
    """
    run = Run(gap, time_limit, seed, solver, on_progress, should_stop)
    p = clean_count(p, "p", 0 if existing is not None else 1, MAX_CENTERS)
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
    clean_count(p, "p", 0 if len(study.existing) else 1, MAX_CENTERS)
    bracket = Bracket(study.problem, p, first_layout(study.problem, starting_centers(study, start, p), p))
    return close(run, study, run.closing(study, bracket))


def close(run: Run, study: Study, closing: Closing) -> Result:
    """Narrows the bracket for as long as the run allows."""
    follow(run, study, closing.bracket)
    with run.solver:
        interruption = run.attempt(closing.run)
    return finished(run, study, closing.bracket, interruption, _OVERTIME_SECONDS)


def follow(run: Run, study: Study, bracket: Bracket) -> None:
    run.follow(
        lambda: (bracket.p, bracket.radius, bracket.bound),
        lambda: progress_of(study, bracket, run.clock.elapsed),
    )


def finished(
    run: Run, study: Study, bracket: Bracket, interruption: str | None, overtime: float = 0.0
) -> Result:
    distinct = np.unique(bracket.layout.centers, axis=0)
    if len(distinct) < bracket.p:
        bracket.layout = grow(study.problem, distinct, bracket.p)
    polishing = None if interruption == STOPPED else Clock(max(run.clock.remaining, 0) + overtime)
    return run.stamped(result_of(study, bracket, run.gap, interruption, polishing))
