"""Voronoi cells in the CRS, which share their edges and together hold the demand."""

from __future__ import annotations

import math
from collections import defaultdict

import numpy as np
from scipy.spatial import Voronoi
from shapely.geometry import LineString, MultiLineString, Polygon, box
from shapely.geometry.base import BaseGeometry
from shapely.ops import polygonize, unary_union
from shapely.prepared import prep

from ..arrays import Floats, lengths
from ..geodesy.chart import Chart
from ..geodesy.discs import sheet_discs
from ..geodesy.distances import beneath, distances, in_space, nearest
from ..geometry.shapes import polygons
from .borders import borders

_RELATIVE_TOLERANCE = 1e-6


def planar_cells(sites: Floats, outline: Floats) -> dict[int, BaseGeometry]:
    """The cell of each site, by its number. Four distant sites close the outer cells."""
    middle = sites.mean(axis=0)
    size = max(lengths(outline - middle).max(), lengths(sites - middle).max())
    fence = 4 * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
    diagram = Voronoi(np.vstack([(sites - middle) / size, fence]))
    corners = diagram.vertices * size + middle
    # Sites too close for Qhull to tell apart share a region, which goes to the first.
    regions, owners = np.unique(diagram.point_region[: len(sites)], return_index=True)
    return {
        int(owner): LineString(corners[diagram.regions[region]]).convex_hull
        for region, owner in zip(regions, owners)
        if len(diagram.regions[region]) > 2
    }


def ground_cells(chart: Chart, sites: Floats, outline: Floats) -> dict[int, BaseGeometry]:
    """The cell of each site that has one near the outline, by its number."""
    geod = chart.geod
    places = in_space(geod, outline)
    middle = beneath(geod, (places.min(axis=0) + places.max(axis=0))[None])
    extent = 1.05 * distances(geod, middle, outline).max() + 1
    if extent < 0.45 * math.pi * geod.b:
        [surroundings] = sheet_discs(chart, middle, np.array([extent]), 0.01)
    else:
        surroundings, extent = box(-180, -90, 180, 90), math.inf
    sample = outline[:: len(outline) // 5000 + 1]
    tolerance = max(_RELATIVE_TOLERANCE * nearest(geod, sites, sample)[1].max(), min(extent, geod.a) * 1e-8)

    lines = [
        piece
        for path in borders(geod, sites, middle[0], extent, tolerance)
        for piece in cut_at_seam(chart.to_sheet(path))
    ]
    network = unary_union([MultiLineString(lines), *(part.boundary for part in polygons(surroundings))])
    # Faces cut from one network leave neither gap nor overlap, whatever the rounding.
    inside = prep(surroundings)
    faces = [(face, face.representative_point()) for face in polygonize(network)]
    faces = [(face, point) for face, point in faces if inside.contains(point)]
    owners, _ = nearest(geod, sites, chart.to_lonlat(np.array([point.coords[0] for _, point in faces])))
    owned: dict[int, list[Polygon]] = defaultdict(list)
    for owner, (face, _) in zip(owners.tolist(), faces):
        owned[owner].append(face)
    areas = [mine[0] if len(mine) == 1 else unary_union(mine) for mine in owned.values()]
    return dict(zip(owned, chart.draw(areas, np.full(len(areas), tolerance))))


def cut_at_seam(path: Floats) -> list[Floats]:
    """A path of short steps in longitude and latitude, in pieces that end at -180 and 180."""
    pieces = np.split(path, np.flatnonzero(np.abs(np.diff(path[:, 0])) > 180) + 1)
    for number in range(len(pieces) - 1):
        before, after = pieces[number][-1], pieces[number + 1][0]
        seam = math.copysign(180, before[0])
        fraction = (seam - before[0]) / ((after[0] + 2 * seam - before[0]) or 1.0)
        latitude = before[1] + fraction * (after[1] - before[1])
        pieces[number] = np.vstack([pieces[number], [seam, latitude]])
        pieces[number + 1] = np.vstack([[-seam, latitude], pieces[number + 1]])
    return pieces
