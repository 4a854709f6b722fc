"""Geometry between QGIS and shapely."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from qgis.core import (
    QgsAbstractGeometry,
    QgsCoordinateReferenceSystem,
    QgsCurve,
    QgsCurvePolygon,
    QgsGeometry,
    QgsLineString,
    QgsPoint,
)
from shapely.geometry import LineString, MultiPoint, Point, Polygon
from shapely.geometry.base import BaseGeometry

from ..pcenter_core.internal import Floats, check_stop
from .threads import in_lasting_thread

POINT, LINE, AREA = 0, 1, 2

_WKB_HEADER_BYTES = 9


@dataclass(frozen=True, eq=False)
class Piece:
    """Points, one line or one polygon (shell first), as arrays of x and y.

    `features` numbers the feature that it belongs to, or that each of the points does, within its layer.
    """

    dimension: int
    paths: list[Floats]
    weight: float = 1.0
    features: Sequence[int] = ()

    def to_shapely(self) -> BaseGeometry:
        first = self.paths[0]
        if self.dimension == AREA:
            return Polygon(first, self.paths[1:])
        if self.dimension == LINE:
            return LineString(first)
        return Point(first[0]) if len(first) == 1 else MultiPoint(first)


def pieces_of(geometry: QgsAbstractGeometry, feature: int, curve_tolerance: float) -> Iterator[Piece]:
    """Any QGIS geometry, including what shapely rejects: curves, M, open rings, lines of one point."""
    if geometry.isEmpty():
        return
    if isinstance(geometry, QgsPoint):
        yield Piece(POINT, [np.array([[geometry.x(), geometry.y()]])], features=(feature,))
    elif isinstance(geometry, QgsCurve):
        path = _path(geometry, curve_tolerance)
        yield Piece(LINE if len(path) > 1 else POINT, [path], features=(feature,))
    elif isinstance(geometry, QgsCurvePolygon):
        rings = [geometry.exteriorRing(), *map(geometry.interiorRing, range(geometry.numInteriorRings()))]
        paths = [_closed(_path(ring, curve_tolerance)) for ring in rings if not ring.isEmpty()]
        yield Piece(AREA, paths, features=(feature,))
    else:
        member = geometry.patchN if hasattr(geometry, "patchN") else geometry.geometryN
        for number in range(geometry.partCount()):
            yield from pieces_of(member(number), feature, curve_tolerance)


def shapes_of(pieces: Iterable[Piece]) -> list[BaseGeometry]:
    shapes = []
    for piece in pieces:
        check_stop()
        shapes.append(piece.to_shapely())
    return shapes


def vertices_of(pieces: Iterable[Piece]) -> Floats:
    return np.vstack([np.empty((0, 2)), *(path for piece in pieces for path in piece.paths)])


def line_vertices(line: QgsLineString) -> Floats:
    packed = np.frombuffer(bytes(line.asWkb()), dtype=float, offset=_WKB_HEADER_BYTES)
    return packed.reshape(line.numPoints(), -1)[:, :2].copy()


def to_qgis(geometry: BaseGeometry) -> QgsGeometry:
    return from_wkb(b"" if geometry.is_empty else geometry.wkb)


def from_wkb(wkb: bytes) -> QgsGeometry:
    geometry = QgsGeometry()
    if wkb:
        geometry.fromWkb(wkb)
    return geometry


def qgis_crs(wkt: str) -> QgsCoordinateReferenceSystem:
    if not wkt:
        return QgsCoordinateReferenceSystem()
    return in_lasting_thread(lambda: QgsCoordinateReferenceSystem.fromWkt(wkt))


def proj_crs(definition: str) -> QgsCoordinateReferenceSystem:
    return in_lasting_thread(lambda: QgsCoordinateReferenceSystem.fromProj(definition))


def wgs84() -> QgsCoordinateReferenceSystem:
    return in_lasting_thread(lambda: QgsCoordinateReferenceSystem("EPSG:4326"))


def crs_wkt(crs: QgsCoordinateReferenceSystem) -> str:
    return crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED) if crs.isValid() else ""


def crs_name(crs: QgsCoordinateReferenceSystem) -> str:
    return crs.userFriendlyIdentifier() if crs.isValid() else ""


def is_planar(crs: QgsCoordinateReferenceSystem) -> bool:
    """Whether coordinates have no place on a globe: there is no CRS, or an engineering one."""
    return "ELLIPSOID[" not in crs_wkt(crs)


def core_crs(crs: QgsCoordinateReferenceSystem) -> str | None:
    return None if is_planar(crs) else crs_wkt(crs)


def is_geographic(crs: QgsCoordinateReferenceSystem) -> bool:
    """QGIS 3.22's own test misses a geographic CRS that has no authority's code."""
    wkt = crs_wkt(crs)
    return crs.isGeographic() or ("CS[ellipsoidal" in wkt and "PROJCRS[" not in wkt and not is_planar(crs))


def _path(curve: QgsCurve, tolerance: float) -> Floats:
    if not isinstance(curve, QgsLineString):
        curve = curve.curveToLine(tolerance, QgsAbstractGeometry.SegmentationToleranceType.MaximumDifference)
    return line_vertices(curve)


def _closed(ring: Floats) -> Floats:
    while len(ring) < 4 or ring[0].tobytes() != ring[-1].tobytes():
        ring = np.vstack([ring, ring[:1]])
    return ring
