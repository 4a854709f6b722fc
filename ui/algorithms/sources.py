"""From an algorithm's layer parameters to the inputs of a question."""

from __future__ import annotations

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsReferencedRectangle,
    QgsVectorLayer,
)

from ...pcenter_core import PCenterError
from ..compat import is_null
from ..layers.opening import LayerPart, Source, layer_of
from ..layers.reading import Selection
from ..translation import tr
from .base import Values
from .unopened import why_unopened


def selection_of(
    algorithm: QgsProcessingAlgorithm, parameters: Values, context: QgsProcessingContext
) -> Selection:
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
    return Selection(
        demand=[first, *(_more_demand(algorithm, parameters, context) if given("MORE_DEMAND") else ())],
        extent=extent,
        existing=source("EXISTING") if given("EXISTING") else source("SITES"),
        allowed=source("ALLOWED"),
        inside_region=given("INSIDE_REGION")
        and algorithm.parameterAsBoolean(parameters, "INSIDE_REGION", context),
        excluded=source("EXCLUDED"),
        candidates=source("CANDIDATES"),
        weight_field=algorithm.parameterAsString(parameters, "WEIGHT_FIELD", context),
    )


def is_given(parameters: Values, name: str) -> bool:
    value = parameters.get(name)
    return not is_null(value) and not (isinstance(value, (str, list)) and not value)


def _source(
    algorithm: QgsProcessingAlgorithm, parameters: Values, name: str, context: QgsProcessingContext
) -> Source:
    """The layer comes along, since Processing's own source hides how it was read."""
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
