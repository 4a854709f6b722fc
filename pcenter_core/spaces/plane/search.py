"""The search in the plane, which sets out from hexagonal lattices."""

from __future__ import annotations

import numpy as np
from scipy.spatial.distance import cdist

from ...arrays import Floats, no_points
from ...geometry.distances import Sites
from ..starts import grow
from ..surface.search.hints import FEW_CENTERS
from ..surface.search.hopping import BasinHopping
from ..surface.space import Surface
from .hexagons import HEXAGON_AREA

# In lattice spacings, of which a cell's corner lies at 0.58. The descent covers anything nearer.
_FAR = 1.1


class PlaneSearch(BasinHopping):
    # With more centers, one disturbance gains too little for the cost of a descent.
    least_p_for_restarts = 80

    def even_sites(self, p: int, inside: Floats, rng: np.random.Generator) -> Floats:
        """Up to p points of a random lattice, with further centers for what it leaves far away."""
        space, demand = self.space, self.space.demand
        spacing = np.sqrt(demand.area / (p + len(space.existing)) / np.sin(np.pi / 3))
        spacing *= 1 + rng.uniform(0, 0.7) / np.sqrt(p)
        for _ in range(4):
            centers = _fullest_cells(space, demand.lattice(spacing, rng, _angle(space, rng)), p, inside)
            centers = grow(space, centers, 3 * p, _FAR * spacing * demand.lightest).centers
            if len(centers) <= 1.02 * p:
                break
            spacing *= np.sqrt(len(centers) / p)
        return self.most_needed(centers, p)

    def covering_sites(self, reach: float) -> Floats:
        """Of a lattice that covers the plane within the reach, the points near the demand."""
        space = self.space
        hexagons = space.weighted_area / (HEXAGON_AREA * reach**2) - len(space.existing)
        if hexagons <= FEW_CENTERS or space.is_restricted:
            return no_points()
        demand, radius = space.demand, 0.9999 * reach / space.demand.lightest
        xy = demand.lattice(np.sqrt(3) * radius, np.random.default_rng(0), angle=0.0)
        needed = demand.tree.heaviest_within(xy, 0.8 * radius, demand.weight_at(xy)) > 0
        present = space.with_sites(space.existing).existing_service(np.column_stack([xy, np.ones(len(xy))]))
        return self.repeated(xy[needed & (present > radius / 2)])

    def distances_from(self, site: Floats, points: Floats) -> Floats:
        return cdist(site[None], points[:, :2])[0]


def _angle(space: Surface, rng: np.random.Generator) -> float | None:
    """Mostly that of an edge, since rows that run along one waste the least."""
    paths = space.demand.paths
    segment, _ = paths.evenly_along(rng.random(1))
    east, north = (paths.xy[segment + 1] - paths.xy[segment])[0]
    return np.arctan2(north, east) if rng.random() < 0.6 else None


def _fullest_cells(space: Surface, xy: Floats, p: int, inside: Floats) -> Floats:
    """Permitted sites for the up to p points whose cells hold the most of a sample."""
    if len(xy) == 0:
        return xy
    _, owners = Sites(np.concatenate([xy, space.existing])).nearest(inside[:, :2])
    held = np.bincount(owners, minlength=len(xy))[: len(xy)]
    fullest = np.argsort(-held, kind="stable")[:p]
    return np.unique(space.nearest_permitted(xy[fullest[held[fullest] > 0]]), axis=0)
