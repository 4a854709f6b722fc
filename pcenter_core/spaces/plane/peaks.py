"""The exact coverage check.

The distance to the nearest site peaks at a vertex of the demand, where its outline crosses a Voronoi
edge, or at a Voronoi vertex inside it. Lesser peaks are thinned out; the highest is always kept.
"""

from __future__ import annotations

from functools import cache
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.spatial import Delaunay

from ...arrays import Floats, Ints, crosses, dots, largest_per_key, lengths, pair_keys, polar_angles
from ...geometry.distances import Sites, bisector_crossings, circumcenters
from ...geometry.paths import Paths
from ...geometry.region import Region
from ..space import Peaks

_FEW_RUNS = 600
# Trying every triple of so few sites is quicker than starting Qhull.
FEW_SITES = 16
ROUNDING = 1e-14
# A negative multiplier marks a slope, not a peak. Those nearly level are kept, since a step may tip them.
LEAST_MULTIPLIER = -0.25
# Spares Qhull degenerate input, from so far around the sites that it breaks no triangle with a peak.
_FRAME = np.array([[0.0, 12.0], [-10.0, -7.0], [11.0, -6.0]])


class Crossings(NamedTuple):
    """Places on segments that are equally far from two sites. The multiplier is the first site's."""

    xy: Floats
    away: Floats
    segments: Ints
    first: Ints
    second: Ints
    multiplier: Floats


def find_peaks(demand: Region, sites: Sites, floor: float, sectors: int) -> Peaks:
    """The peaks above `floor` times the highest, with one vertex for each sector around a site."""
    index = promising_vertices(demand, sites, floor, sectors)
    away, owners = sites.nearest(demand.paths.xy[index])
    found = [sector_peaks(demand.paths, sites, index, away, owners, floor, sectors)]
    if not demand.is_finite and len(sites.xy) > 1:
        found.append(_crossings(demand, sites, index, owners))
    if demand.has_area and len(sites.xy) > 2:
        farthest = max(peaks.values.max(initial=0) for peaks in found) / demand.lightest
        found.append(_voronoi_vertices(demand, sites, farthest + demand.widest_polygon))
    return highest(found, floor)


def sector_peaks(
    paths: Paths, sites: Sites, index: Ints, away: Floats, owners: Ints, floor: float, sectors: int
) -> Peaks:
    """Of these vertices, each so far from its site, the highest in each sector."""
    xy, weights = paths.xy[index], paths.weights[index]
    values = away * weights
    high = np.flatnonzero(values >= floor * values.max())
    high = high[largest_per_key(sector_keys(xy[high], sites, owners[high], sectors), values[high])]
    multipliers = np.tile([1.0, 0.0, 0.0], (len(high), 1))
    return peaks_at(xy[high], weights[high], values[high], owners[high, None].repeat(3, axis=1), multipliers)


def highest(found: list[Peaks], floor: float) -> Peaks:
    peaks = Peaks(*(np.concatenate(column) for column in zip(*(vars(part).values() for part in found))))
    return peaks.take(np.flatnonzero(peaks.values >= floor * peaks.values.max()))


def peaks_at(xy: Floats, weights: Floats, values: Floats, owners: Ints, multipliers: Floats) -> Peaks:
    return Peaks(np.concatenate([xy, weights[:, None]], axis=1), values, owners, multipliers)


def sector_keys(xy: Floats, sites: Sites, owners: Ints, sectors: int) -> Ints:
    spokes = sites.spokes(xy, owners)
    turns = polar_angles(spokes) * (sectors / (2 * np.pi)) + (sectors + 0.37)
    return pair_keys(owners, turns.astype(int) % sectors, sectors)


def promising_vertices(demand: Region, sites: Sites, floor: float, sectors: int) -> Ints:
    """The vertices whose segments may hold the highest point of a sector."""
    few = _FEW_RUNS + 8 * len(sites.xy)
    levels = [level for level in demand.tree.levels if level.size_below > few]
    runs: Ints = np.arange(len(levels[0].xy) if levels else len(demand.paths.xy))
    for level in levels:
        xy = level.xy[runs]
        away, owners = sites.nearest(xy)
        values, keys = away * level.weights[runs], sector_keys(xy, sites, owners, sectors)
        to_beat = np.empty(len(sites.xy) * sectors)
        ascending = values.argsort()
        to_beat[keys[ascending]] = np.maximum(values[ascending], floor * values.max())
        runs, _ = level.children(runs[(away + level.radii[runs]) * level.heaviest[runs] >= to_beat[keys]])
    return runs


def _crossings(demand: Region, sites: Sites, index: Ints, owners: Ints) -> Peaks:
    paths = demand.paths
    segments, first = index[paths.joined[index]], owners[paths.joined[index]]
    following = np.minimum(np.searchsorted(index, segments + 1), len(index) - 1)
    second, unknown = owners[following], index[following] != segments + 1
    if unknown.any():
        second[unknown] = sites.nearest(paths.xy[segments[unknown] + 1])[1]
    return crossing_peaks(paths, sites, edge_crossings(paths, sites, segments, first, second))


def crossing_peaks(paths: Paths, sites: Sites, crossings: Crossings) -> Peaks:
    """The highest on each side of each pair of sites."""
    xy, away, segments, first, second, multiplier = crossings
    weights = paths.weights[segments]
    side = (crosses(xy - sites.xy[first], xy - sites.xy[second]) > 0) == (first < second)
    keys = pair_keys(np.minimum(first, second), np.maximum(first, second), len(sites.xy)) * 2 + side
    kept = np.flatnonzero(np.minimum(multiplier, 1 - multiplier) >= LEAST_MULTIPLIER)
    kept = kept[largest_per_key(keys[kept], (away * weights)[kept])]
    owners = np.array([first, second, first]).T
    multipliers = np.array([multiplier, 1 - multiplier, 0 * multiplier]).T
    return peaks_at(xy, weights, away * weights, owners, multipliers).take(kept)


def edge_crossings(paths: Paths, sites: Sites, segments: Ints, first: Ints, second: Ints) -> Crossings:
    """Where segments, whose ends are nearest to the `first` and `second` sites, pass from site to site."""
    # A Voronoi cell is convex, so it holds any segment whose ends it holds.
    differ = first != second
    segments, first, second = segments[differ], first[differ], second[differ]
    starts, ends = paths.xy[segments], paths.xy[segments + 1]
    settled = []
    while True:
        xy = bisector_crossings(starts, ends, sites.xy[first], sites.xy[second])
        away = np.minimum(lengths(xy - sites.xy[first]), lengths(xy - sites.xy[second]))
        nearest, third = sites.nearest(xy)
        split = nearest < away * (1 - ROUNDING) - ROUNDING
        settled.append([column[~split] for column in (xy, away, segments, first, second)])
        if not split.any():
            break
        starts, ends = np.concatenate([starts[split], xy[split]]), np.concatenate([xy[split], ends[split]])
        first = np.concatenate([first[split], third[split]])
        second = np.concatenate([third[split], second[split]])
        segments = np.concatenate([segments[split]] * 2)
    xy, away, segments, first, second = (np.concatenate(column) for column in zip(*settled))
    multiplier = crossing_multipliers(paths, segments, xy - sites.xy[first], xy - sites.xy[second])
    return Crossings(xy, away, segments, first, second, multiplier)


def crossing_multipliers(paths: Paths, segments: Ints, to_first: Floats, to_second: Floats) -> Floats:
    """The first site's multiplier of each peak on a segment, given the vectors from its two sites."""
    along = paths.xy[segments + 1] - paths.xy[segments]
    rise, fall = dots(to_first, along), -dots(to_second, along)
    return np.divide(fall, rise + fall, out=np.full(len(along), 0.5), where=rise + fall > 0)


def _voronoi_vertices(demand: Region, sites: Sites, farthest: float) -> Peaks:
    """No demand is farther than `farthest` from a site."""
    xy, away, triangles, multipliers = voronoi_corners(sites, farthest)
    weights = demand.weight_at(xy)
    return peaks_at(xy, weights, away * weights, triangles, multipliers).take(np.flatnonzero(weights > 0))


def voronoi_corners(sites: Sites, farthest: float) -> tuple[Floats, Floats, Ints, Floats]:
    """The places within `farthest` of three nearest sites, with their distances, sites and multipliers."""
    if len(sites.xy) <= FEW_SITES:
        triangles = all_triples(len(sites.xy))
    else:
        triangles = np.concatenate(
            [group[delaunay(sites.xy[group])] for group in site_groups(sites.xy, 2 * farthest)]
        )
    corners = sites.xy[triangles]
    xy, multipliers = circumcenters(corners[:, 0], corners[:, 1], corners[:, 2])
    away = lengths(xy - corners[:, 0])
    kept = np.flatnonzero((multipliers.min(axis=1) >= LEAST_MULTIPLIER) & (away <= farthest))
    if len(sites.xy) <= FEW_SITES:
        kept = kept[sites.nearest(xy[kept])[0] >= away[kept] * (1 - 1e-12) - ROUNDING]
    return xy[kept], away[kept], triangles[kept], multipliers[kept]


@cache
def all_triples(count: int) -> Ints:
    return np.array(list(combinations(range(count), 3)))


def site_groups(xy: Floats, gap: float) -> list[Ints]:
    """Sites split at wider gaps. Triangulating small, distant groups as one would lose precision."""
    groups: list[Ints] = [np.arange(len(xy))]
    for axis in (0, 1) if gap < 0.05 else ():
        ordered = [group[xy[group, axis].argsort()] for group in groups]
        groups = [
            part
            for row in ordered
            for part in np.split(row, np.flatnonzero(np.diff(xy[row, axis]) > gap) + 1)
        ]
    return groups


def delaunay(xy: Floats, with_frame: bool = False) -> Ints:
    """The triangles. Those `with_frame` have corners numbered from `len(xy)` on."""
    spokes = xy - xy[0]
    size = np.abs(spokes).max()
    if len(xy) < 3 or size == 0:
        return np.empty((0, 3), dtype=int)
    triangles = Delaunay(np.concatenate([spokes / size, _FRAME])).simplices
    return np.asarray(triangles[with_frame | (triangles.max(axis=1) < len(xy))], dtype=int)
