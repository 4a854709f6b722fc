"""The paper's relaxation in its fast form: can p circles of one radius cover a finite set of demand points?"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from ..arrays import Floats, Ints, no_points
from ..covering import Solver
from ..planar.distances import Sites
from ..planar.problem import Layout
from ..search.descent import COARSE, Descent
from .circles import Circles, circles_for, generous, open_points
from .dominance import needed_points, reduce
from .swaps import swap_search

_LARGEST_TABLE = 40_000_000
import os
E=lambda k,d: float(os.environ.get(k,d))

class Relaxation:
    """Each round either proves that the points cannot be covered, or finds a cover and adds what it misses."""

    def __init__(self, descent: Descent, solver: Solver, points: Floats, rng: np.random.Generator) -> None:
        self._descent, self._solver, self._rng = descent, solver, rng
        self._problem, self._clock = descent.problem, descent.clock
        self.points = np.empty((0, 3))
        self.centers = no_points()
        self.is_too_large = False
        self._idle = np.empty(0, dtype=int)
        self.rounds = 0
        self.largest_matrix = (0, 0)
        self._effort = 0.0
        self.add(points)

    @property
    def effort(self) -> float:
        return self._effort + self._descent.effort

    def add(self, points: Floats) -> None:
        self.points, first = np.unique(np.vstack([points, self.points]), axis=0, return_index=True)
        self._idle = np.r_[np.zeros(len(points), dtype=int), self._idle][first]

    def round(self, p: int, radius: float, rival: float, meanwhile: Callable[[], object] | None) -> Floats | None:
        """Points that p circles of this radius cannot cover, if this round finds such.

        Covers are polished on the whole demand for as long as they may get below `rival`.
        """
        self.rounds += 1
        self._effort += 0.002
        is_open = open_points(self._problem, self.points, radius)
        points = self.points[is_open]
        if len(points):
            circles = circles_for(self._problem, points, radius)
            self.is_too_large = len(circles.centers) * len(points) > _LARGEST_TABLE
            if self.is_too_large:
                return None
            self._effort += 1e-7 * circles.matrix.nnz + 1e-8 * len(circles.centers) * len(points)
            self.largest_matrix = max(self.largest_matrix, circles.matrix.shape[::-1], key=math.prod)
            table = circles.matrix.toarray()
            chosen = self._swapped(table, points, p, radius)
            if chosen is None:
                witness, chosen = self._solved(circles, p, meanwhile)
                if chosen is None:
                    return points[witness]
            self.centers = circles.centers[np.unique(chosen)]
            self._forget(is_open, needed_points(table))
        self._challenge(p, radius, rival)
        return None

    def _swapped(self, table: Floats, points: Floats, p: int, radius: float) -> Ints | None:
        if len(table) == 0 or p == 0:
            return None
        served = Sites(self.centers[:p]).within(points[:, :2], generous(radius * 1.02, points)).toarray()
        start = np.r_[(table @ served).argmax(axis=0), self._rng.integers(len(table), size=p - served.shape[1])]
        chosen, steps = swap_search(table, start, int(E("SW",8)*p * p) + 10, self._rng, self._clock)
        self._effort += steps * (5e-5 + 1e-10 * table.size / p)
        return chosen

    def _solved(self, circles: Circles, p: int, meanwhile: Callable[[], object] | None) -> tuple[Ints, Ints | None]:
        kept, witness, matrix = reduce(circles.matrix, self._clock)
        import time; t=time.time()
        if E("DUMP",0):
            import scipy.sparse; scipy.sparse.save_npz(f"/tmp/lead/m/{os.environ['NAME']}_{p}_{self.rounds}.npz",matrix)
        found = self._solver.cover(matrix, p, self._clock, meanwhile)
        if E("V",0): print("   exact",circles.matrix.shape,matrix.shape,found is not None,"%.2f"%(time.time()-t),"round",self.rounds,"at %.1f"%self._clock.elapsed)
        self._effort += 0.01 + 2e-5 * matrix.nnz
        return witness, None if found is None else kept[found]

    def _forget(self, is_open: np.ndarray, needed: np.ndarray) -> None:
        """Drops points that others have long implied. Patience grows, so that the rounds cannot cycle."""
        self._idle[is_open] = np.where(needed, 0, self._idle[is_open] + 1)
        kept = self._idle <= E("PAT",2) + self.rounds // 40
        self.points, self._idle = self.points[kept], self._idle[kept]

    def _challenge(self, p: int, radius: float, rival: float) -> None:
        """Adds the points that the cover misses, as it stands and after its best local repair."""
        descent = self._descent
        if len(self.centers) + len(self._problem.existing) == 0:
            self.centers = self._problem.nearest_permitted(self._problem.demand.paths.xy[:1])
        raw = descent.measure(self.centers)
        descent.keep(raw)
        repaired = descent.relax(raw, COARSE*E("SOFT",0.3), steps=int(E("ST",5)))
        repaired = descent.harden(repaired, 1e-7, rival, COARSE*E("SOFT",0.3)) if len(raw.centers) else raw
        missed = _worst(repaired, radius, int(E("NA",1)*p)+1)
        is_missed = Sites(np.vstack([raw.centers, self._problem.existing])).nearest(missed[:, :2])[0] > generous(radius, missed)
        if E("ONLY",1): missed=missed[is_missed]
        self.add(np.vstack([missed, _worst(raw, radius, int(E("RAW",0)*p)+int(E("ONE",1) or not is_missed.any()))]))
        if E("KEEP",0): self.centers=repaired.centers


def _worst(layout: Layout, radius: float, count: int) -> Floats:
    values = layout.peaks.values
    order = np.argsort(-values, kind="stable")[:count]
    return layout.peaks.points[order[values[order] > radius]]
