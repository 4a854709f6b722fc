"""Service zones: the demand that is nearer to one center than to any other."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from shapely.geometry import GeometryCollection, box
from shapely.geometry.base import BaseGeometry

from ..arrays import Floats
from ..geodesy.chart import Chart
from ..geodesy.distances import in_space, nearest, spots_of
from ..geodesy.frame import Frame
from ..geodesy.longitudes import Longitudes, wrapped
from ..geodesy.measures import ground_area, ground_length, trace
from ..geometry.shapes import only
from ..inputs import clean_geometries, clean_points
from ..stopping import check_stop, stoppable
from ..translation import tr
from .cells import ground_cells, planar_cells
from .demand import Demand

_CELLS_AT_ONCE = 24


@dataclass(frozen=True, eq=False)
class Zone:
    """What one center serves: its plain distance to the farthest of it, and how much of each kind."""

    geometry: BaseGeometry
    radius: float
    area: float
    length: float
    count: int


def zones(
    demand: Any, centers: Any, *, crs: Any = None, should_stop: Callable[[], bool] | None = None
) -> list[Zone]:
    """One zone for each center. Of centers at one place, the first gets the zone and the rest nothing."""
    with stoppable(should_stop):
        return _zones(Frame(crs), demand, clean_points(centers, tr("centers")))


def _zones(frame: Frame, demand: Any, xy: Floats) -> list[Zone]:
    if len(xy) == 0:
        return []
    whole, spots = Demand.of(clean_geometries(demand)[0], Longitudes.of(frame)), spots_of(frame, xy)
    # On the globe one place has many names: longitudes a turn apart, or any longitude at a pole.
    places = spots if frame.geod is None else np.round(in_space(frame.geod, spots), 5) + 0.0
    distinct = np.sort(np.unique(places, axis=0, return_index=True)[1])
    sites = spots[distinct]

    areas, lines = _divide(frame, whole, sites)
    owners = nearest(frame.geod, sites, spots_of(frame, whole.points))[0]
    nothing = GeometryCollection()
    found = [Zone(nothing, 0.0, 0.0, 0.0, 0)] * len(xy)
    served = [
        Demand(areas.get(site, nothing), lines.get(site, nothing), whole.points[owners == site])
        for site in range(len(sites))
    ]
    for center, zone in zip(distinct, _measured(frame, served, sites)):
        found[center] = zone
    return found


def _divide(frame: Frame, whole: Demand, sites: Floats) -> list[dict[int, BaseGeometry]]:
    """The areas and the lines of each site."""
    kinds = whole.areas, whole.lines
    if len(sites) == 1 or all(kind.is_empty for kind in kinds):
        return [{0: kind} for kind in kinds]
    outline = np.vstack([path for kind in kinds for path in trace(frame, kind)])
    if frame.geod is None:
        cells = planar_cells(sites, outline)
    else:
        cells = ground_cells(Chart(frame, frame.geod, outline[0], whole.xs()), sites, outline)
    cells = {site: cell for site, cell in cells.items() if cell.area > 0}
    areas, lines = (dict(_clip(kind, cells)) for kind in kinds)
    return [areas, _without_repeats(lines)]


def _clip(geometry: BaseGeometry, cells: dict[int, BaseGeometry]) -> Iterator[tuple[int, BaseGeometry]]:
    """Many cells are halved by position first, so that each meets only the vertices near it."""
    if geometry.is_empty:
        return
    if len(cells) <= _CELLS_AT_ONCE:
        for site, cell in cells.items():
            check_stop()
            yield site, only(geometry.intersection(cell), geometry)
        return
    numbers, bounds = np.array(list(cells)), np.array([cell.bounds for cell in cells.values()])
    middles = bounds[:, :2] + bounds[:, 2:]
    for half in np.array_split(np.argsort(middles[:, np.ptp(middles, axis=0).argmax()]), 4):
        low, high = bounds[half, :2].min(axis=0), bounds[half, 2:].max(axis=0)
        nearby = geometry.intersection(box(*(low - (high - low) / 100), *(high + (high - low) / 100)))
        yield from _clip(only(nearby, geometry), {site: cells[site] for site in numbers[half].tolist()})


def _without_repeats(lines: dict[int, BaseGeometry]) -> dict[int, BaseGeometry]:
    """A line that runs along a border falls in both cells; the first keeps it."""
    sites = sorted(site for site, served in lines.items() if not served.is_empty)
    bounds = np.array([lines[site].bounds for site in sites])
    for rank, site in enumerate(sites):
        check_stop()
        near = ((bounds[:rank, :2] <= bounds[rank, 2:]) & (bounds[:rank, 2:] >= bounds[rank, :2])).all(axis=1)
        for earlier in np.flatnonzero(near):
            if lines[site].intersection(lines[sites[earlier]]).length > 0:
                lines[site] = lines[site].difference(lines[sites[earlier]])
    return lines


def _measured(frame: Frame, served: list[Demand], sites: Floats) -> Iterator[Zone]:
    traced = [(trace(frame, own.areas), trace(frame, own.lines)) for own in served]
    spots = [
        np.vstack([*rings, *paths, spots_of(frame, own.points)])
        for own, (rings, paths) in zip(served, traced)
    ]
    longitudes = Longitudes.of(frame)
    if frame.geod is not None and len(sites) == 1:
        # The distance peaks inside a zone only at the antipode, which any other site would be nearer to.
        antipode = np.column_stack([wrapped(sites[:, 0] + 180), -sites[:, 1]])
        if (
            np.isfinite(xy := frame.from_lonlat(antipode)).all()
            and longitudes.touches(served[0].areas, xy)[0]
        ):
            spots[0] = np.vstack([spots[0], antipode])
    # To the nearest site, so that a border's tolerance never lifts a zone's radius above the true one.
    away = np.split(nearest(frame.geod, sites, np.vstack(spots))[1], np.cumsum([len(own) for own in spots]))
    for own, (rings, paths), metres in zip(served, traced, away):
        check_stop()
        area, length = ground_area(frame, own.areas, rings), ground_length(frame, own.lines, paths)
        yield Zone(own.geometry(longitudes), float(metres.max(initial=0)), area, length, len(own.points))
