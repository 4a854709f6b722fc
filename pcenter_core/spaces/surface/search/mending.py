"""Mending a large placement a few centers at a time, so that a move costs the same however many there are."""

from __future__ import annotations

import copy
import math

import numpy as np

from ....arrays import Floats, Ints, lengths
from ....geometry.paths import Paths
from ....geometry.region import Region
from ...space import Placement
from ..space import Surface
from .descent import Descent
from .disturbing import disturbed
from .step import soften

# In radii past the farthest center that moves: the demand that it may have served, and that demand's sites.
_DEMAND_MARGIN = 1.3
_SITE_MARGIN = 3.0
# A center and two rings of neighbours move. A round costs about as much as the descent of all after it.
_MOVING_CENTERS = 18
_MOVES_PER_ROUND = 20
# Only the highest peaks count, but a disturbed window first settles more softly.
_SOFTNESS = 0.004
_SETTLING_SOFTNESS = 0.018
_STEPS = 8
# A window aims a little below the common level, since its neighbours can use the room.
_AIM = 0.995
# So many rounds in a row that gain less than this fraction end the work on a placement.
_IDLE_ROUNDS = 3
_LEAST_GAIN = 2e-4


class Mending:
    """For a flat surface. Its effort counts as the descent's, whose keeper gets the better placements."""

    def __init__(self, descent: Descent, rng: np.random.Generator) -> None:
        self._descent, self._rng = descent, rng
        self._windows: _Windows | None = None
        self._centers: Floats | None = None
        self._radius, self._effort, self._idle_rounds = math.inf, 0.0, 0

    def is_due(self, best: Placement) -> bool:
        """It takes up to half the effort, for as long as it gains or has a better placement to work on."""
        is_hopeful = self._idle_rounds < _IDLE_ROUNDS or best.radius < self._radius
        return is_hopeful and self._effort < self._descent.effort / 2

    def mend(self, best: Placement) -> None:
        descent, before = self._descent, self._descent.effort
        if self._centers is None or best.radius < self._radius:
            self._centers, self._radius, self._idle_rounds = best.centers, best.radius, 0
        self._windows = self._windows or _Windows(descent.space, best.radius)
        placement = descent.relax(descent.measure(self._centers), _SOFTNESS, _STEPS)
        centers, peaks = placement.centers.copy(), placement.peaks
        _, pressures, level = soften(peaks.values, _SOFTNESS * self._radius * len(centers))
        for peak in self._rng.choice(len(pressures), _MOVES_PER_ROUND, p=pressures / pressures.sum()):
            window, moving = self._windows.around(peaks.points[peak], centers, _MOVING_CENTERS)
            centers[moving] = self._moved(window, centers[moving], level * _AIM)
        placement = descent.relax(descent.measure(centers), _SOFTNESS, _STEPS)
        radius = descent.harden(placement, _SOFTNESS, best.radius).radius
        self._idle_rounds = 0 if radius < self._radius * (1 - _LEAST_GAIN) else self._idle_rounds + 1
        self._centers, self._radius = placement.centers, min(self._radius, radius)
        self._effort += descent.effort - before

    def _moved(self, window: Surface, centers: Floats, level: float) -> Floats:
        """The centers after a disturbance and a descent, if that leaves less above the level."""
        local, size = (
            type(self._descent)(window, self._descent.clock, lambda _: None),
            self._radius * len(centers),
        )
        before = local.measure(centers)
        excess = np.maximum(before.peaks.values - level, 0)
        softness = max(excess.sum() / size, _SOFTNESS)
        after = local.measure(disturbed(window, before, softness * size, self._rng))
        after = local.relax(after, max(softness, _SETTLING_SOFTNESS), _STEPS, self._radius)
        after = local.relax(
            after, softness, _STEPS, self._radius, soften(before.peaks.values, softness * size)[0]
        )
        self._descent.effort += local.effort
        left = np.maximum(after.peaks.values - level, 0)
        return after.centers if left @ left < excess @ excess else centers


class _Windows:
    """A window is a few centers and the demand around them, as a plane of their own."""

    def __init__(self, space: Surface, radius: float) -> None:
        self._space, self._reach = space, radius / space.demand.lightest
        # Short segments do not lead far out of a window, to where its sites are not the nearest.
        paths = space.demand.paths
        sizes = lengths(paths.xy[paths.after(np.arange(len(paths.xy)))] - paths.xy)
        self._paths = paths.split(np.ceil(2 * sizes / self._reach).astype(int).clip(1))

    def around(self, point: Floats, centers: Floats, count: int) -> tuple[Surface, Ints]:
        """The plane in which only the `count` centers nearest to a demand point move, and which those are."""
        paths, sites = self._paths, np.vstack([centers, self._space.existing])
        away = lengths(sites - point[:2])
        moving = np.argpartition(away[: len(centers)], count)[:count]
        size = away[moving].max()
        away[moving] = np.inf
        index = np.flatnonzero(lengths(paths.xy - point[:2]) <= size + _DEMAND_MARGIN * self._reach)
        near = Paths(
            np.vstack([paths.xy[index], point[:2]]),
            np.r_[paths.joined[index] & (np.diff(index, append=-1) == 1), False],
            np.r_[paths.weights[index], point[2]],
            np.full(len(index) + 1, -1),
        )
        window = copy.copy(self._space)
        window.demand = _Disc(self._space.demand, near, point[:2], size + _DEMAND_MARGIN * self._reach)
        window.existing = sites[away <= size + _SITE_MARGIN * self._reach]
        return window, moving


class _Disc(Region):
    """The outline within a disc, and the inside of the whole region there."""

    def __init__(self, whole: Region, outline: Paths, middle: Floats, radius: float) -> None:
        super().__init__(outline)
        self._whole, self._middle, self._radius = whole, middle, radius
        self.has_area, self.is_finite, self.widest_polygon = whole.has_area, whole.is_finite, 2 * radius
        self.lightest, self.heaviest = whole.lightest, whole.heaviest

    def weight_at(self, points: Floats) -> Floats:
        return self._whole.weight_at(points) * (lengths(points - self._middle) <= self._radius)
