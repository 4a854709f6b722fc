"""How many circles the cores of the demand's polygons need. See "The hexagon bound" in docs/method.md.

The solver strikes out strips. Here GEOS shrinks the polygons, in a plane of the verifier's own.
"""

from __future__ import annotations

import math
from collections import defaultdict

import numpy as np
from pyproj import Geod
from scipy.optimize import minimize
from scipy.spatial import cKDTree
from shapely.geometry import MultiPolygon, Point, Polygon
from shapely.geometry.base import BaseGeometry
from shapely.ops import unary_union

from ...arrays import Bools, Floats, lengths
from ...geodesy.distances import beneath, in_space
from ...geodesy.frame import geodesics
from ...geodesy.measures import trace
from ...geodesy.refining import refine
from ...geometry.shapes import contains, coordinate_lists, polygons
from ..ground.pieces import Pieces, batches, halved
from ..ground.survey import TOLERANCE, Survey, pairs_within

_MARGIN = 0.134
_HEXAGON = 1.5 * math.sqrt(3)
# How far a drawn edge may stray, as a share of the margin.
_STRAY = 1e-3
# GEOS draws a quarter circle with so many chords, and may make one half as long again.
_CHORDS = 48
_ARC_PER_POLYGON = 1 / math.cos(1.5 * math.pi / 4 / _CHORDS)
# Each weight costs an overlay, and only those whose areas need most circles can matter.
_WEIGHTS_TRIED = 3
_BATCH = 5_000


def hexagon_count(survey: Survey, demand: Pieces, existing: Floats, points: Floats, radius: float) -> int:
    """The new centers that the polygons need, of those that share no center with any of the points."""
    groups = defaultdict(list)
    areas: dict[float, float] = defaultdict(float)
    for polygon, weight in demand.polygons:
        groups[weight].append(polygon)
        areas[weight] += polygon.area * weight**2
    best = 0.0
    for weight in sorted(groups, key=areas.__getitem__)[-_WEIGHTS_TRIED:]:
        reach = float(survey.short_of(radius / weight))
        gaps = reach + survey.short_of(radius / points[:, 2])
        whole = polygons(unary_union(groups[weight]))
        if reach > 0 and (apart := [part for part in whole if _is_apart(survey, part, points[:, :2], gaps)]):
            best = max(best, _count(survey, apart, existing, reach))
    return math.ceil(best)


def _is_apart(survey: Survey, polygon: Polygon, xy: Floats, gaps: Floats) -> bool:
    """Whether each place is farther from the polygon than its gap."""
    if len(xy) == 0:
        return True
    low, high = np.reshape(polygon.bounds, (2, 2))
    for spelling in survey.sheet.spellings(xy, (low[0] + high[0]) / 2):
        if contains(polygon, spelling[((spelling >= low) & (spelling <= high)).all(axis=1)]).any():
            return False
    tree = cKDTree(in_space(survey.geod, survey.spots(xy)))
    waiting = batches(Pieces([polygon], [1]).edges, _BATCH)
    while waiting:
        survey.clock.check()
        edges = waiting.pop()
        middles, sizes = survey.middles_and_sizes(edges)
        places = in_space(survey.geod, middles)
        rows, near = pairs_within(tree, places, sizes + gaps.max())
        room = np.linalg.norm(places[rows] - tree.data[near], axis=1) - gaps[near]
        if (room <= gaps[near] * TOLERANCE / 4).any():
            return False
        waiting += batches(halved(edges[np.unique(rows[room <= sizes[rows]])]), _BATCH)
    return True


def _count(survey: Survey, parts: list[Polygon], existing: Floats, reach: float) -> float:
    geod, stray, stretch = survey.geod, _STRAY * _MARGIN * reach, 1.0
    if geod is None:
        region: BaseGeometry = MultiPolygon(parts)
        sites = existing
    else:
        outline = np.vstack(trace(survey.frame, MultiPolygon(parts)))
        origin = _middle(geod, outline)
        if lengths(_flattened(geod, origin, outline)).max() + reach >= survey.convex_range:
            return 0.0
        region = _drawn(survey, geod, origin, parts, stray)
        extent = max(lengths(coordinate_lists(part)[0]).max() for part in polygons(region)) + stray
        sites = _flattened(geod, origin, survey.spots(existing))
        sites = sites[lengths(sites) <= extent + reach]
        # A new center can move into the disc that holds the polygons, and be no farther from any of them.
        angle = lengths(sites).max(initial=extent) / geod.b
        stretch = angle / math.sin(angle)
    survey.clock.check()
    reach *= stretch
    margin = (_MARGIN * reach + 2 * stray + survey.slack) * _ARC_PER_POLYGON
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


def _flattened(geod: Geod, origin: Floats, spots: Floats) -> Floats:
    """In the azimuthal equidistant plane, which lengthens a distance by at most θ / sin θ."""
    if len(spots) == 0:
        return spots
    azimuths, metres = geodesics(geod, origin, spots)
    return metres[:, None] * np.column_stack([np.sin(np.radians(azimuths)), np.cos(np.radians(azimuths))])


def _drawn(survey: Survey, geod: Geod, origin: Floats, parts: list[Polygon], stray: float) -> BaseGeometry:
    """The polygons in that plane, where ground that was written twice falls on itself."""

    def located(xy: Floats) -> Floats:
        return np.hstack([xy, _flattened(geod, origin, survey.spots(xy))])

    def halve(starts: Floats, ends: Floats) -> tuple[Floats, Bools]:
        chords = (starts + ends) / 2
        middles = located(chords[:, :2])
        # The second term stands for an S, which meets its chord in the middle.
        strays = lengths(middles[:, 2:] - chords[:, 2:]) + lengths((ends - starts)[:, 2:]) ** 3 / geod.a**2
        return middles, strays > stray

    nested = [coordinate_lists(part) for part in parts]
    rings = iter(refine([located(ring) for part in nested for ring in part], halve))
    drawn = ([next(rings)[:, 2:] for _ in part] for part in nested)
    flat = (Polygon(shell, holes) for shell, *holes in drawn)
    return unary_union([part if part.is_valid else part.buffer(0) for part in flat])
