"""How far the worst-served point of each demand geometry is."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...arrays import Floats
from ...geometry.distances import Sites
from ...geometry.region import Region
from .peaks import LEAST_MULTIPLIER, edge_crossings, voronoi_corners

# Corners farther from their sites than this, in the plane's units, are those of sites in a row.
_FARTHEST = 1e9
# The nearest site on the ground is among so many of the nearest in the plane.
_RIVALS = 3


def farthest_distances(
    numbered: Region, sites: Sites, stretch: float, apart: Callable[[Floats, Floats], Floats], count: int
) -> Floats:
    """For each of `count` geometries, whose numbers from 1 are the region's weights.

    `apart` gives the distances on the ground between places in the plane, which lengthens them by `stretch`
    at most. A peak between sites lies a little elsewhere on the ground, but the mean of its sites'
    distances, weighted by their multipliers, does not change with a small move.
    """
    paths, farthest, in_plane = numbered.paths, np.zeros(count), np.zeros(count)
    numbers, (away, owners) = paths.weights.astype(int) - 1, sites.nearest(paths.xy)
    np.maximum.at(in_plane, numbers, away)
    high = np.flatnonzero(away >= in_plane[numbers] / stretch)
    rivals = sites.several_nearest(paths.xy[high], _RIVALS).T
    on_ground = np.min([apart(paths.xy[high], sites.xy[column]) for column in rivals], axis=0)
    np.maximum.at(farthest, numbers[high], on_ground)
    if len(sites.xy) < 2:
        return farthest
    segments = np.flatnonzero(paths.joined)
    xy, _, vertices, first, second, multiplier = edge_crossings(
        paths, sites, segments, owners[segments], owners[segments + 1]
    )
    found = [(xy, vertices, np.column_stack([first, second]), np.column_stack([multiplier, 1 - multiplier]))]
    if numbered.has_area and len(sites.xy) > 2:
        xy, _, corners, multipliers = voronoi_corners(sites, _FARTHEST)
        inside, vertices = numbered.polygons_around(xy)
        found.append((xy[inside], vertices, corners[inside], multipliers[inside]))
    for xy, vertices, owners, multipliers in found:
        if (is_peak := (multipliers >= LEAST_MULTIPLIER).all(axis=1)).any():
            away = np.column_stack([apart(xy[is_peak], sites.xy[column]) for column in owners[is_peak].T])
            np.maximum.at(farthest, numbers[vertices[is_peak]], (away * multipliers[is_peak]).sum(axis=1))
    return farthest
