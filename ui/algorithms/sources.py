"""From an algorithm's layer parameters to the inputs of a question."""

from __future__ import annotations

from qgis.core import (
    QgsFeatureSource,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsReferencedRectangle,
    QgsVectorLayer,
)

from ...pcenter_core import PCenterError
from ..compat import is_null
from ..layers.reading import Selection
from ..translation import tr
from .base import Values


def selection_of(
    algorithm: QgsProcessingAlgorithm, parameters: Values, context: QgsProcessingContext
) -> Selection:
    def given(name: str) -> bool:
        return algorithm.parameterDefinition(name) is not None and is_given(parameters, name)

    def source(name: str) -> QgsFeatureSource | None:
        if not given(name):
            return None
        # The layer itself where all of it is meant, since a source hides how it was read.
        is_whole = isinstance(parameters[name], (str, QgsVectorLayer))
        read = algorithm.parameterAsVectorLayer if is_whole else algorithm.parameterAsSource
        found = read(parameters, name, context)
        if found is None:
            raise PCenterError(algorithm.invalidSourceError(parameters, name))
        return found

    first = source("INPUT")
    if first is None:
        raise PCenterError(tr("There is no demand. Choose a layer."))
    extent = None
    if given("EXTENT"):
        crs = algorithm.parameterAsExtentCrs(parameters, "EXTENT", context)
        box = algorithm.parameterAsExtent(parameters, "EXTENT", context)
        extent = QgsReferencedRectangle(box, crs if crs.isValid() else first.sourceCrs())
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


def _more_demand(
    algorithm: QgsProcessingAlgorithm, parameters: Values, context: QgsProcessingContext
) -> list[QgsVectorLayer]:
    """QGIS drops a listed layer that it cannot open, which would leave that demand out unnoticed."""
    listed = parameters["MORE_DEMAND"]
    layers = algorithm.parameterAsLayerList(parameters, "MORE_DEMAND", context)
    vectors = [layer for layer in layers if isinstance(layer, QgsVectorLayer)]
    if len(vectors) < (len(listed) if isinstance(listed, list) else 1):
        raise PCenterError(
            tr("One of the further demand layers cannot be opened as a vector layer. Check its path.")
        )
    return vectors
