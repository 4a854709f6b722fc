"""Where do p centers go so that people travel least?"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ..engines.dispatch import answer
from ..model.goals.least_mean import LEAST_MEAN
from ..model.model import Model
from ..result import Result
from ..run.run import Run


def least_mean(
    demand: Any,
    p: int,
    *,
    crs: Any = None,
    existing: Any = None,
    allowed: Any = None,
    excluded: Any = None,
    candidates: Any = None,
    weights: Any = None,
    population: Any = None,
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
    """Places p new centers so that the population's mean distance is least, and bounds the least possible.

    Args:
        demand: A shapely geometry or a sequence of them.
        p: How many new centers to place. It may be 0 where there are existing sites.
        gap: The run ends once mean_distance / mean_lower_bound - 1 is this small. 0 is for points, with
            candidates or along roads.

    The other arguments are those of `solve`. A capacity is refused.

    Returns:
        Centers that achieve `mean_distance`, where none achieve less than `mean_lower_bound`.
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
        travel=travel,
        input_error=input_error,
    )
    return answer(Model.of(problem, LEAST_MEAN, [p], capacity=capacity), run)[0]
