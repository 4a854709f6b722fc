"""How result layers look."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsFillSymbol,
    QgsGraduatedSymbolRenderer,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsProperty,
    QgsRendererCategory,
    QgsRendererRange,
    QgsSingleSymbolRenderer,
    QgsSymbol,
    QgsSymbolLayer,
    QgsTextBufferSettings,
    QgsTextFormat,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtGui import QColor

from ...compat import LINES, POINTS, POLYGONS
from ...translation import tr
from ...units import UP, CostUnit
from .. import tables
from ..colors import BOUND, EXISTING, EXTRA, NEW, UNCOVERED
from ..tables import Table
from .fields import describe_fields

# No red, which stands for what is uncovered.
_ZONE_COLORS = (
    "#4e9fd6",
    "#62bd82",
    "#eec04c",
    "#a58ad6",
    "#45bcbc",
    "#e99c5c",
    "#a9c455",
    "#dc8fbe",
    "#8094d8",
)
# As a percentage of the site's color: how dark the nearest and the farthest streets are.
_NEAREST_SHADE, _FARTHEST_SHADE = 80, 330
_SCRAPS = "#ff00c8"
_UNCOVERED_FILL = "238,130,124,220"
_UNSERVED = "200,200,200,120"
# Above this many sites, markers shrink and labels go.
_CROWD = 60


def apply_style(layer: QgsVectorLayer, table: Table) -> None:
    """Styles any layer that holds this table, whichever its provider. The table's rows are not used."""
    describe_fields(layer, table)
    if not layer.isSpatial():
        return
    role, crowded, has_every_p = table.role, layer.featureCount() > _CROWD, "p" in table.fields
    if has_every_p:
        layer.setRenderer(_by_p(layer))
    elif role == tables.CIRCLES:
        layer.setRenderer(_circles(layer, crowded))
    elif role == tables.STREETS:
        layer.setRenderer(_by_band(layer, CostUnit.of_stored(table.unit)))
    else:
        layer.setRenderer(QgsSingleSymbolRenderer(_symbol(role, layer.geometryType(), crowded)))
    if role in (tables.CENTERS, tables.EXISTING):
        field = "label" if "label" in table.fields else "id"
        layer.setLabeling(_labels(field, NEW if role == tables.CENTERS else EXISTING))
        layer.setLabelsEnabled(not crowded or has_every_p)


def _symbol(role: str, geometry_type: Any, crowded: bool) -> QgsSymbol:
    if role == tables.ZONES:
        return _by_site(geometry_type, "id")
    if role == tables.ALLOCATION:
        return _by_site(geometry_type, "site")
    if role == tables.LINES:
        return QgsLineSymbol.createSimple(
            {"color": _faded(EXISTING, 150), "width": "0.15" if crowded else "0.3"}
        )
    if role == tables.ROUTE:
        cased = _street("white", 1.9)
        cased.appendSymbolLayer(_street(UNCOVERED, 0.9).takeSymbolLayer(0))
        return cased
    if role == tables.SCRAPS:
        return _street(_SCRAPS, 0.7)
    if role in (tables.UNCOVERED, tables.UNREACHABLE):
        return _plain(geometry_type, UNCOVERED, _UNCOVERED_FILL)
    shape, color, size = {
        tables.CENTERS: ("circle", NEW, 3.6),
        tables.EXISTING: ("square", EXISTING, 3.2),
        tables.FARTHEST: ("triangle", UNCOVERED, 3.8),
        tables.LIMITING: ("triangle", UNCOVERED, 4.6),
        tables.EXTRA_POINTS: ("diamond", EXTRA, 3.6),
        tables.WITNESS: ("circle", BOUND, 2.2),
    }[role]
    return _marker(shape, color, 0.6 * size if crowded else size)


def _marker(shape: str, color: str, size: float) -> QgsSymbol:
    return QgsMarkerSymbol.createSimple(
        {
            "name": shape,
            "color": color,
            "size": str(size),
            "outline_color": "white",
            "outline_width": str(size / 8),
        }
    )


def _street(color: str, width: float) -> QgsSymbol:
    return QgsLineSymbol.createSimple(
        {"color": color, "width": str(width), "capstyle": "round", "joinstyle": "round"}
    )


def _plain(geometry_type: Any, color: str, fill: str) -> QgsSymbol:
    if geometry_type == POINTS:
        return _marker("circle", color, 1.7)
    if geometry_type == LINES:
        return _street(color, 0.9)
    return QgsFillSymbol.createSimple({"color": fill, "outline_color": color, "outline_width": "0.2"})


def _by_site(geometry_type: Any, field: str, shade: int = 100) -> QgsSymbol:
    colors = [QColor(color).darker(shade).name() for color in _ZONE_COLORS]
    symbol = _plain(geometry_type, colors[0], _faded(colors[0], 120))
    paint, properties = symbol.symbolLayer(0), QgsSymbolLayer.Property
    if geometry_type == POLYGONS:
        paint.setStrokeColor(QColor(60, 72, 84, 170))
        colors = [_faded(color, 120) for color in colors]
    listed = ", ".join(f"'{color}'" for color in colors)
    by_id = QgsProperty.fromExpression(
        f"""if("{field}", array_get(array({listed}), ("{field}" - 1) % {len(colors)}), '{_UNSERVED}')"""
    )
    paint.setDataDefinedProperty(
        properties.PropertyStrokeColor if geometry_type == LINES else properties.PropertyFillColor, by_id
    )
    return symbol


def _circles(layer: QgsVectorLayer, crowded: bool) -> QgsCategorizedSymbolRenderer:
    present = layer.uniqueValues(layer.fields().lookupField("kind"))
    categories = []
    for kind, label, color, line in (
        (tables.NEW_SITE, tr("New"), NEW, "solid"),
        (tables.EXISTING_SITE, tr("Existing"), EXISTING, "dash"),
    ):
        outline = {
            "outline_color": _faded(color, 110 if crowded else 255),
            "outline_style": line,
            "outline_width": "0.2" if crowded else "0.45",
        }
        symbol = QgsFillSymbol.createSimple({"color": _faded(color, 0 if crowded else 14), **outline})
        if kind in present:
            categories.append(QgsRendererCategory(kind, symbol, label))
    return QgsCategorizedSymbolRenderer("kind", categories)


def _by_band(layer: QgsVectorLayer, unit: CostUnit) -> QgsGraduatedSymbolRenderer:
    """Each street has its site's color, and is darker the farther it is."""
    limits, ranges = sorted(layer.uniqueValues(layer.fields().lookupField("distance"))), []
    for number, (start, end) in enumerate(zip([0.0, *limits], limits)):
        shade = round(
            _NEAREST_SHADE * (_FARTHEST_SHADE / _NEAREST_SHADE) ** (number / max(len(limits) - 1, 1))
        )
        label = tr("up to {}").format(unit.format(end, UP))
        ranges.append(QgsRendererRange(start, end, _by_site(LINES, "site", shade), label))
    return QgsGraduatedSymbolRenderer("distance", ranges)


def _by_p(layer: QgsVectorLayer) -> QgsCategorizedSymbolRenderer:
    """A tick box for each p, with the largest ticked."""
    values = sorted(layer.uniqueValues(layer.fields().lookupField("p")))
    categories = [
        QgsRendererCategory(p, _symbol(tables.CENTERS, POINTS, p > _CROWD), f"p = {p}", p == values[-1])
        for p in values
    ]
    return QgsCategorizedSymbolRenderer("p", categories)


def _labels(field: str, color: str) -> QgsVectorLayerSimpleLabeling:
    halo = QgsTextBufferSettings()
    halo.setEnabled(True)
    halo.setSize(0.8)
    halo.setColor(QColor("white"))
    text = QgsTextFormat()
    font = text.font()
    font.setBold(True)
    text.setFont(font)
    text.setSize(10)
    text.setColor(QColor(color).darker(130))
    text.setBuffer(halo)
    settings = QgsPalLayerSettings()
    settings.fieldName = field
    settings.dist = 1.8
    settings.setFormat(text)
    return QgsVectorLayerSimpleLabeling(settings)


def _faded(color: str, alpha: int) -> str:
    red, green, blue, _ = QColor(color).getRgb()
    return f"{red},{green},{blue},{alpha}"
