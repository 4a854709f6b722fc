"""Evenly spread sites: cut from a hexagonal lattice, or left by thinning."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ....arrays import Floats, lengths, no_points
from ....geometry.distances import Sites
from ....geometry.sampling import sample_inside, sample_outline
from ...starts import grow
from ...surface.space import Surface

if TYPE_CHECKING:
    from ..space import Plane

# Up to this many centers, the edges matter more than a lattice does.
_FEW = 20
# In lattice spacings, of which a cell's corner lies at 0.58. Descent mends anything nearer.
_FAR = 1.1
# A descent keeps a lattice's rows, so with many centers it pays to pick the lattice that fits the outline.
_CENTERS_PER_LATTICE = 12
_MOST_LATTICES = 24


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
    # Where most cells lie on the outline, no lattice fits.
    is_broad = demand.paths.length * spacing < demand.area
    tries = min(1 + p // _CENTERS_PER_LATTICE, _MOST_LATTICES) if is_broad else 1
    rim = sample_outline(demand, p, rng)[:, :2] if tries > 1 else no_points()
    for _ in range(4):
        lattices = [
            _fullest_cells(space, demand.lattice(spacing, rng, _angle(space, rng)), p, inside)
            for _ in range(tries)
        ]
        centers = min(lattices, key=lambda sites: _overhang(space, sites, rim, spacing))
        centers = grow(space, centers, 3 * p, _FAR * spacing * demand.lightest).centers
        if len(centers) <= 1.02 * p:
            break
        spacing *= np.sqrt(len(centers) / p)
    return most_needed(space, centers, p)


def _angle(space: Plane, rng: np.random.Generator) -> float | None:
    """Mostly that of an edge, since rows that run along one waste the least."""
    paths = space.demand.paths
    segment, _ = paths.evenly_along(rng.random(1))
    east, north = (paths.xy[segment + 1] - paths.xy[segment])[0]
    return np.arctan2(north, east) if rng.random() < 0.6 else None


def _overhang(space: Plane, centers: Floats, rim: Floats, spacing: float) -> float:
    """How far the outline lies beyond the cells' corners, cubed because the farthest points count most."""
    if len(centers) == 0 or len(rim) == 0:
        return np.inf
    distances, _ = Sites(np.concatenate([centers, space.existing])).nearest(rim)
    return float((np.maximum(distances - spacing / np.sqrt(3), 0) ** 3).sum())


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
    return xy[needed & (space.existing_service(np.column_stack([xy, np.ones(len(xy))])) > radius / 2)]


def most_needed(space: Surface, centers: Floats, p: int) -> Floats:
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
