"""Demand sorted into areas, lines and points, and its size on the ground."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from shapely.geometry import GeometryCollection, MultiLineString, MultiPoint, MultiPolygon, box
from shapely.geometry.base import BaseGeometry
from shapely.ops import unary_union

from ..arrays import Bools, Floats, no_points
from ..ground.frame import Frame, columns
from ..shapes import coordinate_lists, parts, polygons
from .refining import refine
from .ruler import in_space

_RELATIVE_TOLERANCE = 1e-7
_LEAST_TOLERANCE_METRES = 1e-4


@dataclass(frozen=True, eq=False)
class Demand:
    """Overlapping areas and lines count once; repeated points count each time."""

    areas: BaseGeometry
    lines: BaseGeometry
    points: Floats

    @classmethod
    def of(cls, geometries: Iterable[BaseGeometry]) -> Demand:
        areas: list[BaseGeometry] = []
        lines: list[BaseGeometry] = []
        points = [no_points()]
        for geometry in geometries:
            if geometry.geom_type == "MultiPolygon" and not geometry.is_empty:
                areas.append(geometry)
                continue
            for part in parts(geometry):
                if "Point" in part.geom_type:
                    points += coordinate_lists(part)
                else:
                    (areas if part.geom_type == "Polygon" else lines).append(part)
        return cls(areas[0] if len(areas) == 1 else unary_union(areas), unary_union(lines), np.vstack(points))

    def geometry(self) -> BaseGeometry:
        """One geometry; a collection only where there are several kinds, or none."""
        points = MultiPoint(self.points) if len(self.points) else MultiPoint()
        kinds = [kind for kind in (self.areas, self.lines, points) if not kind.is_empty]
        return kinds[0] if len(kinds) == 1 else GeometryCollection(kinds)

    def xs(self) -> Floats:
        """Coordinates that span the demand's range of x."""
        spans = [kind.bounds[::2] for kind in (self.areas, self.lines) if not kind.is_empty]
        return np.concatenate([*spans, self.points[:, 0]])


def only(geometry: BaseGeometry, like: BaseGeometry) -> BaseGeometry:
    """An overlay's result without the scraps of lower dimension that touching leaves."""
    if "Polygon" in like.geom_type:
        return geometry if "Polygon" in geometry.geom_type else MultiPolygon(polygons(geometry))
    if "LineString" in geometry.geom_type:
        return geometry
    return MultiLineString([part for part in parts(geometry) if part.geom_type == "LineString"])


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
    if np.ptp(in_space(frame.geod, np.vstack(traced)), axis=0).max() < 1.9 * frame.geod.b:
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
