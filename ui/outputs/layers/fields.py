"""How the fields of a result layer are shown: an alias with the unit, and no more decimals than matter."""

from __future__ import annotations

import json

from qgis.core import QgsEditorWidgetSetup, QgsVectorLayer

from ...geometry import is_geographic, is_planar
from ...translation import tr
from ...units import CostUnit
from .. import tables
from ..tables import Table

# The aliases that P-Center last gave. Any other is the user's.
_ALIASES_PROPERTY = "pcenter/aliases"
# Six decimals of a degree are a tenth of a metre. A layer's own units may be as coarse.
_FINE = 6
_DECIMALS = {"longitude": _FINE, "latitude": _FINE, "area": 0, "population": 0, "gap": 2, "weight": 2}
_UNITLESS = ("population", "gap", "weight", "share", "share_max", "share_left", "share_lost", "used")
_WIDEST_RANGE = 1e300
# Enough for a heading in QGIS's usual fonts, and QGIS's own width of a column.
_PIXELS_PER_LETTER, _LEAST_WIDTH = 8, 100


def describe_fields(layer: QgsVectorLayer, table: Table) -> None:
    """Only the display changes: the values keep every digit."""
    given = json.loads(layer.customProperty(_ALIASES_PROPERTY) or "{}")
    aliases = _aliases(table, is_planar(layer.crs()) and layer.isSpatial())
    for name in table.fields:
        index = layer.fields().indexOf(name)
        if index < 0 or layer.attributeAlias(index) not in ("", given.get(name)):
            continue
        layer.setFieldAlias(index, aliases[name])
        if tables.FIELD_TYPES[name] is float and layer.editorWidgetSetup(index).type() in (
            "",
            "TextEdit",
            "Range",
        ):
            layer.setEditorWidgetSetup(index, _number_widget(_decimals(name, layer, table)))
    _widen_columns(layer)
    layer.setCustomProperty(_ALIASES_PROPERTY, json.dumps({name: aliases[name] for name in table.fields}))


def field_labels(table: Table) -> dict[str, str]:
    """The aliases without their units, for a table whose cells name them."""
    aliases = _aliases(table, planar=False, units=False)
    return {name: aliases[name] for name in table.fields}


def _aliases(table: Table, planar: bool, units: bool = True) -> dict[str, str]:
    def with_unit(label: str, unit: str = table.unit) -> str:
        return f"{label} ({unit})" if unit and units else label

    worded = CostUnit.of_stored(table.unit).worded
    is_site = "label" in table.fields or "kind" in table.fields
    is_weighted_curve = table.key == tables.CURVE and "distance" in table.fields
    distances = {
        tables.STREETS: worded(tr("{Distance} up to")),
        tables.ROUTE: worded(tr("{Distance}")),
        tables.CURVE: worded(tr("Farthest {distance}")),
        **dict.fromkeys((tables.ALLOCATION, tables.LINES), worded(tr("{Distance} to site"))),
    }
    return {
        "id": tr("Site number") if is_site else tr("Number"),
        "label": tr("Site name"),
        "kind": tr("New or existing"),
        "x": tr("X coordinate"),
        "y": tr("Y coordinate"),
        "longitude": with_unit(tr("Longitude"), "°"),
        "latitude": with_unit(tr("Latitude"), "°"),
        "radius": with_unit(
            worded(tr("Largest weight × {distance}")) if is_weighted_curve else tr("Common radius")
        ),
        "weighted": with_unit(worded(tr("Largest weight × {distance}"))),
        "own_radius": with_unit(tr("Farthest served")),
        "population": tr("Population served"),
        "area": with_unit(
            tr("Area served") if is_site else tr("Area"), tr("square map units") if planar else "m²"
        ),
        "length": with_unit(
            tr("Length served") if is_site else tr("Length"), tr("map units") if planar else "m"
        ),
        "points": tr("Points served") if is_site else tr("Number of points"),
        "distance": with_unit(distances.get(table.role, worded(tr("{Distance} to nearest site")))),
        "start": with_unit(worded(tr("{Distance} from"))),
        "weight": tr("Priority weight"),
        "site": tr("Site number"),
        "site_label": tr("Site name"),
        "layer": tr("Demand layer"),
        "p": tr("Centers asked for"),
        "centers": tr("Centers placed"),
        "mean": with_unit(tr("Average trip")),
        "bound": with_unit(tr("No placement beats")),
        "gap": with_unit(tr("Proven within"), "%"),
        "share": with_unit(tr("Share reached"), "%"),
        "share_max": with_unit(tr("No placement reaches more than"), "%"),
        "load": tr("Load"),
        "capacity": tr("Capacity"),
        "used": with_unit(tr("Capacity used"), "%"),
        "if_closed": with_unit(tr("Radius if closed")),
        "share_left": with_unit(tr("Share left if closed"), "%"),
        "share_lost": with_unit(tr("Share lost if closed"), "%"),
        "status": tr("How the run ended"),
    }


def _widen_columns(layer: QgsVectorLayer) -> None:
    """So that the attribute table shows each alias whole. A width that is set already stays."""
    config = layer.attributeTableConfig()
    columns = config.columns()
    for column in columns:
        alias = layer.attributeAlias(layer.fields().indexOf(column.name))
        if column.width < 0 and alias:
            column.width = max(_PIXELS_PER_LETTER * len(alias), _LEAST_WIDTH)
    config.setColumns(columns)
    layer.setAttributeTableConfig(config)


def _decimals(name: str, layer: QgsVectorLayer, table: Table) -> int:
    if name in ("x", "y"):
        return _FINE if is_geographic(layer.crs()) or is_planar(layer.crs()) else 2
    if table.unit in (tr("map units"), tr("cost units")) and name not in _UNITLESS:
        return _FINE
    return _DECIMALS.get(name, 1)


def _number_widget(decimals: int) -> QgsEditorWidgetSetup:
    limits = {"Min": -_WIDEST_RANGE, "Max": _WIDEST_RANGE, "Step": 1.0}
    return QgsEditorWidgetSetup(
        "Range", {"AllowNull": True, "Precision": decimals, "Style": "SpinBox", **limits}
    )
