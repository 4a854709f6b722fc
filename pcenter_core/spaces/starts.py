"""First placements in any space, grown from the worst-served points."""

from __future__ import annotations

import math
from collections import Counter

import numpy as np

from ..arrays import Floats
from .space import Placement, Space

# Centers are added together for all peaks this close to the worst, which spares measurements.
_NEARLY_WORST = 0.75
# A site that is less than this fraction nearer to a peak counts as one that is already placed.
_LEAST_HELP = 1e-7


def first_placement(space: Space, centers: Floats, p: int) -> Placement:
    """A placement at once, around any given centers."""
    return grow(space, centers if len(centers) else space.local_search().first_sites(p), p)


def with_enough_sites(space: Space, centers: Floats) -> Floats:
    """These centers, and as many more anywhere as it takes to have a radius."""
    while len(centers) < space.least_centers:
        anywhere = space.sample(1, np.random.default_rng(0))[:1]
        centers = np.concatenate([centers, spare_sites(space, anywhere, centers)[0]])
    return centers


def spare_sites(space: Space, points: Floats, centers: Floats) -> tuple[Floats, Floats]:
    """For each point, the best site to add to these centers and its weighted distance, or else infinity."""
    if space.most_alike == 1:
        return space.best_sites(points)
    candidates, used = space.candidate_sites, Counter(map(tuple, centers.tolist()))
    distances, nearest = space.several_nearest(candidates, points, min(space.rank, len(candidates)))
    options = candidates[nearest]
    # Candidates may share a place, so a center there takes only one of them.
    is_taken = np.array([[used[tuple(site)] for site in row] for row in options.tolist()])
    is_taken = is_taken > np.tril((options[:, :, None] == options[:, None]).all(axis=3), -1).sum(axis=2)
    distances = np.where(is_taken, math.inf, distances)
    return options[np.arange(len(points)), is_taken.argmin(axis=1)], distances.min(axis=1)


def grow(space: Space, centers: Floats, p: int, reach: float = 0.0, too_far: float = math.inf) -> Placement:
    """Adds centers near the worst-served points until there are p, the reach is met, or none helps.

    Gives up on meeting demand that no permitted site serves within `too_far`.
    """
    centers = with_enough_sites(space, centers)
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
    sites, services = spare_sites(space, space.local_search().aims(peaks), placement.centers)
    helps = (services < peaks.values * (1 - _LEAST_HELP)) & (peaks.values > reach)
    helps &= peaks.values >= _NEARLY_WORST * peaks.values[helps].max(initial=0)
    sites, chosen = sites[helps], np.zeros(helps.sum(), dtype=bool)
    if len(sites):
        rivals = space.covered(sites, peaks.points[helps], peaks.values[helps] * (1 - _LEAST_HELP))
        for index, nearer in enumerate(np.split(rivals.indices, rivals.indptr[1:-1])):
            chosen[index] = not chosen[nearer].any()
    return sites[chosen]
