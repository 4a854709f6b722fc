"""The search for a good placement: disturb a layout, descend, and walk on from the better one."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable

import numpy as np

from ..arrays import Floats, lengths
from ..clock import Clock
from ..planar.problem import Layout, Problem
from ..planar.sampling import sample_inside, sample_outline
from .descent import COARSE, Descent
from .starts import grow, honeycomb
from .step import soften

_WORTHWHILE = 1e-5


class Hopping:
    """A fixed sequence of layouts for a seed, however far ahead of its reader it is run.

    Idle time can therefore go into `work_ahead` without making a run unrepeatable.
    """

    def __init__(self, problem: Problem, p: int, start: Layout, clock: Clock, seed: int) -> None:
        self._problem, self._p = problem, p
        self._rng = np.random.default_rng([seed, p])
        self._descent = Descent(problem, clock, self._record)
        self.best = start
        self.effort = 0.0
        self._ahead: deque[tuple[float, Layout]] = deque()
        self._reader: Callable[[Layout], object] | None = None
        self._inside = sample_inside(problem.demand, min(12 * p + 200, 60_000), self._rng)
        self._current: Layout | None = None
        self._scale = start.radius
        self._softness = COARSE
        self._value = self._walk_best = math.inf
        self._hops = self._idle_hops = self._walk_hops = 0

    def advance(self, keep: Callable[[Layout], object]) -> None:
        """Takes the next hop, and hands the best layouts up to there to `keep`."""
        if not self._ahead:
            self._reader = keep
            try:
                self.work_ahead()
            finally:
                self._reader = None
        self.effort, best = self._ahead.popleft()
        keep(best)

    def work_ahead(self) -> None:
        self._hop()
        self._ahead.append((self._descent.effort, self.best))

    def _hop(self) -> None:
        self._hops += 1
        if self._idle_hops > 20 + 2 * self._p:
            self._current, self._value, self._walk_best, self._walk_hops = None, math.inf, math.inf, 0
            self._softness = COARSE * self._rng.choice([0.3, 1.0, 2.0])
        self._walk_hops += 1
        if self._hops == 1:
            centers = self.best.centers
        elif self._current is None or self._walk_hops <= 3 + self._p // 4:
            centers = self._fresh()
        else:
            centers = self._disturbed(self._current)
        layout = self._descent.measure(centers)
        if len(centers) < self._p:
            layout = grow(self._problem, centers, self._p)
        if self._current is None:
            layout = self._descent.relax(layout, 4 * COARSE, steps=8)
            self._scale = min(layout.radius, self.best.radius)
        layout = self._descent.relax(layout, self._softness, steps=16, scale=self._scale)
        if layout.radius > 0 and len(layout.centers):
            self._judge(layout)

    def _judge(self, layout: Layout) -> None:
        value = soften(layout.peaks.values, self._softness * self._scale * len(layout.centers))[0]
        self._idle_hops = 0 if value < self._walk_best * (1 - 2e-4) else self._idle_hops + 1
        self._walk_best = min(self._walk_best, value)
        if value < self._value * (1 + self._rng.exponential(0.03 / (self._p + 10))):
            self._current, self._value = layout, value
        self._descent.harden(layout, self._softness, self.best.radius * (1 - _WORTHWHILE))

    def _record(self, layout: Layout) -> None:
        if layout.radius < self.best.radius:
            self.best = layout
            if self._reader is not None:
                self._reader(layout)

    def _fresh(self) -> Floats:
        if len(self._inside) > self._p and self._rng.random() < self._p / (self._p + 10):
            centers = honeycomb(self._problem, self._p, self._inside, self._rng)
            if len(centers):
                return centers
        points = np.vstack([self._inside, sample_outline(self._problem.demand, self._p, self._rng)])
        return self._problem.nearest_permitted(self._rng.permutation(points)[: 1 + self._p // 3, :2])

    def _disturbed(self, layout: Layout) -> Floats:
        rng, peaks, centers = self._rng, layout.peaks, layout.centers.copy()
        _, pressures, _ = soften(peaks.values, self._softness * self._scale * len(centers))
        x, y, weight = peaks.points[rng.choice(len(pressures), p=pressures / pressures.sum())]
        reach = layout.radius / weight
        if rng.random() < 0.5:
            loads = np.bincount(
                peaks.owners.ravel(), (peaks.shares * pressures[:, None]).ravel(), len(centers)
            )
            idlest = (loads[: len(centers)] + rng.exponential(0.3 / len(centers), len(centers))).argmin()
            centers[idlest] = (x, y) + rng.normal(0, 0.1 * reach, 2)
        else:
            near = lengths(centers - (x, y)).argsort()[: rng.integers(2, 12)]
            centers[near] += rng.normal(0, rng.uniform(0.2, 0.7) * reach, (len(near), 2))
        return self._problem.nearest_permitted(centers)
