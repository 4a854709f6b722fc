"""Descent to a local optimum of a smoothed radius, which is made less smooth in steps.

The *softness* sets the smoothing. The peaks above some level count, and it is their total excess over that
level, divided by the radius and by the number of centers.
"""

from __future__ import annotations

import math

import numpy as np

from ....arrays import Floats
from ....clock import Clock
from ...space import Keep, Placement
from ..space import Surface
from .hints import SurfaceSearch
from .recentering import recenter
from .step import Linearisation, soften

# Each pass divides the softness by this. Below the second, peaks are found in finer sectors.
_HARDENING = 5.0
_FINE = 0.002
# A descent rarely gains more in all than this many times the gain of its next step.
_OPTIMISM = 5.0


class Descent(SurfaceSearch):
    def __init__(self, space: Surface, clock: Clock, keep: Keep) -> None:
        super().__init__(space, clock, keep)
        self._outline_cost = 1e-4 * math.sqrt(min(len(space.demand.paths.xy), 100_000) / 100)

    def measure(self, centers: Floats, softness: float = 1.0) -> Placement:
        self.clock.check()
        rank, sites = self.space.rank, len(centers) + len(self.space.existing)
        self.effort += rank * 8e-4 + self._outline_cost + rank**2 * 2.5e-5 * sites
        if softness > _FINE:
            return self.space.measure(centers)
        return self.space.measure(centers, floor=0.9, sectors=180)

    def relax(
        self,
        placement: Placement,
        softness: float,
        steps: int,
        scale: float | None = None,
        cutoff: float = math.inf,
    ) -> Placement:
        """Lowers the soft radius until that stops paying, or it seems unable to get below `cutoff`.

        `scale` is the radius that the softness refers to.
        """
        if placement.radius == 0 or len(placement.centers) == 0:
            return placement
        depth = softness * (scale or placement.radius) * len(placement.centers)
        enough = 0.003 * depth / len(placement.centers)
        duals = soften(placement.peaks.values, _HARDENING * depth)[1]
        binding = int(np.count_nonzero(duals)) if softness < 0.03 else 0
        model, damping = Linearisation(self.space, placement, depth, binding), 1.0
        for step in range(steps):
            centers, expected = model.step(damping, self.clock)
            if expected < enough:
                if damping < 0.002 or damping > 1:
                    break
                damping /= 8
                continue
            if step >= 2 and model.value - _OPTIMISM * expected > cutoff:
                break
            moved = self.measure(centers, softness)
            if self.space.candidates is None:
                self.keep(moved)
            if moved.radius == 0:
                return moved
            gain = (model.value - soften(moved.peaks.values, depth)[0]) / expected
            damping *= 0.35 if gain > 0.7 else 1.0 if gain > 0.25 else 4.0
            if gain > 0:
                placement, model = moved, Linearisation(self.space, moved, depth, model.binding)
        return placement

    def harden(self, placement: Placement, softness: float, cutoff: float) -> Placement:
        """Lowers the softness toward zero, and gives up once the radius cannot come out below `cutoff`."""
        if len(placement.centers) == 0:
            return placement
        hardest = 1e-7 if len(placement.centers) <= 8 else 1e-5 if len(placement.centers) <= 120 else 1e-3
        while softness > hardest and placement.radius > 0 and self.space.candidates is None:
            depth = softness * placement.radius * len(placement.centers)
            # At a soft optimum, the mean of the binding peaks is about as low as the radius can go.
            lowest = soften(placement.peaks.values, depth)[1] @ placement.peaks.values
            if lowest > cutoff * (1 + 0.02 * softness):
                return placement
            softness /= _HARDENING
            if softness <= _FINE < softness * _HARDENING:
                placement = self.measure(placement.centers, softness)
            placement = self.relax(placement, softness, steps=14)
        placement = recenter(self.space, placement, self.measure)
        self.keep(placement)
        return placement
