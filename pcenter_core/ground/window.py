"""The part of the permitted ground that can matter: allowed, not excluded, and near enough to the demand."""

from __future__ import annotations

import numpy as np
from shapely.geometry import MultiPolygon
from shapely.geometry.base import BaseGeometry

from ..arrays import Floats, lengths
from ..errors import PCenterError, TooWideError
from ..shapes import polygons, x_range
from .discs import draw_circles
from .longitudes import past_the_edge
from .plane import Plane

# The plane tears at the far side of the globe.
_WIDEST_METRES = 15_000_000.0
# An allowed area within this many times the demand's extent is small enough to keep whole.
_NEAR_EXTENTS = 20


def permitted_nearby(
    plane: Plane, extent: float, allowed: BaseGeometry | None, excluded: BaseGeometry | None
) -> BaseGeometry:
    """Holds a best site for every center, given demand within `extent` of the plane's origin.

    Once some site lies within d of the origin, any beyond d + 2 * extent is farther from all the demand.
    """
    if allowed is not None and excluded is not None:
        allowed, excluded = MultiPolygon(polygons(plane.longitudes.difference(allowed, excluded))), None
        if allowed.is_empty:
            raise PCenterError(
                "The excluded area covers all of the allowed area. Exclude less, or allow more."
            )
    limit = plane.frame.in_proportion(_WIDEST_METRES)
    extent = extent or 1.0
    if allowed is not None and _is_near(plane, allowed, min(_NEAR_EXTENTS * extent, limit / 2)):
        return allowed
    distance = extent
    while distance + 2 * extent <= limit:
        if not _within(plane, distance, allowed, excluded).is_empty:
            return _within(plane, 1.01 * distance + 2 * extent, allowed, excluded)
        distance *= 2
    raise TooWideError(
        "All the permitted ground lies too far from the demand. "
        "Check the CRS of the allowed and excluded areas."
    )


def require_on_the_map(plane: Plane, extent: float, xy: Floats, name: str) -> None:
    """Refuses a restriction that reaches ground near the demand by running past the map's edge."""
    beyond = xy[past_the_edge(plane.frame, xy)]
    if (lengths(plane.project(beyond)) <= _NEAR_EXTENTS * extent).any():
        raise PCenterError(
            f"Part of the {name} lies past the edge of the map in '{plane.frame.name}'. "
            "Reproject all layers to longitude and latitude, or to a CRS made for this region."
        )


def _is_near(plane: Plane, area: BaseGeometry, distance: float) -> bool:
    west, south, east, north = area.bounds
    grid = np.stack(np.meshgrid(np.linspace(west, east, 9), np.linspace(south, north, 9)), axis=-1).reshape(
        -1, 2
    )
    if plane.frame.geod is not None and np.isnan(plane.frame.to_lonlat_or_nan(grid)).any():
        for polygon in polygons(area):
            plane.frame.to_lonlat(np.asarray(polygon.exterior.coords))  # refuses with the cause
        return False
    return bool(lengths(plane.project(grid)).max() <= distance)


def _within(
    plane: Plane, distance: float, allowed: BaseGeometry | None, excluded: BaseGeometry | None
) -> BaseGeometry:
    """In the allowed area's range of x if there is one, and else in the demand's."""
    xs = plane.x_range if allowed is None else np.array(x_range([allowed]))
    (disc,) = draw_circles(plane.frame, plane.unproject(np.zeros((1, 2))), np.array([distance]), xs)
    kept = plane.longitudes.difference(disc, excluded) if allowed is None else disc.intersection(allowed)
    return MultiPolygon(polygons(kept))
