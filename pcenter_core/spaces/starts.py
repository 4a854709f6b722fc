"""First placements in any space, grown from the worst-served points."""

from __future__ import annotations

import math

import numpy as np

from ..arrays import Floats
from .space import Placement, Space

# Centers are added together for all peaks this close to the worst, which spares measurements.
_NEARLY_WORST = 0.75
# A site that comes less than this share nearer to a peak is one that already stands.
_LEAST_HELP = 1e-7


def first_placement(space: Space, centers: Floats, p: int) -> Placement:
    """A placement at once, around any given centers."""
    return grow(space, centers if len(centers) else space.first_sites(p), p)


def any_site(space: Space) -> Floats:
    return space.best_sites(space.sample(1, np.random.default_rng(0))[:1])[0]


def grow(space: Space, centers: Floats, p: int, reach: float = 0.0, too_far: float = math.inf) -> Placement:
    """Adds centers near the worst-served points until there are p, the reach is met, or none helps.

    Gives up on meeting demand that no permitted site serves within `too_far`.
    """
    if len(centers) + len(space.existing) == 0:
        centers = any_site(space)
    while True:
        placement = space.measure(centers, floor=0.0)
        if len(centers) >= p or placement.radius <= reach:
            return placement
        if too_far < math.inf and space.best_service(placement.peaks.points).max() > too_far:
            return placement
        added = _helpful_sites(space, placement, reach)[: p - len(centers)]
        if len(added) == 0:
            return placement
        centers = np.concatenate([centers, added])


def _helpful_sites(space: Space, placement: Placement, reach: float) -> Floats:
    """Permitted sites for the worst peaks, worst first, none of which would serve another's peak."""
    peaks = placement.peaks.worst_first()
    sites, services = space.best_sites(peaks.points)
    helps = (services < peaks.values * (1 - _LEAST_HELP)) & (peaks.values > reach)
    helps &= peaks.values >= _NEARLY_WORST * peaks.values[helps].max(initial=0)
    sites, chosen = sites[helps], np.zeros(helps.sum(), dtype=bool)
    if len(sites):
        rivals = space.covered(sites, peaks.points[helps], peaks.values[helps] * (1 - _LEAST_HELP))
        for index, nearer in enumerate(np.split(rivals.indices, rivals.indptr[1:-1])):
            chosen[index] = not chosen[nearer].any()
    return sites[chosen]
