"""Tables from shapes and a record for each."""

from __future__ import annotations

import struct
from collections.abc import Sequence
from typing import Any

from shapely.geometry import MultiLineString, MultiPoint, MultiPolygon
from shapely.geometry.base import BaseGeometry

from ...pcenter_core.internal import Floats, coordinate_lists, parts
from ..inputs.reprojection import wgs84_positions
from ..inputs.request import Inputs
from . import tables
from .tables import Table

# Each kind of shape, and the field that says how much of it there is.
MEASURES = {"MultiPolygon": "area", "MultiLineString": "length", "MultiPoint": "points"}
POSITION = ("x", "y", "longitude", "latitude")

Record = dict[str, Any]


def point_table(key: str, xy: Floats, fields: tuple[str, ...], records: Sequence[Record]) -> Table:
    rows = [(point_wkb(*at), values_of(fields, record)) for at, record in zip(xy.tolist(), records)]
    return Table(key, "Point", fields, rows)


def tables_by_kind(
    role: str,
    kinds: list[str],
    fields: tuple[str, ...],
    geometries: Sequence[BaseGeometry],
    records: Sequence[Record],
) -> list[Table]:
    """A table for each kind of shape that occurs. The first has the role as its key; others add a suffix."""
    found: list[Table] = []
    for kind in MEASURES:
        shapes = (only(kind, geometry) for geometry in geometries)
        rows = [
            (shape.wkb, values_of(fields, record))
            for shape, record in zip(shapes, records)
            if not shape.is_empty
        ]
        if rows or kind in kinds:
            found.append(Table(role + (tables.SUFFIXES[kind] if found else ""), kind, fields, rows))
    return found


def kinds_of(geometries: Sequence[BaseGeometry]) -> list[str]:
    names = {part.geom_type.removeprefix("Multi") for geometry in geometries for part in parts(geometry)}
    return [kind for kind in MEASURES if kind.removeprefix("Multi") in names]


def only(kind: str, geometry: BaseGeometry) -> BaseGeometry:
    if geometry.geom_type == kind:
        return geometry
    members = [part for part in parts(geometry) if kind.endswith(part.geom_type)]
    if kind == "MultiPoint":
        return MultiPoint([xy for part in members for xy in coordinate_lists(part)[0].tolist()])
    return MultiPolygon(members) if kind == "MultiPolygon" else MultiLineString(members)


def positions(inputs: Inputs, xy: Floats, first_id: int = 1) -> list[Record]:
    lonlat = None if inputs.planar else wgs84_positions(inputs.crs, inputs.wgs84_operation, xy)
    places = [(None, None)] * len(xy) if lonlat is None else lonlat.tolist()
    return [
        {"id": number, **dict(zip(POSITION, (*at, *place)))}
        for number, (at, place) in enumerate(zip(xy, places), start=first_id)
    ]


def values_of(fields: tuple[str, ...], record: Record) -> list[Any]:
    return [None if record[name] is None else tables.FIELD_TYPES[name](record[name]) for name in fields]


# Packed by hand, since shapely 1.8 takes fifty times as long for each.
def point_wkb(x: float, y: float) -> bytes:
    return struct.pack("<BI2d", 1, 1, x, y)


def segment_wkb(start: Sequence[float], end: Sequence[float]) -> bytes:
    return struct.pack("<BII4d", 1, 2, 2, *start, *end)


def lines_wkb(paths: Sequence[Floats]) -> bytes:
    packed = (struct.pack("<BII", 1, 2, len(xy)) + xy.astype("<f8").tobytes() for xy in paths)
    return struct.pack("<BII", 1, 5, len(paths)) + b"".join(packed)
