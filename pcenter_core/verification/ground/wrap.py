"""The verifier's own handling of longitudes: every area is folded onto one copy of the world.

The solver goes the other way, and repeats one area over another. A mistake in either shows as a rejection.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np
from shapely.geometry import MultiPolygon, box
from shapely.geometry.base import BaseGeometry
from shapely.ops import unary_union

from ...arrays import Floats, Ints
from ...errors import PCenterError
from ...geodesy.frame import Frame
from ...geometry.shapes import polygons, shifted, vertices, x_range
from ...translation import tr

# Coordinates farther out than this many worlds are in another unit.
_MOST_WORLDS = 64


class Wrap:
    """`width` is that of the world where the CRS repeats it along x, and else 0."""

    def __init__(self, frame: Frame) -> None:
        self.width, self._west, self.world = 0.0, 0.0, None
        if frame.is_angular:
            self.width = frame.full_turn
            self._west, ys = -self.width / 2, np.array([-1, 1]) * self.width / 4
        elif frame.geod is not None and (width := _cylinder_width(frame)):
            self.width = width
            self._west, ys = frame.from_lonlat(np.zeros((1, 2)))[0, 0] - width / 2, _polar_ys(frame)
        if self.width:
            self.world = box(self._west, ys.min(), self._west + self.width, ys.max())

    def copies(self, xy: Floats, x: Floats | float) -> list[Floats]:
        """The same places as near to `x` as they come, and a world to either side."""
        if not self.width:
            return [xy]
        worlds = np.nan_to_num(np.round((x - xy[:, 0]) / self.width), posinf=0, neginf=0)
        return [xy + np.outer(worlds + more, [self.width, 0]) for more in (0, -1, 1)]

    def within_bounds(self, xy: Floats, area: BaseGeometry) -> Iterator[tuple[Ints, Floats]]:
        """The places that have a copy in the area's bounding box, and those copies."""
        low, high = np.reshape(area.bounds, (2, 2))
        for copy in self.copies(xy, (low[0] + high[0]) / 2):
            rows = np.flatnonzero(((copy >= low) & (copy <= high)).all(axis=1))
            yield rows, copy[rows]

    def fold(self, areas: Sequence[BaseGeometry]) -> list[BaseGeometry]:
        """Each area on the first copy of the world. Edges that they share stay shared."""
        if not self.width:
            return list(areas)
        anchors = np.unique(vertices(areas)[:, 0])
        return [self._folded(area, anchors) for area in areas]

    def clip(self, geometries: Sequence[BaseGeometry], area: BaseGeometry) -> list[BaseGeometry]:
        """What each geometry has in the area, in its own coordinates."""
        if self.width and not area.is_empty and len(xs := np.unique(vertices(geometries)[:, 0])):
            (folded,) = self.fold([area])
            worlds = self._worlds(xs[0] - self.width, xs[-1] + self.width)
            area = unary_union([shifted(folded, world * self.width, xs) for world in worlds])
        return [geometry.intersection(area) for geometry in geometries]

    def _folded(self, area: BaseGeometry, anchors: Floats) -> BaseGeometry:
        if area.is_empty or (worlds := self._worlds(*x_range([area]))) == range(1):
            return area
        _, south, _, north = area.bounds
        strip = box(self._west, south - 1, self._west + self.width, north + 1)
        copies = unary_union([shifted(area, -world * self.width, anchors) for world in worlds])
        return MultiPolygon(polygons(copies.intersection(strip)))

    def _worlds(self, low: float, high: float) -> range:
        """The copies of the world that a range of x enters. The first is number 0."""
        first, end = math.floor((low - self._west) / self.width), math.ceil((high - self._west) / self.width)
        if max(-first, end) > _MOST_WORLDS:
            raise PCenterError(
                tr(
                    "Some coordinates lie far off the globe: they may be metres or feet tagged as "
                    "degrees. Assign the CRS that the data is really in."
                )
            )
        return range(first, end)


def _cylinder_width(frame: Frame) -> float:
    """Four equal steps go round a cylinder at any latitude, though one of them jumps at the seam."""
    lonlat = np.array([(lon, lat) for lat in (0, 50) for lon in (-180, -90, 0, 90, 180)], dtype=float)
    xy = frame.from_lonlat(lonlat)
    if not np.isfinite(xy).all():
        return 0.0
    steps = np.abs(np.diff(xy[:, 0].reshape(2, -1)))
    step = float(np.median(steps))
    is_even = np.isclose(steps, step, rtol=1e-9) | np.isclose(steps, 3 * step, rtol=1e-9)
    return 4 * step if is_even.all() else 0.0


def _polar_ys(frame: Frame) -> Floats:
    """Of the poles, or of the parallels beside them where the CRS cannot show those."""
    poles, beside = (frame.from_lonlat(np.array([[0.0, -lat], [0.0, lat]])) for lat in (90, 89.9999))
    return (poles if np.isfinite(frame.to_lonlat_or_nan(poles)).all() else beside)[:, 1]
