"""A space in which demand is polygons, lines and points, and a center can move in any direction."""

from __future__ import annotations

import math
from abc import abstractmethod

import numpy as np
from scipy.sparse import csr_matrix, vstack
from scipy.spatial import cKDTree

from ...arrays import Floats, Ints, lengths, no_points
from ...covering.dominance import distinct_rows
from ...geometry.distances import Sites
from ...geometry.region import Region
from ...geometry.sampling import sample_inside, sample_outline, spread_points
from ...stopping import check_stop
from ..space import Circles, Placement, Radii, Space

# Below this many points, counting their pairs costs more than it can save.
_FEW_POINTS = 500
# Circles are filled so many at a time, and Stop is checked in between.
_SITES_PER_BLOCK = 10_000
# The pairs of so many points are counted at a time, which takes little time even if all are near.
_POINTS_PER_BLOCK = 1_000


class Surface(Space):
    """New centers stand in the `allowed` region, at the `candidates`, or anywhere.

    Regions hold *places*, which are Cartesian: x and y in the plane, and unit vectors on the sphere.
    """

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
        self.demand, self.weighted_area, self.existing = demand, weighted_area, existing
        self.allowed, self.backups = allowed, backups
        self.candidates = None if candidates is None else self.index(candidates)
        self.candidate_sites = no_points() if candidates is None else candidates
        self.has_candidates = candidates is not None
        self.point_count = len(demand.paths.xy) if demand.is_finite else math.inf

    @abstractmethod
    def index(self, sites: Floats) -> Sites:
        """The sites, ready for queries in this surface's distance."""

    @abstractmethod
    def places(self, rows: Floats) -> Floats:
        """Where these sites or points are."""

    @abstractmethod
    def rows(self, places: Floats) -> Floats:
        """The sites at these places."""

    @abstractmethod
    def offsets(self, origins: Floats, ends: Floats) -> Floats:
        """The way to each end, as x and y in a plane about its origin. The two broadcast."""

    @abstractmethod
    def shifted(self, origins: Floats, offsets: Floats) -> Floats:
        """Where those ways end."""

    @abstractmethod
    def measure(self, centers: Floats, floor: float = 0.3, sectors: int = 12) -> Placement:
        """Of the vertices, the highest in each of so many `sectors` around a site is a peak."""

    @abstractmethod
    def middle_of(self, xy: Floats) -> Floats:
        """The site from which the farthest of these is nearest."""

    @abstractmethod
    def _sites_for(self, xy: Floats, reaches: Floats) -> Floats:
        """The sites of `circles`, where there are no candidates."""

    def chords(self, distances: Floats) -> Floats:
        """The straight way between places that are so far apart."""
        return distances

    def arcs(self, chords: Floats) -> Floats:
        """The reverse of `chords`."""
        return chords

    def apart(self, starts: Floats, ends: Floats) -> Floats:
        return lengths(self.offsets(starts, ends))

    def points(self, weighted_places: Floats) -> Floats:
        return np.column_stack([self.rows(weighted_places[:, :-1]), weighted_places[:, -1]])

    @property
    def vertices(self) -> Floats:
        """Those of the demand, as points."""
        return np.column_stack([self.rows(self.demand.paths.xy), self.demand.paths.weights])

    def pulled_in(self, xy: Floats) -> Floats:
        """The nearest sites in the allowed region."""
        if self.allowed is None or len(xy) == 0:
            return xy
        return self.rows(self.allowed.pull_in(self.places(xy)))

    @property
    def is_restricted(self) -> bool:
        return self.allowed is not None or self.has_candidates

    def distances(self, sites: Floats, points: Floats) -> Floats:
        return self.index(sites).nearest(points[:, :2])[0] * points[:, 2]

    def several_nearest(self, sites: Floats, points: Floats, count: int) -> tuple[Floats, Ints]:
        away, owners = self._indexed(sites).ranked(points[:, :2], count)
        return away * points[:, 2:], owners

    def covered(self, sites: Floats, points: Floats, radius: Radii) -> csr_matrix:
        return self._indexed(sites).within(points[:, :2], self.widened(radius, points) / points[:, 2])

    def circles(self, points: Floats, radius: float) -> Circles:
        # Sites are found for half the widening and judged by all of it, so rounding loses none.
        reaches = (radius + self.widened(radius, points)) / 2 / points[:, 2]
        sites = self._sites_for(points[:, :2], reaches) if self.candidates is None else self.candidates.xy
        blocks = []
        for block in np.array_split(sites, 1 + len(sites) // _SITES_PER_BLOCK):
            check_stop()
            blocks.append(self.covered(block, points, radius).T.tocsr())
        matrix = vstack(blocks, format="csr") if len(blocks) > 1 else blocks[0]
        if not self.is_restricted:
            return Circles(sites, matrix)
        kept = distinct_rows(matrix, self.most_alike)
        return Circles(sites[kept], matrix[kept])

    def best_sites(self, points: Floats) -> tuple[Floats, Floats]:
        sites = self.nearest_permitted(points[:, :2], may_repeat=True)
        return sites, self.apart(sites, points[:, :2]) * points[:, 2]

    def sample(self, count: int, rng: np.random.Generator) -> Floats:
        found = sample_outline(self.demand, count, rng), sample_inside(self.demand, count, rng)
        return self.points(np.vstack(found))

    def separations(self, points: Floats, point: Floats) -> Floats:
        return self.apart(point[:2], points[:, :2]) * (points[:, 2] * point[2] / (points[:, 2] + point[2]))

    def workload(self, points: Floats, radius: float) -> int:
        if len(points) < _FEW_POINTS:
            return len(points) ** 2
        return self.pair_count(points, points, 2 * radius)

    def pair_count(self, sites: Floats, points: Floats, radius: float, most: float = math.inf) -> int:
        """How many pairs of a site and a point are within the radius. Counting ends once past `most`."""
        tree, count = cKDTree(self.places(sites)), 0
        for block in np.array_split(points, 1 + len(points) // _POINTS_PER_BLOCK):
            reaches = self.chords(radius / block[:, 2])
            count += int(tree.query_ball_point(self.places(block), reaches, return_length=True).sum())
            if count > most:
                break
        return count

    def spread(self, radius: float, spacing: float, most: int) -> Floats:
        return self.points(spread_points(self.demand, radius / self.demand.heaviest, spacing, most))

    def nearest_permitted(self, xy: Floats, may_repeat: bool = False) -> Floats:
        """With backups a placement takes no candidate twice, so by default no two of these get the same."""
        if self.candidates is None or len(xy) == 0:
            return self.pulled_in(xy)
        is_once = self.backups and not may_repeat
        return self.candidates.xy[self.candidates.one_each(xy) if is_once else self.candidates.nearest(xy)[1]]

    def _indexed(self, sites: Floats) -> Sites:
        candidates = self.candidates
        return candidates if candidates is not None and sites is candidates.xy else self.index(sites)
