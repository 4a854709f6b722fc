"""Evenly spread sites: cut from a hexagonal lattice, or left by thinning."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ....arrays import Floats, lengths, no_points
from ....geometry.distances import Sites
from ....geometry.sampling import sample_inside
from ...starts import grow
from ...surface.space import Surface

if TYPE_CHECKING:
    from ..space import Plane

# Up to this many centers, the edges matter more than a lattice does.
_FEW = 20
# In lattice spacings, of which a cell's corner lies at 0.58. Descent mends anything nearer.
_FAR = 1.1


def first_sites(space: Surface, p: int) -> Floats:
    if p <= _FEW or space.demand.area <= 0:
        return no_points()
    rng = np.random.default_rng(0)
    return space.even_sites(p, space.points(sample_inside(space.demand, 6 * p, rng)), rng)


def honeycomb(space: Plane, p: int, inside: Floats, rng: np.random.Generator) -> Floats:
    """Up to p points of a random lattice, with further centers for what it leaves far away."""
    demand = space.demand
    spacing = np.sqrt(demand.area / (p + len(space.existing)) / np.sin(np.pi / 3))
    spacing *= 1 + rng.uniform(0, 0.7) / np.sqrt(p)
    # Rows that run along an edge waste the least.
    segment, _ = demand.paths.evenly_along(rng.random(1))
    east, north = (demand.paths.xy[segment + 1] - demand.paths.xy[segment])[0]
    angle = np.arctan2(north, east) if rng.random() < 0.6 else None
    for _ in range(4):
        centers = _fullest_cells(space, demand.lattice(spacing, rng, angle), p, inside)
        centers = grow(space, centers, 3 * p, _FAR * spacing * demand.lightest).centers
        if len(centers) <= 1.02 * p:
            break
        spacing *= np.sqrt(len(centers) / p)
    return without_crowded(space, centers, p)


def _fullest_cells(space: Plane, xy: Floats, p: int, inside: Floats) -> Floats:
    """Permitted sites for the up to p points whose cells hold the most of a sample."""
    if len(xy) == 0:
        return xy
    _, owners = Sites(np.concatenate([xy, space.existing])).nearest(inside[:, :2])
    held = np.bincount(owners, minlength=len(xy))[: len(xy)]
    fullest = np.argsort(-held, kind="stable")[:p]
    return np.unique(space.nearest_permitted(xy[fullest[held[fullest] > 0]]), axis=0)


def covering_sites(space: Plane, reach: float) -> Floats:
    """Of a lattice that covers the plane within the reach, the points near the demand."""
    hexagons = space.weighted_area / (1.5 * np.sqrt(3) * reach**2) - len(space.existing)
    if hexagons <= _FEW or space.is_restricted:
        return no_points()
    demand, radius = space.demand, 0.9999 * reach / space.demand.lightest
    xy = demand.lattice(np.sqrt(3) * radius, np.random.default_rng(0), angle=0.0)
    needed = demand.tree.heaviest_within(xy, 0.8 * radius, demand.weight_at(xy)) > 0
    return xy[needed & (space.present_service(np.column_stack([xy, np.ones(len(xy))])) > radius / 2)]


def without_crowded(space: Surface, centers: Floats, p: int) -> Floats:
    """Removes the most crowded centers until p remain."""
    while len(centers) > p:
        sites = np.concatenate([centers, space.existing])
        neighbours = space.index(sites).several_nearest(centers, 4)
        room = lengths(space.offsets(centers[:, None], sites[neighbours])).sum(axis=1)
        crowded = np.flatnonzero(
            room <= np.r_[room, np.full(len(space.existing), np.inf)][neighbours].min(axis=1)
        )
        centers = np.delete(centers, crowded[room[crowded].argsort()][: len(centers) - p], axis=0)
    return centers
