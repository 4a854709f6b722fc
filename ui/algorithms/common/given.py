"""From an algorithm's parameters to the values of its options."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsReferencedRectangle,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QLocale

from ....pcenter_core import PCenterError
from ...compat import is_null
from ...inputs.reader import InputLayers, TravelLayers
from ...inputs.sources import LayerPart, Source, layer_of
from ...options import kinds
from ...options.option import Option, filled, options_of
from ...report.heading import Heading
from ...translation import tr
from ...travel import WAYS
from ...units import CostUnit
from .base import Algorithm, Values
from .unopened import why_unopened

_PLAIN = CostUnit()


@dataclass(frozen=True)
class Given:
    """What the user gave an algorithm."""

    algorithm: Algorithm
    parameters: Values
    context: QgsProcessingContext

    def __contains__(self, name: str) -> bool:
        value = self.parameters.get(name)
        is_empty = is_null(value) or (isinstance(value, (str, list)) and not value)
        return not is_empty and self.algorithm.parameterDefinition(name) is not None

    def values(self, options: Iterable[Option], unit: CostUnit = _PLAIN) -> Values:
        """Of the options that were given, by their fields. A `Cost` is read in `unit`."""
        # Of two for one field, such as the reach and the reach in minutes, only the later is read.
        given = {
            option.field: (option.parameter.id, option.parameter.kind or option.kind)
            for option in options
            if option.parameter is not None and option.parameter.id in self
        }
        return {field: self._value(name, kind, unit) for field, (name, kind) in given.items()}

    def input_layers(self, recorded: Values | None = None) -> InputLayers:
        """`recorded` has values for options of the travel that are not given."""
        if "INPUT" not in self:
            raise PCenterError(tr("There is no demand. Choose a layer."))
        values = self.values(options_of(InputLayers))
        if (box := values.get("extent")) is not None and not box.crs().isValid():
            values["extent"] = QgsReferencedRectangle(box, layer_of(values["demand"]).sourceCrs())
        values["demand"] = [values["demand"], *values.get("more_demand", ())]
        return filled(InputLayers, {**values, "travel": self._travel(recorded or {})})

    def heading(self) -> Heading:
        default = Heading.of(self.context.project())
        title, author = (self._as(self.algorithm.parameterAsString, name) for name in ("TITLE", "AUTHOR"))
        return Heading(title or default.title, author or default.author)

    def output_path(self, name: str) -> str:
        return self._as(self.algorithm.parameterAsFileOutput, name)

    def _travel(self, recorded: Values) -> TravelLayers:
        chosen = []
        for way in (way for way in WAYS.values() if way.options):
            values = self.values(way.options)
            if way.options[0].field in values:
                chosen.append(way.layers({**recorded, **values}))
                continue
            for option in way.options:
                if option.parameter and values.get(option.field, option.default) != option.default:
                    raise PCenterError(way.needs_layer.format(option.parameter.id))
        if len(chosen) > 1:
            raise PCenterError(tr("Travel is along ROADS or by a MATRIX, not both. Leave one of them out."))
        return chosen[0] if chosen else TravelLayers()

    def _as(self, read: Callable[..., Any], name: str) -> Any:
        return read(self.parameters, name, self.context)

    def _value(self, name: str, kind: kinds.Kind, unit: CostUnit) -> Any:
        algorithm, value = self.algorithm, partial(self._as, name=name)
        if isinstance(kind, kinds.Layer):
            return self._source(name)
        if isinstance(kind, kinds.Layers):
            return self._vectors(name)
        if isinstance(kind, kinds.Extent):
            return QgsReferencedRectangle(
                value(algorithm.parameterAsExtent), value(algorithm.parameterAsExtentCrs)
            )
        if isinstance(kind, kinds.Flag):
            return value(algorithm.parameterAsBoolean)
        if isinstance(kind, kinds.Count):
            return value(algorithm.parameterAsInt)
        if isinstance(kind, kinds.Choice):
            return list(kind.titles)[value(algorithm.parameterAsEnum)]
        if isinstance(kind, (kinds.Text, kinds.Field)):
            return value(algorithm.parameterAsString)
        if isinstance(kind, kinds.Cost) and isinstance(self.parameters[name], str):
            return unit.parse(self.parameters[name])
        number = value(algorithm.parameterAsDouble)
        if isinstance(kind, kinds.Minutes):
            return unit.parse(f"{number!r} min".replace(".", QLocale().decimalPoint()))
        return number / 100 if isinstance(kind, kinds.Percent) else number

    def _source(self, name: str) -> Source:
        """With the layer itself, since Processing's feature source hides its file and its provider."""
        algorithm, value = self.algorithm, self.parameters[name]
        is_defined = isinstance(value, QgsProcessingFeatureSourceDefinition)
        layer = algorithm.parameterAsVectorLayer(
            {name: value.source if is_defined else value}, name, self.context
        )
        if layer is None:
            cause = why_unopened(value, self.context)
            raise PCenterError(cause or algorithm.invalidSourceError(self.parameters, name))
        # QGIS 3.32 added the expression.
        if is_defined and (
            value.selectedFeaturesOnly or value.featureLimit != -1 or getattr(value, "filterExpression", "")
        ):
            return LayerPart(layer, self._as(algorithm.parameterAsSource, name), value.selectedFeaturesOnly)
        return layer

    def _vectors(self, name: str) -> list[QgsVectorLayer]:
        """QGIS drops a listed layer that it cannot open, which would leave that demand out unnoticed."""
        listed, layers = self.parameters[name], self._as(self.algorithm.parameterAsLayerList, name)
        vectors = [layer for layer in layers if isinstance(layer, QgsVectorLayer)]
        if len(vectors) < (len(listed) if isinstance(listed, list) else 1):
            raise PCenterError(
                why_unopened(listed, self.context)
                or tr("One of the further demand layers cannot be opened as a vector layer. Check its path.")
            )
        return vectors
