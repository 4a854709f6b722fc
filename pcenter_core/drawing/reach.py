"""The demand that lies beyond a given reach of every center."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import product
from typing import Any

import numpy as np
from shapely.geometry import MultiPolygon
from shapely.geometry.base import BaseGeometry
from shapely.ops import unary_union

from ..arrays import Floats, Ints
from ..geodesy.discs import draw_circles
from ..geodesy.distances import in_space, serving, spots_of
from ..geodesy.frame import Frame
from ..geodesy.longitudes import Longitudes
from ..geodesy.measures import ground_area, ground_length, trace
from ..geometry.shapes import only, polygons
from ..inputs import clean_amount, clean_count, clean_geometries, clean_points, clean_weights
from ..limits import MAX_BACKUPS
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
    backups: int = 0,
    should_stop: Callable[[], bool] | None = None,
) -> BaseGeometry:
    """The demand outside the circles that `circles` draws. A weight w shortens the reach to reach / w.

    With backups, it is the demand in no more than so many circles.
    """
    with stoppable(should_stop):
        frame = Frame(crs)
        missed = _beyond_reach(frame, _by_weight(frame, demand, weights), centers, reach, backups)
        return missed.geometry(Longitudes.of(frame))


def shortfall(
    demand: Any,
    centers: Any,
    reach: float,
    *,
    crs: Any = None,
    weights: Any = None,
    backups: int = 0,
    should_stop: Callable[[], bool] | None = None,
) -> tuple[BaseGeometry, float]:
    """The uncovered demand, and the covered share: of the area, else of the length, else of the points."""
    with stoppable(should_stop):
        frame = Frame(crs)
        groups = _by_weight(frame, demand, weights)
        whole = _merged(frame, list(groups.values()))
        missed = _beyond_reach(frame, groups, centers, reach, backups)
        return missed.geometry(Longitudes.of(frame)), missed.share_left_of(whole, frame)


def sole_shares(demand: Any, xy: Floats, reach: float, frame: Frame, weights: Any = None) -> Floats:
    """For each center, the share of the area, else of the length, that is within reach of it alone."""
    groups = _by_weight(frame, demand, weights)
    whole, parts = _merged(frame, list(groups.values())), defaultdict(list)
    has_area = not whole.areas.is_empty
    for weight, group in groups.items():
        if not (kind := group.areas if has_area else group.lines).is_empty:
            near, discs = _circles_near(frame, kind, xy, reach / weight, len(groups) > 1)
            for center, alone in zip(near.tolist(), _exclusive_parts(discs)):
                parts[center].append(only(kind.intersection(alone), kind))
    # Demand of two weights may overlap, and what one of them lacks already is not lost again.
    missed = _beyond_reach(frame, groups, xy, reach, 0) if len(groups) > 1 else None
    size, shares = ground_area if has_area else ground_length, np.zeros(len(xy))
    for center, own in parts.items():
        check_stop()
        lost = Longitudes.of(frame).union(own)
        if missed is not None and not lost.is_empty:
            lost = only(lost.difference(missed.areas if has_area else missed.lines), lost)
        shares[center] = 0.0 if lost.is_empty else size(frame, lost)
    return shares / size(frame, whole.areas if has_area else whole.lines)


def _by_weight(frame: Frame, demand: Any, weights: Any) -> dict[float, Demand]:
    geometries, _ = clean_geometries(demand)
    groups = defaultdict(list)
    for geometry, weight in zip(geometries, clean_weights(weights, len(geometries))):
        if weight > 0 and not geometry.is_empty:
            groups[float(weight)].append(geometry)
    longitudes = Longitudes.of(frame)
    return {weight: Demand.of(members, longitudes) for weight, members in groups.items()}


def _beyond_reach(
    frame: Frame, groups: dict[float, Demand], centers: Any, reach: float, backups: int
) -> Demand:
    xy, reach = clean_points(centers, tr("centers")), clean_amount(reach, tr("The reach"), zero=True)
    backups = clean_count(backups, tr("The number of backups"), 0, MAX_BACKUPS)
    if len(xy) <= backups or not groups:
        return _merged(frame, list(groups.values()))
    sites = spots_of(frame, xy)
    points = np.vstack([group.points for group in groups.values()])
    if len(points):
        weights = np.repeat(list(groups), [len(group.points) for group in groups.values()])
        away = serving(frame.geod, sites, spots_of(frame, points), backups)
        points = points[away * weights > reach * (1 + _ROUNDING)]
    missed = [
        _outside(kind, _circles_near(frame, kind, xy, reach / weight, len(groups) > 1)[1], backups)
        for weight, group in groups.items()
        for kind in (group.areas, group.lines)
        if not kind.is_empty
    ]
    rest = Demand.of(missed, Longitudes.of(frame))
    return Demand(rest.areas, rest.lines, points)


def _circles_near(
    frame: Frame, geometry: BaseGeometry, xy: Floats, radius: float, is_part: bool
) -> tuple[Ints, list[BaseGeometry]]:
    """Centers and their circles. For a part of the demand, only those that can matter to it."""
    near: Ints = np.arange(len(xy))
    if is_part:
        outline = in_space(frame.geod, np.vstack(trace(frame, geometry)))
        size = float(np.linalg.norm(np.ptp(outline, axis=0)))
        away = np.linalg.norm(in_space(frame.geod, spots_of(frame, xy)) - outline[0], axis=1)
        near = near[away <= radius + 2 * size]
    discs = draw_circles(frame, xy[near], np.full(len(near), radius), np.array(geometry.bounds[::2]))
    check_stop()
    return near, discs


def _outside(geometry: BaseGeometry, discs: list[BaseGeometry], backups: int) -> BaseGeometry:
    if len(discs) <= backups:
        return geometry
    covered = _layers(discs, backups + 1)[-1] if backups else unary_union(discs)
    return only(geometry.difference(covered), geometry)


def _layers(discs: list[BaseGeometry], most: int) -> list[BaseGeometry]:
    """The ground that lies in at least one disc, in at least two, and so on up to `most`."""
    if len(discs) == 1:
        return discs
    check_stop()
    # Halving by position keeps the outlines short.
    corners = np.array([disc.bounds[:2] or (0, 0) for disc in discs])
    halves = np.array_split(np.nan_to_num(corners)[:, np.ptp(corners, axis=0).argmax()].argsort(), 2)
    first, second = (_layers([discs[index] for index in half], most) for half in halves)
    parts = [first[depth : depth + 1] + second[depth : depth + 1] for depth in range(min(len(discs), most))]
    for (depth, one), (more, other) in product(enumerate(first), enumerate(second, start=1)):
        if depth + more < most:
            parts[depth + more].append(MultiPolygon(polygons(one.intersection(other))))
    return [unary_union(layer) for layer in parts]


def _exclusive_parts(discs: list[BaseGeometry]) -> Iterator[BaseGeometry]:
    """The part of each disc that lies in no other."""
    bounds = np.array([disc.bounds or (np.nan,) * 4 for disc in discs])
    for index, alone in enumerate(discs):
        check_stop()
        is_near = ((bounds[:, :2] <= bounds[index, 2:]) & (bounds[:, 2:] >= bounds[index, :2])).all(axis=1)
        others = np.flatnonzero(is_near)
        for other in others[np.abs(bounds[others] - bounds[index]).sum(axis=1).argsort()]:
            if other != index and not alone.is_empty:
                alone = alone.difference(discs[other])
        yield alone


def _merged(frame: Frame, groups: list[Demand]) -> Demand:
    if len(groups) == 1:
        return groups[0]
    merged = Demand.of(
        (kind for group in groups for kind in (group.areas, group.lines)), Longitudes.of(frame)
    )
    return Demand(merged.areas, merged.lines, np.vstack([merged.points, *(group.points for group in groups)]))
