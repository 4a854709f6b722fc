"""A result's map and its legend as images."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

from qgis.core import (
    QgsMapLayer,
    QgsMapRendererCustomPainterJob,
    QgsMapSettings,
    QgsRenderContext,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QPointF, QSize, Qt
from qgis.PyQt.QtGui import QColor, QImage, QPainter, QPen

from ..units import format_number
from .backdrop import fitted
from .flat_map import FlatMap, legend_entries

# Symbols keep their size on the page, which is taken to be this many inches wide.
_PAGE_INCHES = 8.5
_WIDTH = 1600
_KEY_PIXELS = 36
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
    image = _blank(*size, settings.outputDpi())
    painter = QPainter(image)
    try:
        QgsMapRendererCustomPainterJob(settings, painter).renderSynchronously()
        if flat.has_scale:
            _draw_scale_bar(painter, settings, flat, unit)
    finally:
        painter.end()
    return image


def legend_images(layers: Iterable[QgsVectorLayer]) -> Iterator[tuple[QImage, str]]:
    """Each symbol that the layers draw, with its name."""
    for entry, name in chain.from_iterable(map(legend_entries, layers)):
        image = _blank(_KEY_PIXELS, _KEY_PIXELS, _WIDTH / _PAGE_INCHES)
        painter = QPainter(image)
        try:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if (symbol := entry.symbol()) is not None:
                symbol.drawPreviewIcon(painter, image.size(), QgsRenderContext.fromQPainter(painter))
        finally:
            painter.end()
        yield image, name


def _blank(width: int, height: int, dpi: float) -> QImage:
    image = QImage(width, height, QImage.Format.Format_ARGB32_Premultiplied)
    image.fill(Qt.GlobalColor.white)
    image.setDotsPerMeterX(round(dpi / 0.0254))
    image.setDotsPerMeterY(round(dpi / 0.0254))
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
