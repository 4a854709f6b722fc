"""How far the farthest point of each demand geometry is from each site, in a straight line."""

from __future__ import annotations

import math

import numpy as np
from pyproj import Geod
from shapely.geometry.base import BaseGeometry

from ...arrays import Bools, Floats, Ints, lengths, no_points
from ...errors import PCenterError
from ...geodesy.distances import distances, in_space, spots_of
from ...geodesy.frame import Frame
from ...geometry.paths import Paths
from ...geometry.shapes import polygons
from ...limits import MAX_CAPACITY_VERTEX_PAIRS
from ...model.problem import Problem
from ...stopping import check_stop
from ...translation import tr
from ..sample import sample_of
from .edges import EDGE_TOLERANCE, GEODESIC_ERROR_METRES, MOST_ROUNDS, measured_strays, piece_counts

# More than the relative error of one computed distance.
_ROUNDING = 1e-14
# A curve can stray a little farther from its chord than it does at the two points tested, and a geodesic
# strays from the chord too.
_SAFETY = 3.0


def straight_distances(problem: Problem) -> tuple[Floats, Floats]:
    """`Study.site_distances` for straight lines.

    Along a straight edge the distance from a site peaks at an end, so only vertices are measured.
    """
    frame, geod = problem.frame, problem.frame.geod
    candidates = no_points() if problem.candidates is None else problem.candidates[problem.permitted]
    xy = np.vstack([candidates, problem.existing])
    paths, strays = _with_straight_edges(frame, problem.numbered_paths, len(xy))
    order = np.argsort(paths.weights, kind="stable")
    numbers, firsts, group = np.unique(paths.weights[order], return_index=True, return_inverse=True)
    spots, sites = spots_of(frame, paths.xy[order]), spots_of(frame, xy)
    places, found = in_space(geod, spots), np.empty((len(numbers), len(sites)))
    for column, site in enumerate(sites):
        check_stop()
        away = lengths(spots - site) if geod is None else _on_ground(geod, site, spots, places, firsts, group)
        found[:, column] = np.maximum.reduceat(away, firsts)
    error = problem.input_error + (0 if geod is None else GEODESIC_ERROR_METRES)
    most = found + _SAFETY * np.maximum.reduceat(strays[order], firsts)[:, None]
    if geod is not None and paths.joined.any():
        # Past a quarter of the globe, the distance can peak between vertices, or opposite the site.
        chords = lengths(places - in_space(geod, spots_of(frame, paths.xy[paths.after(order)])))
        longest = np.maximum.reduceat(chords * (1 + (chords / geod.b) ** 2 / 6), firsts)[:, None]
        is_far, rows = found + longest > math.pi / 2 * geod.b, numbers.astype(int) - 1
        most += is_far * longest / 2
        for row in np.flatnonzero(is_far.any(axis=1) | _may_hold_a_hemisphere(problem, geod)[rows]):
            is_held, may_be_held = _holds_antipodes(problem, problem.geometries[rows[row]], sites)
            found[row, is_held] = most[row, may_be_held] = geod.inv(0, -90, 0, 90)[2]
    tables = np.full((2, len(problem.geometries), len(sites)), np.nan)
    tables[:, numbers.astype(int) - 1] = found * (1 - _ROUNDING) - error, most * (1 + _ROUNDING) + error
    return np.maximum(tables[0], 0), tables[1]


def _may_hold_a_hemisphere(problem: Problem, geod: Geod) -> Bools:
    """Such an area can hold a site's antipode, however near its outline is."""
    sample = sample_of(problem)
    areas = np.bincount(sample.geometries, sample.sizes * (sample.dimensions == 2), len(problem.geometries))
    return areas > 0.99 * 2 * math.pi * geod.b**2


def _holds_antipodes(problem: Problem, geometry: BaseGeometry, sites: Floats) -> tuple[Bools, Bools]:
    """The sites whose antipode surely lies in one of the geometry's polygons, and those whose may."""
    check_stop()
    is_held = np.zeros(len(sites), dtype=bool)
    if not (areas := polygons(geometry)):
        return is_held, is_held
    xy = problem.frame.from_lonlat(sites * [1, -1] - np.copysign([180, 0], sites))
    # Past a curved edge of the map, no test tells what ground a polygon holds.
    is_known = np.isfinite(xy).all(axis=1) & (problem.longitudes.turn > 0)
    for area in areas:
        is_held[is_known] |= problem.longitudes.touches(area, xy[is_known])
    return is_held, is_held | ~is_known


def _on_ground(geod: Geod, site: Floats, spots: Floats, places: Floats, firsts: Ints, group: Ints) -> Floats:
    """Geodesics to the spots that may be the farthest of their group, and chords to the others."""
    away = np.linalg.norm(places - in_space(geod, site[None]), axis=1)
    longest_arcs = away * (1 + (away / geod.b) ** 2 / 6)
    rivals = np.flatnonzero(longest_arcs >= np.maximum.reduceat(away, firsts)[group])
    away[rivals] = distances(geod, site[None], spots[rivals])
    return away


def _with_straight_edges(frame: Frame, paths: Paths, site_count: int) -> tuple[Paths, Floats]:
    """Adds vertices until the edges follow their chords through the globe, and tells how far each strays."""

    def project(xy: Floats) -> Floats:
        return in_space(frame.geod, frame.to_lonlat(xy))

    strays, tolerance = np.zeros(len(paths.xy)), 0.0
    for rounds_left in range(MOST_ROUNDS, -1, -1):
        _require_few(len(paths.xy), site_count)
        if frame.geod is None or not paths.joined.any():
            break
        check_stop()
        places, edges = project(paths.xy), np.flatnonzero(paths.joined)
        strays = np.zeros(len(places))
        strays[edges] = measured_strays(project, paths, places, edges)
        tolerance = tolerance or max(EDGE_TOLERANCE * float(np.ptp(places, axis=0).max()) / 10, 1e-6)
        if strays.max() <= tolerance or rounds_left == 0:
            break
        paths = paths.split(piece_counts(strays, tolerance))
    return paths, strays


def _require_few(vertices: int, sites: int) -> None:
    if vertices * sites > MAX_CAPACITY_VERTEX_PAIRS:
        raise PCenterError(
            tr(
                "With a capacity, each of {0:,} vertices is measured from each of {1:,} sites, which is "
                "above the limit of {2:,} pairs. Simplify the demand, or use fewer candidate sites."
            ).format(vertices, sites, MAX_CAPACITY_VERTEX_PAIRS)
        )
