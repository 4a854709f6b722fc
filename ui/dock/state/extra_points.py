"""Demand points digitized on the canvas, with undo."""

from __future__ import annotations

import math
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...geometry import crs_wkt, qgis_crs

Point = tuple[float, float]


class ExtraPoints(QObject):
    """The points share one CRS: that of the first one, so a change of canvas CRS never moves them."""

    changed = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self.points: list[Point] = []
        self.crs = QgsCoordinateReferenceSystem()
        self._earlier: list[tuple[list[Point], QgsCoordinateReferenceSystem]] = []

    @property
    def can_undo(self) -> bool:
        return bool(self._earlier)

    def remove(self, index: int) -> None:
        self.edit(self.points[:index] + self.points[index + 1 :], self.crs)

    def clear(self) -> None:
        if self.points:
            self.edit([], self.crs)

    def undo(self) -> None:
        if self._earlier:
            self.points, self.crs = self._earlier.pop()
            self.changed.emit()

    def reset(self, points: list[Point], crs: QgsCoordinateReferenceSystem) -> None:
        self.points, self.crs, self._earlier = points, crs, []
        self.changed.emit()

    def to_dict(self) -> dict[str, Any]:
        return {
            "crs": crs_wkt(self.crs) if self.points else "",
            "points": [list(point) for point in self.points],
        }

    @staticmethod
    def parse(stored: dict[str, Any]) -> tuple[list[Point], QgsCoordinateReferenceSystem]:
        """The arguments of `reset`, from what `to_dict` gave."""
        crs = qgis_crs(stored["crs"])
        if stored["crs"] and not crs.isValid():
            raise ValueError("crs")
        return parse_points(stored["points"]), crs

    def edit(self, points: list[Point], crs: QgsCoordinateReferenceSystem) -> None:
        self._earlier.append((self.points, self.crs))
        self.points, self.crs = points, crs
        self.changed.emit()


def parse_points(stored: Any) -> list[Point]:
    points = [(float(x), float(y)) for x, y in stored]
    if not all(math.isfinite(x) and math.isfinite(y) for x, y in points):
        raise ValueError("points")
    return points
