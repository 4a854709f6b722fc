"""Carrying areas from the globe into a CRS, with its seam, its poles and the places it cannot show."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from pyproj import Geod
from shapely.geometry import MultiPolygon, Polygon, box
from shapely.geometry.base import BaseGeometry
from shapely.ops import unary_union

from ..arrays import Bools, Floats, crosses, lengths
from ..geometry.shapes import coordinate_lists, polygons
from .distances import distances, in_space
from .frame import Frame
from .graticule import along_graticule
from .longitudes import DEGREES, Longitudes, central_meridian, wrapped
from .refining import refine

LONGEST_STEP_DEGREES = 2.0
_SEAM_PROBE_DEGREES = 1e-7
_LARGEST_COORDINATE = 1e10


class Chart:
    """The globe cut open along the CRS's seam.

    Its "sheet" coordinates are latitude, and longitude counted from the meridian opposite the seam,
    so that whatever is connected on the sheet is connected in the CRS.
    """

    def __init__(self, frame: Frame, geod: Geod, near: Floats, xs: Floats) -> None:
        """`near` is a spot that the CRS shows. Where the CRS repeats the world, `xs` pick the copy."""
        self.frame, self.geod = frame, geod
        self._meridian = 0.0 if frame.is_geographic else central_meridian(frame, near)
        self._longitudes = Longitudes.of(frame)
        middle, half = self._longitudes.middle_for(xs), self._longitudes.turn / 2
        self._window = min(middle - half, xs.min()), max(middle + half, xs.max())

    def to_sheet(self, lonlat: Floats) -> Floats:
        return np.column_stack([wrapped(lonlat[:, 0] - self._meridian), lonlat[:, 1]])

    def to_lonlat(self, sheet: Floats) -> Floats:
        return sheet + np.array([self._meridian, 0.0])

    def enclose(self, ring: Floats) -> BaseGeometry:
        """The part of the sheet to the right of a closed ring of longitudes and latitudes."""
        ring = self.to_sheet(ring)
        turns = np.r_[0, np.cumsum(np.round(np.diff(ring[:, 0]) / 360))]
        ring[:, 0] -= 360 * turns
        if turns[-1]:
            # Eastwards, the south pole is on the right. Laps before and after carry the ring off the sheet.
            laps = np.vstack([ring[:-1] - [360 * turns[-1] * lap, 0] for lap in range(-2, 3)])
            pole = 90 * turns[-1]
            return _sheet().intersection(_mended(Polygon([*laps, (laps[-1, 0], pole), (laps[0, 0], pole)])))
        inside = _mended(Polygon(ring))
        if turns.any():
            inside = _repeated(DEGREES, inside, (-180.0, 180.0))
        # Shapely 1.8's `is_ccw` loops over the corners in Python.
        is_anticlockwise = crosses(ring[:-1] - ring[0], ring[1:] - ring[0]).sum() >= 0
        return _sheet().difference(inside) if is_anticlockwise else inside

    def draw(self, areas: Sequence[BaseGeometry], tolerances: Floats) -> list[BaseGeometry]:
        """Areas of the sheet in the CRS, each with edges true to its tolerance in metres."""
        if not self.frame.is_geographic:
            areas = self._shown_parts(areas)
        nested = [[coordinate_lists(part) for part in polygons(area)] for area in areas]
        rings = [
            np.column_stack([ring, self._to_xy(ring), np.full(len(ring), tolerance)])
            for area, tolerance in zip(nested, tolerances)
            for part in area
            for ring in part
        ]
        drawn = iter(rings if self.frame.is_geographic else refine(rings, self._halve))
        return [self._assembled([[next(drawn)[:, 2:4] for _ in part] for part in area]) for area in nested]

    def _assembled(self, area: list[list[Floats]]) -> BaseGeometry:
        pieces = [_mended(Polygon(shell, holes)) for shell, *holes in area]
        if not pieces:
            return Polygon()
        whole = pieces[0] if len(pieces) == 1 else unary_union(pieces)
        return along_graticule(self._longitudes, _repeated(self._longitudes, whole, self._window))

    def _halve(self, starts: Floats, ends: Floats) -> tuple[Floats, Bools]:
        """Nodes are sheet coordinates, CRS coordinates and the tolerance."""
        middles = (starts + ends) / 2
        on_chord = self.frame.to_lonlat_or_nan(middles[:, 2:4])
        middles[:, 2:4] = self._to_xy(middles[:, :2])
        first, true, last = (in_space(self.geod, self.to_lonlat(at[:, :2])) for at in (starts, middles, ends))
        strays = np.linalg.norm(in_space(self.geod, on_chord) - true, axis=1)
        # The length test ends the halving where PROJ's inverse is too rough to meet the tolerance.
        long_enough = np.linalg.norm(last - first, axis=1) > 2 * np.maximum(middles[:, 4], strays)
        needed = (strays > middles[:, 4]) & long_enough
        needed |= np.abs(ends - starts)[:, :2].max(axis=1) > LONGEST_STEP_DEGREES
        return middles, needed & np.isfinite(middles).all(axis=1)

    def _to_xy(self, sheet: Floats) -> Floats:
        if self.frame.is_geographic:
            return sheet * (self.frame.full_turn / 360)
        # PROJ may put the seam itself on either side of the map, so it is approached from within.
        # Overshooting by a micrometre lets its two sides merge where the map has no cut there.
        on_seam = np.abs(sheet[:, 0]) > 180 - _SEAM_PROBE_DEGREES
        inwards = np.outer(np.sign(sheet[:, 0]) * on_seam, [-_SEAM_PROBE_DEGREES, 0])
        xy = self._project(sheet + inwards)
        with np.errstate(invalid="ignore"):
            xy[on_seam] += 1.0001 * (xy[on_seam] - self._project((sheet + 2 * inwards)[on_seam]))
        return xy

    def _project(self, sheet: Floats) -> Floats:
        """Corrected for the millimetres by which some projections miss their own inverse."""
        xy = self.frame.from_lonlat(self.to_lonlat(sheet))
        with np.errstate(invalid="ignore"):
            miss = xy - self.frame.from_lonlat(self.frame.to_lonlat_or_nan(xy))
            return np.where(lengths(miss)[:, None] < 100, xy + miss, xy)

    def _shown_parts(self, areas: Sequence[BaseGeometry]) -> Sequence[BaseGeometry]:
        """The areas without the tiles of a grid in which the CRS is undefined or torn."""
        bounds = np.array([area.bounds for area in areas if not area.is_empty])
        if len(bounds) == 0:
            return areas
        lons, lats = (
            np.linspace(low, high, 9 + int((high - low) / LONGEST_STEP_DEGREES))
            for low, high in zip(bounds.min(axis=0)[:2], bounds.max(axis=0)[2:])
        )
        grid = np.stack(np.meshgrid(lons, lats), axis=-1)
        nodes = np.dstack([grid, self._to_xy(grid.reshape(-1, 2)).reshape(grid.shape)])
        nodes[~(np.abs(nodes) < _LARGEST_COORDINATE)] = np.nan
        tile = max(lons[1] - lons[0], lats[1] - lats[0]) * math.radians(self.geod.a)
        across, upwards = (
            self._misses(a, b) < 0.75 * tile + 1
            for a, b in ((nodes[:, :-1], nodes[:, 1:]), (nodes[:-1], nodes[1:]))
        )
        hidden = ~(across[:-1] & across[1:] & upwards[:, :-1] & upwards[:, 1:])
        if not hidden.any():
            return areas
        rows, changes = np.nonzero(np.diff(hidden, prepend=False, append=False))
        runs = zip(rows[::2], changes[::2], changes[1::2])
        blank = unary_union(
            [box(lons[west], lats[row], lons[east], lats[row + 1]) for row, west, east in runs]
        )
        return [area.difference(blank) for area in areas]

    def _misses(self, starts: Floats, ends: Floats) -> Floats:
        """How far the middle of each edge in the CRS lies from its middle on the sheet."""
        middles = ((starts + ends) / 2).reshape(-1, 4)
        found = self.frame.to_lonlat_or_nan(middles[:, 2:])
        return distances(self.geod, found, self.to_lonlat(middles[:, :2])).reshape(starts.shape[:2])


def _repeated(longitudes: Longitudes, area: BaseGeometry, window: tuple[float, float]) -> BaseGeometry:
    """The area wherever its ground recurs between the window's two x."""
    if not longitudes.turn or area.is_empty:
        return area
    west, south, east, north = area.bounds
    strip = box(window[0], south - 1, window[1], north + 1)
    copies = longitudes.repeated(area, [strip])
    if copies is area and window[0] <= west and east <= window[1]:
        return area
    pieces = polygons(copies.intersection(strip))
    return pieces[0] if len(pieces) == 1 else MultiPolygon(pieces)


def _mended(polygon: Polygon) -> BaseGeometry:
    """Unlike make_valid, a zero buffer keeps what a ring encloses twice."""
    return polygon if polygon.is_valid else polygon.buffer(0)


def _sheet() -> Polygon:
    return box(-180, -90, 180, 90)
