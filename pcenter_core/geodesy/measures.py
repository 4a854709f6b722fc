"""Length and area on the ground, of geometry whose edges are straight in its CRS."""

from __future__ import annotations

import numpy as np
from shapely.geometry import box
from shapely.geometry.base import BaseGeometry

from ..arrays import Bools, Floats
from ..geometry.shapes import coordinate_lists, only, parts, polygons
from .distances import in_space
from .frame import Frame, columns
from .refining import refine

_RELATIVE_TOLERANCE = 1e-7
_LEAST_TOLERANCE_METRES = 1e-4


def trace(frame: Frame, geometry: BaseGeometry) -> list[Floats]:
    """The spots along each ring and line, so close that geodesics between them follow its edges."""
    paths = [xy for part in parts(geometry) for xy in coordinate_lists(part)]
    if frame.geod is None or not paths:
        return paths

    def located(xy: Floats) -> Floats:
        lonlat = frame.to_lonlat(xy)
        return np.hstack([xy, lonlat, in_space(frame.geod, lonlat)])

    def halve(starts: Floats, ends: Floats) -> tuple[Floats, Bools]:
        chords = (starts + ends) / 2
        middles = located(chords[:, :2])
        return middles, np.linalg.norm(middles[:, 4:] - chords[:, 4:], axis=1) > tolerance

    nodes = located(np.vstack(paths))
    # An edge around the world ends where it began, so a point along the first edge adds to the size.
    size = np.ptp(np.vstack([nodes, located(nodes[:2, :2].mean(axis=0, keepdims=True))])[:, 4:], axis=0).max()
    tolerance = max(_RELATIVE_TOLERANCE * size, _LEAST_TOLERANCE_METRES)
    lasts = np.cumsum([len(path) for path in paths])[:-1]
    return [path[:, 2:4] for path in refine(np.split(nodes, lasts), halve)]


def ground_length(frame: Frame, lines: BaseGeometry, traced: list[Floats] | None = None) -> float:
    if frame.geod is None:
        return float(lines.length)
    return float(sum(frame.geod.line_length(*columns(path)) for path in traced or trace(frame, lines)))


def ground_area(frame: Frame, areas: BaseGeometry, traced: list[Floats] | None = None) -> float:
    if frame.geod is None or areas.is_empty:
        return float(areas.area)
    traced = traced or trace(frame, areas)
    if np.ptp(np.vstack(traced)[:, 0]) < 180:
        return _sum_of_rings(frame, areas, traced)
    # A ring's area is taken to be the smaller side, so what may exceed half the globe goes in strips.
    west, south, east, north = areas.bounds
    cuts = np.linspace(west, east, 5)
    strips = [only(areas.intersection(box(a, south, b, north)), areas) for a, b in zip(cuts, cuts[1:])]
    return sum(_sum_of_rings(frame, strip, trace(frame, strip)) for strip in strips)


def _sum_of_rings(frame: Frame, areas: BaseGeometry, rings: list[Floats]) -> float:
    signs = [sign for part in polygons(areas) for sign in [1] + [-1] * len(part.interiors)]
    sizes = [abs(frame.geod.polygon_area_perimeter(*columns(ring))[0]) for ring in rings if frame.geod]
    return max(float(np.dot(signs, sizes)), 0.0)
