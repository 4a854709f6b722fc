"""The plane as a space, scaled so that the demand lies within about 1 of the origin. A site is x and y."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ...arrays import Floats
from ...geometry.distances import Sites, enclosing_circle
from ..proof import Proof
from ..space import Placement
from ..surface.space import Surface
from .backup_peaks import find_backup_peaks
from .hexagons import Hexagons
from .overlaps import deepest_places
from .peaks import find_peaks
from .search import PlaneSearch


class Plane(Surface):
    search_type = PlaneSearch

    def index(self, sites: Floats) -> Sites:
        return Sites(sites)

    def places(self, rows: Floats) -> Floats:
        return rows[:, :2]

    def rows(self, places: Floats) -> Floats:
        return places

    def offsets(self, origins: Floats, ends: Floats) -> Floats:
        return ends - origins

    def shifted(self, origins: Floats, offsets: Floats) -> Floats:
        return origins + offsets

    def measure(self, centers: Floats, floor: float = 0.3, sectors: int = 12) -> Placement:
        sites = np.concatenate([centers, self.existing])
        if self.backups:
            peaks = find_backup_peaks(self.demand, sites, self.rank, floor, sectors)
        else:
            peaks = find_peaks(self.demand, Sites(sites), floor, sectors)
        return Placement(centers, peaks, float(peaks.values.max()))

    def area_proof(self, radius: float, is_rough: bool, priced: Proof | None = None) -> Proof:
        # Several covers of one area can be thinner than so many honeycombs.
        return Proof() if self.backups else self._hexagons.proof(radius, is_rough, priced)

    @cached_property
    def _hexagons(self) -> Hexagons:
        return Hexagons(self.demand.paths, self.existing)

    def middle_of(self, xy: Floats) -> Floats:
        return enclosing_circle(xy)[0]

    def _sites_for(self, xy: Floats, reaches: Floats) -> Floats:
        sites = deepest_places(xy, reaches)
        if self.allowed is None:
            return sites
        # Where the discs of some points overlap the allowed area, the overlap lies wholly inside it,
        # or its edge enters one of the discs there, or one of its rings starts there.
        paths, inside = self.allowed.paths, sites[self.allowed.weight_at(sites) > 0]
        return np.vstack([inside, self.allowed.tree.entries(xy, reaches), paths.xy[~paths.joined]])
