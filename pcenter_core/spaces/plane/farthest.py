"""How far the worst-served point of each demand geometry is."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...arrays import Floats
from ...geometry.distances import Sites
from ...geometry.region import Region
from .peaks import edge_crossings, voronoi_corners

# Corners farther from their sites than this, in the plane's units, are those of sites in a row.
_FARTHEST = 1e9


def farthest_distances(
    numbered: Region, sites: Sites, at_vertices: Floats, apart: Callable[[Floats, Floats], Floats], count: int
) -> Floats:
    """For each of `count` geometries, whose numbers from 1 are the region's weights.

    `at_vertices` has the distances of the region's vertices, and `apart` gives those on the ground between
    places in the plane. A peak between sites lies a little elsewhere on the ground, but the mean of its
    sites' distances, weighted by their shares, does not change with a small move.
    """
    paths, farthest = numbered.paths, np.zeros(count)
    np.maximum.at(farthest, paths.weights.astype(int) - 1, at_vertices)
    if len(sites.xy) < 2:
        return farthest
    owners, segments = sites.nearest(paths.xy)[1], np.flatnonzero(paths.joined)
    xy, _, vertices, first, second, share = edge_crossings(
        paths, sites, segments, owners[segments], owners[segments + 1]
    )
    found = [(xy, vertices, np.column_stack([first, second]), np.column_stack([share, 1 - share]))]
    if numbered.has_area and len(sites.xy) > 2:
        xy, _, corners, shares = voronoi_corners(sites, _FARTHEST)
        inside, vertices = numbered.polygons_around(xy)
        found.append((xy[inside], vertices, corners[inside], shares[inside]))
    for xy, vertices, owners, shares in found:
        # A negative share marks a slope, which leads up to some other peak.
        if (is_peak := (shares >= 0).all(axis=1)).any():
            away = np.column_stack([apart(xy[is_peak], sites.xy[column]) for column in owners[is_peak].T])
            numbers = paths.weights[vertices[is_peak]].astype(int) - 1
            np.maximum.at(farthest, numbers, (away * shares[is_peak]).sum(axis=1))
    return farthest
