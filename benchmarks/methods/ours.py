"""P-Center, called as the dock calls it: with progress and a way to stop."""

from __future__ import annotations

import math
from time import perf_counter
from typing import Any

import pcenter_core

from ..cases import Case, Run
from ..inputs.shape import Shape


def answer(case: Case, shape: Shape) -> Run:
    run = Run()
    started = last_asked = perf_counter()

    def should_stop() -> bool:
        nonlocal last_asked
        now = perf_counter()
        run.longest_silence, last_asked = max(run.longest_silence, now - last_asked), now
        return now - started >= (case.stop_after or math.inf)

    def keep(result: pcenter_core.Result) -> None:
        if case.traced and result.radius < run.claimed:
            run.trace.append({"seconds": perf_counter() - started, "centers": result.centers.tolist()})
        run.claimed = result.radius

    options = options_of(case, shape)
    # Making the travel counts in the time, but comes before the question's own limit and its Stop.
    last_asked = perf_counter()
    travel_seconds = last_asked - started
    question = "most_covered" if case.is_most_covered else "fewest" if case.reach else "solve"
    question = "least_mean" if case.is_least_mean else question
    run.counts = {"travel_seconds": travel_seconds}
    try:
        result = getattr(pcenter_core, question)(
            shape.demand,
            *filter(None, (case.p, case.reach)),
            **options,
            gap=case.gap,
            time_limit=case.time_limit,
            on_progress=keep,
            should_stop=should_stop,
        )
    except pcenter_core.PCenterError as error:
        # A road network that is still being built has no answer to give.
        if case.stop_after and isinstance(error, pcenter_core.StoppedError):
            return run
        raise
    # A request to stop would also wait while the result is finished.
    should_stop()
    keep(result)
    run.status, run.centers, run.lower_bound = result.status, result.centers.tolist(), result.lower_bound
    run.counts["p_lower_bound"] = result.p_lower_bound
    if case.is_least_mean:
        run.claimed, run.lower_bound = result.mean_distance, result.mean_lower_bound
    if case.is_most_covered:
        run.covered_share, run.share_upper_bound = result.covered_share, result.share_upper_bound
    run.result = result.to_dict() if case.verified else None
    return run


def options_of(case: Case, shape: Shape) -> dict[str, Any]:
    """Only those that bear on the case, since an earlier library lacks some."""
    options = {"crs": shape.crs, **shape.options}
    if case.share == 1 and not (case.is_most_covered or case.is_least_mean or "capacity" in options):
        options.pop("population", None)
    if case.share < 1:
        options["share"] = case.share
    if case.backups:
        options["backups"] = case.backups
    if shape.costs is not None:
        options["travel"] = pcenter_core.Matrix(shape.costs)
    if (streets := shape.streets) is not None:
        options["travel"] = pcenter_core.Roads(streets.lines, oneway=streets.oneway, speeds=streets.speeds)
    return options
