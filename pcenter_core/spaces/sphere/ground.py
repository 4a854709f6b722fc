"""The radius on the ellipsoid of a placement on the sphere."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from pyproj import Geod

from ...arrays import Floats
from ..space import Placement
from ..surface.halving import QUARTERS, Bounds, Squares, narrowed
from .angles import SphereSites, normalised, sites_of, vectors
from .globe import GeodesicSites, geodesics_between
from .space import Sphere

# For the faces across each axis, the ways to their corners.
_FACE_STEPS = np.array([np.insert(QUARTERS, axis, 0, axis=1) for axis in range(3)])


class _CubeSquares(Squares):
    """On the faces of a cube around the sphere, which are nowhere smaller than the ground under them."""

    @property
    def places(self) -> Floats:
        return normalised(self.middles)

    def steps(self) -> Floats:
        return _FACE_STEPS[np.abs(self.middles).argmax(axis=1)]


CUBE: Squares = _CubeSquares(np.vstack([np.eye(3), -np.eye(3)]), 1.0)


def ground_radius(
    space: Sphere, geod: Geod, placement: Placement, enough: float = math.inf
) -> tuple[float, Floats]:
    """An upper bound on the weighted radius, in equatorial radii, and a point that nearly attains it."""
    if placement.radius == 0 or geod.a == geod.b:
        return placement.radius, placement.farthest
    demand, rank, xy = space.demand, space.rank, np.vstack([placement.centers, space.existing])
    by_angle, sites = SphereSites(xy), GeodesicSites(xy, geod)
    seeds = space.vertices if demand.is_finite else placement.peaks.points
    values = by_angle.ranked(seeds, rank)[0][:, -1] * seeds[:, 2]
    seeds = seeds[values >= values.max() * geod.b / geod.a]
    values = sites.ranked(seeds, rank)[0][:, -1] * seeds[:, 2]
    worst = seeds[[values.argmax()]]
    if demand.is_finite:
        return float(values.max()), worst
    least, most, place = narrowed(
        Bounds(float(values.max()), placement.radius, vectors(worst[0])),
        demand,
        replace(CUBE, blur=demand.sag),
        lambda places: by_angle.ranked(sites_of(places), rank)[0][:, -1],
        lambda places: sites.ranked(sites_of(places), rank)[0][:, -1],
        len(xy),
        enough,
    )
    if least == values.max():
        return most, worst
    weight = demand.tree.heaviest_within(place[None], demand.sag + 1e-14, demand.weight_at(place[None]))
    return most, np.column_stack([sites_of(place[None]), weight])


def between_owners(
    geod: Geod, sites: Floats, points: Floats, owners: np.ndarray, multipliers: Floats
) -> Floats:
    """About the height on the ground of the peaks that lie near these points.

    The mean of their sites' distances, weighted by their multipliers, does not change with a small move.
    """
    peak, slot = np.nonzero(multipliers)
    away = geodesics_between(geod, points[peak], sites[owners[peak, slot]])
    return np.bincount(peak, away * multipliers[peak, slot], len(points)).astype(float)


class GroundPeaks(Sphere):
    """Finds peaks on the sphere and values them on the ground. That guides the search, but proves nothing."""

    def __init__(self, sphere: Sphere, geod: Geod) -> None:
        super().__init__(sphere.demand, 0.0, sphere.existing, sphere.allowed, None, sphere.backups)
        self._geod = geod

    def measure(self, centers: Floats, floor: float = 0.3, sectors: int = 12) -> Placement:
        peaks, sites = super().measure(centers, floor, sectors).peaks, np.vstack([centers, self.existing])
        values = between_owners(self._geod, sites, peaks.points, peaks.owners, peaks.multipliers)
        values = values * peaks.points[:, 2]
        return Placement(centers, replace(peaks, values=values), float(values.max()))
