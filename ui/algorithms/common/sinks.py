"""Writing a result's tables to an algorithm's outputs, styled as the dock styles them."""

from __future__ import annotations

from dataclasses import replace
from pathlib import PurePath
from typing import Any, ClassVar

from qgis.core import (
    QgsFeatureSink,
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsProcessingOutputLayerDefinition,
    QgsVectorFileWriter,
    QgsVectorLayer,
)
from qgis.PyQt import sip

from ...geometry import qgis_crs
from ...outputs.files.spreadsheets import layer_options, without_formulas
from ...outputs.layers.filling import feature_slices, fields_of
from ...outputs.layers.making import wkb_type
from ...outputs.layers.styles import apply_style
from ...outputs.tables import ROLES, Table
from .base import Values
from .given import Given


class Styler(QgsProcessingLayerPostProcessorInterface):
    """Each is kept in `_held`: once Python collects it, Processing no longer calls the override."""

    _held: ClassVar[list[Styler]] = []

    def __init__(self, table: Table) -> None:
        super().__init__()
        self._table = replace(table, rows=[])
        Styler._held[:] = [*(styler for styler in Styler._held if not sip.isdeleted(styler)), self]

    def postProcessLayer(
        self, layer: QgsMapLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        if isinstance(layer, QgsVectorLayer):
            apply_style(layer, self._table)
            layer.triggerRepaint()


def write_table(given: Given, table: Table, crs: str) -> Values:
    """The output that is named after the table, or nothing if it was not asked for."""
    algorithm, parameters, context, name = given.algorithm, given.parameters, given.context, table.key.upper()
    if (definition := algorithm.parameterDefinition(name)) is None or not definition.isDestination():
        return {}
    driver, options = _driver_of(parameters.get(name)), {}
    table = without_formulas(table, driver)
    if driver == "CSV" and (in_utf8 := _in_utf8(parameters[name])) is not None:
        parameters, options = {**parameters, name: in_utf8}, {"layerOptions": layer_options(driver)}
    sink, destination = algorithm.parameterAsSink(
        parameters, name, context, fields_of(table), wkb_type(table), qgis_crs(crs), **options
    )
    if sink is None:
        return {}
    for features in feature_slices(table):
        if not sink.addFeatures(features, QgsFeatureSink.Flag.FastInsert):
            raise QgsProcessingException(algorithm.writeFeatureError(sink, parameters, name))
    # A temporary layer that is given no CRS calls itself EPSG:4326.
    if not crs and (temporary := context.temporaryLayerStore().mapLayer(destination)) is not None:
        temporary.setCrs(qgis_crs(crs))
    if context.willLoadLayerOnCompletion(destination):
        details = context.layerToLoadOnCompletionDetails(destination)
        details.setPostProcessor(Styler(table))
        if hasattr(details, "layerSortKey"):  # from QGIS 3.32, which keeps this order only in a group
            details.groupName = algorithm.displayName()
            details.layerSortKey = len(ROLES) - ROLES.index(table.role)
    return {name: destination}


def _in_utf8(destination: Any) -> QgsProcessingOutputLayerDefinition | None:
    """None if the user chose another encoding. The system's own is only Processing's default."""
    definition = QgsProcessingOutputLayerDefinition(destination)
    if (definition.createOptions.get("fileEncoding") or "system").lower() not in ("system", "utf-8"):
        return None
    definition.createOptions = {**definition.createOptions, "fileEncoding": "UTF-8"}
    return definition


def _driver_of(destination: Any) -> str:
    """GDAL's name for the format, if the destination is a file."""
    if isinstance(destination, QgsProcessingOutputLayerDefinition):
        destination = destination.sink
    path = destination.staticValue() if hasattr(destination, "staticValue") else destination
    suffix = PurePath(str(path or "")).suffix.lower()
    return str(QgsVectorFileWriter.driverForExtension(suffix)) if suffix else ""
