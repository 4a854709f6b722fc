"""Shapes that are overlaid in an azimuthal plane, and measured back on the ground."""

from __future__ import annotations

import math

import numpy as np
from shapely.geometry import LineString, Polygon
from shapely.geometry.base import BaseGeometry
from shapely.ops import unary_union

from ....arrays import Floats, lengths
from ....geodesy.distances import beneath, travel
from ....geodesy.frame import columns
from ....geodesy.measures import trace
from ....geometry.shapes import coordinate_lists, only, parts, repair, vertices
from ...ground.azimuthal import AzimuthalPlane
from ...ground.metric import Metric
from ...ground.pieces import Pieces, along

# A polygon with so many corners around a circle is larger by 3 parts in a million.
_CORNERS = 1024
# Radians from a plane's origin. Nearer to its antipode, a circle's polygon strays from the circle.
_FARTHEST_RIM = 2.5


class Projected:
    def __init__(self, metric: Metric, xy: Floats) -> None:
        """The plane's origin is the middle of these places."""
        inner, geod = metric.cartesian(xy), metric.geod
        middle = (inner.min(axis=0) + inner.max(axis=0)) / 2
        self._metric = metric
        self.plane = AzimuthalPlane(geod, beneath(geod, middle[None]) if geod else middle)
        self.farthest = float(lengths(self.plane.of(metric.spots(xy))).max())

    def project(self, part: BaseGeometry) -> BaseGeometry:
        first, *holes = (self.plane.of(path) for path in trace(self._metric.frame, part))
        if part.geom_type != "Polygon":
            return LineString(first)
        polygon = Polygon(first, holes)
        return polygon if polygon.is_valid else only(repair(polygon), polygon)

    def discs(self, sites: Floats, radius: float) -> BaseGeometry | None:
        """No less than the demand's ground within the radius of the sites. None if that leaves the plane."""
        geod, turns = self._metric.geod, np.linspace(0, 360, _CORNERS, endpoint=False)
        # Edges may bulge past their corners, and a circle that holds all the demand need be no larger.
        away, extent = lengths(self.plane.of(sites)), 1.5 * self.farthest
        spans = np.minimum(radius / math.cos(math.pi / _CORNERS), (away + extent) * 1.01)
        matters = away - spans <= extent
        if geod is not None and (away + spans)[matters].max(initial=0) >= _FARTHEST_RIM * geod.b:
            return None
        discs, directions = [], np.column_stack([np.cos(np.radians(turns)), np.sin(np.radians(turns))])
        for site, span in zip(sites[matters], spans[matters]):
            self._metric.clock.check()
            if geod is None:
                ring = site + span * directions
            else:
                ring = travel(geod, np.tile(site, (_CORNERS, 1)), turns, np.full(_CORNERS, span))
            discs.append(Polygon(self.plane.of(ring)).buffer(0))
        return unary_union(discs)

    def size(self, geometry: BaseGeometry) -> float:
        geod, size = self._metric.geod, 0.0
        if geod is None:
            return float(geometry.area or geometry.length)
        for part in parts(geometry):
            paths = [columns(self.plane.spots(uv)) for uv in coordinate_lists(part)]
            if part.geom_type == "Polygon":
                shell, *holes = (abs(geod.polygon_area_perimeter(*path)[0]) for path in paths)
                size += shell - sum(holes)
            else:
                size += geod.line_length(*paths[0])
        return size


def is_wide(metric: Metric, pieces: Pieces) -> bool:
    """Whether some of them lie beyond a quarter of the globe from their middle."""
    inner = vertices(part.representative_point() for part, _ in pieces.polygons)
    # The corners alone would miss an edge that goes round the world.
    on_edges = (along(pieces.edges, np.array([fraction])) for fraction in (0, 1 / 3, 2 / 3))
    return (
        Projected(metric, np.vstack([pieces.points[:, :2], inner, *on_edges])).farthest > metric.convex_range
    )
