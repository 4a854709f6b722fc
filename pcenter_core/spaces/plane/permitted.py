"""The part of the permitted ground that can matter: allowed, not excluded, and near enough to the demand."""

from __future__ import annotations

import math

import numpy as np
from shapely.geometry import MultiPolygon
from shapely.geometry.base import BaseGeometry

from ...arrays import Bools, Floats, lengths
from ...errors import PCenterError, TooWideError
from ...geodesy.discs import draw_circles
from ...geodesy.longitudes import past_the_edge
from ...geodesy.projection import Projection
from ...geometry.paths import Paths
from ...geometry.region import Region
from ...geometry.shapes import polygons, vertices, x_range
from ...model.problem import Problem
from ...translation import tr
from ..surface.edges import EDGE_TOLERANCE, GEODESIC_ERROR_METRES, project_paths
from ..surface.permitted import Permitted, less_excluded

# The plane tears at the far side of the globe.
_WIDEST_METRES = 15_000_000.0
# An allowed area within this many times the demand's extent is small enough to keep whole.
_NEAR_EXTENTS = 20


class PermittedArea(Permitted):
    def __init__(self, problem: Problem, projection: Projection, extent: float, scale: float) -> None:
        self._projection, self._scale = projection, scale
        self.geometry = _permitted_nearby(projection, extent * scale, problem.allowed, problem.excluded)
        paths = Paths.of([(self.geometry, 1.0)])
        size = lengths(projection.project(paths.xy)).max() / scale
        projected = project_paths(projection, paths, EDGE_TOLERANCE / np.clip(size, 1, 100))
        self.outline, self.region = projected.source, Region(projected.plane.at(projected.plane.xy / scale))
        is_planar = problem.frame.geod is None
        rounding = 8 * np.spacing(np.abs(paths.xy).max()) if is_planar else GEODESIC_ERROR_METRES
        self.error = float(projected.error + problem.input_error + rounding) / scale + 1e-13

    def _written(self, places: Floats) -> Floats:
        return self._projection.unproject(places * self._scale)

    def _holds(self, xy: Floats) -> Bools:
        return self._projection.longitudes.touches(self.geometry, xy)

    def _around(self, places: Floats, steps: Floats) -> Floats:
        return places[:, None] + steps


def require_restrictions_on_the_map(problem: Problem, projection: Projection, extent: float) -> None:
    if problem.candidates is not None and problem.excluded is not None:
        _require_on_the_map(
            projection, math.inf, problem.candidates[problem.permitted], tr("candidate sites")
        )
    for name, area in ((tr("allowed area"), problem.allowed), (tr("excluded area"), problem.excluded)):
        if area is not None:
            _require_on_the_map(projection, extent, vertices([area]), name)


def _permitted_nearby(
    projection: Projection, extent: float, allowed: BaseGeometry | None, excluded: BaseGeometry | None
) -> BaseGeometry:
    """Holds a best site for every center, given demand within `extent` of the plane's origin.

    Once some site lies within d of the origin, any beyond d + 2 * extent is farther from all the demand.
    """
    if allowed is not None and excluded is not None:
        allowed, excluded = less_excluded(projection.longitudes, allowed, excluded), None
    limit = projection.frame.in_proportion(_WIDEST_METRES)
    extent = extent or 1.0
    if allowed is not None and _is_near(projection, allowed, min(_NEAR_EXTENTS * extent, limit / 2)):
        return allowed
    distance = extent
    while distance + 2 * extent <= limit:
        if not _within(projection, distance, allowed, excluded).is_empty:
            return _within(projection, 1.01 * distance + 2 * extent, allowed, excluded)
        distance *= 2
    raise TooWideError(
        tr(
            "All the permitted ground lies too far from the demand. Check the CRS of the allowed "
            "and excluded areas."
        )
    )


def _require_on_the_map(projection: Projection, extent: float, xy: Floats, name: str) -> None:
    """Refuses a restriction that reaches ground near the demand by running past the map's edge."""
    beyond = xy[past_the_edge(projection.frame, xy)]
    if (lengths(projection.project(beyond)) <= _NEAR_EXTENTS * extent).any():
        raise PCenterError(
            tr(
                "Part of the {0} lies past the edge of the map in '{1}'. Reproject all layers to "
                "longitude and latitude, or to a CRS made for this region."
            ).format(name, projection.frame.name)
        )


def _is_near(projection: Projection, area: BaseGeometry, distance: float) -> bool:
    west, south, east, north = area.bounds
    grid = np.stack(np.meshgrid(np.linspace(west, east, 9), np.linspace(south, north, 9)), axis=-1).reshape(
        -1, 2
    )
    if projection.frame.geod is not None and np.isnan(projection.frame.to_lonlat_or_nan(grid)).any():
        for polygon in polygons(area):
            projection.frame.to_lonlat(np.asarray(polygon.exterior.coords))  # refuses with the cause
        return False
    return bool(lengths(projection.project(grid)).max() <= distance)


def _within(
    projection: Projection, distance: float, allowed: BaseGeometry | None, excluded: BaseGeometry | None
) -> BaseGeometry:
    """In the allowed area's range of x if there is one, and else in the demand's."""
    xs = projection.x_range if allowed is None else np.array(x_range([allowed]))
    (disc,) = draw_circles(projection.frame, projection.unproject(np.zeros((1, 2))), np.array([distance]), xs)
    kept = projection.longitudes.difference(disc, excluded) if allowed is None else disc.intersection(allowed)
    return MultiPolygon(polygons(kept))
