"""Distances between spots: (longitude, latitude) rows on an ellipsoid, or (x, y) rows in a plane."""

from __future__ import annotations

import numpy as np
from pyproj import Geod
from scipy.spatial import cKDTree

from ..arrays import Floats, Ints, copied_columns, lengths, smallest_per_row
from .frame import Frame, columns, geodesics

# Chords rank distances as geodesics do, except among those within this fraction of each other.
_CHORD_DOUBT = 0.005
_MOST_RIVALS = 8


def spots_of(frame: Frame, xy: Floats) -> Floats:
    return xy if frame.geod is None else frame.to_lonlat(xy)


def distances(geod: Geod | None, starts: Floats, ends: Floats) -> Floats:
    return lengths(ends - starts) if geod is None else geodesics(geod, starts, ends)[1]


def travel(geod: Geod, starts: Floats, azimuths: Floats, metres: Floats) -> Floats:
    lon, lat, _ = geod.fwd(*columns(np.column_stack([starts, azimuths, metres])))
    return np.column_stack([lon, lat])


def in_space(geod: Geod | None, spots: Floats) -> Floats:
    """Cartesian coordinates, in which straight distances never exceed those on the ground."""
    if geod is None:
        return spots
    lon, lat = copied_columns(np.radians(spots))
    normal = geod.a / np.sqrt(1 - geod.es * np.sin(lat) ** 2)
    ring = normal * np.cos(lat)
    return np.column_stack([ring * np.cos(lon), ring * np.sin(lon), normal * (1 - geod.es) * np.sin(lat)])


def beneath(geod: Geod, vectors: Floats) -> Floats:
    """Where rays from the middle of the ellipsoid pierce it."""
    x, y, z = copied_columns(vectors, 3)
    return np.degrees(np.column_stack([np.arctan2(y, x), np.arctan2(z, (1 - geod.es) * np.hypot(x, y))]))


def nearest(geod: Geod | None, sites: Floats, spots: Floats) -> tuple[Ints, Floats]:
    """The nearest site to each spot, and its distance."""
    tree, places = cKDTree(in_space(geod, sites)), in_space(geod, spots)
    chords, ranked = tree.query(places, k=2)
    owner = ranked[:, 0].copy()
    best = distances(geod, sites[owner], spots)
    doubtful = np.flatnonzero(chords[:, 1] < chords[:, 0] * (1 + _CHORD_DOUBT))
    if geod is not None and len(doubtful):
        for rival in tree.query(places[doubtful], k=min(_MOST_RIVALS, len(sites)))[1].T:
            metres = distances(geod, sites[rival], spots[doubtful])
            wins = metres < best[doubtful]
            owner[doubtful[wins]], best[doubtful[wins]] = rival[wins], metres[wins]
    return owner, best


def ranked(geod: Geod | None, sites: Floats, spots: Floats, count: int) -> tuple[Floats, Ints]:
    """The distances and indices of the `count` nearest sites to each spot, nearest first."""
    tree, places = cKDTree(in_space(geod, sites)), in_space(geod, spots)
    found, owners = np.empty((len(spots), count)), np.empty((len(spots), count), dtype=int)
    doubtful, tried = np.arange(len(spots)), count
    while len(doubtful):
        chords, rivals = tree.query(places[doubtful], k=tried + 1)
        rivals = rivals[:, :tried]
        metres = distances(geod, sites[rivals.ravel()], spots[doubtful].repeat(tried, axis=0))
        found[doubtful], order = smallest_per_row(metres.reshape(-1, tried), count)
        owners[doubtful] = np.take_along_axis(rivals, order, axis=1)
        # No site is nearer than its chord is long.
        doubtful, tried = doubtful[chords[:, -1] < found[doubtful, -1]], min(2 * tried, len(sites))
    return found, owners


def serving(geod: Geod | None, sites: Floats, spots: Floats, backups: int) -> Floats:
    """The distance from each spot to its nearest site, or to the last of so many backups."""
    if len(sites) <= backups:
        return np.full(len(spots), np.inf)
    return ranked(geod, sites, spots, backups + 1)[0][:, -1] if backups else nearest(geod, sites, spots)[1]
