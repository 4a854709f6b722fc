"""A result's map as an image."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.core import QgsMapLayer, QgsMapRendererCustomPainterJob, QgsMapSettings
from qgis.PyQt.QtCore import QPointF, QSize
from qgis.PyQt.QtGui import QColor, QImage, QPainter, QPen

from ..units import format_number
from .backdrop import fitted
from .flat_map import FlatMap

# Symbols keep their size on the page, which is taken to be this many inches wide.
_PAGE_INCHES = 8.5
_WIDTH = 1600
_INK = "#37474f"


def map_image(
    flat: FlatMap, backdrop: Sequence[QgsMapLayer], size: tuple[int, int] | None = None, unit: str = ""
) -> QImage:
    """The layers over `backdrop`, with a scale bar in the system of `unit`."""
    extent = flat.extent
    size = size or (_WIDTH, round(_WIDTH * min(max(extent.height() / extent.width(), 0.5), 0.9)))
    settings = QgsMapSettings()
    layers = [*flat.layers.values(), *fitted(backdrop, flat)]
    settings.setLayers(layers)
    settings.setDestinationCrs(flat.crs)
    settings.setOutputSize(QSize(*size))
    settings.setOutputDpi(size[0] / _PAGE_INCHES)
    settings.setBackgroundColor(QColor("white"))
    settings.setExtent(extent)
    image = QImage(*size, QImage.Format.Format_ARGB32_Premultiplied)
    image.setDotsPerMeterX(round(settings.outputDpi() / 0.0254))
    image.setDotsPerMeterY(image.dotsPerMeterX())
    image.fill(QColor("white"))
    with QPainter(image) as painter:
        QgsMapRendererCustomPainterJob(settings, painter).renderSynchronously()
        if flat.has_scale:
            _draw_scale_bar(painter, settings, flat, unit)
    return image


def _draw_scale_bar(painter: QPainter, settings: QgsMapSettings, flat: FlatMap, unit: str) -> None:
    size, per_pixel = settings.outputSize(), settings.mapUnitsPerPixel()
    length, unit_size, unit_name = flat.scale_bar(per_pixel * size.width() / 6, unit)
    point = settings.outputDpi() / 72
    left, base = 14 * point, size.height() - 14 * point
    right = left + length * unit_size / per_pixel
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(QPen(QColor(_INK), 0.9 * point))
    painter.drawLine(QPointF(left, base), QPointF(right, base))
    for x in (left, right):
        painter.drawLine(QPointF(x, base), QPointF(x, base - 3 * point))
    font = painter.font()
    font.setPixelSize(round(8 * point))
    painter.setFont(font)
    painter.drawText(QPointF(left, base - 6 * point), f"{format_number(length)} {unit_name}")
