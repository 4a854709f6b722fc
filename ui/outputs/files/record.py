"""The table in an exported GeoPackage that records what made it, and reading such a file back.

Each value is JSON. The centers and the witness are stored only as layers, so what the map shows is checked.
"""

from __future__ import annotations

import json
from dataclasses import replace
from datetime import datetime, timezone
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from osgeo import gdal, ogr
from qgis.core import QgsProviderRegistry
from shapely import wkb

from ....pcenter_core import PCenterError
from ....pcenter_core.internal import Floats, coordinate_lists, no_points, parts
from ...answers.answer import Answer, damaged
from ...goals import GOALS, goal_of
from ...inputs.attributes import Column
from ...solving.solver import read_answer
from ...translation import tr
from .. import summary, tables
from ..layers.making import hidden_keys
from ..tables import Drawing, Table

RECORD = "pcenter_record"
_GROUPS = ("settings", "inputs", "result", "evaluation")
_READ_KEYS = [key for key in tables.KEYS if not key.startswith((tables.ALLOCATION, tables.LINES))]
_KINDS = {getattr(ogr, "wkb" + kind.replace("NoGeometry", "None")): kind for kind in tables.KINDS}


class _Layer(NamedTuple):
    geometry_type: int
    fields: list[str]
    features: list[tuple[bytes, dict[str, Any]]]


def record_rows(answer: Answer, drawing: Drawing) -> list[list[Any]]:
    stored = answer.to_dict()
    others = stored.pop("results")
    stored["result"] = others.pop(answer.shown) if others else None
    if stored["result"]:
        del stored["result"]["centers"], stored["result"][goal_of(answer.question).witness]
    rows = {
        "format": stored.pop("format"),
        "answer": summary.headline(answer),
        "created": datetime.now(timezone.utc).isoformat(timespec="seconds"),
    }
    for group in _GROUPS:
        rows.update({f"{group}.{name}": value for name, value in (stored.pop(group) or {}).items()})
    own_fields = {key: table.fields for key, table in drawing.tables.items()}
    rows.update(stored, other_results=others, fields=own_fields)
    return [[key, json.dumps(value, ensure_ascii=False)] for key, value in rows.items()]


def read_package(path: str | Path) -> tuple[Answer, Drawing]:
    """Skips what no check or report needs: the allocation, hidden lines and the demand's attributes."""
    names = table_names(Path(path))
    if RECORD not in names:
        raise PCenterError(
            tr(
                "'{}' is not a GeoPackage that P-Center exported. Use Export in the dock, or an algorithm's "
                "GeoPackage output."
            ).format(path)
        )
    try:
        lines = {tables.LINES}.difference(hidden_keys(names))
        layers = _read_layers(path, names & {RECORD, *_READ_KEYS, *lines})
        stored = _stored({row["key"]: json.loads(row["value"]) for _, row in layers.pop(RECORD).features})
        own = stored.get("fields", {})
        drawing = Drawing.of(
            stored["crs"], (_table(key, layer, own.get(key, layer.fields)) for key, layer in layers.items())
        )
        if result := stored["result"]:
            result["centers"] = points_in(drawing, tables.CENTERS)
            result[GOALS[stored["settings"]["kind"]].witness] = points_in(drawing, tables.WITNESS)
            stored["results"].insert(stored["shown"], result)
    except (KeyError, RuntimeError, TypeError, ValueError) as error:
        raise damaged(repr(error)) from error
    answer = read_answer(stored)
    if answer.evaluation is not None:
        answer = replace(
            answer, evaluation=replace(answer.evaluation, sites=points_in(drawing, tables.EXISTING))
        )
    stamped = (replace(table, unit=answer.unit.stored) for table in drawing.tables.values())
    return answer, Drawing.of(drawing.crs, stamped)


def table_names(path: Path) -> set[str]:
    """The layers of a GeoPackage; none for any other file."""
    if not path.is_file():
        return set()
    sublayers = QgsProviderRegistry.instance().querySublayers(str(path))
    return {sublayer.name() for sublayer in sublayers if sublayer.driverName() == "GPKG"}


def points_in(drawing: Drawing, key: str) -> Floats:
    rows = drawing.tables[key].rows if key in drawing.tables else []
    shapes = (part for geometry, _ in rows if geometry for part in parts(wkb.loads(geometry)))
    return np.vstack([no_points(), *(xy for part in shapes for xy in coordinate_lists(part))])


def _stored(rows: dict[str, Any]) -> dict[str, Any]:
    stored: dict[str, Any] = {group: {} for group in _GROUPS}
    for key, value in rows.items():
        group, dot, name = key.partition(".")
        (stored.setdefault(group, {}) if dot else stored)[name or key] = value
    return {**stored, "results": list(stored["other_results"])}


def _read_layers(path: str | Path, names: set[str]) -> dict[str, _Layer]:
    """Through GDAL itself: QGIS would keep the file open, and Windows could then not replace it."""
    package = gdal.OpenEx(str(path), gdal.OF_VECTOR | gdal.OF_READONLY)
    if package is None:
        raise ValueError(gdal.GetLastErrorMsg())
    try:
        return {name: _read_layer(package.GetLayerByName(name)) for name in names}
    finally:
        del package  # closes it, even while a traceback holds this frame


def _read_layer(layer: ogr.Layer) -> _Layer:
    features = []
    for feature in layer:
        geometry = feature.GetGeometryRef()
        features.append(
            (b"" if geometry is None else bytes(geometry.ExportToIsoWkb(ogr.wkbNDR)), feature.items())
        )
    return _Layer(layer.GetGeomType(), [field.name for field in layer.schema], features)


def _table(key: str, layer: _Layer, own_fields: list[str]) -> Table:
    if layer.geometry_type not in _KINDS:
        raise ValueError(key)
    fields = tuple(name for name in layer.fields if name in own_fields and name in tables.FIELD_TYPES)
    rows = [(geometry, [values[name] for name in fields]) for geometry, values in layer.features]
    table = Table(key, _KINDS[layer.geometry_type], fields, rows)
    if key not in (tables.CENTERS, tables.EXISTING):
        return table
    carried = [name for name in layer.fields if name not in own_fields]
    texts = [[None if row[name] is None else str(row[name]) for name in carried] for _, row in layer.features]
    return table.carrying([Column(name, "str") for name in carried], texts)
