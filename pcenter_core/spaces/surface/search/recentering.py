"""Moving each center to the best site for its own cell, where that site can be named exactly."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ....arrays import Floats, lengths
from ....geometry.distances import Sites
from ...space import Placement
from ..space import Surface

_ROUNDS = 6
_NEARBY_CANDIDATES = 24


def recenter(space: Surface, placement: Placement, measure: Callable[[Floats], Placement]) -> Placement:
    """A placement on permitted sites; the same one where no exact rule applies."""
    demand = space.demand
    alone = len(placement.centers) == 1 and len(space.existing) == 0
    if space.candidates is not None:
        placement = measure(space.nearest_permitted(placement.centers))
    elif space.allowed is not None or demand.lightest < demand.heaviest or not (demand.is_finite or alone):
        return placement
    for _ in range(_ROUNDS):
        if space.candidates is None:
            moved = measure(_circle_middles(space, placement))
        else:
            moved = measure(space.nearest_permitted(_best_candidates(space, space.candidates, placement)))
        if moved.radius >= placement.radius:
            break
        placement = moved
    return placement


def _circle_middles(space: Surface, placement: Placement) -> Floats:
    """Recenters the cells that decide the radius."""
    xy, centers = space.vertices[:, :2], placement.centers.copy()
    sites = space.index(np.concatenate([centers, space.existing]))
    owners = sites.ranked(xy, space.rank)[1] if space.backups else sites.nearest(xy)[1][:, None]
    deciding = np.unique(placement.peaks.owners[placement.peaks.values > 0.99 * placement.radius])
    for center in deciding[deciding < len(centers)]:
        if (is_served := (owners == center).any(axis=1)).any():
            centers[center] = space.middle_of(xy[is_served])
    return centers


def _best_candidates(space: Surface, candidates: Sites, placement: Placement) -> Floats:
    options = candidates.xy[candidates.several_nearest(placement.centers, _NEARBY_CANDIDATES)]
    peak, slot = np.nonzero(
        (placement.peaks.multipliers != 0) & (placement.peaks.owners < len(placement.centers))
    )
    owners, points = placement.peaks.owners[peak, slot], placement.peaks.points[peak]
    worst = np.zeros(options.shape[:2])
    np.maximum.at(worst, owners, lengths(space.offsets(points[:, None, :2], options[owners])) * points[:, 2:])
    return options[np.arange(len(options)), worst.argmin(axis=1)]
