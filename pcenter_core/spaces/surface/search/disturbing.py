"""The random change that takes a placement out of its local optimum."""

from __future__ import annotations

import numpy as np

from ....arrays import Floats, crosses, dots, lengths
from ...space import Placement
from ..space import Surface
from .step import soften


def disturbed(space: Surface, placement: Placement, depth: float, rng: np.random.Generator) -> Floats:
    """Moves an idle center to a binding peak, shifts a row of centers toward it, or shakes those nearby."""
    peaks, centers = placement.peaks, placement.centers.copy()
    _, duals, _ = soften(peaks.values, depth)
    peak = peaks.points[rng.choice(len(duals), p=duals / duals.sum())]
    reach, spokes, move = placement.radius / peak[2], space.offsets(peak[:2], centers), rng.random()
    nearest = lengths(spokes).argsort()
    if move < 0.55:
        loads = np.bincount(peaks.owners.ravel(), (peaks.multipliers * duals[:, None]).ravel(), len(centers))
        idlest = (loads[: len(centers)] + rng.exponential(0.3 / len(centers), len(centers))).argmin()
        centers[idlest] = space.shifted(peak[:2], rng.normal(0, 0.1 * reach, 2))
    elif move < 0.8:
        heading = spokes[rng.choice(nearest[:3])]
        heading = heading / (lengths(heading) + 1e-300)
        ahead, aside = dots(spokes, heading), crosses(spokes, heading)
        row = (np.abs(aside) < 0.8 * reach) & (ahead > 0) & (ahead < reach * rng.uniform(3, 16))
        centers[row] = space.shifted(centers[row], -heading * reach * rng.uniform(0.6, 1.2))
    else:
        near = nearest[: rng.integers(2, 12)]
        moves = rng.normal(0, rng.uniform(0.2, 0.7) * reach, (len(near), 2))
        centers[near] = space.shifted(centers[near], moves)
    return space.nearest_permitted(centers)
