"""From any centers down to a local optimum, through ever harder versions of the radius.

Softness is how far below the top the peaks still count: their summed depth, per center and radius.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from ..arrays import Floats
from ..clock import Clock
from ..planar.problem import Layout, Problem
from .recentering import recenter
from .step import Model, soften

_HARDENING = 5.0
_FINE = 0.002
# A descent rarely has more to gain than this many times its next step.
_OPTIMISM = 5.0


class Descent:
    """Hands every better layout to `keep`, and counts its `effort` in nominal seconds."""

    def __init__(self, problem: Problem, clock: Clock, keep: Callable[[Layout], object]) -> None:
        self.problem, self.clock, self.keep = problem, clock, keep
        self.effort = 0.0
        self._outline_cost = 1e-4 * math.sqrt(min(len(problem.demand.paths.xy), 100_000) / 100)

    def measure(self, centers: Floats, softness: float = 1.0) -> Layout:
        self.clock.check()
        self.effort += 8e-4 + self._outline_cost + 2.5e-5 * (len(centers) + len(self.problem.existing))
        if softness > _FINE:
            return self.problem.measure(centers)
        return self.problem.measure(centers, floor=0.9, sectors=180)

    def relax(
        self, layout: Layout, softness: float, steps: int, scale: float | None = None, rival: float = math.inf
    ) -> Layout:
        """Lowers the soft radius until that stops paying, or it seems unable to get below `rival`.

        `scale` is the radius that the softness refers to.
        """
        if layout.radius == 0 or len(layout.centers) == 0:
            return layout
        depth = softness * (scale or layout.radius) * len(layout.centers)
        enough = 0.003 * depth / len(layout.centers)
        binding = (
            int(np.count_nonzero(soften(layout.peaks.values, _HARDENING * depth)[1]))
            if softness < 0.03
            else 0
        )
        model, damping = Model(self.problem, layout, depth, binding), 1.0
        for step in range(steps):
            centers, expected = model.step(damping, self.clock)
            if expected < enough:
                if damping < 0.002 or damping > 1:
                    break
                damping /= 8
                continue
            if step >= 2 and model.value - _OPTIMISM * expected > rival:
                break
            moved = self.measure(centers, softness)
            if self.problem.candidates is None:
                self.keep(moved)
            if moved.radius == 0:
                return moved
            gain = (model.value - soften(moved.peaks.values, depth)[0]) / expected
            damping *= 0.35 if gain > 0.7 else 1.0 if gain > 0.25 else 4.0
            if gain > 0:
                layout, model = moved, Model(self.problem, moved, depth, model.binding)
        return layout

    def harden(self, layout: Layout, softness: float, rival: float) -> Layout:
        """Goes on from a relaxed layout, and gives up once it cannot come out below `rival`."""
        if len(layout.centers) == 0:
            return layout
        hardest = 1e-7 if len(layout.centers) <= 8 else 1e-5 if len(layout.centers) <= 120 else 1e-3
        while softness > hardest and layout.radius > 0 and self.problem.candidates is None:
            depth = softness * layout.radius * len(layout.centers)
            # At a soft optimum, the mean of the peaks under pressure is about as low as the radius can go.
            if soften(layout.peaks.values, depth)[1] @ layout.peaks.values > rival * (1 + 0.02 * softness):
                return layout
            softness /= _HARDENING
            if softness <= _FINE < softness * _HARDENING:
                layout = self.measure(layout.centers, softness)
            layout = self.relax(layout, softness, steps=14)
        layout = recenter(self.problem, layout, self.measure)
        self.keep(layout)
        return layout
