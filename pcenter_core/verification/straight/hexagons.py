"""How many circles the cores of the demand's polygons need. See "The hexagon bound" in docs/method.md.

The solver strikes out strips. Here GEOS shrinks the polygons, in a plane of the verifier's own.
"""

from __future__ import annotations

import math

import numpy as np
from pyproj import Geod
from scipy.optimize import minimize
from scipy.spatial import cKDTree
from shapely.geometry import MultiPolygon, Point, Polygon
from shapely.geometry.base import BaseGeometry
from shapely.ops import unary_union

from ...arrays import Bools, Floats, lengths
from ...geodesy.distances import beneath, in_space
from ...geodesy.measures import trace
from ...geodesy.refining import refine
from ...geometry.shapes import contains, coordinate_lists, polygons
from ..ground.azimuthal import AzimuthalPlane
from ..ground.metric import TOLERANCE, Metric, pairs_within
from ..ground.pieces import Pieces, batches, edges_of, halved

# A polygon's core lies this fraction of the reach inside it.
_MARGIN = 0.134
# The area of the hexagon in a unit circle.
_HEXAGON = 1.5 * math.sqrt(3)
# How far a drawn edge may stray, as a fraction of the margin.
_STRAY = 1e-3
# GEOS draws a quarter circle with so many chords, and may make one half as long again.
_CHORDS = 48
_ARC_PER_POLYGON = 1 / math.cos(1.5 * math.pi / 4 / _CHORDS)
# Each weight costs an overlay, and only those whose areas need most circles can matter.
_WEIGHTS_TRIED = 3
_BATCH = 5_000


def hexagon_count(metric: Metric, demand: Pieces, existing: Floats, points: Floats, radius: float) -> int:
    """The new centers that the polygons need, of those that share no center with any of the points."""
    groups = demand.polygons_by_weight
    areas = {weight: sum(polygon.area for polygon in groups[weight]) * weight**2 for weight in groups}
    best = 0.0
    for weight in sorted(groups, key=areas.__getitem__)[-_WEIGHTS_TRIED:]:
        reach = float(metric.short_of(radius / weight))
        gaps = reach + metric.short_of(radius / points[:, 2])
        whole = polygons(unary_union(groups[weight]))
        if reach > 0 and (apart := [part for part in whole if _is_apart(metric, part, points[:, :2], gaps)]):
            best = max(best, _count(metric, apart, existing, reach))
    return math.ceil(best)


def _is_apart(metric: Metric, polygon: Polygon, xy: Floats, gaps: Floats) -> bool:
    """Whether each place is farther from the polygon than its gap."""
    if len(xy) == 0:
        return True
    if any(contains(polygon, copies).any() for _, copies in metric.wrap.within_bounds(xy, polygon)):
        return False
    tree, waiting = cKDTree(metric.cartesian(xy)), batches(edges_of(polygon), _BATCH)
    while waiting:
        metric.clock.check()
        edges = waiting.pop()
        middles, sizes = metric.middles_and_sizes(edges)
        places = in_space(metric.geod, middles)
        rows, near = pairs_within(tree, places, sizes + gaps.max())
        room = np.linalg.norm(places[rows] - tree.data[near], axis=1) - gaps[near]
        if (room <= gaps[near] * TOLERANCE / 4).any():
            return False
        waiting += batches(halved(edges[np.unique(rows[room <= sizes[rows]])]), _BATCH)
    return True


def _count(metric: Metric, parts: list[Polygon], existing: Floats, reach: float) -> float:
    geod, stray = metric.geod, _STRAY * _MARGIN * reach
    if geod is None:
        region: BaseGeometry = MultiPolygon(parts)
        sites = existing
    else:
        outline = np.vstack(trace(metric.frame, MultiPolygon(parts)))
        plane = AzimuthalPlane(geod, _middle(geod, outline))
        if lengths(plane.of(outline)).max() + reach >= metric.convex_range:
            return 0.0
        region = _projected(metric, geod, plane, parts, stray)
        extent = max(lengths(coordinate_lists(part)[0]).max() for part in polygons(region)) + stray
        sites = plane.of(metric.spots(existing))
        sites = sites[lengths(sites) <= extent + reach]
        # A new center can move into the disc that holds the polygons, and be no farther from any of them.
        reach *= plane.stretch(lengths(sites).max(initial=extent))
    metric.clock.check()
    margin = (_MARGIN * reach + 2 * stray + metric.slack) * _ARC_PER_POLYGON
    core = region.simplify(stray).buffer(-margin, _CHORDS)
    sites, hexagon = np.unique(sites, axis=0), _HEXAGON * reach**2
    # Existing sites either count among the circles, or take their own out of the region.
    taken = unary_union([Point(site).buffer((reach + margin) * _ARC_PER_POLYGON, _CHORDS) for site in sites])
    left = core.difference(taken) if len(sites) else core
    return float(max(core.area / hexagon - len(sites), left.area / hexagon))


def _middle(geod: Geod, spots: Floats) -> Floats:
    """About the spot from which the farthest of these is nearest. Any other would only prove less."""
    units = in_space(geod, spots)
    units /= np.linalg.norm(units, axis=1, keepdims=True)
    first = (units.min(axis=0) + units.max(axis=0)) / 2
    across, size = np.linalg.svd(first[None])[2][1:], np.ptp(units, axis=0).max()

    def farthest(offset: Floats) -> float:
        towards = first + size * offset @ across
        return float(1 - (units @ towards).min() / np.linalg.norm(towards)) / size**2

    search = {"initial_simplex": [[0, 0], [0.1, 0], [0, 0.1]], "xatol": 1e-5, "fatol": 1e-7}
    offset = minimize(farthest, np.zeros(2), method="Nelder-Mead", options=search).x
    return beneath(geod, (first + size * offset @ across)[None])


def _projected(
    metric: Metric, geod: Geod, plane: AzimuthalPlane, parts: list[Polygon], stray: float
) -> BaseGeometry:
    """The polygons in the plane, where two copies of the same ground merge."""

    def located(xy: Floats) -> Floats:
        return np.hstack([xy, plane.of(metric.spots(xy))])

    def halve(starts: Floats, ends: Floats) -> tuple[Floats, Bools]:
        chords = (starts + ends) / 2
        middles = located(chords[:, :2])
        # The second term allows for an S-shaped edge, which meets its chord in the middle.
        strays = lengths(middles[:, 2:] - chords[:, 2:]) + lengths((ends - starts)[:, 2:]) ** 3 / geod.a**2
        return middles, strays > stray

    nested = [coordinate_lists(part) for part in parts]
    rings = iter(refine([located(ring) for part in nested for ring in part], halve))
    drawn = ([next(rings)[:, 2:] for _ in part] for part in nested)
    flat = (Polygon(shell, holes) for shell, *holes in drawn)
    return unary_union([part if part.is_valid else part.buffer(0) for part in flat])
