"""The permitted ground on the sphere: allowed, and not excluded."""

from __future__ import annotations

import numpy as np
from shapely.geometry import box

from ...arrays import Bools, Floats
from ...geometry.paths import Paths
from ...geometry.shapes import contains
from ...model.problem import Problem
from ..surface.edges import GEODESIC_ERROR_METRES
from ..surface.permitted import Permitted, less_excluded
from .angles import shifted, sites_of, vectors
from .globe import Globe
from .region import SphereRegion

# A cylindrical map that never reaches the poles ends a centimetre from them.
_LAST_LATITUDE = 90 - 1e-7


class PermittedGround(Permitted):
    """Where no polygon of the CRS is the whole globe, `geometry` may be the excluded area: `is_inverse`."""

    region: SphereRegion

    def __init__(self, problem: Problem, globe: Globe) -> None:
        self._globe, longitudes = globe, globe.longitudes
        allowed, excluded = problem.allowed, problem.excluded
        if allowed is None and longitudes.turn:
            ends = np.array([[0, -_LAST_LATITUDE], [0, _LAST_LATITUDE]])
            south, north = (
                (-longitudes.pole, longitudes.pole)
                if longitudes.pole
                else globe.frame.from_lonlat(ends)[:, 1]
            )
            allowed = box(
                longitudes.middle - longitudes.turn / 2, south, longitudes.middle + longitudes.turn / 2, north
            )
        self.is_inverse = allowed is None
        if allowed is not None and excluded is not None:
            allowed = less_excluded(longitudes, allowed, excluded)
        self.geometry = excluded if allowed is None else allowed
        self.region = (_Outside if self.is_inverse else SphereRegion)(globe, Paths.of([(self.geometry, 1.0)]))
        self.outline = self.region.outline
        self.error = self.region.error + (problem.input_error + GEODESIC_ERROR_METRES) / globe.geod.a + 1e-13

    def _written(self, places: Floats) -> Floats:
        xy = self._globe.coordinates(sites_of(places))
        lost = ~np.isfinite(xy).all(axis=1)  # off the edge of the CRS
        if lost.any():
            xy[lost] = self.outline.xy[self.region.tree.nearest(places[lost])[0]]
        return xy

    def _holds(self, xy: Floats) -> Bools:
        if self.is_inverse:
            return ~contains(self.geometry, xy)
        return self._globe.longitudes.touches(self.geometry, xy)

    def _around(self, places: Floats, steps: Floats) -> Floats:
        return vectors(shifted(sites_of(places)[:, None], steps))


class _Outside(SphereRegion):
    def weight_at(self, points: Floats) -> Floats:
        return 1 - super().weight_at(points)
