"""The parts of a print layout. Places and sizes are in millimetres."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import TypeVar

from qgis.core import (
    QgsLayout,
    QgsLayoutFrame,
    QgsLayoutItem,
    QgsLayoutItemLabel,
    QgsLayoutItemLegend,
    QgsLayoutItemManualTable,
    QgsLayoutItemMap,
    QgsLayoutItemScaleBar,
    QgsLayoutMeasurement,
    QgsLayoutMultiFrame,
    QgsLayoutPoint,
    QgsLayoutSize,
    QgsLayoutTable,
    QgsLayoutTableColumn,
    QgsLegendRenderer,
    QgsLegendStyle,
    QgsMapLayer,
    QgsMapLayerLegendUtils,
    QgsRectangle,
    QgsTableCell,
    QgsTextFormat,
    QgsUnitTypes,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QRectF, Qt
from qgis.PyQt.QtGui import QColor, QFont, QFontMetricsF

from ..outputs.grids.sites import Grid
from .flat_map import FlatMap, legend_entries

INK, MUTED, ACCENT, TINT, RULE = "#1f2a33", "#5c6b77", "#0d3f7a", "#eef5fc", "#c5ced6"

_MM_PER_POINT = 25.4 / 72
# Text is measured this many times enlarged, since font metrics are rounded to pixels.
_ENLARGED = 20
# Printers and QGIS versions break lines a little differently.
_SLACK, _WRAP_SLACK = 1.04, 1.03
# Left free along the map's lower edge, so that the scale bar hides no site.
_SCALE_BAR_ROOM = 6.0
_TABLE_POINTS, _CELL_MARGIN = 8.0, 1.1

_Item = TypeVar("_Item", bound=QgsLayoutItem)


def literal(text: str) -> str:
    """Labels and legends evaluate [% expressions %] and $CURRENT_DATE. This makes them print as typed."""
    return re.sub(r"\[(?=%)|\$(?=CURRENT_DATE)", lambda found: f"[% '{found[0]}' %]", text)


def add_label(
    layout: QgsLayout,
    box: QRectF,
    name: str,
    text: str,
    points: float,
    color: str = INK,
    bold: bool = False,
    tinted: bool = False,
) -> QgsLayoutItemLabel:
    """At the top of `box`, which shrinks by it. It is as high as its text needs."""
    label, padding = QgsLayoutItemLabel(layout), 2.5 if tinted else 0.0
    label.setText(literal(text))
    if hasattr(label, "setTextFormat"):  # from QGIS 3.24
        label.setTextFormat(_text_format(points, color, bold))
    else:
        label.setFont(_font(points, bold))
        label.setFontColor(QColor(color))
    label.setMarginX(padding)
    label.setMarginY(padding)
    label.setHAlign(Qt.AlignmentFlag.AlignLeft)
    label.setBackgroundEnabled(tinted)
    label.setBackgroundColor(QColor(TINT))
    height = _text_size(text, points, bold, (box.width() - 2 * padding) / _SLACK)[1] + 2 * padding
    _add(layout, label, name, QRectF(box.x(), box.y(), box.width(), height))
    box.setTop(box.top() + height + 1.5)
    return label


def add_map(
    layout: QgsLayout, flat: FlatMap, backdrop: Sequence[QgsMapLayer], box: QRectF
) -> QgsLayoutItemMap:
    item = _add(layout, QgsLayoutItemMap(layout), "map", box)
    item.setCrs(flat.crs)
    item.setLayers([*flat.layers.values(), *backdrop])
    item.setKeepLayerSet(True)
    extent = QgsRectangle(flat.extent)
    per_millimetre = max(extent.width() / box.width(), extent.height() / (box.height() - _SCALE_BAR_ROOM))
    extent.setYMinimum(extent.yMinimum() - _SCALE_BAR_ROOM * per_millimetre)
    item.zoomToExtent(extent)
    item.setFrameEnabled(True)
    item.setFrameStrokeColor(QColor(MUTED))
    item.setFrameStrokeWidth(QgsLayoutMeasurement(0.2))
    return item


def add_scale_bar(
    layout: QgsLayout, map_item: QgsLayoutItemMap, flat: FlatMap, unit: str, box: QRectF
) -> None:
    """In the map's own units, which are true at its middle. QGIS's kilometres are those of the map's edge."""
    longest = map_item.extent().width() * box.width() / map_item.rect().width()
    length, size, name = flat.scale_bar(longest / 2, unit)
    bar = QgsLayoutItemScaleBar(layout)
    bar.setLinkedMap(map_item)
    bar.setStyle("Single Box")
    bar.setUnits(QgsUnitTypes.DistanceUnit.DistanceUnknownUnit)
    bar.setMapUnitsPerScaleBarUnit(size)
    bar.setUnitsPerSegment(length * size)
    bar.setUnitLabel(name)
    bar.setNumberOfSegmentsLeft(0)
    bar.setNumberOfSegments(2)
    bar.setHeight(1.3)
    bar.setLabelBarSpace(1.0)
    bar.setTextFormat(_text_format(7.5))
    bar.setBackgroundEnabled(True)
    bar.setBackgroundColor(QColor(255, 255, 255, 200))
    _add(layout, bar, "scale bar", box).resizeToMinimumWidth()


def add_legend(layout: QgsLayout, layers: Sequence[QgsVectorLayer], box: QRectF) -> QgsLayoutItemLegend:
    legend, styles, points = QgsLayoutItemLegend(layout), QgsLegendStyle.Style, 8.0
    legend.setAutoUpdateModel(False)
    root = legend.model().rootGroup()
    root.removeAllChildren()
    room = _pixels(box.width() - 10)
    for layer in layers:
        node = root.addLayer(layer)
        QgsLegendRenderer.setNodeLegendStyle(node, styles.Hidden)
        for number, (_, name) in enumerate(legend_entries(layer)):
            shown = literal(_metrics(points).elidedText(name, Qt.TextElideMode.ElideRight, room))
            QgsMapLayerLegendUtils.setLegendNodeUserLabel(node, number, shown)
            node.setCustomProperty("legend/title-label", shown)  # read instead, for a lone symbol
        legend.model().refreshLayerLegend(node)
    if hasattr(QgsLegendStyle, "setTextFormat"):  # from QGIS 3.30
        legend.rstyle(styles.SymbolLabel).setTextFormat(_text_format(points))
    else:
        legend.setStyleFont(styles.SymbolLabel, _font(points))
    legend.setStyleMargin(styles.Symbol, QgsLegendStyle.Side.Top, 1.4)
    legend.setSymbolWidth(6.0)
    legend.setSymbolHeight(3.4)
    legend.setBoxSpace(0.0)
    legend.setBackgroundEnabled(False)
    size = QgsLegendRenderer(legend.model(), legend.legendSettings()).minimumSize()
    return _add(layout, legend, "legend", QRectF(box.x(), box.y(), box.width(), size.height()))


def table_height(grid: Grid, width: float) -> float:
    widths = _column_widths(grid, width)
    lines = sum(
        max(_wrapped(text, room, bold=not number).count("\n") + 1 for text, room in zip(row, widths))
        for number, row in enumerate(grid)
    )
    return lines * _text_size("X", _TABLE_POINTS)[1] + len(grid) * 2 * _CELL_MARGIN


def add_table(layout: QgsLayout, grid: Grid, text_columns: int, box: QRectF, page_box: QRectF) -> None:
    """In `box` if all of it fits there, else in the `page_box` of as many more pages as it takes."""
    widths = _column_widths(grid, box.width())
    table = QgsLayoutItemManualTable.create(layout)
    layout.addMultiFrame(table)
    sides = [Qt.AlignmentFlag.AlignLeft] * text_columns + [Qt.AlignmentFlag.AlignRight] * len(widths)
    rows = [[_wrapped(text, width) for text, width in zip(row, widths)] for row in grid[1:]]
    headers = [QgsLayoutTableColumn(text) for text in grid[0]]
    for header, side, width in zip(headers, sides, widths):
        header.setHAlignment(side)
        header.setWidth(width)
    table.setContentTextFormat(_text_format(_TABLE_POINTS))
    table.setHeaderTextFormat(_text_format(_TABLE_POINTS, ACCENT, bold=True))
    table.setHeaderMode(QgsLayoutTable.HeaderMode.AllFrames)
    table.setWrapBehavior(QgsLayoutTable.WrapBehavior.WrapText)
    table.setCellMargin(_CELL_MARGIN)
    table.setVerticalGrid(False)
    table.setGridColor(QColor(RULE))
    table.setGridStrokeWidth(0.15)
    table.setIncludeTableHeader(True)
    table.setTableContents([[_cell(text, side) for text, side in zip(row, sides)] for row in rows])
    table.setHeaders(headers)
    table.setColumnWidths(widths)
    table.setColumns(headers)  # the calls above forget the headings' alignment
    frame, fits = QgsLayoutFrame(layout, table), table_height(grid, box.width()) <= box.height()
    if not fits:
        layout.pageCollection().extendByNewPage()
        box = page_box
    frame.setId("site table")
    frame.attemptResize(QgsLayoutSize(box.width(), box.height()))
    frame.attemptMove(QgsLayoutPoint(box.x(), box.y()), page=0 if fits else 1)
    table.addFrame(frame)
    table.setResizeMode(QgsLayoutMultiFrame.ResizeMode.RepeatUntilFinished)


def _add(layout: QgsLayout, item: _Item, name: str, box: QRectF) -> _Item:
    item.setId(name)
    layout.addLayoutItem(item)
    item.attemptSetSceneRect(box)
    return item


def _cell(text: str, side: Qt.AlignmentFlag) -> QgsTableCell:
    cell = QgsTableCell(text)
    cell.setHorizontalAlignment(side)
    return cell


def _column_widths(grid: Grid, total: float) -> list[float]:
    """The widths of the columns' text. The widest column gives way, and headings break between words."""
    widths = [
        _SLACK
        * max(
            *(_text_size(word, _TABLE_POINTS, bold=True)[0] for word in heading.split()),
            *(_text_size(text, _TABLE_POINTS)[0] for text in cells),
            1.0,
        )
        for heading, *cells in zip(*grid)
    ]
    room = total - 2 * _CELL_MARGIN * len(widths)
    for count, width in enumerate(sorted(widths)):
        share = room / (len(widths) - count)
        if width > share:
            return [min(each, share) for each in widths]
        room -= width
    return [width + room / len(widths) for width in widths]


def _wrapped(text: str, width: float, bold: bool = False) -> str:
    """Broken here, since QGIS lets a word that is wider than its column run into the next."""
    metrics, most, lines = _metrics(_TABLE_POINTS, bold), _pixels(width / _WRAP_SLACK), [""]
    for word in text.split():
        if metrics.horizontalAdvance(joined := f"{lines[-1]} {word}".strip()) <= most:
            lines[-1] = joined
            continue
        lines.append("")
        for letter in word:
            if metrics.horizontalAdvance(lines[-1] + letter) > most:
                lines.append("")
            lines[-1] += letter
    return "\n".join(filter(None, lines))


def _text_size(text: str, points: float, bold: bool = False, width: float = 1e4) -> tuple[float, float]:
    room = QRectF(0, 0, _pixels(width), 1e7)
    size = _metrics(points, bold).boundingRect(room, int(Qt.TextFlag.TextWordWrap), text).size()
    return size.width() / _pixels(1), size.height() / _pixels(1)


def _pixels(millimetres: float) -> float:
    return millimetres / _MM_PER_POINT * _ENLARGED


def _metrics(points: float, bold: bool = False) -> QFontMetricsF:
    font = _font(points, bold)
    font.setPixelSize(round(points * _ENLARGED))
    return QFontMetricsF(font)


def _font(points: float, bold: bool = False) -> QFont:
    font = QFont()
    font.setPointSizeF(points)
    font.setBold(bold)
    return font


def _text_format(points: float, color: str = INK, bold: bool = False) -> QgsTextFormat:
    text = QgsTextFormat.fromQFont(_font(points, bold))
    text.setColor(QColor(color))
    return text
