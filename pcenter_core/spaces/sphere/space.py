"""The unit sphere as a space. A site is a longitude and a reduced latitude, and a distance is an angle."""

from __future__ import annotations

import math

import numpy as np

from ...arrays import Floats
from ...geometry.distances import Sites, enclosing_circle
from ..space import LocalSearch, Placement
from ..surface.space import Surface
from . import angles
from .overlaps import covering_places
from .peaks import find_peaks
from .region import SphereRegion
from .search import SphereSearch

# Each plane about the last middle squares its error.
_MIDDLE_ROUNDS = 4
# More than the relative error of the angle at which caps can cover the sphere, at any count.
_ROUNDING = 1e-9


class Sphere(Surface):
    search_type: type[LocalSearch] = SphereSearch
    demand: SphereRegion
    allowed: SphereRegion | None
    # Where the demand is the whole sphere, the least radius that an angle of 1 has anywhere on it.
    everywhere_weight = 0.0

    def index(self, sites: Floats) -> Sites:
        return angles.SphereSites(sites)

    def places(self, rows: Floats) -> Floats:
        return angles.vectors(rows)

    def rows(self, places: Floats) -> Floats:
        return angles.sites_of(places)

    def offsets(self, origins: Floats, ends: Floats) -> Floats:
        return angles.offsets(origins, ends)

    def shifted(self, origins: Floats, offsets: Floats) -> Floats:
        return angles.shifted(origins, offsets)

    def chords(self, distances: Floats) -> Floats:
        return angles.chords(distances)

    def arcs(self, chords: Floats) -> Floats:
        return 2 * np.arcsin(np.minimum(chords / 2, 1))

    def measure(self, centers: Floats, floor: float = 0.3, sectors: int = 12) -> Placement:
        peaks = find_peaks(self.demand, np.concatenate([centers, self.existing]), self.rank, floor, sectors)
        return Placement(centers, peaks, float(peaks.values.max()))

    def radius_by_area(self, p: int) -> float:
        """On the whole sphere, Fejes Tóth's bound: the hull of n sites has 2n - 4 faces, each in a cap."""
        count = max(p + len(self.existing), 3)
        angle = math.acos(1 / (math.sqrt(3) * math.tan(math.pi / 6 * count / (count - 2))))
        if p + len(self.existing) == 1:
            angle = math.pi
        return max(super().radius_by_area(p), self.everywhere_weight * angle * (1 - _ROUNDING))

    def middle_of(self, xy: Floats) -> Floats:
        """Exact only for sites within a hemisphere."""
        middle = self.rows(self.places(xy).sum(axis=0))
        for _ in range(_MIDDLE_ROUNDS):
            middle = self.shifted(middle, enclosing_circle(self.offsets(middle, xy))[0])
        return middle

    def _sites_for(self, xy: Floats, reaches: Floats) -> Floats:
        return covering_places(xy, reaches, self.allowed)
