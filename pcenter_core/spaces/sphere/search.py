"""The search on the sphere, which sets out from evenly spread unit vectors."""

from __future__ import annotations

import numpy as np
from scipy.optimize import minimize

from ...arrays import Floats, dots, lengths
from ...geometry.distances import Sites
from ...geometry.region import Region
from ..surface.search.hopping import BasinHopping
from .angles import angles, normalised, vectors

# Moves to the middles of their zones that leave sites about evenly spread.
_EVENING_ROUNDS = 8
# Repelling charges ignore the outline, so they suit only demand that fills this fraction of the sphere.
_LEAST_FRACTION_FOR_CHARGES = 0.8
# A step compares all pairs. So many charges settle in about so many steps, and half a second.
_MOST_CHARGES = 250
_CHARGE_STEPS = 300


class SphereSearch(BasinHopping):
    def even_sites(self, p: int, inside: Floats, rng: np.random.Generator) -> Floats:
        space = self.space
        centers = _even_places(space.demand, p, vectors(inside), vectors(space.existing), rng)
        return np.unique(space.nearest_permitted(space.rows(centers)), axis=0)

    def distances_from(self, site: Floats, points: Floats) -> Floats:
        return angles(vectors(site), vectors(points))


def _even_places(
    demand: Region, p: int, inside: Floats, existing: Floats, rng: np.random.Generator
) -> Floats:
    """Up to p places among the existing ones. `inside` is a sample of the polygons."""
    is_filled = demand.area >= _LEAST_FRACTION_FOR_CHARGES * 4 * np.pi
    if is_filled and p + len(existing) <= _MOST_CHARGES and rng.random() < 2 / 3:
        return _repelled(normalised(rng.normal(size=(p, 3))), existing)
    spiral = demand.lattice(np.sqrt(demand.area / p / np.sin(np.pi / 3)), rng)
    spiral = spiral[(demand.weight_at(spiral) > 0) & (rng.random() < 0.5)]
    centers = np.vstack([rng.permutation(spiral), rng.permutation(inside)])[:p]
    for _ in range(_EVENING_ROUNDS if len(inside) > p else 0):  # Lloyd's iteration
        owners = Sites(np.vstack([centers, existing])).nearest(inside)[1]
        centers = normalised(centers + np.column_stack([np.bincount(owners, at, p)[:p] for at in inside.T]))
    return centers


def _repelled(start: Floats, fixed: Floats) -> Floats:
    """Solves the Thomson problem, whose layouts are more even than those of Lloyd's iteration."""
    count = len(start)

    def energy(flat: Floats) -> tuple[float, Floats]:
        moving = normalised(flat.reshape(-1, 3))
        charges = np.vstack([moving, fixed])
        nearness = 1 / np.sqrt(np.maximum(2 - 2 * moving @ charges.T, 1e-12))
        np.fill_diagonal(nearness, 0)
        slopes = (nearness * nearness * nearness) @ charges
        slopes -= moving * dots(slopes, moving)[:, None]
        total = nearness.sum() - nearness[:, :count].sum() / 2
        return float(total), (slopes / lengths(flat.reshape(-1, 3))[:, None]).ravel()

    rest = minimize(energy, start.ravel(), jac=True, method="L-BFGS-B", options={"maxiter": _CHARGE_STEPS})
    return normalised(rest.x.reshape(-1, 3))
