"""How much of the population can p centers reach?"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ..engines.prices.loops import MostLoop
from ..inputs import clean_count, clean_reach
from ..limits import MAX_CENTERS
from ..result import Result
from .common.run import checked
from .shares.run import ShareRun, priced_certificate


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
    run, problem = checked(locals(), "p", "reach", "capacity")
    p = clean_count(p, "p", 0 if len(problem.existing) else 1, MAX_CENTERS)
    reach = clean_reach(reach, problem.travel)
    shares = ShareRun(run, problem)
    shares.require_gap()
    loop = MostLoop(shares.population, shares.cover(), p, reach, run.gap, run.starting_sites(shares.study, p))

    def bounded(result: Result) -> Result:
        return replace(result, reach=reach, share_upper_bound=max(loop.bound, result.covered_share or 0.0))

    interruption = shares.narrow(loop, lambda: bounded(shares.report(loop.best, p)))
    result = bounded(shares.result(loop.best, p, shares.status(loop, interruption)))
    return run.stamped(replace(result, certificate=priced_certificate(bound=loop.proof)))
