"""The last steps of the search, taken with distances on the ellipsoid instead of in the plane."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..clock import Clock, Interrupted
from ..planar.problem import Layout, Problem
from ..search.descent import Descent
from .frame import geodesics
from .plane import Plane


class _OnTheGround(Problem):
    """Finds peaks in the plane and values them on the ground: right to first order, but no proof."""

    def __init__(self, problem: Problem, plane: Plane, scale: float) -> None:
        super().__init__(problem.demand, problem.weighted_area, problem.existing, problem.allowed)
        self._plane, self._scale = plane, scale

    def measure(self, centers: Floats, floor: float = 0.3, sectors: int = 12) -> Layout:
        plane, peaks = self._plane, super().measure(centers, min(floor, 0.8), sectors).peaks
        sites = plane.to_lonlat(np.vstack([centers, self.existing]) * self._scale)
        spots = plane.to_lonlat(peaks.points[:, :2] * self._scale)
        peak, slot = np.nonzero(peaks.shares)
        _, metres = geodesics(plane.geod, spots[peak], sites[peaks.owners[peak, slot]])
        values = np.bincount(peak, metres * peaks.shares[peak, slot]) * peaks.points[:, 2] / self._scale
        return Layout(centers, replace(peaks, values=values), float(values.max()))


def polished(
    problem: Problem, layout: Layout, plane: Plane, scale: float, stretch: float, clock: Clock
) -> Layout:
    """A layout nearby that should be better on the ground, though it is worse in the plane."""
    ground = _OnTheGround(problem, plane, scale)
    found = [ground.measure(layout.centers)]
    with suppress(Interrupted):
        Descent(ground, clock, found.append).harden(found[0], min(5 * (stretch - 1), 0.1), np.inf)
    return problem.measure(min(found, key=lambda option: option.radius).centers)
