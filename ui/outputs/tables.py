"""The contents of result layers as plain data, which any thread can make and a project can store."""

from __future__ import annotations

import base64
import json
import zlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from ..answers.answer import damaged, require_format
from ..compat import FIELD_KINDS
from ..inputs.attributes import Column, with_unique_names

_FORMAT = 2
# A table with more rows is stored compressed.
_PLAIN_ROWS = 1000
# The quickest level, which packs coordinates nearly as well as any.
_COMPRESSION = 1

CENTERS, EXISTING, EXTRA_POINTS = "centers", "existing", "extra_points"
FARTHEST, LIMITING, WITNESS = "farthest", "limiting", "witness"
UNCOVERED, UNREACHABLE = "uncovered", "unreachable"
CIRCLES, ZONES, CURVE = "circles", "zones", "curve"
ALLOCATION, LINES = "allocation", "lines"
CLOSURES = "closures"
STREETS, ROUTE, SCRAPS = "streets", "route", "scraps"
# From the top of the map to the bottom.
ROLES = (
    *(CENTERS, EXISTING, LIMITING, FARTHEST, EXTRA_POINTS, WITNESS, UNREACHABLE),
    *(ROUTE, LINES, CIRCLES, UNCOVERED, ALLOCATION, SCRAPS, STREETS, ZONES, CURVE, CLOSURES),
)

# A layer holds one geometry type. Where a role has several, all but the first add this to their key.
SUFFIXES = {"MultiPoint": "_points", "MultiLineString": "_lines", "MultiPolygon": ""}
KEYS = tuple(role + suffix for role in ROLES for suffix in SUFFIXES.values())
KINDS = ("Point", "LineString", *SUFFIXES, "NoGeometry")

# Names fit a Shapefile's ten letters.
FIELD_TYPES: dict[str, type] = {
    **dict.fromkeys(("id", "p", "centers", "points", "site"), int),
    **dict.fromkeys(("kind", "status", "label", "site_label", "layer"), str),
    **dict.fromkeys(("x", "y", "longitude", "latitude", "radius", "own_radius", "weighted"), float),
    **dict.fromkeys(("area", "length", "start", "distance", "weight", "bound", "gap", "population"), float),
    **dict.fromkeys(("share", "share_max", "mean", "load", "capacity", "used"), float),
    **dict.fromkeys(("if_closed", "share_left", "share_lost"), float),
}
# GeoPackage, SQLite and CSV take a field of such a name for the row's key or its geometry.
_RESERVED = ("fid", "ogc_fid", "geom", "geometry", "wkt")
NEW_SITE, EXISTING_SITE = "new", "existing"

# A geometry as WKB, and a value for each column.
Row = tuple[bytes, list[Any]]


@dataclass(frozen=True, eq=False)
class Table:
    """`fields` are P-Center's own, and those `carried` from an input follow. `unit` is for distances."""

    key: str
    kind: str
    fields: tuple[str, ...]
    rows: list[Row]
    carried: tuple[Column, ...] = ()
    unit: str = ""

    @property
    def columns(self) -> tuple[Column, ...]:
        return (*(Column(name, FIELD_TYPES[name].__name__) for name in self.fields), *self.carried)

    @property
    def role(self) -> str:
        return self.key if self.key in ROLES else self.key.rpartition("_")[0]

    def records(self) -> list[dict[str, Any]]:
        """P-Center's own fields."""
        return [dict(zip(self.fields, values)) for _, values in self.rows]

    def carrying(self, columns: Sequence[Column], attributes: Sequence[list[Any]]) -> Table:
        rows = [(wkb, values + more) for (wkb, values), more in zip(self.rows, attributes)]
        return replace(self, rows=rows, carried=with_unique_names(columns, (*self.fields, *_RESERVED)))

    def to_dict(self) -> dict[str, Any]:
        return {
            "key": self.key,
            "kind": self.kind,
            "fields": list(self.fields),
            "carried": list(map(list, self.carried)),
            "unit": self.unit,
            "rows": _listed(self.rows) if len(self.rows) <= _PLAIN_ROWS else self._packed,
        }

    @cached_property
    def _packed(self) -> str:
        text = json.dumps(_listed(self.rows), separators=(",", ":"))
        return base64.b64encode(zlib.compress(text.encode(), _COMPRESSION)).decode()


@dataclass(frozen=True, eq=False)
class Drawing:
    """The tables that have rows, top layer first, in the CRS whose WKT is `crs`."""

    crs: str
    tables: dict[str, Table]

    @classmethod
    def of(cls, crs: str, tables: Iterable[Table]) -> Drawing:
        ordered = sorted(tables, key=lambda table: KEYS.index(table.key))
        return cls(crs, {table.key: table for table in ordered if table.rows})

    def to_dict(self) -> dict[str, Any]:
        tables = [table.to_dict() for table in self.tables.values()]
        return {"format": _FORMAT, "crs": self.crs, "tables": tables}

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> Drawing:
        try:
            require_format(stored["format"], _FORMAT)
            return cls.of(str(stored["crs"]), map(_table, stored["tables"]))
        except (KeyError, TypeError, ValueError, zlib.error) as error:
            raise damaged(repr(error)) from error


def _listed(rows: list[Row]) -> list[list[Any]]:
    return [[base64.b64encode(wkb).decode(), values] for wkb, values in rows]


def _table(stored: dict[str, Any]) -> Table:
    types, listed = [FIELD_TYPES[name] for name in stored["fields"]], stored["rows"]
    carried = tuple(Column(str(name), kind) for name, kind in stored.get("carried", ()))
    if isinstance(listed, str):
        listed = json.loads(zlib.decompress(base64.b64decode(listed, validate=True)))
    is_known = stored["kind"] in KINDS and all(column.kind in FIELD_KINDS for column in carried)
    if not is_known or any(len(values) != len(types) + len(carried) for _, values in listed):
        raise ValueError(stored["key"])
    rows = [
        (
            base64.b64decode(wkb, validate=True),
            [None if value is None else convert(value) for convert, value in zip(types, values)]
            + values[len(types) :],
        )
        for wkb, values in listed
    ]
    return Table(
        stored["key"], stored["kind"], tuple(stored["fields"]), rows, carried, str(stored.get("unit", ""))
    )
