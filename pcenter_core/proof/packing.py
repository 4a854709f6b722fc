"""A first bound: p + 1 points of which no circle holds two."""

from __future__ import annotations

import numpy as np

from ..arrays import Floats, lengths
from ..clock import Clock
from ..planar.problem import Problem


def scatter(
    problem: Problem, pool: Floats, count: int, clock: Clock, least: float = 0.0
) -> tuple[Floats, float]:
    """Up to `count` rows of the pool, and the radius below which each needs a new center of its own.

    Stops early rather than let that radius fall to `least`.
    """
    xy, weights = pool[:, :2], pool[:, 2]
    needs = problem.served_within(pool)
    chosen: list[int] = []
    radius, pick = np.inf, int((needs if len(problem.existing) else lengths(xy) * weights).argmax())
    while len(chosen) < count and needs[pick] > least:
        if len(chosen) % 64 == 0:
            clock.check()
        chosen.append(pick)
        radius = needs[pick]
        needs = np.minimum(
            needs, lengths(xy - xy[pick]) * (weights * weights[pick] / (weights + weights[pick]))
        )
        pick = int(needs.argmax())
    return pool[chosen], float(radius) * (1 - 1e-13)
