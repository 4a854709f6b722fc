"""The paper's relaxation in its fast form: can p circles of one radius cover a few demand points?"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Bools, Floats, Ints, no_points
from ..covering import Company, Solver
from ..planar.distances import Sites
from ..planar.problem import Layout
from ..search.descent import Descent
from .circles import Circles, circles_for, generous, open_points, overlaps
from .dominance import needed_points, reduce
from .swaps import swap_search

_MANY_CIRCLES = 500
_LARGEST_TABLE = 20_000_000
_MOST_OVERLAPS = 1_000_000
_REPAIR_SOFTNESS = 0.018
_REPAIR_STEPS = 5
_POINTS_PER_EXTRA_COVER = 30


@dataclass(frozen=True, eq=False)
class _Posed:
    """One covering problem, on the open `points`. `table` is the circles' matrix, dense."""

    radius: float
    is_open: Bools
    points: Floats
    circles: Circles
    table: Floats


class Relaxation:
    """Each round either proves that the points cannot be covered, or finds covers and adds what they miss.

    `centers` are those of the last cover, and `missed_nothing` tells whether it held all the demand.
    """

    def __init__(self, descent: Descent, rng: np.random.Generator) -> None:
        self._descent, self._rng = descent, rng
        self._problem, self._clock = descent.problem, descent.clock
        self.rounds = 0
        self.largest_matrix = (0, 0)
        self.missed_nothing = self._has_many_circles = False
        self._effort = self._solving_effort = 0.0
        self._solving: tuple[Solver, float] | None = None
        self.restart(np.empty((0, 3)), no_points())

    @property
    def effort(self) -> float:
        solving = 0.0 if self._solving is None else self._solving[0].effort - self._solving[1]
        return self._effort + self._descent.effort + solving

    def restart(self, points: Floats, centers: Floats) -> None:
        self.points, self.centers = np.unique(points, axis=0), centers
        self.is_too_large = False
        self._idle: Ints = np.zeros(len(self.points), dtype=int)

    def add(self, points: Floats) -> None:
        self.points, first = np.unique(np.vstack([points, self.points]), axis=0, return_index=True)
        self._idle = np.r_[np.zeros(len(points), dtype=int), self._idle][first]

    def round(self, p: int, radius: float, rival: float, solver: Solver, company: Company) -> Floats | None:
        """Points that p circles of this radius cannot cover, if this round finds such.

        Covers that may get below `rival` on the whole demand are polished, and go to the descent's keeper.
        """
        posed = self._posed(radius, rival)
        if posed is None:
            return None
        patience = 2 * p * min(p, 25) + 0.3 * self._solving_effort / _swap_effort(posed.table, p)
        chosen = self._swapped(posed.table, self._like_last_cover(posed, p), patience)
        if chosen is None:
            witness, chosen = self._solved(posed.circles, p, solver, company)
            if chosen is None:
                return posed.points[witness]
        self._learn_from(posed, np.resize(chosen, p), rival)
        return None

    def probe(self, p: int, radius: float, rival: float, patience: float) -> bool:
        """A round without the exact solver. False if so many swaps found no cover, which proves nothing."""
        posed = self._posed(radius, rival)
        if posed is None:
            return True
        chosen = self._swapped(posed.table, self._like_last_cover(posed, p), patience)
        if chosen is not None:
            self._learn_from(posed, chosen, rival)
        return chosen is not None

    def _posed(self, radius: float, rival: float) -> _Posed | None:
        """The covering problem, unless it is too large or has no points yet."""
        self.rounds += 1
        self._effort += 0.002
        self.missed_nothing = False
        is_open = open_points(self._problem, self.points, radius)
        points = self.points[is_open]
        if len(points) == 0:
            self.add(self._missed(radius, rival))
            return None
        self.is_too_large = overlaps(points, radius) > _MOST_OVERLAPS
        if self.is_too_large:
            return None
        circles = circles_for(self._problem, points, radius)
        self.is_too_large = len(circles.centers) * len(points) > _LARGEST_TABLE
        if self.is_too_large:
            return None
        self._effort += 1e-7 * circles.matrix.nnz + 1e-8 * len(circles.centers) * len(points)
        self.largest_matrix = max(self.largest_matrix, circles.matrix.shape[::-1], key=math.prod)
        self._has_many_circles |= len(circles.centers) > _MANY_CIRCLES
        return _Posed(radius, is_open, points, circles, circles.matrix.toarray())

    def _learn_from(self, posed: _Posed, chosen: Ints, rival: float) -> None:
        """Adds what this cover misses, and does the same for a few more among the same circles."""
        table, centers = posed.table, posed.circles.centers
        self._forget(posed.is_open, needed_points(table))
        for _ in range(1 + min(len(posed.points) // _POINTS_PER_EXTRA_COVER, 12)):
            self.centers = centers[np.unique(chosen)]
            missed = self._missed(posed.radius, rival)
            self.add(missed)
            marks = Sites(centers).within(missed[:, :2], generous(posed.radius, missed))
            table = np.hstack([table, marks.toarray().T])
            another = self._swapped(table, chosen, 6 * len(chosen)) if len(missed) else None
            if another is None:
                break
            chosen = another

    def _like_last_cover(self, posed: _Posed, p: int) -> Ints:
        table, points, radius = posed.table, posed.points, posed.radius
        if len(table) == 0:
            return np.empty(0, dtype=int)
        served = Sites(self.centers[:p]).within(points[:, :2], generous(radius * 1.02, points)).toarray()
        return np.r_[
            (table @ served).argmax(axis=0), self._rng.integers(len(table), size=p - served.shape[1])
        ]

    def _swapped(self, table: Floats, start: Ints, patience: float) -> Ints | None:
        if len(start) == 0:
            return None
        chosen, steps = swap_search(table, start, int(patience) + 10, self._rng, self._clock)
        self._effort += steps * _swap_effort(table, len(start))
        return chosen

    def _solved(self, circles: Circles, p: int, solver: Solver, company: Company) -> tuple[Ints, Ints | None]:
        """The points that matter, and a cover if there is one."""
        kept, witness, matrix = reduce(circles.matrix, self._clock)
        self._solving = solver, (before := solver.effort)
        try:
            found = solver.cover(matrix, p, self._clock, company)
        finally:
            self._solving, self._solving_effort = None, solver.effort - before
            self._effort += self._solving_effort
        return witness, None if found is None else kept[found]

    def _forget(self, is_open: Bools, needed: Bools) -> None:
        """Drops points that others have long implied. Patience grows, so that the rounds cannot cycle."""
        self._idle[is_open] = np.where(needed, 0, self._idle[is_open] + 1)
        kept = self._idle <= 2 + self.rounds // 40
        self.points, self._idle = self.points[kept], self._idle[kept]

    def _missed(self, radius: float, rival: float) -> Floats:
        """Demand points that the cover misses.

        Those that a local repair of the cover still misses rule out its whole neighbourhood, and so keep
        the covering problems smaller. That pays for the repair once there are many circles.
        """
        descent, problem = self._descent, self._problem
        if len(self.centers) + len(problem.existing) == 0:
            self.centers = problem.nearest_permitted(problem.demand.paths.xy[:1])
        cover = descent.measure(self.centers)
        descent.keep(cover)
        missed = np.empty((0, 3))
        if self._has_many_circles or problem.is_discrete or cover.radius < rival:
            repaired = descent.relax(cover, _REPAIR_SOFTNESS, _REPAIR_STEPS)
            if problem.candidates is not None or repaired.radius < rival * (1 + 0.01 * problem.is_discrete):
                repaired = descent.harden(repaired, _REPAIR_SOFTNESS, rival)
            missed = self._out_of_reach(repaired, radius, 2 * len(self.centers) + 1)
        if problem.candidates is not None or len(missed) == 0:
            missed = np.vstack([missed, self._out_of_reach(cover, radius, 4 + len(self.centers) // 2)])
        self.missed_nothing = len(missed) == 0
        return missed

    def _out_of_reach(self, layout: Layout, radius: float, count: int) -> Floats:
        """Of a layout's highest peaks above the radius, those that the last cover misses."""
        values = layout.peaks.values
        highest = np.argsort(-values, kind="stable")[:count]
        points = layout.peaks.points[highest[values[highest] > radius]]
        away, _ = Sites(np.vstack([self.centers, self._problem.existing])).nearest(points[:, :2])
        return points[away > generous(radius, points)]


def _swap_effort(table: Floats, p: int) -> float:
    return 5e-5 + 1e-9 * table.size / (p + 1)
