"""The plane as a space, scaled so that the demand lies within about 1 of the origin. A site is x and y."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy.sparse import csr_matrix
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from ...arrays import Floats, Ints, lengths, no_points
from ...clock import Clock
from ...covering.dominance import distinct_rows
from ...geometry.distances import Sites, enclosing_circle
from ...geometry.region import Region
from ...geometry.sampling import sample_demand, spread_points
from ..proof import Proof
from ..space import Circles, LocalSearch, Placement, Radii, Space
from .backup_peaks import find_backup_peaks
from .hexagons import Hexagons
from .overlaps import deepest_places
from .peaks import find_peaks
from .search import lattices
from .search.hopping import BasinHopping

# Below this many points, counting their pairs costs more than it can save.
_FEW_POINTS = 500
# Steps toward a median in one round, and the shares of the way there that are offered.
_MEDIAN_STEPS = 8
_WAYS = (1.0, 0.4, 0.1)


class Plane(Space):
    """New centers stand in the `allowed` region, at the `candidates`, or anywhere."""

    rounding = (4e-11, 4e-14)

    def __init__(
        self,
        demand: Region,
        weighted_area: float,
        existing: Floats,
        allowed: Region | None = None,
        candidates: Floats | None = None,
        backups: int = 0,
    ) -> None:
        self.backups = backups
        self.demand, self.weighted_area, self.existing, self.allowed = (
            demand,
            weighted_area,
            existing,
            allowed,
        )
        self.candidates = None if candidates is None else Sites(candidates)
        self.has_candidates = candidates is not None
        self.point_count = len(demand.paths.xy) if demand.is_finite else math.inf

    @property
    def is_restricted(self) -> bool:
        return self.allowed is not None or self.has_candidates

    @property
    def candidate_sites(self) -> Floats:
        return no_points() if self.candidates is None else self.candidates.xy

    def measure(self, centers: Floats, floor: float = 0.3, sectors: int = 12) -> Placement:
        sites = np.concatenate([centers, self.existing])
        if self.backups:
            peaks = find_backup_peaks(self.demand, sites, self.rank, floor, sectors)
        else:
            peaks = find_peaks(self.demand, Sites(sites), floor, sectors)
        return Placement(centers, peaks, float(peaks.values.max()))

    def distances(self, sites: Floats, points: Floats) -> Floats:
        return Sites(sites).nearest(points[:, :2])[0] * points[:, 2]

    def several_nearest(self, sites: Floats, points: Floats, count: int) -> tuple[Floats, Ints]:
        candidates = self.candidates
        index = candidates if candidates is not None and sites is candidates.xy else Sites(sites)
        away, owners = index.ranked(points[:, :2], count)
        return away * points[:, 2:], owners

    def covered(self, sites: Floats, points: Floats, radius: Radii) -> csr_matrix:
        return Sites(sites).within(points[:, :2], self.widened(radius, points) / points[:, 2])

    def circles(self, points: Floats, radius: float) -> Circles:
        # Sites are found for half the widening and judged by all of it, so rounding loses none.
        reaches = (radius + self.widened(radius, points)) / 2 / points[:, 2]
        sites = self._sites_for(points[:, :2], reaches) if self.candidates is None else self.candidates.xy
        matrix = self.covered(sites, points, radius).T.tocsr()
        if not self.is_restricted:
            return Circles(sites, matrix)
        kept = distinct_rows(matrix, self.most_alike)
        return Circles(sites[kept], matrix[kept])

    def best_sites(self, points: Floats) -> tuple[Floats, Floats]:
        sites = self._each_nearest(points[:, :2])
        return sites, lengths(sites - points[:, :2]) * points[:, 2]

    def sample(self, count: int, rng: np.random.Generator) -> Floats:
        return sample_demand(self.demand, count, rng)

    def local_search(self, clock: Clock, keep: Callable[[Placement], object]) -> LocalSearch:
        return BasinHopping(self, clock, keep)

    def separations(self, points: Floats, point: Floats) -> Floats:
        return lengths(points[:, :2] - point[:2]) * (points[:, 2] * point[2] / (points[:, 2] + point[2]))

    def workload(self, points: Floats, radius: float) -> int:
        xy, reaches = points[:, :2], radius / points[:, 2]
        if len(xy) < _FEW_POINTS:
            return len(xy) ** 2
        return int(cKDTree(xy).query_ball_point(xy, reaches + reaches.max(), return_length=True).sum())

    def from_site(self, site: Floats, points: Floats) -> Floats:
        return cdist(site[None], points[:, :2])[0]

    def medians(self, centers: Floats, points: Floats, amounts: Floats, owners: Ints) -> Floats:
        """Weiszfeld's iteration, and places part of the way for centers that the radius holds back."""
        is_own = owners < len(centers)
        xy, amounts, owners, medians = points[is_own, :2], amounts[is_own], owners[is_own], centers.copy()
        for step in range(_MEDIAN_STEPS):
            # The first step goes to the centroid, since a center that stands on a point would stay there.
            pulls = amounts / np.maximum(lengths(xy - medians[owners]), 1e-12) if step else amounts
            total, *moments = (np.bincount(owners, pulls * factor, len(centers)) for factor in (1, *xy.T))
            np.divide(np.column_stack(moments), total[:, None], out=medians, where=total[:, None] > 0)
        return self.nearest_permitted(np.vstack([centers + share * (medians - centers) for share in _WAYS]))

    def spread(self, radius: float, spacing: float, most: int) -> Floats:
        return spread_points(self.demand, radius / self.demand.heaviest, spacing, most)

    def area_proof(self, radius: float, is_rough: bool, priced: Proof | None = None) -> Proof:
        # Several covers of one area can be thinner than so many honeycombs.
        return Proof() if self.backups else self._hexagons.proof(radius, is_rough, priced)

    @cached_property
    def _hexagons(self) -> Hexagons:
        return Hexagons(self.demand.paths, self.existing)

    def first_sites(self, p: int) -> Floats:
        return self._repeated(lattices.first_sites(self.with_sites(self.existing), p // self.rank))

    def covering_sites(self, radius: float) -> Floats:
        return self._repeated(lattices.covering_sites(self.with_sites(self.existing), radius))

    def without_crowded(self, centers: Floats, p: int) -> Floats:
        return lattices.without_crowded(self, centers, p)

    def stand_ins(self, sites: Floats, among: Floats) -> Ints:
        return Sites(among).nearest(sites)[1]

    def neighbourhoods(self, points: Floats, radius: float) -> Ints:
        cells = np.floor(points[:, :2] / ((radius / points[:, 2]).min(initial=1.0) / 2)).astype(np.int64)
        return cells[:, 0] * 2**31 + cells[:, 1]

    def nearest_permitted(self, xy: Floats) -> Floats:
        """Sites for a placement, which with backups takes no candidate twice."""
        if self.candidates is not None and self.backups and len(xy):
            return self.candidates.xy[self.candidates.one_each(xy)]
        return self._each_nearest(xy)

    def _repeated(self, sites: Floats) -> Floats:
        """A cover with backups from one without."""
        return self.nearest_permitted(np.tile(sites, (self.rank, 1))) if self.backups else sites

    def _each_nearest(self, xy: Floats) -> Floats:
        if self.candidates is not None and len(xy):
            return self.candidates.xy[self.candidates.nearest(xy)[1]]
        return xy if self.allowed is None or len(xy) == 0 else self.allowed.pull_in(xy)

    def middle_of(self, xy: Floats) -> Floats:
        """The site from which the farthest of these places is nearest."""
        return enclosing_circle(xy)[0]

    def _sites_for(self, xy: Floats, reaches: Floats) -> Floats:
        sites = deepest_places(xy, reaches)
        if self.allowed is None:
            return sites
        # Where the discs of some points overlap the allowed area, the overlap lies wholly inside it,
        # or its edge enters one of the discs there, or one of its rings starts there.
        paths, inside = self.allowed.paths, sites[self.allowed.weight_at(sites) > 0]
        return np.vstack([inside, self.allowed.tree.entries(xy, reaches), paths.xy[~paths.joined]])
