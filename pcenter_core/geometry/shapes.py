"""Taking shapely geometries apart and mending them, alike on shapely 1.8 and 2."""

from __future__ import annotations

import struct
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
import shapely
from shapely import wkb
from shapely.geometry import GeometryCollection, LineString, MultiLineString, MultiPolygon, Point, Polygon
from shapely.geometry.base import BaseGeometry
from shapely.ops import polygonize, transform, unary_union
from shapely.validation import make_valid

from ..arrays import Bools, Floats, Ints, crosses, no_points
from ..stopping import check_stop

# As a fraction of the shift: a few of the last bits, or 40 nanometres for a turn of the Earth.
_SHIFT_ROUNDING = 1e-15
_WKB_POINT = np.dtype([("header", "V5"), ("xy", "<f8", 2)])
_WKB_HEADER, _WKB_LINE = struct.Struct("<xII"), 2
# Lines are packed so many at a time, and Stop is checked in between.
_LINES_AT_ONCE = 10_000
LINES = (LineString, MultiLineString)


def parts(geometry: BaseGeometry) -> Iterator[BaseGeometry]:
    """The non-empty polygons, lines, points and multipoints in a geometry."""
    if geometry.is_empty:
        return
    if geometry.geom_type in ("MultiPolygon", "MultiLineString", "GeometryCollection"):
        for member in geometry.geoms:
            yield from parts(member)
    else:
        yield geometry


def polygons(geometry: BaseGeometry) -> list[Polygon]:
    return [part for part in parts(geometry) if part.geom_type == "Polygon"]


def only(geometry: BaseGeometry, like: BaseGeometry) -> BaseGeometry:
    """An overlay's result without the parts of lower dimension that touching leaves."""
    if "Polygon" in like.geom_type:
        return geometry if "Polygon" in geometry.geom_type else MultiPolygon(polygons(geometry))
    if "LineString" in geometry.geom_type:
        return geometry
    return MultiLineString([part for part in parts(geometry) if part.geom_type == "LineString"])


def coordinate_lists(part: BaseGeometry) -> list[Floats]:
    """One array for each ring of a polygon, shell first; a single array for any other part."""
    if part.geom_type == "Polygon":
        return [np.asarray(ring.coords)[:, :2] for ring in (part.exterior, *part.interiors) if ring.coords]
    if part.geom_type == "MultiPoint":
        xy = _unpacked(part)
        return [xy[~np.isnan(xy).all(axis=1)]]
    return [np.asarray(part.coords)[:, :2]]


def point_coordinates(points: Sequence[Point]) -> Floats:
    """The x and y of points that are not empty."""
    return _unpacked(GeometryCollection(points)) if points else no_points()


def line_coordinates(lines: Sequence[BaseGeometry]) -> tuple[Floats, Ints, Ints]:
    """The x and y along `LINES` that are not empty, and for each part its count of them and its line's index.

    They are read from WKB, since shapely takes long over each line.
    """
    runs, owners = [], []
    for first in range(0, len(lines), _LINES_AT_ONCE):
        check_stop()
        some = lines[first : first + _LINES_AT_ONCE]
        packed = wkb.dumps(GeometryCollection(some), output_dimension=2, big_endian=False)
        at, owner, members_left = _WKB_HEADER.size, first - 1, 0
        while at < len(packed):
            kind, count = _WKB_HEADER.unpack_from(packed, at)
            at += _WKB_HEADER.size
            owner, members_left = (owner, members_left - 1) if members_left else (owner + 1, 0)
            if kind != _WKB_LINE:
                members_left += count
            elif count:
                runs.append(packed[at : (at := at + 16 * count)])
                owners.append(owner)
    xy = np.frombuffer(b"".join(runs), "<f8").reshape(-1, 2).astype(float)
    return xy, np.array([len(run) // 16 for run in runs], dtype=int), np.array(owners, dtype=int)


def _unpacked(points: BaseGeometry) -> Floats:
    """All at once, since shapely 1.8 takes long over each point."""
    packed = wkb.dumps(points, output_dimension=2, big_endian=False)
    return np.asarray(np.frombuffer(packed, dtype=_WKB_POINT, offset=9)["xy"], dtype=float)


def touches(area: BaseGeometry, xy: Floats) -> Bools:
    """Which points lie in the area or on its edge."""
    if area.is_empty or len(xy) == 0:
        return np.zeros(len(xy), dtype=bool)
    x, y = np.ascontiguousarray(xy.T)
    if hasattr(shapely, "intersects_xy"):
        return np.asarray(shapely.intersects_xy(area, x, y))
    from shapely import vectorized

    inside = vectorized.contains(area, x, y)
    return np.asarray(inside | vectorized.touches(area, x, y))


def contains(area: BaseGeometry, xy: Floats) -> Bools:
    """Which points lie in the area and not on its edge. With shapely 1.8, far quicker than `touches`."""
    if len(xy) == 0:
        return np.zeros(0, dtype=bool)
    x, y = np.ascontiguousarray(xy.T)
    if hasattr(shapely, "contains_xy"):
        return np.asarray(shapely.contains_xy(area, x, y))
    from shapely import vectorized

    return np.asarray(vectorized.contains(area, x, y))


def x_range(geometries: Iterable[BaseGeometry]) -> tuple[float, float]:
    bounds = np.array([geometry.bounds for geometry in geometries if not geometry.is_empty])
    return float(bounds[:, 0].min()), float(bounds[:, 2].max())


def vertices(geometries: Iterable[BaseGeometry]) -> Floats:
    paths = (xy for geometry in geometries for part in parts(geometry) for xy in coordinate_lists(part))
    return np.vstack([no_points(), *paths])


def shifted(geometry: BaseGeometry, shift: float, anchors: Floats) -> BaseGeometry:
    """Moved along x. An x that misses one of the sorted `anchors` only by rounding lands on it.

    Edges that were shared then still are, and leave no sliver in which a center could stand.
    """
    rounding = _SHIFT_ROUNDING * abs(shift)

    def move(xy: Floats) -> Floats:
        xs = xy[:, 0] + shift
        nearby = anchors[np.searchsorted(anchors, xs - rounding).clip(max=len(anchors) - 1)]
        return np.column_stack([np.where(np.abs(nearby - xs) <= rounding, nearby, xs), xy[:, 1]])

    if not shift:
        return geometry
    if hasattr(shapely, "transform"):
        moved = shapely.transform(geometry, move)
    else:
        moved = transform(lambda xs, ys: move(np.column_stack([xs, ys])).T, geometry)
    return moved if moved.is_valid else repair(moved)


def flatten(geometry: BaseGeometry) -> BaseGeometry:
    """The geometry without Z and M."""
    if geometry.has_z or getattr(geometry, "has_m", False):
        return wkb.loads(wkb.dumps(geometry, output_dimension=2))
    return geometry


def repair(geometry: BaseGeometry) -> BaseGeometry:
    """A valid geometry that keeps all that the invalid one encloses.

    `make_valid` alone reads rings by parity, and so drops whatever is enclosed twice.
    """
    pieces = []
    for part in parts(geometry):
        if part.is_valid:
            pieces.append(part)
            continue
        pieces += [piece for piece in parts(make_valid(part)) if piece.geom_type != "Polygon"]
        if part.geom_type == "Polygon":
            shell, *holes = (_enclosed(ring) for ring in coordinate_lists(part))
            holes = [hole for hole in holes if not hole.is_empty]
            inside = [not shell.is_empty and hole.intersection(shell).area > 0 for hole in holes]
            pieces += [hole for hole, is_inside in zip(holes, inside) if not is_inside]
            cut = [hole for hole, is_inside in zip(holes, inside) if is_inside]
            pieces.append(shell.difference(unary_union(cut)) if cut else shell)
    return unary_union([piece for piece in pieces if not piece.is_empty])


def _enclosed(ring: Floats) -> BaseGeometry:
    if len(np.unique(ring, axis=0)) < 3:
        return Polygon()
    faces = polygonize(unary_union(LineString(ring)))
    return unary_union([face for face in faces if _winds_around(ring, face)])


def _winds_around(ring: Floats, face: Polygon) -> bool:
    spokes = ring - np.asarray(face.representative_point().coords[0])
    turns = np.arctan2(crosses(spokes[:-1], spokes[1:]), (spokes[:-1] * spokes[1:]).sum(axis=1))
    return bool(abs(turns.sum()) > np.pi)
