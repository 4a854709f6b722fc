"""Ctrl+Z for points that were clicked on the map."""

from __future__ import annotations

from qgis.gui import QgsMapTool
from qgis.PyQt.QtCore import QEvent, QObject
from qgis.PyQt.QtGui import QKeySequence
from qgis.PyQt.QtWidgets import QAbstractButton


class UndoKey(QObject):
    """Presses `button` while it is enabled and the tool is in use. Otherwise the key is QGIS's."""

    def __init__(self, tool: QgsMapTool, button: QAbstractButton) -> None:
        super().__init__(tool)
        self._button = button
        canvas = tool.canvas()
        tool.activated.connect(lambda: canvas.installEventFilter(self))
        tool.deactivated.connect(lambda: canvas.removeEventFilter(self))

    def eventFilter(self, _watched: QObject, event: QEvent) -> bool:
        is_key = event.type() in (QEvent.Type.ShortcutOverride, QEvent.Type.KeyPress)
        if not (is_key and event.matches(QKeySequence.StandardKey.Undo) and self._button.isEnabled()):
            return False
        event.accept()
        if event.type() == QEvent.Type.KeyPress:
            self._button.click()
        return True
