"""Steps 2 and 3 of the paper: the exact p-center of a finite set, inside a second relaxation."""

from __future__ import annotations

import math

import numpy as np

from ..arrays import Floats, lengths
from ..clock import Clock, Interrupted
from ..covering import Solver
from ..covering.dominance import distinct_rows, reduce
from ..geometry.distances import Sites, circumcenters
from ..result import TIME_LIMIT

# Circles are tried that are smaller than the best by this fraction, so the optimum is known to within it.
RESOLUTION = 2e-10
_LARGEST_TABLE = 40_000_000


class FiniteSolver:
    """Counts what the paper reports. `largest_matrix` is in points by circles."""

    def __init__(self, solver: Solver, clock: Clock) -> None:
        self._solver, self._clock = solver, clock
        self.covering_problems = 0
        self.largest_matrix = (0, 0)

    def solve(self, points: Floats, p: int, centers: Floats, inner: Floats) -> tuple[Floats, float, Floats]:
        """The best centers for the points, their radius, and the second relaxation that proves it.

        Starts from any `centers`, and from the subset `inner` of the points.
        """
        radius = float(Sites(centers).nearest(points)[0].max())
        if len(inner) == 0:
            inner = points[:1]
        while radius > 0 and (found := self._cover(inner, p, radius * (1 - RESOLUTION))) is not None:
            away = Sites(found).nearest(points)[0]
            farthest = points[away.argmax()]
            if away.max() < radius * (1 - RESOLUTION / 2):
                centers, radius = found, float(away.max())
            elif (inner == farthest).all(axis=1).any():
                raise Interrupted(TIME_LIMIT)  # rounding hides the difference, so nothing is proved
            else:
                inner = np.vstack([inner, farthest])
        return centers, radius, inner

    def _cover(self, points: Floats, p: int, limit: float) -> Floats | None:
        middles, radii = small_circles(points, limit, self._clock)
        if len(middles) * len(points) > _LARGEST_TABLE:
            raise Interrupted(TIME_LIMIT)
        matrix = Sites(points).within(middles, radii * (1 + RESOLUTION / 10) + 1e-15)
        self.covering_problems += 1
        self.largest_matrix = max(self.largest_matrix, matrix.shape[::-1], key=math.prod)
        distinct = distinct_rows(matrix)
        kept, _, reduced = reduce(matrix[distinct], self._clock)
        chosen = self._solver.cover(reduced, p, self._clock)
        return None if chosen is None else middles[distinct[kept[chosen]]]


def small_circles(points: Floats, limit: float, clock: Clock) -> tuple[Floats, Floats]:
    """The circles on one, two and three points, up to a radius and smallest first, without obtuse triples."""
    near = np.triu(lengths(points[:, None] - points) <= 2 * limit, 1)
    first, second = np.nonzero(near)
    middles = [points, (points[first] + points[second]) / 2]
    radii = [np.zeros(len(points)), lengths(points[first] - points[second]) / 2]
    for block in np.array_split(np.arange(len(first)), len(first) // 2000 + 1):
        clock.check()
        pair, third = np.nonzero(near[first[block]] & near[second[block]])
        corners = np.array([points[first[block][pair]], points[second[block][pair]], points[third]])
        centers, barycentric = circumcenters(*corners)
        acute = np.flatnonzero(barycentric.min(axis=1) >= -1e-9)
        spans = lengths(corners[:, acute] - centers[acute]).max(axis=0)
        middles.append(centers[acute[spans <= limit]])
        radii.append(spans[spans <= limit])
    order = np.concatenate(radii).argsort(kind="stable")
    return np.vstack(middles)[order], np.concatenate(radii)[order]
