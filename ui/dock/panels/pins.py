"""The pinned centers, as a setting of the Form."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QPushButton

from ...translation import tr


class PinsButton(QPushButton):
    """Holds the `points` and the WKT of their `crs`. A click unpins them all."""

    setting_changed = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self._crs = ""
        self._points: list[list[float]] = []
        self.clicked.connect(lambda: self.set_setting({"crs": "", "points": []}))

    def setting(self) -> dict[str, Any]:
        return {"crs": self._crs, "points": self._points}

    def set_setting(self, pins: dict[str, Any]) -> None:
        former = self.setting()
        self._points = [[float(x), float(y)] for x, y in pins["points"]]
        self._crs = str(pins["crs"]) if self._points else ""
        self.setText(tr("Unpin all ({})").format(len(self._points)))
        if self.setting() != former:
            self.setting_changed.emit()
