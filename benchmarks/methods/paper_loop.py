"""The loop of Ezra, Handler and Chen, with the farthest point in place of the user's click."""

from __future__ import annotations

from time import perf_counter

from pcenter_core import Stepper

from ..cases import Case, Run
from ..inputs.shape import Shape

STEP_SECONDS = 10.0


def answer(case: Case, shape: Shape) -> Run:
    deadline = perf_counter() + case.time_limit
    stepper = Stepper(shape.geometry, case.p, crs=shape.crs)
    step = stepper.step(time_limit=STEP_SECONDS)
    while stepper.result.gap > case.gap and step.status != "optimal":
        remaining = deadline - perf_counter()
        if remaining <= 0:
            break
        advance = stepper.different_relaxation if step.status == "too hard" else stepper.step
        step = advance(time_limit=min(remaining, STEP_SECONDS))
    best = stepper.result
    return Run(
        status="proven" if best.gap <= case.gap else "time limit",
        centers=best.centers.tolist(),
        claimed=best.radius,
        lower_bound=best.lower_bound,
        counts={
            "points": len(step.points),
            "covering_problems": int(step.covering_problems),
            "largest_matrix": [int(size) for size in step.largest_matrix],
        },
    )
