"""The paper's relaxation in its fast form: can p circles of one radius cover a few demand points?

If they cannot, they cannot cover the demand either. See "The lower bound" in docs/method.md.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...arrays import Bools, Floats, Ints, first_of_each, no_points
from ...blas import product
from ...clock import Clock
from ...covering import SideWork, Solver
from ...covering.dominance import needed_points, reduce
from ...covering.needs import Needs
from ...covering.swaps import swap_effort, swap_search
from ...spaces.space import Circles, Keep, Placement, Space
from ...spaces.starts import with_enough_sites
from . import tuning


@dataclass(frozen=True, eq=False)
class _CoveringProblem:
    """The `points` that the existing sites leave uncovered at the radius. `table` is the dense matrix."""

    radius: float
    is_uncovered: Bools
    points: Floats
    needs: Needs
    circles: Circles
    table: Floats


class Relaxation:
    """Each round either proves that the points cannot be covered, or finds covers and adds what they miss.

    `centers` are those of the last cover, and `missed_nothing` tells whether it held all the demand.
    Every cover is also measured as a placement, and handed to `keep`.
    """

    def __init__(self, space: Space, clock: Clock, keep: Keep, rng: np.random.Generator) -> None:
        self._space, self._clock, self._rng = space, clock, rng
        self._local_search = space.local_search(clock, keep)
        self.rounds = 0
        self.largest_matrix = (0, 0)
        self.missed_nothing = self._has_many_circles = False
        self._effort = self._last_solver_effort = 0.0
        self._solving: tuple[Solver, float] | None = None
        self.restart(np.empty((0, 3)), no_points())

    @property
    def effort(self) -> float:
        solving = 0.0 if self._solving is None else self._solving[0].effort - self._solving[1]
        return self._effort + self._local_search.effort + solving

    def restart(self, points: Floats, centers: Floats) -> None:
        self.points, self.centers = np.unique(points, axis=0), centers
        self.is_too_large = False
        self._idle: Ints = np.zeros(len(self.points), dtype=int)

    def add(self, points: Floats) -> None:
        self._effort += len(points) * self._space.point_effort
        self.points, first = np.unique(np.vstack([points, self.points]), axis=0, return_index=True)
        self._idle = np.r_[np.zeros(len(points), dtype=int), self._idle][first]

    def round(
        self, p: int, radius: float, cutoff: float, solver: Solver, side_work: SideWork
    ) -> Floats | None:
        """Points that p circles of this radius cannot cover, if this round finds such.

        Covers that may get below `cutoff` on the whole demand are improved.
        """
        problem = self._covering_problem(radius, cutoff)
        if problem is None:
            return None
        swaps = p * min(2 * p, tuning.MOST_SWAPS_PER_CENTER)
        solver_in_swaps = self._last_solver_effort / swap_effort(problem.table, p)
        swaps += int(tuning.SWAP_FRACTION_OF_SOLVER * solver_in_swaps)
        chosen = self._swapped(problem.table, problem.needs, self._like_last_cover(problem, p), swaps)
        if chosen is None:
            witness, chosen = self._solved(problem, p, solver, side_work)
            if chosen is None:
                return problem.points[witness]
        self._learn_from(problem, self._filled(problem, chosen, p), cutoff)
        return None

    def probe(self, p: int, radius: float, cutoff: float, swaps: float) -> bool:
        """A round without the exact solver. False if so many swaps found no cover, which proves nothing."""
        problem = self._covering_problem(radius, cutoff)
        if problem is None:
            return True
        chosen = self._swapped(problem.table, problem.needs, self._like_last_cover(problem, p), swaps)
        if chosen is not None:
            self._learn_from(problem, chosen, cutoff)
        return chosen is not None

    def _covering_problem(self, radius: float, cutoff: float) -> _CoveringProblem | None:
        """None if it is too large or has no points yet."""
        self.rounds += 1
        self._effort += 0.002
        self.missed_nothing = False
        is_uncovered = self._space.is_uncovered(self.points, radius)
        points = self.points[is_uncovered]
        if len(points) == 0:
            self.add(self._missed(radius, cutoff))
            return None
        self.is_too_large = self._space.workload(points, radius) > tuning.LARGEST_WORKLOAD
        if self.is_too_large:
            return None
        with self._clock.interruptible():
            circles = self._space.circles(points, radius)
        self.is_too_large = len(circles.sites) * len(points) > tuning.LARGEST_TABLE
        if self.is_too_large:
            return None
        self._effort += 1e-7 * circles.matrix.nnz + 1e-8 * len(circles.sites) * len(points)
        self._effort += len(points) * self._space.point_effort * tuning.RELISTING_FRACTION
        self.largest_matrix = max(self.largest_matrix, circles.matrix.shape[::-1], key=math.prod)
        self._has_many_circles |= len(circles.sites) > tuning.CIRCLES_FOR_REPAIRS
        needs = self._space.needs(points, radius)
        return _CoveringProblem(radius, is_uncovered, points, needs, circles, circles.matrix.toarray())

    def _learn_from(self, problem: _CoveringProblem, chosen: Ints, cutoff: float) -> None:
        """Adds what this cover misses, and does the same for a few more among the same circles."""
        table, needs, sites = problem.table, problem.needs, problem.circles.sites
        self._forget(problem.is_uncovered, needed_points(table, needs))
        extra = min(len(problem.points) // tuning.POINTS_PER_EXTRA_COVER, tuning.MOST_EXTRA_COVERS)
        for _ in range(1 + extra):
            self.centers = sites[needs.without_spares(chosen)]
            missed = self._missed(problem.radius, cutoff)
            if len(missed) == 0:
                break
            self.add(missed)
            table = np.hstack([table, self._space.covered(sites, missed, problem.radius).toarray().T])
            needs = needs.joined(self._space.needs(missed, problem.radius))
            another = self._swapped(table, needs, chosen, tuning.EXTRA_COVER_SWAPS_PER_CENTER * len(chosen))
            if another is None:
                break
            chosen = another

    def _like_last_cover(self, problem: _CoveringProblem, p: int) -> Ints:
        table, radius = problem.table, problem.radius * tuning.MATCHING_RADIUS
        if len(table) == 0:
            return np.empty(0, dtype=int)
        served = self._space.covered(self.centers[:p], problem.points, radius).toarray()
        others = self._rng.integers(len(table), size=p - served.shape[1])
        return self._filled(problem, np.r_[product(table, served).argmax(axis=0), others], p)

    def _filled(self, problem: _CoveringProblem, chosen: Ints, p: int) -> Ints:
        """These circles, made up to p. Where none may repeat, there may be too few for that."""
        if problem.needs.may_repeat:
            return np.resize(chosen, p)
        count = len(problem.table)
        chosen = np.r_[chosen, self._rng.choice(count, min(2 * p, count), replace=False)]
        return chosen[np.sort(first_of_each(chosen))[:p]]

    def _swapped(self, table: Floats, needs: Needs, start: Ints, swaps: float) -> Ints | None:
        if len(start) == 0:
            return None
        most = int(swaps) + tuning.LEAST_SWAPS
        chosen, steps = swap_search(table, start, most, self._rng, self._clock, needs)
        self._effort += steps * swap_effort(table, len(start))
        return chosen

    def _solved(
        self, problem: _CoveringProblem, p: int, solver: Solver, side_work: SideWork
    ) -> tuple[Ints, Ints | None]:
        """The points that matter, and a cover if there is one."""
        kept, witness, matrix = reduce(problem.circles.matrix, self._clock, problem.needs)
        self._solving = solver, (before := solver.effort)
        try:
            found = solver.cover(matrix, p, self._clock, side_work, problem.needs.take(witness))
        finally:
            self._solving, self._last_solver_effort = None, solver.effort - before
            self._effort += self._last_solver_effort
        return witness, None if found is None else kept[found]

    def _forget(self, is_uncovered: Bools, needed: Bools) -> None:
        """Drops points that have long been covered whenever some other point is."""
        self._idle[is_uncovered] = np.where(needed, 0, self._idle[is_uncovered] + 1)
        kept = self._idle <= tuning.IDLE_ROUNDS + self.rounds // tuning.ROUNDS_PER_EXTRA_IDLE_ROUND
        self.points, self._idle = self.points[kept], self._idle[kept]

    def _missed(self, radius: float, cutoff: float) -> Floats:
        """Demand points that the last cover misses.

        Those that a repair of the cover still misses rule out all covers like it, and so keep the
        covering problems small.
        """
        space, search = self._space, self._local_search
        self.centers = with_enough_sites(space, self.centers)
        cover = search.measure(self.centers)
        search.keep(cover)
        missed = np.empty((0, 3))
        if self._has_many_circles or space.is_discrete or cover.radius < cutoff:
            missed = self._out_of_reach(search.repair(cover, cutoff), radius, 2 * len(self.centers) + 1)
        if space.has_candidates or len(missed) == 0:
            missed = np.vstack([missed, self._out_of_reach(cover, radius, 4 + len(self.centers) // 2)])
        self.missed_nothing = len(missed) == 0
        return missed

    def _out_of_reach(self, placement: Placement, radius: float, count: int) -> Floats:
        """Of a placement's highest peaks above the radius, those that the last cover misses."""
        space, peaks = self._space, placement.peaks.worst_first()
        # With backups a place has a peak for each of its sites.
        points = peaks.points[peaks.values > radius][: count * space.rank]
        distances = space.service(np.vstack([self.centers, space.existing]), points)
        return points[distances > space.widened(radius, points)]
