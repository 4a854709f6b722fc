"""A chart in the dock, in the theme's colours."""

from __future__ import annotations

from qgis.PyQt.QtCore import QRectF, Qt, pyqtSignal
from qgis.PyQt.QtGui import QMouseEvent, QPainter, QPaintEvent
from qgis.PyQt.QtSvg import QSvgRenderer
from qgis.PyQt.QtWidgets import QLabel

from ....outputs.plot import Chart, Plot

_HEIGHT_IN_LINES = 8


class ChartView(QLabel):
    """A QLabel, because the dark themes give only labels a readable text colour.

    A click on a chart that marks one of its points emits the index of the nearest.
    """

    index_clicked = pyqtSignal(int)

    def __init__(self, name: str, tip: str) -> None:
        super().__init__(objectName=f"pcenter_{name}", toolTip=tip)
        self.chart: Chart | None = None
        self.setFixedHeight(_HEIGHT_IN_LINES * self.fontMetrics().height())

    def show_chart(self, chart: Chart | None) -> None:
        self.chart = chart
        self.setVisible(chart is not None)
        clickable = chart is not None and chart.marked_x is not None
        self.setCursor(Qt.CursorShape.PointingHandCursor if clickable else Qt.CursorShape.ArrowCursor)
        self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self.chart is not None and self.chart.marked_x is not None:
            plot = self._plot(self.chart)
            away = [abs(plot.across(x) - event.pos().x()) for x, _ in self.chart.lines[0].points]
            self.index_clicked.emit(away.index(min(away)))

    def paintEvent(self, _event: QPaintEvent) -> None:
        if self.chart is not None:
            svg = self._plot(self.chart).svg(self.palette().windowText().color().name(), self.font().family())
            with QPainter(self) as painter:
                QSvgRenderer(svg.encode()).render(painter, QRectF(self.rect()))

    def _plot(self, chart: Chart) -> Plot:
        return Plot(chart, self.width(), self.height(), self.fontInfo().pixelSize())
