"""Spaces that keep the plane's coordinates and search, but measure distances on the ellipsoid."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_matrix

from ...arrays import Floats, Ints, lengths, no_points
from ...errors import SolverError
from ...geodesy.distances import distances, in_space, ranked, travel
from ...geodesy.frame import geodesics
from ...geodesy.projection import Projection
from ...geometry.distances import Sites, enclosing_circle
from ...translation import tr
from ..space import Peaks, Placement, Radii
from ..surface.edges import GEODESIC_ERROR_METRES
from .overlaps import deepest_arcs
from .space import Plane

# Each correction gains two digits or more, since the ellipsoid is within 1% of a sphere.
_MOST_CORRECTIONS = 30
# Each projection about the last middle squares its error.
_MIDDLE_ROUNDS = 3


class GeodesicPeaks(Plane):
    """Finds peaks in the plane and values them on the ground. That guides the search, but proves nothing."""

    def __init__(self, plane: Plane, projection: Projection, scale: float) -> None:
        candidates = None if plane.candidates is None else plane.candidates.xy
        super().__init__(
            plane.demand, plane.weighted_area, plane.existing, plane.allowed, candidates, plane.backups
        )
        self._projection, self._scale, self._geod = projection, scale, projection.geod

    def measure(self, centers: Floats, floor: float = 0.3, sectors: int = 12) -> Placement:
        peaks = super().measure(centers, min(floor, 0.8), sectors).peaks
        sites, spots = self._lonlat(np.vstack([centers, self.existing])), self._lonlat(peaks.points)
        peak, slot = np.nonzero(peaks.multipliers)
        metres = distances(self._geod, spots[peak], sites[peaks.owners[peak, slot]])
        values = np.bincount(peak, metres * peaks.multipliers[peak, slot]) * peaks.points[:, 2] / self._scale
        return Placement(centers, replace(peaks, values=values), float(values.max()))

    def _lonlat(self, rows: Floats) -> Floats:
        return self._projection.to_lonlat(rows[:, :2] * self._scale)


class GeodesicPoints(GeodesicPeaks):
    """Exact on the ellipsoid, for demand that is points, with free or candidate sites."""

    def __init__(self, plane: Plane, projection: Projection, scale: float, stretch: float) -> None:
        """`stretch` is the most that the plane lengthens a distance between two demand points."""
        super().__init__(plane, projection, scale)
        self._stretch = stretch
        self.rounding = (Plane.rounding[0], 2 * GEODESIC_ERROR_METRES / scale)
        self._candidate_spots = self._lonlat(self.candidate_sites) if self.has_candidates else no_points()

    def measure(self, centers: Floats, floor: float = 0.3, sectors: int = 12) -> Placement:
        """The plane's peaks valued on the ground, and the worst point there."""
        sites, everywhere = np.vstack([centers, self.existing]), self.vertices
        peaks = Plane.measure(self, centers, floor, sectors).peaks
        # The plane never shortens a distance, so only points this far away in it can be the worst.
        in_plane = Plane.several_nearest(self, sites, everywhere, self.rank)[0][:, -1]
        attained = self.service(sites, everywhere[[in_plane.argmax()]])[0]
        rivals = everywhere[in_plane > attained - self.rounding[1]]
        services, owners = self.several_nearest(sites, rivals, self.rank)
        worst = services[:, -1].argmax()
        point, value, owner = rivals[worst], services[worst, -1], owners[worst, -1]
        if self.backups:
            ends = self._lonlat(sites)[peaks.owners[:, 0]]
            metres = distances(self._geod, self._lonlat(peaks.points), ends)
            values = np.minimum(metres * peaks.points[:, 2] / self._scale, self.service(sites, peaks.points))
            peaks = replace(peaks, values=values).with_first(point, value, owner)
        else:
            points = np.vstack([peaks.points[(peaks.points != point).any(axis=1)], point])
            services, owners = self.several_nearest(sites, points, 1)
            multipliers = np.tile([1.0, 0.0, 0.0], (len(points), 1))
            peaks = Peaks(points, services[:, 0], owners.repeat(3, axis=1), multipliers)
        return Placement(centers, peaks, float(peaks.values.max()))

    def distances(self, sites: Floats, points: Floats) -> Floats:
        return self.several_nearest(sites, points, 1)[0][:, 0]

    def several_nearest(self, sites: Floats, points: Floats, count: int) -> tuple[Floats, Ints]:
        if len(points) == 0:
            return np.empty((0, count)), np.empty((0, count), dtype=int)
        metres, owners = ranked(self._geod, self._site_spots(sites), self._lonlat(points), count)
        return metres * points[:, 2:] / self._scale, owners

    def covered(self, sites: Floats, points: Floats, radius: Radii) -> csr_matrix:
        ends, spots = self._site_spots(sites), self._lonlat(points)
        reaches = self.widened(radius, points) / points[:, 2] * self._scale
        # A geodesic is no shorter than its chord, and no longer than the arc on a sphere more curved.
        index, places = Sites(in_space(self._geod, ends)), in_space(self._geod, spots)
        tightest = self._geod.b**2 / self._geod.a
        certain = 2 * tightest * np.sin(np.minimum(reaches / (2 * tightest), 1)) - GEODESIC_ERROR_METRES
        matrix = index.within(places, reaches)
        point, site = np.repeat(np.arange(len(points)), np.diff(matrix.indptr)), matrix.indices
        close = np.flatnonzero(np.linalg.norm(places[point] - index.xy[site], axis=1) > certain[point])
        point, site = point[close], site[close]
        matrix.data[close] = distances(self._geod, spots[point], ends[site]) <= reaches[point]
        matrix.eliminate_zeros()
        return matrix

    def best_sites(self, points: Floats) -> tuple[Floats, Floats]:
        if not self.has_candidates:
            return points[:, :2], np.zeros(len(points))
        values, nearest = self.several_nearest(self.candidate_sites, points, 1)
        return self.candidate_sites[nearest[:, 0]], values[:, 0]

    def separations(self, points: Floats, point: Floats) -> Floats:
        return super().separations(points, point) / self._stretch

    def middle_of(self, xy: Floats) -> Floats:
        spots, middle = self._lonlat(xy), self._lonlat(super().middle_of(xy)[None])
        for _ in range(_MIDDLE_ROUNDS):
            about = self._projection.about(middle[0])
            middle = about.to_lonlat(enclosing_circle(about.from_lonlat(spots))[0][None])
        return self._projection.from_lonlat(middle)[0] / self._scale

    def _site_spots(self, sites: Floats) -> Floats:
        return self._candidate_spots if sites is self.candidate_sites else self._lonlat(sites)

    def _sites_for(self, xy: Floats, reaches: Floats) -> Floats:
        # A best site lies in the disc that holds the points, so no reach need exceed that disc's diameter.
        spots, reaches = self._lonlat(xy), np.minimum(reaches, 2.01 * lengths(xy).max()) * self._scale
        places = in_space(self._geod, spots)
        own, other = Sites(places).within(places, reaches + reaches.max()).nonzero()
        azimuths, apart = geodesics(self._geod, spots[own], spots[other])
        near, far = reaches[own], reaches[other]
        sides = [np.where(apart + near <= far, np.pi, 0.0) for _ in range(2)]
        cross = np.flatnonzero((apart < near + far) & (apart > np.abs(near - far)))
        for sign, side in zip((-1, 1), sides):
            pairs = (spots[own], spots[other], azimuths, apart, near, far)
            side[cross] = self._crossing_angles(sign, *(column[cross] for column in pairs))
        rims, angles, alone = deepest_arcs(len(xy), own, other, np.radians(azimuths), sides[0], sides[1])
        found = travel(self._geod, spots[rims], np.degrees(angles), reaches[rims])
        return np.vstack([self._projection.from_lonlat(found) / self._scale, xy[alone]])

    def _crossing_angles(
        self,
        sign: int,
        here: Floats,
        there: Floats,
        azimuths: Floats,
        apart: Floats,
        near: Floats,
        far: Floats,
    ) -> Floats:
        """How far to one side of the line between two circles' centers they cross, seen from the first.

        A sphere gives the angle, and the miss on the ellipsoid corrects the distance aimed at.
        """
        aim = far
        for _ in range(_MOST_CORRECTIONS):
            sums = np.array([aim + apart - near, aim - apart + near, near + apart + aim, near + apart - aim])
            sines = np.maximum(np.sin(sums / (2 * self._geod.a)), 0)
            angles = 2 * np.arctan2(np.sqrt(sines[0] * sines[1]), np.sqrt(sines[2] * sines[3]))
            crossings = travel(self._geod, here, azimuths + sign * np.degrees(angles), near)
            miss = distances(self._geod, crossings, there) - far
            if (np.abs(miss) <= GEODESIC_ERROR_METRES / 2).all():
                return angles
            aim = aim - miss
        raise SolverError(
            tr("The circles span too much of the globe for an exact proof. Accept a larger error.")
        )
