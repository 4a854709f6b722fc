"""The passage between a CRS's ellipsoid and the unit sphere, by reduced latitudes.

The ellipsoid is that sphere squashed along its axis, so an angle on it is between b and a times as many
metres on the ground.
"""

from __future__ import annotations

import numpy as np
from pyproj import Geod
from scipy.sparse import csr_matrix

from ...arrays import Floats, Ints, copied_columns, lengths, smallest_per_row
from ...geodesy.distances import distances
from ...geodesy.frame import Frame
from ...geodesy.longitudes import Longitudes
from .angles import SphereSites, angles, sites_of, vectors

# A round trip through a CRS that misses by this angle has changed places. No rough inverse does.
_ELSEWHERE = 0.01


class Globe:
    def __init__(self, frame: Frame, geod: Geod, xs: Floats) -> None:
        """Coordinates go back in the range that `xs` came in, such as 0 to 360."""
        self.frame, self.geod, self.longitudes = frame, geod, Longitudes.of(frame)
        self._middle = self.longitudes.middle_for(xs)

    def from_lonlat(self, lonlat: Floats) -> Floats:
        """Vectors as long as the equator's radius."""
        lon, lat = copied_columns(np.radians(lonlat))
        reduced = np.arctan2(self.geod.b * np.sin(lat), self.geod.a * np.cos(lat))
        return vectors(np.column_stack([lon, reduced])) * self.geod.a

    def project(self, xy: Floats) -> Floats:
        return self.from_lonlat(self.frame.to_lonlat(xy))

    def sites(self, xy: Floats) -> Floats:
        return sites_of(self.project(xy) / self.geod.a)

    def coordinates(self, sites: Floats) -> Floats:
        """Infinite where the CRS cannot show the site."""
        xy = self.frame.from_lonlat(spots_at(self.geod, sites))
        if not self.frame.is_geographic:
            back = self.from_lonlat(self.frame.to_lonlat_or_nan(xy)) / self.geod.a
            xy[~(lengths(back - vectors(sites)) < _ELSEWHERE)] = np.inf
        return self.longitudes.near(xy, self._middle)


def spots_at(geod: Geod, rows: Floats) -> Floats:
    """The longitudes and latitudes, in degrees, of sites or points."""
    lon, reduced = copied_columns(rows)
    lat = np.arctan2(geod.a * np.sin(reduced), geod.b * np.cos(reduced))
    return np.degrees(np.column_stack([lon, lat]))


def geodesics_between(geod: Geod, starts: Floats, ends: Floats) -> Floats:
    """In units of the equator's radius, so no more than the angle."""
    return distances(geod, spots_at(geod, starts), spots_at(geod, ends)) / geod.a


class GeodesicSites(SphereSites):
    """Distances are geodesics. Angles tell which few of them can matter."""

    def __init__(self, xy: Floats, geod: Geod) -> None:
        super().__init__(xy)
        self._geod = geod

    def nearest(self, points: Floats) -> tuple[Floats, Ints]:
        away, owners = self.ranked(points, 1)
        return away[:, 0], owners[:, 0]

    def ranked(self, points: Floats, count: int) -> tuple[Floats, Ints]:
        geod, total = self._geod, len(self.xy)
        found, owners = np.empty((len(points), count)), np.empty((len(points), count), dtype=int)
        doubtful, tried = np.arange(len(points)), count
        while len(doubtful):
            arcs, rivals = super().ranked(points[doubtful], min(tried + 1, total))
            away = geodesics_between(
                geod, self.xy[rivals[:, :tried].ravel()], points[doubtful].repeat(tried, axis=0)
            )
            found[doubtful], order = smallest_per_row(away.reshape(-1, tried), count)
            owners[doubtful] = np.take_along_axis(rivals, order, axis=1)
            may_win = (arcs[:, -1] * geod.b / geod.a < found[doubtful, -1]) & (tried < total)
            doubtful, tried = doubtful[may_win], min(2 * tried, total)
        return found, owners

    def within(self, points: Floats, reaches: Floats) -> csr_matrix:
        geod = self._geod
        matrix = super().within(points, reaches * geod.a / geod.b)
        point, site = np.repeat(np.arange(len(points)), np.diff(matrix.indptr)), matrix.indices
        close = np.flatnonzero(angles(vectors(points)[point], self._by_chord.xy[site]) > reaches[point])
        point, site = point[close], site[close]
        matrix.data[close] = geodesics_between(geod, points[point], self.xy[site]) <= reaches[point]
        matrix.eliminate_zeros()
        return matrix
