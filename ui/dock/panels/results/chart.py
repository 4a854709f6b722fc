"""A small chart of an upper and a lower bound, with the gap between them shaded, or of two like curves."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from qgis.PyQt.QtCore import QPointF, QRectF, QSize, Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPen, QPolygonF
from qgis.PyQt.QtWidgets import QLabel, QSizePolicy

from ....outputs.colors import BOUND, NEW

MARGIN = 6
MOST_MARKERS = 25
# The first bounds of a run are far apart, and would flatten the part where they close.
ZOOM_RANGE = 0.4


class Bounds(NamedTuple):
    x: float
    upper: float
    lower: float


@dataclass(frozen=True)
class Series:
    bounds: Sequence[Bounds]
    # Of the upper curve and the lower. With one name, only the upper is drawn.
    names: Sequence[str]
    format_x: Callable[[float], str]
    format_y: Callable[[float], str]
    # The size of the unit in which y is shown, and the finest step of its axis.
    unit: float = 1.0
    least_step: float = 0.0
    # A curve over p has one of its points marked, and can be clicked. A run's history has none.
    marked_x: float | None = None
    colors: Sequence[str] = (NEW, BOUND)
    # With a fixed range the chart has a grid.
    y_range: tuple[float, float] | None = None

    @property
    def is_history(self) -> bool:
        return self.marked_x is None


class BoundsChart(QLabel):
    """A QLabel, because the dark themes give only labels a readable text colour."""

    index_clicked = pyqtSignal(int)

    def __init__(self, name: str, lines: int) -> None:
        """It is as high as so many `lines` of text, and a little higher where there is room."""
        super().__init__()
        self.setObjectName(f"pcenter_{name}")
        self._lines = lines
        self.series: Series | None = None
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Maximum)

    def show_series(self, series: Series | None) -> None:
        self.series = series if series and series.bounds else None
        self.setVisible(self.series is not None)
        clickable = series is not None and not series.is_history
        self.setCursor(Qt.CursorShape.PointingHandCursor if clickable else Qt.CursorShape.ArrowCursor)
        self.update()

    def minimumSizeHint(self) -> QSize:
        return QSize(200, self._lines * self.fontMetrics().height())

    def sizeHint(self) -> QSize:
        return QSize(280, (self._lines + 2) * self.fontMetrics().height())

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self.series is not None and not self.series.is_history:
            place, clicked = self._placer(self.series), event.pos().x()
            away = [abs(place(bounds.x, 0).x() - clicked) for bounds in self.series.bounds]
            self.index_clicked.emit(away.index(min(away)))

    def paintEvent(self, _event: QPaintEvent) -> None:
        if self.series is None:
            return
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self._draw_frame(painter, self.series)
            if self.series.y_range is not None:
                self._draw_grid(painter, self.series)
            self._draw_legend(painter, self.series)
            self._draw_bounds(painter, self.series)

    def _plot_area(self, series: Series) -> QRectF:
        metrics = self.fontMetrics()
        labels = max(metrics.horizontalAdvance(series.format_y(y)) for y in _y_range(series))
        line = metrics.height() + 2
        return QRectF(self.rect()).adjusted(labels + MARGIN, line, -MARGIN, -line)

    def _placer(self, series: Series) -> Callable[[float, float], QPointF]:
        area = self._plot_area(series).adjusted(MARGIN, MARGIN, -MARGIN, -MARGIN)
        first, last = series.bounds[0].x, series.bounds[-1].x
        low, high = _y_range(series)

        def place(x: float, y: float) -> QPointF:
            across = (x - first) / (last - first) if last > first else 0.5
            up = (y - low) / (high - low) if high > low else 0.5
            return QPointF(area.left() + across * area.width(), area.bottom() - up * area.height())

        return place

    def _draw_frame(self, painter: QPainter, series: Series) -> None:
        area, text = self._plot_area(series), self.palette().windowText().color()
        painter.setPen(_faded(text, 70))
        painter.setBrush(_faded(self.palette().base().color(), 160))
        painter.drawRect(area)
        painter.setPen(text)
        align = Qt.AlignmentFlag
        left = QRectF(0, area.top(), area.left() - MARGIN / 2, area.height())
        below = QRectF(area.left(), area.bottom() + 1, area.width(), self.fontMetrics().height())
        low, high = _y_range(series)
        painter.drawText(left, align.AlignRight | align.AlignTop, series.format_y(high))
        painter.drawText(left, align.AlignRight | align.AlignBottom, series.format_y(low))
        first, last = series.bounds[0].x, series.bounds[-1].x
        if last > first:
            painter.drawText(below, align.AlignLeft, series.format_x(first))
        painter.drawText(
            below, align.AlignRight if last > first else align.AlignHCenter, series.format_x(last)
        )

    def _draw_grid(self, painter: QPainter, series: Series) -> None:
        area, place = self._plot_area(series), self._placer(series)
        x, y = (series.bounds[0].x + series.bounds[-1].x) / 2, sum(_y_range(series)) / 2
        middle, metrics = place(x, y), self.fontMetrics()
        text = self.palette().windowText().color()
        painter.setPen(_faded(text, 40))
        painter.drawLine(QPointF(area.left(), middle.y()), QPointF(area.right(), middle.y()))
        painter.drawLine(QPointF(middle.x(), area.top()), QPointF(middle.x(), area.bottom()))
        painter.setPen(text)
        left = QRectF(0, area.top(), area.left() - MARGIN / 2, area.height())
        below = QRectF(area.left(), area.bottom() + 1, area.width(), metrics.height())
        painter.drawText(
            left, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter, series.format_y(y)
        )
        painter.drawText(below, Qt.AlignmentFlag.AlignHCenter, series.format_x(x))

    def _draw_legend(self, painter: QPainter, series: Series) -> None:
        metrics, x = self.fontMetrics(), self._plot_area(series).left()
        middle = metrics.height() / 2
        for name, pen in zip(series.names, _pens(series)):
            painter.setPen(pen)
            painter.drawLine(QPointF(x, middle), QPointF(x + 2 * MARGIN, middle))
            painter.setPen(self.palette().windowText().color())
            painter.drawText(QPointF(x + 3 * MARGIN, metrics.ascent()), name)
            x += metrics.horizontalAdvance(name) + 5 * MARGIN

    def _draw_bounds(self, painter: QPainter, series: Series) -> None:
        area, place = self._plot_area(series), self._placer(series)
        painter.setClipRect(area)
        if series.marked_x is not None:
            x = place(series.marked_x, 0).x()
            painter.fillRect(QRectF(x - 5, area.top(), 10, area.height()), _faded(QColor("gray"), 90))
        upper = [place(b.x, b.upper) for b in series.bounds]
        lower = [place(b.x, b.lower) for b in series.bounds]
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(_faded(QColor(NEW), 45))
        painter.drawPolygon(QPolygonF(upper + lower[::-1]))
        for points, pen in reversed(list(zip((upper, lower), _pens(series)))):
            painter.setPen(pen)
            painter.drawPolyline(QPolygonF(points))
            painter.setBrush(pen.color())
            for point in points if len(points) <= MOST_MARKERS else points[-1:]:
                painter.drawEllipse(point, 1.5, 1.5)


def _y_range(series: Series) -> tuple[float, float]:
    """Round numbers, so that nobody takes an axis label for a result."""
    if series.y_range is not None:
        return series.y_range
    low, high = min(b.lower for b in series.bounds), max(b.upper for b in series.bounds)
    if series.is_history:
        last = series.bounds[-1]
        low, high = max(low, last.lower * (1 - ZOOM_RANGE)), min(high, last.upper * (1 + ZOOM_RANGE))
    if high <= 0:
        return low, high
    step = series.unit * 10 ** math.floor(math.log10(high / series.unit / 3))
    step = max(step, series.least_step)
    return math.floor(low / step) * step, math.ceil(high / step) * step


def _pens(series: Series) -> list[QPen]:
    return [QPen(QColor(color), 2) for color in series.colors[: len(series.names)]]


def _faded(color: QColor, alpha: int) -> QColor:
    return QColor(color.red(), color.green(), color.blue(), alpha)
