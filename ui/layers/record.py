"""The table in an exported GeoPackage that records what made it, and reading such a file back.

Each value is JSON. The centers and the witness stand only in their layers: what is checked is what is seen.
"""

from __future__ import annotations

import json
from dataclasses import replace
from datetime import datetime, timezone
from pathlib import Path
from typing import Any

import numpy as np
from qgis.core import QgsProviderRegistry, QgsVectorLayer, QgsWkbTypes
from shapely import wkb

from ...pcenter_core import PCenterError
from ...pcenter_core.arrays import Floats, no_points
from ...pcenter_core.shapes import coordinate_lists, parts
from ..compat import is_null
from ..translation import tr
from . import summary, tables
from .answer import Answer, damaged
from .request import FEWEST
from .tables import Drawing, Table

RECORD = "pcenter_record"
_GROUPS = ("settings", "inputs", "result", "evaluation")


def record_rows(answer: Answer) -> list[tuple[str, str]]:
    stored = answer.to_dict()
    others = stored.pop("results")
    stored["result"] = others.pop(answer.shown) if others else None
    if stored["result"]:
        del stored["result"]["centers"], stored["result"][_witness_field(answer.question.kind)]
    rows = {
        "format": stored.pop("format"),
        "answer": summary.headline(answer),
        "created": datetime.now(timezone.utc).isoformat(timespec="seconds"),
    }
    for group in _GROUPS:
        rows.update({f"{group}.{name}": value for name, value in (stored.pop(group) or {}).items()})
    rows.update(stored, other_results=others)
    return [(key, json.dumps(value, ensure_ascii=False)) for key, value in rows.items()]


def read_package(path: str | Path) -> tuple[Answer, Drawing]:
    names = table_names(Path(path))
    if RECORD not in names:
        raise PCenterError(
            tr(
                "'{}' is not a GeoPackage that P-Center exported. Use Export in the dock, or an algorithm's "
                "GeoPackage output."
            ).format(path)
        )
    try:
        stored = _stored({row["key"]: json.loads(row["value"]) for row in _open(path, RECORD).getFeatures()})
        drawing = Drawing.of(stored["crs"], (_table(path, key) for key in tables.KEYS if key in names))
        if result := stored["result"]:
            result["centers"] = points_in(drawing, tables.CENTERS)
            result[_witness_field(stored["settings"]["kind"])] = points_in(drawing, tables.WITNESS)
            stored["results"].insert(stored["shown"], result)
    except (KeyError, TypeError, ValueError) as error:
        raise damaged(repr(error)) from error
    answer = Answer.from_dict(stored)
    if answer.evaluation is not None:
        answer = replace(
            answer, evaluation=replace(answer.evaluation, sites=points_in(drawing, tables.EXISTING))
        )
    return answer, drawing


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


def _witness_field(kind: str) -> str:
    return "p_witness" if kind == FEWEST else "witness"


def _stored(rows: dict[str, Any]) -> dict[str, Any]:
    stored: dict[str, Any] = {group: {} for group in _GROUPS}
    for key, value in rows.items():
        group, dot, name = key.partition(".")
        (stored.setdefault(group, {}) if dot else stored)[name or key] = value
    return {**stored, "results": list(stored["other_results"])}


def _open(path: str | Path, name: str) -> QgsVectorLayer:
    options = QgsVectorLayer.LayerOptions(loadDefaultStyle=False)
    options.skipCrsValidation = True
    return QgsVectorLayer(f"{path}|layername={name}", name, "ogr", options)


def _table(path: str | Path, key: str) -> Table:
    layer = _open(path, key)
    fields = tuple(name for name in layer.fields().names() if name in tables.FIELD_TYPES)
    rows = [
        (
            bytes(feature.geometry().asWkb()),
            [None if is_null(feature[name]) else feature[name] for name in fields],
        )
        for feature in layer.getFeatures()
    ]
    kind = QgsWkbTypes.displayString(layer.wkbType())
    if kind not in tables.KINDS:
        raise ValueError(key)
    return Table(key, kind, fields, rows)
