"""Candidate sites anywhere on the globe: the sphere's sites and search, with distances on the ellipsoid."""

from __future__ import annotations

import math
from copy import copy
from dataclasses import replace

import numpy as np
from pyproj import Geod

from ...arrays import Floats
from ...clock import Clock
from ...geometry.distances import Sites
from ..space import Keep, Placement
from ..surface.edges import GEODESIC_ERROR_METRES
from .globe import GeodesicSites, geodesics_between
from .ground import ground_radius
from .region import SphereRegion
from .search import SphereSearch
from .space import Sphere

# Nominal seconds for one radius on the ground.
_HALVING_EFFORT = 0.03
# The search remembers so many of the worst points on the ground.
_MOST_PROBES = 200
# A placement is measured on the ground if it may be better by more than this fraction, which is rounding.
_LEAST_GAIN = 1e-9


class GeodesicSphere(Sphere):
    """Distances are in equatorial radii. A copy that `is_rough` may overstate a radius, by a / b at most."""

    is_rough = False

    def __init__(
        self,
        demand: SphereRegion,
        weighted_area: float,
        existing: Floats,
        candidates: Floats,
        backups: int,
        geod: Geod,
    ) -> None:
        self._geod = geod
        super().__init__(demand, weighted_area, existing, None, candidates, backups)
        self.rounding = (Sphere.rounding[0], 2 * GEODESIC_ERROR_METRES / geod.a)
        self.search_type = SphereSearch if self.is_finite else _RoughSearch

    def index(self, sites: Floats) -> Sites:
        return GeodesicSites(sites, self._geod)

    def apart(self, starts: Floats, ends: Floats) -> Floats:
        return geodesics_between(self._geod, np.atleast_2d(starts), ends)

    def measure(self, centers: Floats, floor: float = 0.3, sectors: int = 12) -> Placement:
        placement = super().measure(centers, floor, sectors)
        peaks, sites = placement.peaks, np.vstack([centers, self.existing])
        values = np.minimum(peaks.values, self.service(sites, peaks.points))
        placement = replace(placement, peaks=replace(peaks, values=values))
        return placement if self.is_rough else self.exact(placement)

    def exact(self, rough: Placement) -> Placement:
        radius, worst = ground_radius(self, self._geod, rough)
        return replace(self.with_worst(rough, worst), radius=radius)

    def with_worst(self, placement: Placement, points: Floats) -> Placement:
        """With the worst of these demand points as a peak, if it is higher than all the others."""
        peaks, sites = placement.peaks, np.vstack([placement.centers, self.existing])
        values, owners = self.several_nearest(sites, points, self.rank)
        worst = values[:, -1].argmax()
        if values[worst, -1] <= peaks.values.max():
            return placement
        return replace(placement, peaks=peaks.with_first(points[worst], values[worst, -1], owners[worst, -1]))


class _RoughSearch(SphereSearch):
    """Measures a placement exactly only if it may be the best so far with its number of centers."""

    space: GeodesicSphere

    def __init__(self, space: GeodesicSphere, clock: Clock, keep: Keep) -> None:
        rough = copy(space)
        rough.is_rough = True
        super().__init__(rough, clock, keep)
        self._best: dict[int, float] = {}
        self._probes = np.empty((0, 3))

    def measure(self, centers: Floats, softness: float = 1.0) -> Placement:
        space, placement = self.space, super().measure(centers, softness)
        if not np.array_equal(space.nearest_permitted(centers), centers):
            return placement
        if len(self._probes):
            placement = space.with_worst(placement, self._probes)
        if placement.peaks.values.max() >= self._best.get(len(centers), math.inf) * (1 - _LEAST_GAIN):
            return placement
        self.effort += _HALVING_EFFORT
        placement = space.exact(placement)
        self._probes = np.vstack([placement.farthest, self._probes])[:_MOST_PROBES]
        self._best[len(centers)] = min(self._best.get(len(centers), math.inf), placement.peaks.values.max())
        self.keep(placement)
        return placement
