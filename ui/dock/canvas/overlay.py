"""Temporary drawings on the map: a run in progress, a step, a what-if, and the digitized inputs."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCsException,
    QgsGeometry,
    QgsPointXY,
    QgsReferencedRectangle,
)
from qgis.gui import QgsMapCanvas, QgsRubberBand
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor
from shapely.geometry.base import BaseGeometry

from ...compat import LINES, POINTS, POLYGONS
from ...geometry import qgis_crs, to_qgis
from ...outputs import colors
from .coordinates import canvas_crs, transform

_Icon = QgsRubberBand.IconType
_EXTENT_VERTICES = 16


@dataclass(frozen=True, eq=False)
class Scene:
    """Everything is in the CRS whose WKT is `crs`. Points are rows of x and y."""

    crs: str = ""
    circles: Sequence[BaseGeometry] = ()
    centers: Any = ()
    existing: Any = ()
    uncovered: BaseGeometry | None = None
    relaxation: Any = ()
    farthest: Any = ()


class Overlay:
    def __init__(self, canvas: QgsMapCanvas) -> None:
        self._canvas = canvas
        self._drawn: dict[str, tuple[list[QgsGeometry], QgsCoordinateReferenceSystem]] = {}
        self._scene = Scene()
        self._visible = False
        # From the bottom up.
        self.bands = {
            "extent": self._band(LINES, colors.EXTRA, 2, dashed=True),
            "circles": self._band(POLYGONS, colors.NEW, 2, fill=22),
            "uncovered": self._band(POLYGONS, colors.UNCOVERED, 1, fill=130),
            "uncovered_lines": self._band(LINES, colors.UNCOVERED, 4),
            "uncovered_points": self._marks(_Icon.ICON_CIRCLE, colors.UNCOVERED, 9),
            "extra": self._marks(_Icon.ICON_FULL_DIAMOND, colors.EXTRA, 15),
            "relaxation": self._marks(_Icon.ICON_CIRCLE, "#202020", 9),
            "existing": self._marks(_Icon.ICON_FULL_BOX, colors.EXISTING, 11),
            "centers": self._marks(_Icon.ICON_CIRCLE, colors.NEW, 13),
            "pins": self._marks(_Icon.ICON_BOX, colors.EXTRA, 24, hollow=True),
            "farthest": self._marks(_Icon.ICON_CIRCLE, colors.UNCOVERED, 20, hollow=True),
        }

    def show_scene(self, scene: Scene) -> None:
        if scene is self._scene:
            return
        self._scene, crs = scene, qgis_crs(scene.crs)
        self._draw("circles", [to_qgis(circle) for circle in scene.circles], crs)
        missed = [] if scene.uncovered is None else to_qgis(scene.uncovered).asGeometryCollection()
        for name, kind in (("uncovered", POLYGONS), ("uncovered_lines", LINES), ("uncovered_points", POINTS)):
            self._draw(name, [part for part in missed if part.type() == kind], crs)
        for name in ("centers", "existing", "relaxation", "farthest"):
            self._draw(name, _points(getattr(scene, name)), crs)

    def show_inputs(
        self, extra: Any, crs: QgsCoordinateReferenceSystem, extent: QgsReferencedRectangle | None
    ) -> None:
        self._draw("extra", _points(extra), crs)
        if extent is None:
            self._draw("extent", [], crs)
        else:
            frame = QgsGeometry.fromRect(extent).densifyByCount(_EXTENT_VERTICES).convertToType(LINES)
            self._draw("extent", [frame], extent.crs())

    def show_pins(self, pins: dict[str, Any]) -> None:
        self._draw("pins", _points(pins["points"]), qgis_crs(pins["crs"]))

    def set_visible(self, visible: bool) -> None:
        self._visible = visible
        self.redraw()

    def redraw(self) -> None:
        for name, (geometries, crs) in self._drawn.items():
            self._draw(name, geometries, crs)

    def close(self) -> None:
        for band in self.bands.values():
            self._canvas.scene().removeItem(band)
        self.bands.clear()
        self._drawn.clear()

    def _draw(self, name: str, geometries: list[QgsGeometry], crs: QgsCoordinateReferenceSystem) -> None:
        self._drawn[name] = geometries, crs
        band = self.bands[name]
        if not (geometries and self._visible):
            band.reset()
            return
        to_canvas = transform(crs, canvas_crs(self._canvas))
        band.reset(geometries[0].type())
        for geometry in geometries:
            with suppress(QgsCsException):  # The map's projection has no place for it.
                (moved := QgsGeometry(geometry)).transform(to_canvas)
                band.addGeometry(moved, QgsCoordinateReferenceSystem(), False)
        band.updatePosition()
        band.show()
        band.update()

    def _band(self, kind: Any, color: str, width: int, fill: int = 0, dashed: bool = False) -> QgsRubberBand:
        band, inside = QgsRubberBand(self._canvas, kind), QColor(color)
        inside.setAlpha(fill)
        band.setStrokeColor(QColor(color))
        band.setFillColor(inside)
        band.setWidth(width)
        band.setLineStyle(Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine)
        return band

    def _marks(self, icon: Any, color: str, size: int, hollow: bool = False) -> QgsRubberBand:
        band = self._band(POINTS, color, 3) if hollow else self._band(POINTS, color, 1, fill=255)
        band.setStrokeColor(QColor(color if hollow else "white"))
        band.setIcon(icon)
        band.setIconSize(size)
        return band


def _points(rows: Any) -> list[QgsGeometry]:
    return [QgsGeometry.fromPointXY(QgsPointXY(x, y)) for x, y in rows]
