"""One place can have several x, a turn of the globe apart. Geometries meet here, whichever they use."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from shapely.geometry import Polygon
from shapely.geometry.base import BaseGeometry
from shapely.ops import unary_union

from ..arrays import Bools, Floats, lengths
from ..errors import PCenterError
from ..geometry.shapes import shifted, touches, vertices, x_range
from ..translation import tr
from .frame import Frame

# No real data lies this many turns from other data, and each turn costs a copy.
_MOST_TURNS = 64
# The fraction of a turn by which a rounded coordinate may pass the map's edge and still be on the map.
_EDGE_ROUNDING = 5e-9
# A round trip that misses by this fraction of the globe's radius has changed sides. No rough inverse does.
_OTHER_SIDE = 0.1


@dataclass(frozen=True)
class Longitudes:
    """A geographic or cylindrical CRS shows the world again every `turn` along x; in any other, `turn` is 0.

    `middle` is the x of the map's middle, and `pole` the y of the north pole where y is an angle.
    It holds nothing of pyproj, so any thread may use it.
    """

    turn: float = 0.0
    middle: float = 0.0
    pole: float | None = None

    @classmethod
    def of(cls, frame: Frame) -> Longitudes:
        if frame.is_angular:
            return cls(frame.full_turn, 0.0, frame.full_turn / 4)
        if frame.geod is None:
            return cls()
        on_equator, further_north = (_xs_at(frame, [-100, 10, 130], latitude) for latitude in (0, 45))
        if not (np.isfinite(on_equator).all() and np.allclose(on_equator, further_north, rtol=1e-9)):
            return cls()
        meridian = central_meridian(frame, np.zeros(2))
        west, middle, east = _xs_at(frame, [meridian - 90, meridian, meridian + 90], 0).tolist()
        return cls(2 * abs(east - west), middle)

    def middle_for(self, xs: Floats) -> float:
        """The middle of the range that these x are written in, such as 180 for 0 to 360."""
        low, high = xs.min() - self.middle, xs.max() - self.middle
        is_beyond = max(-low, high) > self.turn * (0.5 + _EDGE_ROUNDING)
        return self.middle + is_beyond * math.copysign(self.turn / 2, low + high)

    def near(self, xy: Floats, x: float | Floats) -> Floats:
        """The same places, within half a turn of `x`."""
        if not self.turn:
            return xy
        turns = np.nan_to_num(np.round((xy[:, 0] - x) / self.turn), posinf=0, neginf=0)
        return xy - np.outer(turns, [self.turn, 0])

    def shifts(self, span: Sequence[float], onto: Sequence[float]) -> list[float]:
        """The whole turns that make one range of x meet another."""
        if not self.turn:
            return [0.0]
        first, last = math.ceil((onto[0] - span[1]) / self.turn), math.floor((onto[1] - span[0]) / self.turn)
        if max(-first, last) > _MOST_TURNS:
            raise PCenterError(
                tr(
                    "Some coordinates run many times around the globe: they may be metres or feet tagged "
                    "as degrees. Assign the CRS that the data is really in."
                )
            )
        return [turns * self.turn for turns in range(first, last + 1)]

    def repeated(self, geometry: BaseGeometry, over: Sequence[BaseGeometry]) -> BaseGeometry:
        """The geometry wherever its ground recurs among the others, ready for a flat overlay with them."""
        if not self.turn or geometry.is_empty or all(other.is_empty for other in over):
            return geometry
        shifts = self.shifts(x_range([geometry]), x_range(over))
        return _copies(geometry, shifts, over) if any(shifts) else geometry

    def intersection(self, geometry: BaseGeometry, area: BaseGeometry) -> BaseGeometry:
        """In the coordinates of `geometry`."""
        return geometry.intersection(self.repeated(area, [geometry]))

    def clip(self, geometries: Sequence[BaseGeometry], area: BaseGeometry) -> list[BaseGeometry]:
        """The intersection of each geometry with the area."""
        repeated = self.repeated(area, geometries)
        if repeated is area and self.pole is not None and not area.is_empty:
            # This union only reorders vertices, but the fingerprints of stored answers hold that order.
            repeated = _copies(area, (-self.turn, 0, self.turn), [])
        return [geometry.intersection(repeated) for geometry in geometries]

    def difference(self, geometry: BaseGeometry, area: BaseGeometry) -> BaseGeometry:
        """In the coordinates of `geometry`."""
        return geometry.difference(self.repeated(area, [geometry]))

    def union(self, geometries: Sequence[BaseGeometry]) -> BaseGeometry:
        """Polygons, or lines, with no ground twice: of what is written twice, the western copy stays."""
        whole = geometries[0] if len(geometries) == 1 else unary_union(geometries)
        if whole.is_empty:
            return whole
        west, east = x_range([whole])
        if not 0 < self.turn < east - west:
            return whole
        eastwards = [shift for shift in self.shifts((west, east), (west, east)) if shift > 0]
        twins = _copies(whole, eastwards, [])
        return whole.difference(twins) if whole.intersects(twins) and not whole.touches(twins) else whole

    def touches(self, area: BaseGeometry, xy: Floats) -> Bools:
        """Which places lie in the area or on its edge."""
        return touches(area, self.written_in(area, xy))

    def written_in(self, area: BaseGeometry, xy: Floats) -> Floats:
        """The same places. Those on the area's ground get an x that lies in it."""
        if not self.turn or area.is_empty or len(xy) == 0:
            return xy
        xy, outside = xy.copy(), np.flatnonzero(~touches(area, xy))
        for shift in filter(None, self.shifts((xy[:, 0].min(), xy[:, 0].max()), x_range([area]))):
            is_inside = touches(area, xy[outside] + [shift, 0])
            xy[outside[is_inside], 0] += shift
            outside = outside[~is_inside]
        return xy

    def box(self, west: float, south: float, east: float, north: float) -> Floats:
        """The ring of a rectangle, such as a map's view, without what lies past a pole or repeats."""
        if self.pole is not None:
            south, north = np.clip([south, north], -self.pole, self.pole)
        if 0 < self.turn <= east - west:
            west, east = self.middle - self.turn / 2, self.middle + self.turn / 2
        return np.array([(west, south), (east, south), (east, north), (west, north), (west, south)])

    def joined_line(self, path: Floats) -> Floats:
        """A path of short steps, running on past the map's edge where it jumped to the other side."""
        if not self.turn:
            return path
        turns = np.cumsum(np.round(np.diff(path[:, 0], prepend=path[0, 0]) / self.turn))
        return path - np.outer(turns, [self.turn, 0])

    def joined_rings(self, rings: Sequence[Floats]) -> list[Floats] | None:
        """The same for a polygon's rings, shell first. None if they circle a pole and cannot be closed."""
        if not self.turn:
            return list(rings)
        shell, *holes = joined = [self.joined_line(ring) for ring in rings]
        if any(abs(ring[-1, 0] - ring[0, 0]) > self.turn / 2 for ring in joined):
            return None if holes or self.pole is None else [self._closed_at_pole(shell, self.pole)]
        middle = (shell[:, 0].min() + shell[:, 0].max()) / 2
        return [shell, *(hole + (self.near(hole[:1], middle) - hole[:1]) for hole in holes)]

    def _closed_at_pole(self, ring: Floats, north: float) -> Floats:
        pole = math.copysign(north, ring[:, 1].mean())

        def closed(path: Floats) -> Floats:
            return np.vstack([path, [path[-1, 0], pole], [path[0, 0], pole], path[0]])

        if Polygon(closed(ring)).is_valid:
            return closed(ring)
        # The way to the pole crossed the ring, which it cannot do from the vertex nearest to the pole.
        start = int((ring[:, 1] * pole).argmax())
        rolled = np.vstack([ring[start:-1], ring[: start + 1]])
        return closed(self.joined_line(self.near(rolled, self.middle)))


DEGREES = Longitudes(360.0, 0.0, 90.0)


def wrapped(degrees: Floats) -> Floats:
    """The same angles from -180 to 180."""
    return degrees - 360 * np.round(degrees / 360)


def central_meridian(frame: Frame, near: Floats) -> float:
    """Opposite the seam, which is the largest step along a parallel if that outlasts the zooming."""
    west, east = near[0] - 181, near[0] + 181
    for _ in range(5):
        lons = np.linspace(west, east, 700)
        xy = frame.from_lonlat(np.column_stack([lons, np.full_like(lons, np.clip(near[1], -80, 80))]))
        with np.errstate(invalid="ignore"):
            steps = np.nan_to_num(lengths(np.diff(xy, axis=0)), posinf=0)
        west, east = lons[steps.argmax()], lons[steps.argmax() + 1]
    # Central meridians are round numbers, in degrees or in seconds.
    return float(wrapped(np.round((west + 180) * 3.6e6) / 3.6e6) if steps.max() > 1 else near[0])


def past_the_edge(frame: Frame, xy: Floats) -> Bools:
    """Which coordinates name a place that the map shows elsewhere, though not a whole turn away.

    A map with a curved edge, such as the sinusoidal, can be read past it. No overlay can match that ground.
    """
    if frame.geod is None or Longitudes.of(frame).turn:
        return np.zeros(len(xy), dtype=bool)
    misses = lengths(frame.from_lonlat(frame.to_lonlat_or_nan(xy)) - xy)
    return np.isfinite(misses) & (misses > _OTHER_SIDE * frame.geod.a)


def _xs_at(frame: Frame, longitudes: Sequence[float], latitude: float) -> Floats:
    return frame.from_lonlat(np.array([(longitude, latitude) for longitude in longitudes], dtype=float))[:, 0]


def _copies(geometry: BaseGeometry, shifts: Sequence[float], others: Sequence[BaseGeometry]) -> BaseGeometry:
    copies, anchors = [], np.unique(vertices([geometry, *others])[:, 0])
    for shift in shifts:
        copies.append(shifted(geometry, shift, anchors))
        # A band around the globe meets its next copy.
        anchors = np.union1d(anchors, x_range(copies[-1:]))
    return unary_union(copies)
