"""From any centers down to a local optimum, through ever harder versions of the radius.

Softness is how far below the top the peaks still count: their summed depth, per center and radius.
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
from .step import Model, soften

# Each pass divides the softness by this. Below the second, peaks are found in finer sectors.
_HARDENING = 5.0
_FINE = 0.002
# A descent rarely has more to gain than this many times its next step.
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
        rival: float = math.inf,
    ) -> Placement:
        """Lowers the soft radius until that stops paying, or it seems unable to get below `rival`.

        `scale` is the radius that the softness refers to.
        """
        if placement.radius == 0 or len(placement.centers) == 0:
            return placement
        depth = softness * (scale or placement.radius) * len(placement.centers)
        enough = 0.003 * depth / len(placement.centers)
        binding = (
            int(np.count_nonzero(soften(placement.peaks.values, _HARDENING * depth)[1]))
            if softness < 0.03
            else 0
        )
        model, damping = Model(self.space, placement, depth, binding), 1.0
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
            if self.space.candidates is None:
                self.keep(moved)
            if moved.radius == 0:
                return moved
            gain = (model.value - soften(moved.peaks.values, depth)[0]) / expected
            damping *= 0.35 if gain > 0.7 else 1.0 if gain > 0.25 else 4.0
            if gain > 0:
                placement, model = moved, Model(self.space, moved, depth, model.binding)
        return placement

    def harden(self, placement: Placement, softness: float, rival: float) -> Placement:
        """Goes on from a relaxed placement, and gives up once it cannot come out below `rival`."""
        if len(placement.centers) == 0:
            return placement
        hardest = 1e-7 if len(placement.centers) <= 8 else 1e-5 if len(placement.centers) <= 120 else 1e-3
        while softness > hardest and placement.radius > 0 and self.space.candidates is None:
            depth = softness * placement.radius * len(placement.centers)
            # At a soft optimum, the mean of the peaks under pressure is about as low as the radius can go.
            if soften(placement.peaks.values, depth)[1] @ placement.peaks.values > rival * (
                1 + 0.02 * softness
            ):
                return placement
            softness /= _HARDENING
            if softness <= _FINE < softness * _HARDENING:
                placement = self.measure(placement.centers, softness)
            placement = self.relax(placement, softness, steps=14)
        placement = recenter(self.space, placement, self.measure)
        self.keep(placement)
        return placement
