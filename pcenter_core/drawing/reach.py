"""The demand that lies beyond a given reach of every center."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from typing import Any

import numpy as np
from shapely.geometry.base import BaseGeometry
from shapely.ops import unary_union

from ..arrays import Floats
from ..geodesy.discs import draw_circles
from ..geodesy.distances import in_space, nearest, spots_of
from ..geodesy.frame import Frame
from ..geodesy.longitudes import Longitudes
from ..geodesy.measures import trace
from ..geometry.shapes import only
from ..inputs import clean_amount, clean_geometries, clean_points, clean_weights
from ..stopping import check_stop, stoppable
from ..translation import tr
from .demand import Demand

_ROUNDING = 1e-12


def uncovered(
    demand: Any,
    centers: Any,
    reach: float,
    *,
    crs: Any = None,
    weights: Any = None,
    should_stop: Callable[[], bool] | None = None,
) -> BaseGeometry:
    """The demand outside the circles that `circles` draws. A weight w shortens the reach to reach / w."""
    with stoppable(should_stop):
        frame = Frame(crs)
        return _beyond_reach(frame, _by_weight(frame, demand, weights), centers, reach).geometry()


def shortfall(
    demand: Any,
    centers: Any,
    reach: float,
    *,
    crs: Any = None,
    weights: Any = None,
    should_stop: Callable[[], bool] | None = None,
) -> tuple[BaseGeometry, float]:
    """The uncovered demand, and the covered share: of the area, else of the length, else of the points."""
    with stoppable(should_stop):
        frame = Frame(crs)
        groups = _by_weight(frame, demand, weights)
        whole, missed = _merged(frame, list(groups.values())), _beyond_reach(frame, groups, centers, reach)
        return missed.geometry(), missed.share_left_of(whole, frame)


def _by_weight(frame: Frame, demand: Any, weights: Any) -> dict[float, Demand]:
    geometries, _ = clean_geometries(demand)
    groups = defaultdict(list)
    for geometry, weight in zip(geometries, clean_weights(weights, len(geometries))):
        if weight > 0 and not geometry.is_empty:
            groups[float(weight)].append(geometry)
    longitudes = Longitudes.of(frame)
    return {weight: Demand.of(members, longitudes) for weight, members in groups.items()}


def _beyond_reach(frame: Frame, groups: dict[float, Demand], centers: Any, reach: float) -> Demand:
    xy, reach = clean_points(centers, tr("centers")), clean_amount(reach, tr("The reach"), zero=True)
    if len(xy) == 0 or not groups:
        return _merged(frame, list(groups.values()))
    sites = spots_of(frame, xy)
    points = np.vstack([group.points for group in groups.values()])
    if len(points):
        weights = np.repeat(list(groups), [len(group.points) for group in groups.values()])
        _, away = nearest(frame.geod, sites, spots_of(frame, points))
        points = points[away * weights > reach * (1 + _ROUNDING)]
    missed = [
        _outside_circles(frame, kind, xy, reach / weight, sites if len(groups) > 1 else None)
        for weight, group in groups.items()
        for kind in (group.areas, group.lines)
        if not kind.is_empty
    ]
    rest = Demand.of(missed, Longitudes.of(frame))
    return Demand(rest.areas, rest.lines, points)


def _outside_circles(
    frame: Frame, geometry: BaseGeometry, xy: Floats, radius: float, sites: Floats | None
) -> BaseGeometry:
    """Given the centers' spots as `sites`, draws only the circles that can matter."""
    if sites is not None:
        outline = in_space(frame.geod, np.vstack(trace(frame, geometry)))
        size = float(np.linalg.norm(np.ptp(outline, axis=0)))
        xy = xy[np.linalg.norm(in_space(frame.geod, sites) - outline[0], axis=1) <= radius + 2 * size]
    discs = draw_circles(frame, xy, np.full(len(xy), radius), np.array(geometry.bounds[::2]))
    check_stop()
    return only(geometry.difference(unary_union(discs)), geometry) if discs else geometry


def _merged(frame: Frame, groups: list[Demand]) -> Demand:
    if len(groups) == 1:
        return groups[0]
    merged = Demand.of(
        (kind for group in groups for kind in (group.areas, group.lines)), Longitudes.of(frame)
    )
    return Demand(merged.areas, merged.lines, np.vstack([merged.points, *(group.points for group in groups)]))
