"""Why Processing could not open a layer, which it does not say itself."""

from __future__ import annotations

import os
from typing import Any

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingUtils,
    QgsRasterLayer,
    QgsVectorLayer,
)

from ...inputs.formats import DELIMITED_TEXT
from ...inputs.sources import why_unreadable
from ...translation import tr


def why_unopened(value: Any, context: QgsProcessingContext) -> str:
    """The cause and the way out, for a layer, an address or a list of them. Empty if none is known."""
    if isinstance(value, list):
        return next(filter(None, (why_unopened(member, context) for member in value)), "")
    if isinstance(value, QgsProcessingFeatureSourceDefinition):
        value = value.source.staticValue()
    layer = QgsProcessingUtils.mapLayerFromString(value, context) if isinstance(value, str) else value
    if isinstance(layer, QgsRasterLayer):
        return tr(
            "'{}' is a raster, and a vector layer is needed. Run 'Raster pixels to points' on it, or "
            "'Polygonize' for an area, and use the result."
        ).format(layer.name())
    if layer is not None or not isinstance(value, str):
        return ""
    provider, _, address = value.partition("://")
    if provider == DELIMITED_TEXT:
        return why_unreadable(QgsVectorLayer(address, "", provider))
    path, _, options = value.partition("|")
    if not os.path.isfile(path):
        return ""
    if options and QgsVectorLayer(path).isValid():
        return tr("'{path}' has no layer that matches '{options}'. Check the layer's name.").format(
            path=path, options=options
        )
    return tr(
        "QGIS cannot open '{}' as a vector layer. Check that it is complete and, if it is text, that it is "
        "well-formed and saved as UTF-8."
    ).format(path)
