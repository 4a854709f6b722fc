"""P-Center, called as the dock calls it: with progress and a way to stop."""

from __future__ import annotations

import math
from time import perf_counter

from pcenter_core import Result, fewest, solve

from ..cases import Case, Run
from ..shapes import Shape


def answer(case: Case, shape: Shape) -> Run:
    run = Run()
    started = last_asked = perf_counter()

    def should_stop() -> bool:
        nonlocal last_asked
        now = perf_counter()
        run.longest_silence, last_asked = max(run.longest_silence, now - last_asked), now
        return now - started >= (case.stop_after or math.inf)

    def keep(result: Result) -> None:
        if case.traced and result.radius < run.claimed:
            run.trace.append({"seconds": perf_counter() - started, "centers": result.centers.tolist()})
        run.claimed = result.radius

    question, size = (fewest, case.reach) if case.reach else (solve, case.p)
    result = question(
        shape.geometry,
        size,
        crs=shape.crs,
        gap=case.gap,
        time_limit=case.time_limit,
        on_progress=keep,
        should_stop=should_stop,
    )
    # Finishing up is time in which Stop goes unheard, too.
    should_stop()
    keep(result)
    run.status, run.centers, run.lower_bound = result.status, result.centers.tolist(), result.lower_bound
    run.counts = {"p_lower_bound": result.p_lower_bound}
    return run
