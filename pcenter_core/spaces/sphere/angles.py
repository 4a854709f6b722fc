"""Sites on the unit sphere, which are a longitude and a latitude in radians, and the angles between them."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_matrix

from ...arrays import Floats, Ints, copied_columns, lengths
from ...geometry.distances import Sites

# More than the error of a chord. Near the antipode that is far more than a like error of the angle.
_CHORD_ROUNDING = 2e-15


def vectors(rows: Floats) -> Floats:
    lon, lat = copied_columns(rows)
    ring = np.cos(lat)
    return np.stack([ring * np.cos(lon), ring * np.sin(lon), np.sin(lat)], axis=-1)


def sites_of(places: Floats) -> Floats:
    """Where these vectors, of any length, point."""
    x, y, z = copied_columns(places, 3)
    return np.stack([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))], axis=-1)


def normalised(places: Floats) -> Floats:
    """A vector of no length stays as it is."""
    return places / np.maximum(lengths(places), 1e-300)[..., None]


def angles(first: Floats, second: Floats) -> Floats:
    """Between unit vectors, and precise at any angle."""
    return 2 * np.arctan2(lengths(first - second), lengths(first + second))


def chords(arcs: Floats) -> Floats:
    """Rounded up."""
    return 2 * np.sin(np.minimum(arcs, np.pi) / 2) + _CHORD_ROUNDING


def offsets(origins: Floats, ends: Floats) -> Floats:
    """East and north in the azimuthal equidistant plane about each origin."""
    (start, here), (end, there) = copied_columns(origins), copied_columns(ends)
    turn, ring = end - start, np.cos(there)
    bend = 2 * ring * np.sin(turn / 2) ** 2
    east, north = ring * np.sin(turn), np.sin(there - here) + np.sin(here) * bend
    away = np.arctan2(np.hypot(east, north), np.cos(there - here) - np.cos(here) * bend)
    heading = np.arctan2(north, east)
    return np.stack([away * np.cos(heading), away * np.sin(heading)], axis=-1)


def shifted(origins: Floats, ways: Floats) -> Floats:
    (lon, lat), away = copied_columns(origins), lengths(ways)
    east, north = (ways[..., axis] * np.sinc(away / np.pi) for axis in (0, 1))
    up = np.cos(away)
    out, z = up * np.cos(lat) - north * np.sin(lat), up * np.sin(lat) + north * np.cos(lat)
    x, y = out * np.cos(lon) - east * np.sin(lon), out * np.sin(lon) + east * np.cos(lon)
    return sites_of(np.stack([x, y, z], axis=-1))


class SphereSites(Sites):
    """Distances are angles. Chords rank sites as angles do, so the queries are made among unit vectors."""

    def __init__(self, xy: Floats) -> None:
        super().__init__(xy)
        self._by_chord = Sites(vectors(xy))

    def nearest(self, points: Floats) -> tuple[Floats, Ints]:
        places = vectors(points)
        owners = self._by_chord.nearest(places)[1]
        return angles(places, self._by_chord.xy[owners]), owners

    def several_nearest(self, points: Floats, count: int) -> Ints:
        return self._by_chord.several_nearest(vectors(points), count)

    def ranked(self, points: Floats, count: int) -> tuple[Floats, Ints]:
        places = vectors(points)
        owners = self._by_chord.ranked(places, count)[1]
        return angles(places[:, None], self._by_chord.xy[owners]), owners

    def within(self, points: Floats, reaches: Floats) -> csr_matrix:
        return self._by_chord.within(vectors(points), chords(reaches))
