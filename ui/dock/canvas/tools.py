"""The map tools. They only report where the mouse is, in the canvas's CRS."""

from __future__ import annotations

from qgis.core import QgsPointLocator, QgsPointXY
from qgis.gui import QgsMapCanvas, QgsMapMouseEvent, QgsMapTool, QgsSnapIndicator
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QEvent, QObject, Qt, pyqtSignal
from qgis.PyQt.QtGui import QKeySequence
from qgis.PyQt.QtWidgets import QAbstractButton


class Tool(QgsMapTool):
    """Hands the canvas back to the tool that had it before."""

    def __init__(self, canvas: QgsMapCanvas, cursor: Qt.CursorShape) -> None:
        super().__init__(canvas)
        self.setCursor(cursor)
        self._earlier: QgsMapTool | None = None

    @property
    def in_use(self) -> bool:
        return self.canvas().mapTool() is self

    def use(self, wanted: bool = True) -> None:
        canvas = self.canvas()
        if wanted and not self.in_use:
            current = canvas.mapTool()
            self._earlier = current._earlier if isinstance(current, Tool) else current
            canvas.setMapTool(self)
        elif self.in_use and not wanted:
            canvas.unsetMapTool(self)
            if self._earlier is not None and not sip.isdeleted(self._earlier):
                canvas.setMapTool(self._earlier)

    def close(self) -> None:
        self.use(False)
        self.deleteLater()


class ClickTool(Tool):
    """Left clicks follow the project's snapping settings. Ctrl+Z presses `undo`, or else goes to QGIS."""

    clicked = pyqtSignal(QgsPointXY)
    right_clicked = pyqtSignal(QgsPointXY)

    def __init__(self, canvas: QgsMapCanvas, undo: QAbstractButton | None = None) -> None:
        super().__init__(canvas, Qt.CursorShape.CrossCursor)
        self._indicator, self._undo = QgsSnapIndicator(canvas), undo
        self.activated.connect(lambda: canvas.installEventFilter(self))

    def eventFilter(self, _watched: QObject, event: QEvent) -> bool:
        is_key = event.type() in (QEvent.Type.ShortcutOverride, QEvent.Type.KeyPress)
        if not (
            is_key and event.matches(QKeySequence.StandardKey.Undo) and self._undo and self._undo.isEnabled()
        ):
            return False
        event.accept()
        if event.type() == QEvent.Type.KeyPress:
            self._undo.click()
        return True

    def canvasMoveEvent(self, event: QgsMapMouseEvent) -> None:
        event.snapPoint()
        self._indicator.setMatch(event.mapPointMatch())

    def canvasReleaseEvent(self, event: QgsMapMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self.clicked.emit(event.snapPoint())
        elif event.button() == Qt.MouseButton.RightButton:
            self.right_clicked.emit(event.originalMapPoint())

    def deactivate(self) -> None:
        self._indicator.setMatch(QgsPointLocator.Match())
        self.canvas().removeEventFilter(self)
        super().deactivate()


class DragTool(Tool):
    pressed = pyqtSignal(QgsPointXY)
    dragged = pyqtSignal(QgsPointXY)

    def __init__(self, canvas: QgsMapCanvas) -> None:
        super().__init__(canvas, Qt.CursorShape.OpenHandCursor)

    def canvasPressEvent(self, event: QgsMapMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self.pressed.emit(event.mapPoint())

    def canvasMoveEvent(self, event: QgsMapMouseEvent) -> None:
        if event.buttons() & Qt.MouseButton.LeftButton:
            self.dragged.emit(event.mapPoint())
