"""Where do p centers go?"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ..engines.dispatch import answer
from ..model.goals.least_radius import LEAST_RADIUS
from ..model.model import Model
from ..result import Result
from ..run.run import Run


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
    """Places p new centers so that the farthest demand is as near as possible, and bounds the best possible.

    Args:
        demand: A shapely geometry or a sequence of them. Every point of every polygon and line counts.
        p: How many new centers to place. It may be 0 where there are existing sites.
        crs: Whatever pyproj accepts. Distances are then geodesic metres, and without it planar units.
        existing: The (x, y) of sites that stay.
        allowed: Polygons that new centers must lie in.
        excluded: Polygons that new centers must lie outside.
        candidates: The (x, y) of the only sites for new centers.
        weights: For each geometry, a priority that multiplies its distance. 0 leaves it out.
        population: For each geometry, how much demand it holds.
        share: The part of the population, up to 1, that must be within the radius.
        backups: How many more sites than one must be within the radius of all demand. A candidate is used
            once, and free centers may coincide.
        capacity: The most population that a site serves: one number, or one for each candidate and then
            each existing site. A geometry then goes whole to one site. It needs candidates.
        travel: None for straight lines, or a `Matrix` of costs.
        gap: The run ends once radius / lower_bound - 1 is this small. 0 is for points only.
        time_limit: Seconds. A first placement is always made, however short this is.
        seed: A run that ends by proof repeats from it.
        on_progress: Called with a true bracket, at most ten times a second.
        should_stop: Called often. A true value ends the run with the best answer so far.
        solver: "auto", or one of `available_solvers()`.
        start: The (x, y) of centers to set out from.
        input_error: How far the input may be off. It widens the bracket.

    Returns:
        The centers and their bracket, which holds however the run ended.

    Raises:
        PCenterError: The input cannot be answered. The message names the cause and the way out.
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
    return answer(Model.of(problem, LEAST_RADIUS, [p], share=share, capacity=capacity), run)[0]
