"""What does one more center buy?"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ..engines.dispatch import answer
from ..model.goals.least_radius import LEAST_RADIUS
from ..model.model import Model
from ..result import Result
from ..run.run import Run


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
    results = answer(Model.of(problem, LEAST_RADIUS, p_values, share=share, capacity=capacity), run)
    return [_with_enough_centers(result, results) for result in results]


def _with_enough_centers(result: Result, curve: list[Result]) -> Result:
    """A smaller p with the same radius shows that fewer centers are enough."""
    alike = (other for other in curve if other.p <= result.p and other.radius <= result.radius)
    enough = min(other.p if other.enough_centers is None else other.enough_centers for other in alike)
    return replace(result, enough_centers=enough if enough < result.p else None)
