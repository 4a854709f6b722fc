"""Where do p centers go?"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ..arrays import first_of_each
from ..clock import Clock
from ..engines.relaxation.bracket import Bracket
from ..engines.relaxation.radius_loop import RadiusLoop
from ..inputs import clean_count, clean_share
from ..limits import MAX_CENTERS
from ..result import STOPPED, Result
from ..spaces.starts import first_placement, grow
from ..spaces.study import Study
from ..spaces.travel import Purpose
from .capacity.least import capacitated_radii
from .common.finishing import Finisher
from .common.results import Measured, measure, progress_of
from .common.run import Run, checked
from .shares.least import least_radii

# Polishing may run this long past the time limit, since it often gains more than the search's last seconds.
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
    run, problem = checked(locals(), "p", "share", "capacity")
    p = clean_count(p, "p", 0 if len(problem.existing) else 1, MAX_CENTERS)
    problem.require_enough_sites(p)
    if (share := clean_share(share)) < 1:
        return least_radii(run, problem, [p], share)[0]
    if capacity is not None:
        return capacitated_radii(run, problem, capacity, [p])[0]
    study = run.study(problem, run.gap, Purpose(p))
    bracket = Bracket(study.space, p, first_placement(study.space, run.starting_sites(study, p), p))
    return close(run, study, run.loop(study, bracket))


def close(run: Run, study: Study, loop: RadiusLoop) -> Result:
    """Narrows the bracket for as long as the run allows."""
    follow(run, study, loop.bracket)
    finisher = Finisher(run, study)
    with run.solver:
        interruption = run.attempt(loop.run)
    measured = settled(run, study, loop.bracket, interruption, _OVERTIME_SECONDS)
    return run.stamped(finisher.result(loop.bracket, measured, interruption, loop.effort))


def follow(run: Run, study: Study, bracket: Bracket) -> None:
    run.follow(
        lambda: (bracket.p, bracket.radius, bracket.bound),
        lambda: progress_of(study, bracket, run.clock.elapsed),
    )


def settled(
    run: Run, study: Study, bracket: Bracket, interruption: str | None, overtime: float = 0.0
) -> Measured:
    centers = bracket.placement.centers
    distinct = centers[first_of_each(centers, study.space.rank)]
    if len(distinct) < bracket.p:
        bracket.placement = grow(study.space, distinct, bracket.p)
    polishing = None if interruption == STOPPED else Clock(max(run.clock.remaining, 0) + overtime)
    return measure(study, bracket, polishing)
