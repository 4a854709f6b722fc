"""One damped Newton step on a softened radius.

The radius max(v) becomes min over t of t + sum((v - t)+ squared) / (2 * softness), which is smooth and
depends on every peak near the top. A peak moves with at most three centers, so the system is banded.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.linalg.lapack import dpbsv

from ....arrays import Floats, Ints, dots, lengths
from ....clock import Clock
from ...space import Placement
from ..space import Surface

_NEWTON_ROUNDS = 14
_FULL_STEP_ROUNDS = 4
_BOUNDARY_ROUNDS = 2
_BOUNDARY_STIFFNESS = 10.0
_FIRST, _SECOND = np.triu_indices(6)


def soften(values: Floats, softness: float) -> tuple[float, Floats, float]:
    """The soft radius, each peak's dual value, and the level t."""
    descending = np.sort(values)[::-1]
    level = float(((np.cumsum(descending) - softness) / np.arange(1, len(values) + 1)).max())
    duals = np.maximum(values - level, 0) / softness
    return level + softness * float(duals @ duals) / 2, duals, level


@dataclass(frozen=True, eq=False)
class _Rows:
    """Penalised where values + slopes * move[places] exceeds levelled * t."""

    values: Floats
    slopes: Floats
    places: Ints
    levelled: Floats

    def excess(self, move: Floats, level: float) -> Floats:
        return self.values + np.einsum("ij,ij->i", self.slopes, move[self.places]) - self.levelled * level


class Linearisation:
    """The peaks of a placement as linear functions of a move of its centers.

    `binding` is how many peaks were binding after the last step, as a guess for the next.
    """

    def __init__(self, space: Surface, placement: Placement, softness: float, binding: int) -> None:
        self.binding = binding
        self._space, self._centers, self._softness = space, placement.centers, softness
        peaks, count = placement.peaks, len(placement.centers)
        self.value, self.duals, self._level = soften(peaks.values, softness)
        sites = np.concatenate([placement.centers, space.existing])[peaks.owners]
        spokes, places = -space.offsets(sites, peaks.points[:, None, :2]), space.places(placement.centers)
        movable = peaks.owners < count
        pulls = peaks.multipliers * movable * peaks.points[:, 2:] / np.maximum(lengths(spokes), 1e-300)
        owners = np.where(movable, peaks.owners, np.minimum(peaks.owners.min(axis=1), count - 1)[:, None])
        self._rank = places[:, np.ptp(places, axis=0).argmax()].argsort().argsort()
        slopes = (spokes * pulls[:, :, None]).reshape(-1, 6)
        self._rows = _Rows(peaks.values, slopes, self._places(owners), np.ones(len(slopes)))
        # Damping in proportion to the weights served makes it alike for light and heavy demand.
        weights = np.full(count, space.demand.lightest)
        if space.demand.lightest < space.demand.heaviest:
            np.maximum.at(weights, owners[:, 0], peaks.points[:, 2])
        self._stiffness = np.empty(2 * count)
        self._stiffness.reshape(-1, 2)[self._rank] = weights[:, None] ** 2 / (placement.radius * count)

    def step(self, damping: float, clock: Clock) -> tuple[Floats, float]:
        """The moved centers, and the fall in the soft radius that the model expects."""
        rows, space, centers = self._rows, self._space, self._centers
        for attempt in range(_BOUNDARY_ROUNDS + 1):
            move, cost = self._minimise(rows, damping * self._stiffness, clock)
            wanted = move.reshape(-1, 2)[self._rank]
            moved = space.pulled_in(space.shifted(centers, wanted))
            if space.allowed is None or attempt == _BOUNDARY_ROUNDS:
                break
            made = space.offsets(centers, moved)
            strayed = np.flatnonzero(lengths(wanted - made) > 0.02 * lengths(wanted) + 1e-14)
            if len(strayed) == 0:
                break
            rows = self._with_boundary(rows, strayed, made[strayed], (wanted - made)[strayed])
        return moved, self.value - cost

    def _places(self, owners: Ints) -> Ints:
        return (2 * self._rank[owners][:, :, None] + np.arange(2)).reshape(-1, 6)

    def _with_boundary(self, rows: _Rows, strayed: Ints, contacts: Floats, outward: Floats) -> _Rows:
        """Adds the tangent of the allowed area's edge, so that a center slides along it.

        The `contacts` lie on that edge, and are measured from their centers.
        """
        normals = outward * (_BOUNDARY_STIFFNESS / lengths(outward))[:, None]
        return _Rows(
            np.r_[rows.values, np.minimum(-dots(contacts, normals), 0)],
            np.vstack([rows.slopes, np.pad(normals, ((0, 0), (0, 4)))]),
            np.vstack([rows.places, self._places(strayed[:, None].repeat(3, axis=1))]),
            np.r_[rows.levelled, np.zeros(len(strayed))],
        )

    def _minimise(self, rows: _Rows, damping: Floats, clock: Clock) -> tuple[Floats, float]:
        """Newton's method on the set of penalised rows, from too large a set, since that converges sooner."""

        def cost_of(move: Floats, level: float, excess: Floats) -> float:
            over = np.maximum(excess, 0)
            return level + float(over @ over / self._softness + move @ (damping * move)) / 2

        move, level, cost = np.zeros(len(damping)), self._level, self.value
        excess = rows.excess(move, level)
        count = len(self.duals)
        active = excess >= min(np.sort(excess[:count])[max(count - self.binding - 1, 0)], 0)
        active[count:] = True
        for attempt in range(_NEWTON_ROUNDS):
            clock.check()
            goal, goal_level = _solve_active(rows, active, damping * self._softness, self._softness)
            goal_excess = rows.excess(goal, goal_level)
            goal_cost, fraction = cost_of(goal, goal_level, goal_excess), 1.0
            is_settled = ((goal_excess > 0) == active).all()
            is_full_step = attempt < _FULL_STEP_ROUNDS
            active = goal_excess > 0
            if goal_cost >= cost and not is_full_step:
                change, turn = goal - move, goal_excess - excess
                slope, bend = goal_level - level + move @ (damping * change), change @ (damping * change)
                fraction = _best_fraction(
                    excess, turn, float(slope) * self._softness, float(bend) * self._softness
                )
                goal, goal_level = move + fraction * change, level + fraction * (goal_level - level)
                goal_excess = excess + fraction * turn
                goal_cost, active = cost_of(goal, goal_level, goal_excess), goal_excess > 0
            fall = cost - goal_cost
            if fall > 0:
                move, level, cost, excess = goal, goal_level, goal_cost, goal_excess
            if is_settled or (fraction == 1 and 0 < fall < 0.05 * (self.value - cost)):
                break
            if attempt == _FULL_STEP_ROUNDS - 1:
                active = excess > 0
            if not active[:count].any():
                active[excess[:count].argmax()] = True
        self.binding = int((excess[:count] > 0).sum()) if cost < self.value else self.binding
        return move, cost


def _best_fraction(excess: Floats, turn: Floats, slope: float, bend: float) -> float:
    """Where along a step the cost stops falling. Newton's method again, from the far end."""
    fraction = 1.0
    for _ in range(8):
        on = excess + fraction * turn > 0
        before = fraction
        fraction = -(slope + float(excess[on] @ turn[on])) / (bend + float(turn[on] @ turn[on]) + 1e-300)
        if not 0 < fraction < 0.999 * before:
            break
    return float(np.clip(fraction, 0, 1))


def _solve_active(rows: _Rows, active: np.ndarray, damping: Floats, softness: float) -> tuple[Floats, float]:
    """The move and level that are best if exactly the active rows are penalised."""
    values, slopes, places, levelled = (column[active] for column in vars(rows).values())
    size = len(damping)
    first, second = places[:, _FIRST], places[:, _SECOND]
    offsets = np.abs(first - second)
    width = int(offsets.max()) + 1
    products = slopes[:, _FIRST] * slopes[:, _SECOND]
    band = np.bincount((np.minimum(first, second) * width + offsets).ravel(), products.ravel(), size * width)
    diagonal: Any = band[::width]
    diagonal += damping + 1e-13 * diagonal
    # Measuring from the top peak keeps the small differences between peaks exact.
    top = values.max()
    values = values - top * levelled
    sides = np.array(
        [np.bincount(places.ravel(), (slopes * by[:, None]).ravel(), size) for by in (values, levelled)]
    )
    _, solved, failed = dpbsv(band.reshape(size, width).T, sides.T, lower=1, overwrite_ab=1)
    if failed:
        return np.zeros(size), float(top)
    level = (values @ levelled - softness - sides[1] @ solved[:, 0]) / max(
        levelled.sum() - sides[1] @ solved[:, 1], 1e-14
    )
    return solved[:, 1] * level - solved[:, 0], float(level + top)
