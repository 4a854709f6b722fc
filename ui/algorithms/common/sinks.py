"""Writing a result's tables to an algorithm's outputs, styled as the dock styles them."""

from __future__ import annotations

from typing import ClassVar

from qgis.core import (
    QgsFeatureSink,
    QgsMapLayer,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsVectorLayer,
)
from qgis.PyQt import sip

from ...geometry import qgis_crs
from ...outputs.layers import features_of, fields_of, wkb_type
from ...outputs.styles import apply_style
from ...outputs.tables import ROLES, Table
from .base import Values


class Styler(QgsProcessingLayerPostProcessorInterface):
    """Each is kept in `_held`: once Python collects it, Processing no longer calls the override."""

    _held: ClassVar[list[Styler]] = []

    def __init__(self, role: str) -> None:
        super().__init__()
        self._role = role
        Styler._held[:] = [*(styler for styler in Styler._held if not sip.isdeleted(styler)), self]

    def postProcessLayer(
        self, layer: QgsMapLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        if isinstance(layer, QgsVectorLayer):
            apply_style(layer, self._role)
            layer.triggerRepaint()


def write_table(
    algorithm: QgsProcessingAlgorithm,
    name: str,
    table: Table,
    crs: str,
    parameters: Values,
    context: QgsProcessingContext,
) -> Values:
    """The output by its name, or nothing if it was not asked for."""
    sink, destination = algorithm.parameterAsSink(
        parameters, name, context, fields_of(table), wkb_type(table), qgis_crs(crs)
    )
    if sink is None:
        return {}
    if not sink.addFeatures(features_of(table), QgsFeatureSink.Flag.FastInsert) and table.rows:
        raise QgsProcessingException(algorithm.writeFeatureError(sink, parameters, name))
    # A temporary layer that is given no CRS calls itself EPSG:4326.
    if not crs and (temporary := context.temporaryLayerStore().mapLayer(destination)) is not None:
        temporary.setCrs(qgis_crs(crs))
    if context.willLoadLayerOnCompletion(destination):
        details = context.layerToLoadOnCompletionDetails(destination)
        details.setPostProcessor(Styler(table.role))
        if hasattr(details, "layerSortKey"):  # from QGIS 3.32, which keeps this order only in a group
            details.groupName = algorithm.displayName()
            details.layerSortKey = len(ROLES) - ROLES.index(table.role)
    return {name: destination}
