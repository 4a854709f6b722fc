"""The covering radius on the ellipsoid, by halving the squares of the plane that may hold its peak."""

from __future__ import annotations

import numpy as np

from ...arrays import Floats
from ...geodesy.distances import serving
from ...geometry.distances import Sites
from ...stopping import check_stop
from ..space import Placement
from .projection import Projection
from .space import Plane

_QUARTERS = np.array([[-1, -1], [-1, 1], [1, -1], [1, 1]])
_MOST_SQUARES = 40_000
_FINEST_TOLERANCE = 1e-10


def ground_radius(
    space: Plane, placement: Placement, projection: Projection, scale: float, enough: float
) -> tuple[float, Floats]:
    """An upper bound on the weighted radius, in the plane's scaled units, and a point that nearly attains it.

    The plane never shortens a distance, so across a square the distance on the ground changes by no more
    than it can in the plane. Halving goes on past its tolerance while the radius may be `enough` or less.
    """
    demand = space.demand
    sites = Sites(np.vstack([placement.centers, space.existing]))
    spots = projection.to_lonlat(sites.xy * scale)

    def on_ground(xy: Floats) -> Floats:
        return (
            serving(projection.geod, spots, projection.to_lonlat(xy * scale), space.backups) / scale
            if len(xy)
            else np.empty(0)
        )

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

    tolerance = min(1e-7 * max(len(sites.xy), 10), 2e-4)
    low, high = demand.box
    middles, half, most = (low + high)[None] / 2, float((high - low).max()) / 2, placement.radius
    while len(middles) <= _MOST_SQUARES + 60 * len(sites.xy):
        if most <= least * (1 + (_FINEST_TOLERANCE if least <= enough < most else tolerance)):
            break
        check_stop()
        half /= 2
        middles, slack = (middles[:, None] + half * _QUARTERS).reshape(-1, 2), half * np.sqrt(2)
        middles = middles[(in_plane(middles) + slack) * demand.heaviest >= least]
        inside = demand.weight_at(middles)
        weights = demand.tree.heaviest_within(middles, slack, inside)
        middles, inside, weights = middles[weights > 0], inside[weights > 0], weights[weights > 0]
        away = on_ground(middles)
        certain, possible = np.maximum(away * inside, (away - slack) * weights), (away + slack) * weights
        if certain.max(initial=0) > least:
            least, farthest = float(certain.max()), demand.pull_in(middles[[certain.argmax()]])[0]
        most = min(most, float(possible.max(initial=least)))
        middles = middles[possible >= least]
    return most, farthest
