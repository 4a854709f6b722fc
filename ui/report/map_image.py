"""A result as a map image, in a projection about its middle where circles look round."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsMapLayer,
    QgsMapRendererCustomPainterJob,
    QgsMapSettings,
    QgsRectangle,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QPointF, QSize
from qgis.PyQt.QtGui import QColor, QImage, QPainter, QPen

from ..geometry import crs_wkt, from_wkb, is_planar, qgis_crs
from ..outputs import tables
from ..outputs.layers import hidden_keys, make_layers
from ..outputs.tables import Drawing, Table
from ..units import UNITS, display_unit, format_distance

# Symbols keep their size on the page, which is taken to be this many inches wide.
_PAGE_INCHES = 8.5
_WIDTH = 1600
_MARGIN = 1.12
_EDGE_STEPS = 100
_INK = "#37474f"


def render_map(
    drawing: Drawing,
    backdrop: Sequence[QgsMapLayer] = (),
    size: tuple[int, int] | None = None,
    unit: str = "",
) -> QImage:
    """The layers that are visible at first, over `backdrop`, with a scale bar in the system of `unit`."""
    flat = _flattened(drawing)
    layers = make_layers(flat)
    shown = {
        key: layer for key, layer in layers.items() if layer.isSpatial() and key not in hidden_keys(layers)
    }
    extent = _extent(shown)
    size = size or (_WIDTH, round(_WIDTH * min(max(extent.height() / extent.width(), 0.5), 0.9)))
    settings = QgsMapSettings()
    settings.setLayers([*shown.values(), *backdrop])
    settings.setDestinationCrs(qgis_crs(flat.crs))
    settings.setOutputSize(QSize(*size))
    settings.setOutputDpi(size[0] / _PAGE_INCHES)
    settings.setBackgroundColor(QColor("white"))
    settings.setExtent(extent)
    image = QImage(*size, QImage.Format.Format_ARGB32_Premultiplied)
    image.fill(QColor("white"))
    dots_per_metre = round(settings.outputDpi() / 0.0254)
    image.setDotsPerMeterX(dots_per_metre)
    image.setDotsPerMeterY(dots_per_metre)
    painter = QPainter(image)
    try:
        QgsMapRendererCustomPainterJob(settings, painter).renderSynchronously()
        _draw_scale_bar(painter, settings, unit)
    finally:
        painter.end()
    return image


def _flattened(drawing: Drawing) -> Drawing:
    """Reprojected here, not by the renderer, which loses features at the poles and the antimeridian."""
    placed = [drawing.tables[key] for key in (tables.CENTERS, tables.EXISTING) if key in drawing.tables]
    lonlat = [(row.get("longitude"), row.get("latitude")) for table in placed[:1] for row in table.records()]
    if not lonlat or any(None in place for place in lonlat):
        return drawing
    lon, lat = np.radians(np.array(lonlat)).T
    x, y, z = (np.cos(lat) * np.cos(lon)).mean(), (np.cos(lat) * np.sin(lon)).mean(), np.sin(lat).mean()
    middle = math.degrees(math.atan2(y, x)), math.degrees(math.atan2(z, math.hypot(x, y)))
    plane = QgsCoordinateReferenceSystem.fromProj(
        "+proj=aeqd +lon_0={:.4f} +lat_0={:.4f} +datum=WGS84".format(*middle)
    )
    transform = QgsCoordinateTransform(qgis_crs(drawing.crs), plane, QgsCoordinateTransformContext())
    try:
        return Drawing.of(
            crs_wkt(plane), [_reprojected(table, transform) for table in drawing.tables.values()]
        )
    except QgsCsException:
        return drawing


def _reprojected(table: Table, transform: QgsCoordinateTransform) -> Table:
    rows = []
    for wkb, values in table.rows:
        geometry = from_wkb(wkb)
        if wkb:
            box = geometry.boundingBox()
            if "Point" not in table.kind and (span := max(box.width(), box.height())):
                geometry = geometry.densifyByDistance(span / _EDGE_STEPS)
            geometry.transform(transform)
            if table.key == tables.CIRCLES:
                # Closes the cut that a circle has along the antimeridian.
                geometry = geometry.convexHull()
                geometry.convertToMultiType()
        rows.append((bytes(geometry.asWkb()), values))
    return replace(table, rows=rows)


def _extent(layers: dict[str, QgsVectorLayer]) -> QgsRectangle:
    """Existing sites may lie far from the demand. Those that serve some are inside their circles."""
    boxes = [layer.extent() for key, layer in layers.items() if key != tables.EXISTING]
    boxes = boxes or [QgsRectangle(0, 0, 1, 1)]
    west, south = min(box.xMinimum() for box in boxes), min(box.yMinimum() for box in boxes)
    east, north = max(box.xMaximum() for box in boxes), max(box.yMaximum() for box in boxes)
    margin = (_MARGIN - 1) / 2 * max(east - west, north - south) or 1.0
    return QgsRectangle(west - margin, south - margin, east + margin, north + margin)


def _draw_scale_bar(painter: QPainter, settings: QgsMapSettings, unit: str) -> None:
    crs, size = settings.destinationCrs(), settings.outputSize()
    planar = is_planar(crs)
    if not planar and "+proj=aeqd" not in crs.toProj():
        return
    most = settings.mapUnitsPerPixel() * size.width() / 6
    step = 1.0 if planar else UNITS[display_unit(most, unit)]
    decade = 10 ** math.floor(math.log10(most / step))
    length = (
        step * decade * max(factor for factor in (1, 2, 5) if factor == 1 or factor * decade * step <= most)
    )
    point = settings.outputDpi() / 72
    left, base = 14 * point, size.height() - 14 * point
    right = left + length / settings.mapUnitsPerPixel()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(QPen(QColor(_INK), 0.9 * point))
    painter.drawLine(QPointF(left, base), QPointF(right, base))
    for x in (left, right):
        painter.drawLine(QPointF(x, base), QPointF(x, base - 3 * point))
    font = painter.font()
    font.setPixelSize(round(8 * point))
    painter.setFont(font)
    painter.drawText(QPointF(left, base - 6 * point), format_distance(length, planar, unit))
