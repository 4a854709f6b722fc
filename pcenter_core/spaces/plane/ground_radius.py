"""The covering radius on the ellipsoid, by halving the squares of the plane that may hold its peak."""

from __future__ import annotations

import numpy as np

from ...arrays import Floats
from ...geodesy.distances import serving
from ...geodesy.projection import Projection
from ...geometry.distances import Sites
from ..space import Placement
from ..surface.halving import Bounds, Squares, narrowed
from .space import Plane


def ground_radius(
    space: Plane, placement: Placement, projection: Projection, scale: float, enough: float
) -> tuple[float, Floats]:
    """An upper bound on the weighted radius, in the plane's scaled units, and a point that nearly attains it.

    Halving goes on past its tolerance while the radius may be `enough` or less.
    """
    demand = space.demand
    sites = Sites(np.vstack([placement.centers, space.existing]))
    spots = projection.to_lonlat(sites.xy * scale)

    def on_ground(xy: Floats) -> Floats:
        if len(xy) == 0:
            return np.empty(0)
        return serving(projection.geod, spots, projection.to_lonlat(xy * scale), space.backups) / scale

    def in_plane(xy: Floats) -> Floats:
        return sites.ranked(xy, space.rank)[0][:, -1] if space.backups else sites.nearest(xy)[0]

    seeds = placement.peaks.points
    if demand.is_finite:
        seeds = np.column_stack([demand.paths.xy, demand.paths.weights])
        attained = on_ground(placement.farthest[:, :2])[0] * placement.farthest[0, 2]
        seeds = seeds[in_plane(seeds[:, :2]) * seeds[:, 2] >= min(attained, placement.radius) * (1 - 1e-9)]
    values = on_ground(seeds[:, :2]) * seeds[:, 2]
    least, farthest = float(values.max()), seeds[values.argmax(), :2]
    if demand.is_finite:
        return least, farthest

    low, high = demand.box
    squares = Squares((low + high)[None] / 2, float((high - low).max()) / 2)
    found = Bounds(least, placement.radius, farthest)
    found = narrowed(found, demand, squares, in_plane, on_ground, len(sites.xy), enough)
    return found.most, found.farthest
