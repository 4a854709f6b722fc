"""How many centers does a given reach need?"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ..engines.dispatch import answer
from ..model.goals.fewest import FEWEST
from ..model.model import Model
from ..result import Result
from ..run.run import Run


def fewest(
    demand: Any,
    reach: float,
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
) -> Result:
    """Finds the fewest new centers that bring all demand within the reach, and how many are needed at least.

    Args:
        demand: A shapely geometry or a sequence of them.
        reach: How far one site reaches. With weights it is weight times distance.

    The other arguments are those of `solve`.

    Returns:
        Centers that always cover. The status is "proven" when `p` equals `p_lower_bound`.

    Raises:
        OutOfReachError: No permitted site reaches some of the demand.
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
    return answer(Model.of(problem, FEWEST, reach=reach, share=share, capacity=capacity), run)[0]
