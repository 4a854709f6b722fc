"""The user's layers under a wide map, cut where that map tears the globe.

QGIS draws a feature that crosses the tear as a streak, or floods the map with it.
"""

from __future__ import annotations

from collections.abc import Sequence

from qgis.core import (
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsFeature,
    QgsFeatureRequest,
    QgsGeometry,
    QgsMapLayer,
    QgsMapLayerStyle,
    QgsMemoryProviderUtils,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ..compat import LINES, POLYGONS
from ..geometry import is_planar, wgs84
from .flat_map import FlatMap, parts_like

# A layer with more would be slow to copy, and its features are mostly too small to cross the tear.
_MOST_FEATURES = 20_000
# Degrees between the vertices of a copy, so that its cut follows the map's edge.
_STEP = 1.0


def fitted(backdrop: Sequence[QgsMapLayer], flat: FlatMap) -> list[QgsMapLayer]:
    """The same layers, but for a copy in the map's CRS of each that crosses the tear."""
    return [layer if (copy := _cut_copy(layer, flat)) is None else copy for layer in backdrop]


def _cut_copy(layer: QgsMapLayer, flat: FlatMap) -> QgsVectorLayer | None:
    if flat.tear is None or not isinstance(layer, QgsVectorLayer) or is_planar(layer.crs()):
        return None
    if layer.geometryType() not in (LINES, POLYGONS) or not 0 <= layer.featureCount() <= _MOST_FEATURES:
        return None
    request = QgsFeatureRequest().setDestinationCrs(wgs84(), layer.transformContext())
    features = [feature for feature in layer.getFeatures(request) if feature.hasGeometry()]
    if not any(feature.geometry().intersects(flat.tear) for feature in features):
        return None
    kind = QgsWkbTypes.multiType(QgsWkbTypes.linearType(layer.wkbType()))
    copy = QgsMemoryProviderUtils.createMemoryLayer(layer.name(), layer.fields(), kind, flat.crs)
    transform = QgsCoordinateTransform(wgs84(), flat.crs, QgsCoordinateTransformContext())
    for feature in features:
        whole = feature.geometry()
        kept = whole.makeValid().difference(flat.tear) if whole.intersects(flat.tear) else whole
        geometry = QgsGeometry.collectGeometry(parts_like(kept, whole)).densifyByDistance(_STEP)
        try:
            geometry.transform(transform)
        except QgsCsException:
            continue
        moved = QgsFeature(feature)
        moved.setGeometry(geometry)
        copy.dataProvider().addFeature(moved)
    copy.updateExtents()
    style = QgsMapLayerStyle()
    style.readFromLayer(layer)
    style.writeToLayer(copy)
    copy.setMetadata(layer.metadata())
    return copy
