"""What differs between QGIS 3.22, later 3.x and QGIS 4."""

from __future__ import annotations

from typing import Any

from qgis.core import NULL, Qgis, QgsField, QgsWkbTypes
from qgis.PyQt import QtCore

POINTS = QgsWkbTypes.GeometryType.PointGeometry
LINES = QgsWkbTypes.GeometryType.LineGeometry
POLYGONS = QgsWkbTypes.GeometryType.PolygonGeometry


def make_field(name: str, kind: type) -> QgsField:
    """A field for Python's int, float, bool or str."""
    if Qgis.versionInt() >= 33800:
        types = QtCore.QMetaType.Type
        text = types.QString
    else:
        types = QtCore.QVariant.Type
        text = types.String
    return QgsField(name, {int: types.Int, float: types.Double, bool: types.Bool, str: text}[kind])


def is_null(value: Any) -> bool:
    return value is None or value == NULL
