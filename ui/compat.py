"""What differs between QGIS 3.22, later 3.x and QGIS 4."""

from __future__ import annotations

from typing import Any

from qgis.core import NULL, Qgis, QgsField, QgsWkbTypes
from qgis.PyQt import QtCore

POINTS = QgsWkbTypes.GeometryType.PointGeometry
LINES = QgsWkbTypes.GeometryType.LineGeometry
POLYGONS = QgsWkbTypes.GeometryType.PolygonGeometry


# Each kind of field, as Qt 5 and as Qt 6 call its type.
FIELD_KINDS = {
    "int": ("Int", "Int"),
    "long": ("LongLong", "LongLong"),
    "float": ("Double", "Double"),
    "bool": ("Bool", "Bool"),
    "str": ("String", "QString"),
    "date": ("Date", "QDate"),
    "time": ("Time", "QTime"),
    "datetime": ("DateTime", "QDateTime"),
}


def make_field(name: str, kind: str) -> QgsField:
    old, new = FIELD_KINDS[kind]
    if Qgis.versionInt() >= 33800:
        return QgsField(name, getattr(QtCore.QMetaType.Type, new))
    return QgsField(name, getattr(QtCore.QVariant.Type, old))


def renamed_field(field: QgsField, name: str) -> QgsField:
    copy = QgsField(field)
    copy.setName(name)
    return copy


def kind_of(field: QgsField) -> str:
    """The kind that can hold the field's values: text, if no other."""
    kinds = (kind for kind in FIELD_KINDS if make_field("", kind).type() == field.type())
    return next(kinds, "long" if field.isNumeric() else "str")


def is_null(value: Any) -> bool:
    return value is None or value == NULL
