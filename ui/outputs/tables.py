"""The contents of result layers as plain data, which any thread can make and a project can store."""

from __future__ import annotations

import base64
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from ..answers.answer import damaged, require_format

_FORMAT = 1

CENTERS, EXISTING, EXTRA_POINTS = "centers", "existing", "extra_points"
FARTHEST, WITNESS = "farthest", "witness"
UNCOVERED, UNREACHABLE = "uncovered", "unreachable"
CIRCLES, ZONES, CURVE = "circles", "zones", "curve"
# From the top of the map to the bottom.
ROLES = (CENTERS, EXISTING, FARTHEST, EXTRA_POINTS, WITNESS, UNREACHABLE, CIRCLES, UNCOVERED, ZONES, CURVE)

# A layer holds one geometry type. Where a role has several, all but the first add this to their key.
SUFFIXES = {"MultiPoint": "_points", "MultiLineString": "_lines", "MultiPolygon": ""}
KEYS = tuple(role + suffix for role in ROLES for suffix in SUFFIXES.values())
KINDS = ("Point", *SUFFIXES, "NoGeometry")

# Names fit a Shapefile's ten letters.
FIELD_TYPES: dict[str, type] = {
    **dict.fromkeys(("id", "p", "centers", "points"), int),
    **dict.fromkeys(("kind", "status"), str),
    **dict.fromkeys(("x", "y", "longitude", "latitude", "radius", "own_radius", "weighted"), float),
    **dict.fromkeys(("area", "length", "distance", "weight", "bound", "gap"), float),
}
NEW_SITE, EXISTING_SITE = "new", "existing"

# A geometry as WKB, and a value for each field.
Row = tuple[bytes, list[Any]]


@dataclass(frozen=True, eq=False)
class Table:
    key: str
    kind: str
    fields: tuple[str, ...]
    rows: list[Row]

    @property
    def role(self) -> str:
        return self.key if self.key in ROLES else self.key.rpartition("_")[0]

    def records(self) -> list[dict[str, Any]]:
        return [dict(zip(self.fields, values)) for _, values in self.rows]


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
        tables = [
            {
                "key": table.key,
                "kind": table.kind,
                "fields": list(table.fields),
                "rows": [[base64.b64encode(wkb).decode(), values] for wkb, values in table.rows],
            }
            for table in self.tables.values()
        ]
        return {"format": _FORMAT, "crs": self.crs, "tables": tables}

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> Drawing:
        try:
            require_format(stored["format"], _FORMAT)
            return cls.of(str(stored["crs"]), map(_table, stored["tables"]))
        except (KeyError, TypeError, ValueError) as error:
            raise damaged(repr(error)) from error


def _table(stored: dict[str, Any]) -> Table:
    types = [FIELD_TYPES[name] for name in stored["fields"]]
    if stored["kind"] not in KINDS or any(len(values) != len(types) for _, values in stored["rows"]):
        raise ValueError(stored["key"])
    rows = [
        (
            base64.b64decode(wkb, validate=True),
            [None if value is None else convert(value) for convert, value in zip(types, values)],
        )
        for wkb, values in stored["rows"]
    ]
    return Table(stored["key"], stored["kind"], tuple(stored["fields"]), rows)
