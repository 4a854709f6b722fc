"""How much of the population can p centers reach?"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ..engines.dispatch import answer
from ..model.goals.most_covered import MOST_COVERED
from ..model.model import Model
from ..result import Result
from ..run.run import Run


def most_covered(
    demand: Any,
    p: int,
    reach: float,
    *,
    crs: Any = None,
    existing: Any = None,
    allowed: Any = None,
    excluded: Any = None,
    candidates: Any = None,
    weights: Any = None,
    population: Any = None,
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
) -> Result:
    """Places p new centers so that most of the population is within the reach, and bounds the most possible.

    Args:
        demand: A shapely geometry or a sequence of them.
        p: How many new centers to place. It may be 0 where there are existing sites.
        reach: How far one site reaches. With weights it is weight times distance.
        gap: The run ends once share_upper_bound - covered_share is this small, so 0.01 is one point.

    The other arguments are those of `solve`. Backups and a capacity are refused.

    Returns:
        Centers that reach `covered_share`, where none reach more than `share_upper_bound`.
    """
    run = Run(gap, time_limit, seed, solver, on_progress, should_stop, start)
    problem = run.problem(
        demand,
        crs=crs,
        existing=existing,
        allowed=allowed,
        excluded=excluded,
        candidates=candidates,
        weights=weights,
        population=population,
        backups=backups,
        travel=travel,
        input_error=input_error,
    )
    return answer(Model.of(problem, MOST_COVERED, [p], reach, capacity=capacity), run)[0]
