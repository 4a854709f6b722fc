"""From an algorithm's layer parameters to layers, or to the reason why one does not open."""

from __future__ import annotations

import os
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingUtils,
    QgsRasterLayer,
    QgsReferencedRectangle,
    QgsVectorLayer,
)

from ....pcenter_core import PCenterError
from ...compat import is_null
from ...inputs.formats import DELIMITED_TEXT
from ...inputs.matrix.choice import MatrixChoice
from ...inputs.matrix.reader import MatrixLayers
from ...inputs.reader import InputLayers
from ...inputs.roads.layer import RoadLayers
from ...inputs.roads.settings import RoadSettings
from ...inputs.sources import LayerPart, Source, layer_of, why_unreadable
from ...translation import tr
from . import matrix
from .base import Values
from .roads import road_settings

_FIELDS = ("WEIGHT_FIELD", "POPULATION_FIELD", "NAME_FIELD", "EXISTING_NAME_FIELD", "CAPACITY_FIELD")


def input_layers_of(
    algorithm: QgsProcessingAlgorithm, parameters: Values, context: QgsProcessingContext
) -> InputLayers:
    def given(name: str) -> bool:
        return algorithm.parameterDefinition(name) is not None and is_given(parameters, name)

    def source(name: str) -> Source | None:
        return _source(algorithm, parameters, name, context) if given(name) else None

    first = source("INPUT")
    if first is None:
        raise PCenterError(tr("There is no demand. Choose a layer."))
    extent = None
    if given("EXTENT"):
        crs = algorithm.parameterAsExtentCrs(parameters, "EXTENT", context)
        box = algorithm.parameterAsExtent(parameters, "EXTENT", context)
        extent = QgsReferencedRectangle(box, crs if crs.isValid() else layer_of(first).sourceCrs())
    fields: Values = {
        name.lower(): algorithm.parameterAsString(parameters, name, context)
        for name in _FIELDS
        if given(name)
    }
    roads = _roads(source("ROADS"), road_settings(algorithm, parameters, context))
    return InputLayers(
        demand=[first, *(_more_demand(algorithm, parameters, context) if given("MORE_DEMAND") else ())],
        extent=extent,
        existing=source("EXISTING") if given("EXISTING") else source("SITES"),
        allowed=source("ALLOWED"),
        inside_region=given("INSIDE_REGION")
        and algorithm.parameterAsBoolean(parameters, "INSIDE_REGION", context),
        excluded=source("EXCLUDED"),
        candidates=source("CANDIDATES"),
        travel=_matrix(algorithm, parameters, context) or roads,
        **fields,
    )


def _roads(source: Source | None, settings: RoadSettings) -> RoadLayers | None:
    if source is None and settings != RoadSettings():
        raise PCenterError(
            tr("The way, profile, directions, speeds and tolerance need roads. Give ROADS, or omit them.")
        )
    return None if source is None else RoadLayers(source, settings)


def _matrix(
    algorithm: QgsProcessingAlgorithm, parameters: Values, context: QgsProcessingContext
) -> MatrixLayers | None:
    names = [name for name in matrix.FIELDS if is_given(parameters, name)]
    fields = {matrix.FIELDS[name]: algorithm.parameterAsString(parameters, name, context) for name in names}
    unit = matrix.UNITS[algorithm.parameterAsEnum(parameters, "MATRIX_UNIT", context)]
    if not is_given(parameters, "MATRIX"):
        if names or unit:
            message = tr("{} applies only to a cost table. Give one as MATRIX, or leave it out.")
            raise PCenterError(message.format(names[0] if names else "MATRIX_UNIT"))
        return None
    if is_given(parameters, "ROADS"):
        raise PCenterError(tr("Travel is along ROADS or by a MATRIX, not both. Leave one of them out."))
    return MatrixLayers(_source(algorithm, parameters, "MATRIX", context), MatrixChoice(unit=unit, **fields))


def is_given(parameters: Values, name: str) -> bool:
    value = parameters.get(name)
    return not is_null(value) and not (isinstance(value, (str, list)) and not value)


def _source(
    algorithm: QgsProcessingAlgorithm, parameters: Values, name: str, context: QgsProcessingContext
) -> Source:
    """With the layer itself, since Processing's feature source hides its file and its provider."""
    value = parameters[name]
    is_defined = isinstance(value, QgsProcessingFeatureSourceDefinition)
    layer = algorithm.parameterAsVectorLayer(
        {name: value.source} if is_defined else parameters, name, context
    )
    if layer is None:
        raise PCenterError(why_unopened(value, context) or algorithm.invalidSourceError(parameters, name))
    # QGIS 3.32 added the expression.
    if is_defined and (
        value.selectedFeaturesOnly or value.featureLimit != -1 or getattr(value, "filterExpression", "")
    ):
        return LayerPart(
            layer, algorithm.parameterAsSource(parameters, name, context), value.selectedFeaturesOnly
        )
    return layer


def _more_demand(
    algorithm: QgsProcessingAlgorithm, parameters: Values, context: QgsProcessingContext
) -> list[QgsVectorLayer]:
    """QGIS drops a listed layer that it cannot open, which would leave that demand out unnoticed."""
    listed = parameters["MORE_DEMAND"]
    layers = algorithm.parameterAsLayerList(parameters, "MORE_DEMAND", context)
    vectors = [layer for layer in layers if isinstance(layer, QgsVectorLayer)]
    if len(vectors) < (len(listed) if isinstance(listed, list) else 1):
        raise PCenterError(
            why_unopened(listed, context)
            or tr("One of the further demand layers cannot be opened as a vector layer. Check its path.")
        )
    return vectors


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
