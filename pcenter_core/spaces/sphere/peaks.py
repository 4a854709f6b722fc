"""The exact coverage check on the sphere, with or without backups.

As in the plane, the distance that counts peaks at a vertex, where the outline passes from cell to cell, or
at a corner of the cells. Past a quarter of the globe it also peaks opposite a site, opposite the middle of
two sites, and where an edge turns back toward a site.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.spatial import ConvexHull

from ...arrays import Bools, Floats, Ints, dots, expand, largest_per_key, lengths, pair_keys
from ...geometry.distances import Sites, segment_fractions
from ..plane.backup_peaks import RankedSites, cell_borders, near_pairs, triangles_of, vertex_peaks
from ..plane.peaks import (
    FEW_SITES,
    LEAST_MULTIPLIER,
    all_triples,
    crossing_multipliers,
    highest,
    peaks_at,
    promising_vertices,
)
from ..space import Peaks
from .angles import angles, normalised, sites_of, vectors
from .region import SphereRegion

# More than the error of a peak between sites. Qhull takes sites that are about so close for one.
PEAK_ROUNDING = 1e-7
# A point within this angle of a site, which is 60 nm on Earth, is at it.
_AT_A_SITE = 1e-14
# Points anywhere but along the sum of two opposite sites.
_NUDGE = 1e-14 * np.array([0.53, 0.31, 0.79])
_ONE_SITE, _TWO_SITES = np.array([1.0, 0.0, 0.0]), np.array([0.5, 0.5, 0.0])


class LocalMaxima(NamedTuple):
    """Places where the distance may peak, with their angle from their `owners`, as in `Peaks`."""

    places: Floats
    away: Floats
    owners: Ints
    multipliers: Floats

    def take(self, index: Ints | Bools) -> LocalMaxima:
        return LocalMaxima._make(column[index] for column in self)

    def weighted(self, weights: Floats) -> Peaks:
        return peaks_at(self.places, weights, self.away * weights, self.owners, self.multipliers)


class RankedVectors(RankedSites):
    """Sites and places are unit vectors, and distances are angles."""

    def __init__(self, sites: Floats, rank: int) -> None:
        super().__init__(vectors(sites), rank)
        lon, lat = sites.T
        self._east = vectors(np.column_stack([lon + np.pi / 2, 0 * lat]))
        self._north = vectors(np.column_stack([lon, lat + np.pi / 2]))

    def ranked(self, points: Floats, count: int) -> tuple[Floats, Ints]:
        owners = Sites.nearest(self, points)[1][:, None] if count == 1 else super().ranked(points, count)[1]
        away = angles(points[:, None], self.xy[owners])
        return away * (away > _AT_A_SITE), owners

    def spokes(self, points: Floats, owners: Ints) -> Floats:
        return np.column_stack([dots(points, self._east[owners]), dots(points, self._north[owners])])

    def are_served(self, maxima: LocalMaxima) -> Bools:
        """Where fewer sites than the rank are nearer than the owners."""
        return self.nearest(maxima.places)[0] >= maxima.away - PEAK_ROUNDING / 10


def find_peaks(demand: SphereRegion, xy: Floats, rank: int, floor: float, sectors: int) -> Peaks:
    """The peaks above `floor` times the highest, for at least `rank` sites."""
    sites = RankedVectors(xy, rank)
    index = promising_vertices(demand, sites, floor, sectors)
    found = [vertex_peaks(demand, sites, index, floor, sectors)]
    if not demand.is_finite:
        maxima, segments = on_edges(demand, sites, index[demand.paths.joined[index]])
        weights, (first, second) = demand.paths.weights[segments], np.sort(maxima.owners[:, :2], axis=1).T
        side = dots(np.cross(sites.xy[first], sites.xy[second]), maxima.places) > 0
        kept = largest_per_key(pair_keys(first, second, len(xy)) * 2 + side, maxima.away * weights)
        found.append(maxima.take(kept).weighted(weights[kept]))
    if demand.has_area:
        maxima = in_the_open(sites)
        weights = demand.weight_at(maxima.places)
        found.append(maxima.take(weights > 0).weighted(weights[weights > 0]))
    peaks = highest(found, floor)
    points = np.column_stack([sites_of(peaks.points[:, :3]), peaks.points[:, 3]])
    return Peaks(points, peaks.values, peaks.owners, peaks.multipliers)


def on_edges(demand: SphereRegion, sites: RankedVectors, segments: Ints) -> tuple[LocalMaxima, Ints]:
    """The maxima between the ends of these segments, and the segment of each."""
    paths = demand.paths
    xy, crossed, before, after = cell_borders(demand, RankedSites(sites.xy, sites.rank), segments)
    # Each site that leaves the nearest there makes a peak with each that joins them.
    is_shared = before[:, :, None] == after[:, None]
    row, leaving, joining = np.nonzero(~is_shared.any(axis=2)[:, :, None] & ~is_shared.any(axis=1)[:, None])
    places, owners = normalised(xy[row]), np.column_stack([before[row, leaving], after[row, joining]])
    ends = sites.xy[owners]
    spokes = places[:, None] * dots(ends, places[:, None])[..., None] - ends
    multiplier = crossing_multipliers(paths, crossed[row], spokes[:, 0], spokes[:, 1])
    multipliers = np.column_stack([multiplier, 1 - multiplier, 0 * multiplier])
    maxima = LocalMaxima(places, angles(places[:, None], ends).max(axis=1), owners[:, [0, 1, 0]], multipliers)
    is_peak = multipliers.min(axis=1) >= LEAST_MULTIPLIER
    maxima, found = maxima.take(is_peak), crossed[row][is_peak]

    away, nearest = sites.ranked(paths.xy[segments], sites.rank)
    is_far = away[:, -1] > np.pi / 2 - 2 * demand.longest
    if not is_far.any():
        return maxima, found
    far = np.r_[segments[is_far], crossed].repeat(sites.rank)
    serving = np.vstack([nearest[is_far], after]).ravel()
    along = segment_fractions(paths.xy[far], paths.xy[far + 1], -sites.xy[serving])
    places = normalised(paths.between(far, along))
    turns = LocalMaxima(
        places,
        angles(places, sites.xy[serving]),
        serving[:, None].repeat(3, axis=1),
        np.tile(_ONE_SITE, (len(far), 1)),
    )
    is_peak = (along > 0) & (along < 1) & sites.are_served(turns)
    return _joined([maxima, turns.take(is_peak)]), np.r_[found, far[is_peak]]


def in_the_open(sites: RankedVectors) -> LocalMaxima:
    """The maxima of the whole sphere."""
    order = np.lexsort(sites.xy.T)
    firsts = np.flatnonzero(np.r_[True, np.diff(sites.xy[order], axis=0).any(axis=1)])
    places, counts = sites.xy[order[firsts]], np.diff(firsts, append=len(order))
    batches = _triples(places, counts, sites.rank)
    maxima = _joined([_served(sites, _corners(places, triples)) for triples in batches])
    # A cap of a hemisphere or more can be turned until three sites are on its rim, and stay as large.
    if len(maxima.away) == 0 or maxima.away.max() > np.pi / 2 - PEAK_ROUNDING:
        maxima = _joined([maxima, _served(sites, _opposites(places, np.vstack(batches)))])
    maxima = maxima.take(maxima.multipliers.min(axis=1) >= LEAST_MULTIPLIER)
    # A top is repeated until each of the sites at its places has one.
    row, copy = expand(np.minimum(counts[maxima.owners].max(axis=1), sites.rank))
    maxima = maxima.take(row)
    return maxima._replace(owners=order[firsts[maxima.owners] + copy[:, None] % counts[maxima.owners]])


def _triples(places: Floats, counts: Ints, rank: int) -> list[Ints]:
    """In batches, all triples on a circle that holds fewer than `rank` sites, and more."""
    if len(places) <= FEW_SITES:
        return [all_triples(len(places)).reshape(-1, 3).astype(int)]
    try:
        facets = ConvexHull(places).simplices
    except RuntimeError:  # all on one circle
        facets = ConvexHull(places, qhull_options="QJ").simplices
    return [facets] if rank == 1 else triangles_of(near_pairs(places, facets, counts, rank, np.inf))


def _corners(places: Floats, triples: Ints) -> LocalMaxima:
    """Both poles of the circle through each triple."""
    corners = places[triples]
    sides = corners[:, [2, 0, 1]] - corners[:, [1, 2, 0]]
    poles, squares = np.cross(sides[:, 0], sides[:, 1]), dots(sides, sides)
    multipliers = -squares * dots(sides[:, [1, 2, 0]], sides[:, [2, 0, 1]])
    multipliers /= np.maximum(2 * dots(poles, poles), 1e-300)[:, None]
    kept = np.flatnonzero(lengths(poles) > 0)
    poles, kept = np.vstack([normalised(poles[kept]), -normalised(poles[kept])]), np.tile(kept, 2)
    return LocalMaxima(
        poles, angles(poles[:, None], corners[kept]).min(axis=1), triples[kept], multipliers[kept]
    )


def _opposites(places: Floats, triples: Ints) -> LocalMaxima:
    """Opposite each place, and opposite the middle of each side of a triple."""
    pairs = np.vstack([triples[:, :2], triples[:, 1:], triples[:, ::2]])
    pairs = np.array([[0, 1]]) if len(places) == 2 else np.unique(np.sort(pairs, axis=1), axis=0)
    first, second = places[pairs[:, 0]], places[pairs[:, 1]]
    middles = first + second + _NUDGE
    # Rounding must not move the middle of nearly opposite places toward either.
    axes = (first - second) * (dots(first, second) < 0)[:, None]
    middles -= normalised(axes) * dots(middles, normalised(axes))[:, None]
    found = -np.vstack([places, normalised(middles)])
    owners = np.vstack([np.arange(len(places))[:, None].repeat(3, axis=1), pairs[:, [0, 1, 0]]])
    multipliers = np.repeat([_ONE_SITE, _TWO_SITES], [len(places), len(pairs)], axis=0)
    return LocalMaxima(found, angles(found, places[owners[:, 0]]), owners, multipliers)


def _served(sites: RankedVectors, maxima: LocalMaxima) -> LocalMaxima:
    return maxima.take(sites.are_served(maxima))


def _joined(parts: list[LocalMaxima]) -> LocalMaxima:
    return LocalMaxima(*(np.concatenate(column) for column in zip(*parts)))
