"""Between the canvas and the CRS of the demand."""

from __future__ import annotations

import math
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsPointXY,
    QgsProject,
    QgsVectorLayer,
)
from qgis.gui import QgsMapCanvas

from ....pcenter_core import PCenterError
from ...geometry import is_geographic, is_planar
from ...translation import tr

# How near a click must come to count as a hit.
HIT_PIXELS = 12


def canvas_crs(canvas: QgsMapCanvas) -> QgsCoordinateReferenceSystem:
    return canvas.mapSettings().destinationCrs()


def transform(
    source: QgsCoordinateReferenceSystem, target: QgsCoordinateReferenceSystem
) -> QgsCoordinateTransform:
    """Changes nothing where either has no place on the globe, which is how QGIS draws such layers."""
    if is_planar(source) or is_planar(target):
        return QgsCoordinateTransform()
    return QgsCoordinateTransform(source, target, QgsProject.instance())


def from_canvas(
    canvas: QgsMapCanvas, point: QgsPointXY, crs: QgsCoordinateReferenceSystem
) -> tuple[float, float]:
    moved = _moved(transform(canvas_crs(canvas), crs), point)
    if moved is None or (is_geographic(crs) and abs(moved.y()) > 90):
        raise PCenterError(tr("That spot is off the globe. Click on the map itself."))
    return moved.x(), moved.y()


def reprojected(
    points: Any, source: QgsCoordinateReferenceSystem, target: QgsCoordinateReferenceSystem
) -> Any:
    """The points in another CRS, with None for any that has no place there."""
    if source == target:
        return [tuple(point) for point in points]
    moved = (_moved(transform(source, target), QgsPointXY(x, y)) for x, y in points)
    return [None if point is None else (point.x(), point.y()) for point in moved]


def hit(
    canvas: QgsMapCanvas, clicked: QgsPointXY, points: Any, crs: QgsCoordinateReferenceSystem
) -> int | None:
    """The index of the point under the click."""
    to_canvas = transform(crs, canvas_crs(canvas))
    moved = (_moved(to_canvas, QgsPointXY(x, y)) for x, y in points)
    away = [math.inf if point is None else point.distance(clicked) for point in moved]
    nearest = min(away, default=math.inf)
    return away.index(nearest) if nearest <= HIT_PIXELS * canvas.mapUnitsPerPixel() else None


def bring_into_view(canvas: QgsMapCanvas, layers: list[QgsVectorLayer]) -> None:
    """Moves the map only if it shows none of them."""
    extents = [
        canvas.mapSettings().layerExtentToOutputExtent(layer, layer.extent())
        for layer in layers
        if layer.isSpatial()
    ]
    if extents and not any(extent.intersects(canvas.extent()) for extent in extents):
        canvas.zoomToFeatureExtent(max(extents, key=lambda extent: extent.area()))


def _moved(to_target: QgsCoordinateTransform, point: QgsPointXY) -> QgsPointXY | None:
    try:
        moved = to_target.transform(point)
    except QgsCsException:
        return None
    return moved if math.isfinite(moved.x()) and math.isfinite(moved.y()) else None
