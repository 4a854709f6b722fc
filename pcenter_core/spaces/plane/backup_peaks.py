"""The exact coverage check with backups, where the distance that counts is that to the k-th nearest site.

The places that share their k nearest sites form a convex cell, and in it that distance is convex. So it peaks
at a vertex of the demand, where the outline passes from cell to cell, or at a corner of the cells: the middle
of a circle through three sites that holds fewer than k.

The search must also feel the nearer sites, which count as soon as they move away a little. So they have peaks
too, whose values are their own distances and less than the service there.
"""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_matrix, identity, triu

from ...arrays import Floats, Ints, dots, expand, lengths, pair_keys
from ...geometry.distances import Sites, circumcenters
from ...geometry.region import Region
from ..space import Peaks
from .peaks import (
    FEW_SITES,
    LEAST_MULTIPLIER,
    ROUNDING,
    Crossings,
    all_triples,
    crossing_multipliers,
    crossing_peaks,
    delaunay,
    highest,
    peaks_at,
    promising_vertices,
    sector_peaks,
    site_groups,
)

# Triples are tried so many at a time, which bounds the memory.
_TRIPLES_AT_ONCE = 300_000


class RankedSites(Sites):
    """Sites whose `nearest` is the one of that rank. Its distance too changes no faster than the place."""

    def __init__(self, xy: Floats, rank: int) -> None:
        super().__init__(xy)
        self.rank = rank

    def nearest(self, points: Floats) -> tuple[Floats, Ints]:
        away, owners = self.ranked(points, self.rank)
        return away[:, -1], owners[:, -1]


def find_backup_peaks(demand: Region, xy: Floats, rank: int, floor: float, sectors: int) -> Peaks:
    """As `find_peaks`, for at least `rank` sites."""
    sites = RankedSites(xy, rank)
    index = promising_vertices(demand, sites, floor, sectors)
    found = [vertex_peaks(demand, sites, index, floor, sectors)]
    if not demand.is_finite and len(xy) > rank:
        found.append(_crossings(demand, sites, index[demand.paths.joined[index]]))
    if demand.has_area and len(xy) > rank + 1:
        top = max(peaks.values.max(initial=0) for peaks in found)
        farthest = top / demand.lightest + demand.widest_polygon
        found += _corners(demand, sites, floor * top / demand.heaviest, farthest)
    return highest(found, floor)


def vertex_peaks(demand: Region, sites: RankedSites, index: Ints, floor: float, sectors: int) -> Peaks:
    away, owners = sites.ranked(demand.paths.xy[index], sites.rank)
    index = index.repeat(sites.rank)
    return sector_peaks(demand.paths, sites, index, away.ravel(), owners.ravel(), floor, sectors)


def _crossings(demand: Region, sites: RankedSites, segments: Ints) -> Peaks:
    xy, segments, before, after = cell_borders(demand, sites, segments)
    # Each site that leaves the nearest there makes a peak with each that joins them.
    is_shared = before[:, :, None] == after[:, None]
    row, leaving, joining = np.nonzero(~is_shared.any(axis=2)[:, :, None] & ~is_shared.any(axis=1)[:, None])
    xy, segments, first, second = xy[row], segments[row], before[row, leaving], after[row, joining]
    to_first, to_second = xy - sites.xy[first], xy - sites.xy[second]
    multiplier = crossing_multipliers(demand.paths, segments, to_first, to_second)
    away = np.maximum(lengths(to_first), lengths(to_second))
    return crossing_peaks(demand.paths, sites, Crossings(xy, away, segments, first, second, multiplier))


def cell_borders(demand: Region, sites: RankedSites, segments: Ints) -> tuple[Floats, Ints, Ints, Ints]:
    """Where segments pass from cell to cell: each place, its segment, and the sites on either side."""

    def cells(xy: Floats) -> tuple[Floats, Ints]:
        away, owners = sites.ranked(xy, sites.rank)
        return away[:, -1], np.sort(owners, axis=1)

    starts, ends = demand.paths.xy[segments], demand.paths.xy[segments + 1]
    before, after, settled = cells(starts)[1], cells(ends)[1], []
    while True:
        differ = (before != after).any(axis=1)
        starts, ends, segments, before, after = (
            column[differ] for column in (starts, ends, segments, before, after)
        )
        xy = _equal_sums(starts, ends, sites.xy[before], sites.xy[after])
        away, between = cells(xy)
        farthest = lengths(sites.xy[np.hstack([before, after])] - xy[:, None]).max(axis=1)
        split = away < farthest * (1 - ROUNDING) - ROUNDING
        settled.append([column[~split] for column in (xy, segments, before, after)])
        if not split.any():
            xy, segments, before, after = (np.concatenate(column) for column in zip(*settled))
            return xy, segments, before, after
        starts, ends = np.vstack([starts[split], xy[split]]), np.vstack([xy[split], ends[split]])
        before, after = np.vstack([before[split], between[split]]), np.vstack([between[split], after[split]])
        segments = np.tile(segments[split], 2)


def _equal_sums(starts: Floats, ends: Floats, first: Floats, second: Floats) -> Floats:
    """Where along each segment the squared distances to two sets of sites have equal sums."""
    apart, along = second - first, ends - starts
    ahead = dots((first + second) / 2 - starts[:, None], apart).sum(axis=1)
    whole = dots(along[:, None], apart).sum(axis=1)
    fraction = np.divide(ahead, whole, out=np.zeros(len(whole)), where=whole > 0)
    return starts + np.clip(fraction, 0, 1)[:, None] * along


def _corners(demand: Region, sites: RankedSites, least: float, farthest: float) -> list[Peaks]:
    """Those from `least` to `farthest` away from their sites."""
    order = np.argsort(sites.xy[:, 0] + 1j * sites.xy[:, 1])
    firsts = np.flatnonzero(np.r_[True, np.diff(sites.xy[order], axis=0).any(axis=1)])
    places, counts = sites.xy[order[firsts]], np.diff(firsts, append=len(order))
    if len(places) <= FEW_SITES:
        batches = [all_triples(len(places))] if len(places) > 2 else []
    else:
        batches = [
            group[triples]
            for group in site_groups(places, 2 * farthest)
            for triples in triangles_of(
                near_pairs(
                    places[group],
                    delaunay(places[group], with_frame=True),
                    counts[group],
                    sites.rank,
                    2 * farthest,
                )
            )
        ]
    found = []
    for triples in batches:
        corners = places[triples]
        xy, multipliers = circumcenters(corners[:, 0], corners[:, 1], corners[:, 2])
        away = lengths(xy - corners[:, 0])
        kept = np.flatnonzero(
            (multipliers.min(axis=1) >= LEAST_MULTIPLIER) & (least <= away) & (away <= farthest)
        )
        kept = kept[sites.nearest(xy[kept])[0] >= away[kept] * (1 - 1e-12) - ROUNDING]
        weights = demand.weight_at(xy[kept])
        # A peak is repeated until each of the sites at its three places has one.
        row, copy = expand(counts[triples[kept]].max(axis=1) * (weights > 0))
        kept, weights = kept[row], weights[row]
        owners = order[firsts[triples[kept]] + copy[:, None] % counts[triples[kept]]]
        found.append(peaks_at(xy[kept], weights, away[kept] * weights, owners, multipliers[kept]))
    return found


def near_pairs(xy: Floats, triangles: Ints, counts: Ints, rank: int, longest: float) -> csr_matrix:
    """Above the diagonal, all pairs of places on a circle that holds fewer than `rank` sites, and more.

    The places in a disc are connected by the edges of the Delaunay `triangles`, so a path between such a
    pair passes fewer than `rank` sites. Each place has `counts` of them.
    """
    count = len(xy)
    first, second = triangles.ravel(), np.roll(triangles, 1, axis=1).ravel()
    corners = np.unique(first[first < count])
    if len(corners) == 0:
        return csr_matrix((count, count), dtype=bool)
    is_real = (first < count) & (second < count)
    edges = csr_matrix((is_real[is_real], (first[is_real], second[is_real])), (count, count))
    step = edges + edges.T + identity(count, dtype=bool)
    # Of sites at nearly one place, Qhull keeps only one.
    nearest_equivalents = corners[Sites(xy[corners]).nearest(xy)[1]]
    nearest_equivalents[corners] = corners
    reached = [step[nearest_equivalents]]  # by paths that pass no site, at most one, and so on
    for passed in range(1, rank):
        further = reached[-1]
        for size in np.unique(counts[counts <= passed]):
            through = np.flatnonzero(counts == size)
            further = further + reached[passed - size][:, through] @ step[through]
        reached.append(further)
    first, second = triu(reached[-1][:, nearest_equivalents], 1).nonzero()
    is_near = lengths(xy[first] - xy[second]) <= longest
    return csr_matrix((is_near[is_near], (first[is_near], second[is_near])), (count, count))


def triangles_of(pairs: csr_matrix) -> list[Ints]:
    """The triples of which every two are a pair, in batches."""
    pairs.sort_indices()
    counts = np.diff(pairs.indptr)
    firsts, seconds = expand(counts)[0], pairs.indices
    keys, batches = pair_keys(firsts, seconds, len(counts)), []
    triples = counts[seconds].sum(dtype=np.int64)
    for own in np.array_split(np.arange(len(keys)), triples // _TRIPLES_AT_ONCE + 1):
        pair, place = expand(counts[seconds[own]])
        first, second = firsts[own][pair], seconds[own][pair]
        third = seconds[pairs.indptr[second] + place]
        wanted = pair_keys(first, third, len(counts))
        is_closed = keys[np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)] == wanted
        batches.append(np.column_stack([first, second, third])[is_closed])
    return batches
