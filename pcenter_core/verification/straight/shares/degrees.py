"""Shapes that no plane holds, overlaid and measured in degrees of longitude and latitude."""

from __future__ import annotations

import math

import numpy as np
from pyproj import Geod
from shapely.affinity import scale, translate
from shapely.geometry import Polygon, box
from shapely.geometry.base import BaseGeometry
from shapely.ops import unary_union

from ....arrays import Bools, Floats
from ....geodesy.distances import distances, travel
from ....geodesy.refining import refine
from ....geometry.shapes import only, repair
from ....translation import tr
from ...ground.metric import TOLERANCE, Metric
from ...ground.pieces import oriented_edges
from ...verdict import UndecidedError

_WORLD = box(-180, -90, 180, 90)
_FIRST_CORNERS = 64
# Gauss's rule with so many nodes integrates an edge from pole to pole to nine digits.
_NODES = 8
_EDGES_AT_ONCE = 100_000


class Degrees:
    """Puts shapes between the longitudes -180 and 180, where the edges of a geographic CRS stay straight."""

    def __init__(self, metric: Metric, geod: Geod) -> None:
        self._metric, self._geod = metric, geod

    def project(self, part: BaseGeometry) -> BaseGeometry:
        frame = self._metric.frame
        if not frame.is_geographic:
            raise UndecidedError(tr("lines and areas this wide are measured only in longitude and latitude"))
        factor = 360 / frame.full_turn
        return _wrapped(part if factor == 1 else scale(part, factor, factor, origin=(0, 0)))

    def discs(self, sites: Floats, radius: float) -> BaseGeometry:
        """No less than the ground within the radius of the sites."""
        geod, wider = self._geod, radius * (1 + 2 * TOLERANCE)
        if wider >= geod.inv(0, -90, 0, 90)[2]:
            return _WORLD
        if wider >= math.pi * geod.b:
            raise UndecidedError(tr("its circles end too near the far side of the globe"))
        return unary_union([self._disc(site, wider) for site in sites])

    def size(self, geometry: BaseGeometry) -> float:
        ends, is_area = oriented_edges(geometry), geometry.area > 0
        amounts = (
            (swept_areas(self._geod, some)[1] if is_area else ground_lengths(self._geod, some)).sum()
            for some in np.array_split(ends, len(ends) // _EDGES_AT_ONCE + 1)
        )
        return float(sum(amounts))

    def _disc(self, site: Floats, radius: float) -> BaseGeometry:
        def rim(bearings: Floats) -> Floats:
            count = len(bearings)
            return np.column_stack(
                [travel(self._geod, np.tile(site, (count, 1)), bearings, np.full(count, radius)), bearings]
            )

        def halve(starts: Floats, ends: Floats) -> tuple[Floats, Bools]:
            middles, steps = rim((starts[:, 2] + ends[:, 2]) / 2), (ends - starts)[:, :2]
            steps[:, 0] = (steps[:, 0] + 180) % 360 - 180
            strays = distances(self._geod, middles[:, :2], starts[:, :2] + steps / 2)
            return middles, strays > max(TOLERANCE * radius, self._metric.slack) / 2

        self._metric.clock.check()
        ring = refine([rim(np.linspace(0, 360, _FIRST_CORNERS + 1))], halve)[0][:, :2]
        ring[:, 0] = np.degrees(np.unwrap(np.radians(ring[:, 0])))
        laps = round((ring[-1, 0] - ring[0, 0]) / 360)
        # The rim runs clockwise, with the disc on its right: to the south of one that goes round eastward.
        if laps:
            ring = np.vstack([ring[:-1] + np.array([360.0 * laps * turn, 0]) for turn in range(-2, 3)])
            closed = Polygon([*ring, (ring[-1, 0], -91 * laps), (ring[0, 0], -91 * laps)])
            return only(repair(closed).intersection(_WORLD), closed)
        closed = Polygon(ring[:-1])
        inside = _wrapped(only(repair(closed), closed))
        return _WORLD.difference(inside) if closed.exterior.is_ccw else inside


def swept_areas(geod: Geod, ends: Floats) -> tuple[Floats, Floats]:
    """The square metres that each edge passes on its way north: in one degree of longitude, and back to 0."""
    (lon, lat), weights = _nodes(ends)
    per_degree = np.prod(_metres_per_degree(geod, lat), axis=0) * (ends[:, 3] - ends[:, 1])[:, None]
    return per_degree @ weights, (per_degree * lon) @ weights


def ground_lengths(geod: Geod, ends: Floats) -> Floats:
    (_, lat), weights = _nodes(ends)
    steps = (ends[:, 2:4] - ends[:, :2]).T[:, :, None]
    return np.asarray(np.hypot(*(_metres_per_degree(geod, lat) * steps)) @ weights)


def _nodes(ends: Floats) -> tuple[Floats, Floats]:
    nodes, weights = np.polynomial.legendre.leggauss(_NODES)
    starts, stops = ends[:, :2].T[:, :, None], ends[:, 2:4].T[:, :, None]
    return starts + (stops - starts) * (nodes + 1) / 2, weights / 2


def _metres_per_degree(geod: Geod, latitudes: Floats) -> Floats:
    """Eastward and northward."""
    angles = np.radians(latitudes)
    squash = 1 - geod.es * np.sin(angles) ** 2
    return np.radians(geod.a / np.sqrt(squash) * np.array([np.cos(angles), (1 - geod.es) / squash]))


def _wrapped(shape: BaseGeometry) -> BaseGeometry:
    west, _, east, _ = shape.bounds
    if west >= -180 and east <= 180:
        return shape
    turns = range(math.floor((west + 180) / 360), math.floor((east + 180) / 360) + 1)
    return unary_union([only(translate(shape, -360 * turn).intersection(_WORLD), shape) for turn in turns])
