"""Basin hopping: disturb a placement, descend, and walk on from the better of the two."""

from __future__ import annotations

import math

import numpy as np

from ....arrays import Floats, no_points
from ....geometry.sampling import sample_inside, sample_outline
from ...space import Placement
from ...starts import first_placement, grow
from .descent import Descent
from .disturbing import disturbed
from .step import soften

# A smaller gain is not worth finishing a descent for.
_WORTHWHILE = 1e-5
# The softness is high to spread out a fresh start, lower to compare placements, and lowest for a repair.
_SPREADING_SOFTNESS = 0.5
_WALKING_SOFTNESS = 0.036
_REPAIR_SOFTNESS = 0.018
_REPAIR_STEPS = 5
# On point demand, recentering ends a descent, so a repair this much above the best may still beat it.
_POINTS_MARGIN = 0.01
# The walk accepts a worse placement by a random margin, whose mean is this divided by p + 10.
_TEMPERATURE = 0.25
# With backups, every other fresh start repeats a placement without them, after so many more hops on that.
_SINGLE_HOPS = 3
# Centers at one place would move as one, so they are mostly set this fraction of the radius apart.
_PARTINGS = (0.0, 0.05, 0.3)


class BasinHopping(Descent):
    # From this p, every hop is a fresh start.
    least_p_for_restarts = math.inf
    _walk: _Walk | None = None

    def repair(self, placement: Placement, cutoff: float) -> Placement:
        space = self.space
        repaired = self.relax(placement, _REPAIR_SOFTNESS, _REPAIR_STEPS)
        if space.has_candidates or repaired.radius < cutoff * (1 + _POINTS_MARGIN * space.is_finite):
            return self.harden(repaired, _REPAIR_SOFTNESS, cutoff)
        return repaired

    def fit(self, placement: Placement, cutoff: float) -> None:
        self.harden(self.relax(placement, _WALKING_SOFTNESS, steps=16), _WALKING_SOFTNESS, cutoff)

    def explore(self, best: Placement, p: int, rng: np.random.Generator) -> None:
        self._walk = self._walk or _Walk(self, p, rng)
        self._walk.hop(best)


class _Walk:
    """Compares placements by their soft radius, which rewards a local gain that the radius would hide."""

    def __init__(self, descent: BasinHopping, p: int, rng: np.random.Generator) -> None:
        self._descent, self._space, self._p, self._rng = descent, descent.space, p, rng
        self._inside = self._space.points(sample_inside(self._space.demand, min(12 * p + 200, 60_000), rng))
        self._hops = self._walk_hops = self._idle_hops = 0
        is_plain = not (self._space.backups or self._space.is_discrete)
        self._only_restarts = is_plain and p >= descent.least_p_for_restarts
        self._single: _Walk | None = None
        self._scale = 0.0
        self._single_best: list[Placement] = []
        self._begin_walk(_WALKING_SOFTNESS)

    def hop(self, best: Placement) -> None:
        """Better placements than the best so far go to the descent's keeper."""
        descent, p = self._descent, self._p
        if self._idle_hops > 20 + 3 * p:
            self._begin_walk(_WALKING_SOFTNESS * self._rng.choice([0.3, 1.0, 3.0]))
        self._hops, self._walk_hops = self._hops + 1, self._walk_hops + 1
        acceptable = self._value
        if self._hops == 1:
            centers = best.centers
        elif self._current is None or self._only_restarts or self._walk_hops <= 3 + p / 8:
            is_repeating = self._space.backups and p >= self._space.rank and self._walk_hops % 2 == 0
            centers = self._repeated() if is_repeating else self._fresh()
        else:
            depth = self._softness * self._scale * len(self._current.centers)
            centers = disturbed(self._space, self._current, depth, self._rng)
            acceptable *= 1 + self._rng.exponential(_TEMPERATURE / (p + 10))
        placement = descent.measure(centers if len(centers) == p else grow(self._space, centers, p).centers)
        if self._current is None:
            placement = descent.relax(placement, _SPREADING_SOFTNESS, steps=8)
            self._scale = min(placement.radius, best.radius)
        placement = descent.relax(placement, self._softness, 16, self._scale, acceptable)
        if placement.radius > 0 and len(placement.centers):
            self._judge(placement, acceptable, best.radius)

    def _begin_walk(self, softness: float) -> None:
        self._softness = softness
        self._scale = 0.0
        self._current: Placement | None = None
        self._value: float = math.inf
        self._walk_best: float = math.inf
        self._walk_hops = self._idle_hops = 0
        self._polished: list[float] = []

    def _judge(self, placement: Placement, acceptable: float, best: float) -> None:
        value = soften(placement.peaks.values, self._softness * self._scale * len(placement.centers))[0]
        self._idle_hops = 0 if value < self._walk_best * (1 - 2e-4) else self._idle_hops + 1
        self._walk_best = min(self._walk_best, value)
        if value < acceptable:
            self._current, self._value = placement, value
        is_new = all(abs(value / known - 1) > 3e-5 for known in self._polished[-50:])
        if is_new and value < self._walk_best * (1 + 0.15 / (self._p + 10)):
            self._polished.append(value)
            self._descent.harden(placement, self._softness, best * (1 - _WORTHWHILE))

    def _fresh(self) -> Floats:
        if len(self._inside) > self._p and self._rng.random() < self._p / (self._p + 10):
            return self._descent.even_sites(self._p, self._inside, self._rng)
        outline = self._space.points(sample_outline(self._space.demand, self._p, self._rng))
        points = np.vstack([self._inside, outline])
        return self._space.nearest_permitted(self._rng.permutation(points)[: 1 + self._p // 3, :2])

    def _repeated(self) -> Floats:
        """A placement for a part of the centers and no backups, once for each rank."""
        space, found, p = self._space, self._single_best, self._p // self._space.rank
        parting = self._rng.choice(_PARTINGS) if self._single else 0.0
        if self._single is None:
            single = space.with_sites(space.existing)
            found.append(first_placement(single, no_points(), p))
            self._single = _Walk(type(self._descent)(single, self._descent.clock, found.append), p, self._rng)
        descent = self._single._descent
        for _ in range(_SINGLE_HOPS):
            self._single.hop(found[0])
            found[:] = [min(found, key=lambda placement: placement.radius)]
        self._descent.effort, descent.effort = self._descent.effort + descent.effort, 0.0
        centers = np.tile(found[0].centers, (space.rank, 1))
        moves = self._rng.normal(0, parting * found[0].radius / space.demand.heaviest, centers.shape)
        return space.nearest_permitted(space.shifted(centers, moves))
