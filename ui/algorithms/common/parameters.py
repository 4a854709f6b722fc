"""From an option's declaration to its Processing parameter."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis import core as qgis

from ...options import kinds
from ...options.option import Option, Parameter
from ...translation import tr

_TYPES = qgis.QgsProcessing.SourceType
_SHAPES = {
    "point": _TYPES.TypeVectorPoint,
    "line": _TYPES.TypeVectorLine,
    "polygon": _TYPES.TypeVectorPolygon,
    "any": _TYPES.TypeVectorAnyGeometry,
    "table": _TYPES.TypeVector,
    "map": _TYPES.TypeMapLayer,
}
_NUMBERS = qgis.QgsProcessingParameterNumber.Type


def definitions(options: Sequence[Option]) -> list[qgis.QgsProcessingParameterDefinition]:
    """For the options that Processing has. A field is left out if its layer is."""
    ids, made = {option.key: option.parameter.id for option in options if option.parameter}, []
    for option in options:
        if (parameter := option.parameter) is None or (definition := _typed(option, parameter, ids)) is None:
            continue
        definition.setHelp(option.help)
        if parameter.advanced:
            definition.setFlags(definition.flags() | qgis.QgsProcessingParameterDefinition.Flag.FlagAdvanced)
        made.append(definition)
    return made


def _typed(option: Option, parameter: Parameter, ids: dict[str, str]) -> Any:
    kind, optional = parameter.kind or option.kind, not parameter.required
    named = parameter.id, _label(option, kind)
    default = option.default if parameter.default is ... else parameter.default
    if isinstance(kind, kinds.Flag):
        return qgis.QgsProcessingParameterBoolean(*named, default, optional)
    if isinstance(kind, kinds.Text):
        return qgis.QgsProcessingParameterString(*named, optional=optional)
    if isinstance(kind, kinds.Count):
        return qgis.QgsProcessingParameterNumber(*named, _NUMBERS.Integer, default, optional, kind.least)
    if isinstance(kind, kinds.Choice):
        index = None if default is None else list(kind.titles).index(default)
        return qgis.QgsProcessingParameterEnum(*named, list(kind.titles.values()), False, index, optional)
    if isinstance(kind, kinds.Cost):
        distance = qgis.QgsProcessingParameterDistance(*named, default, "", optional, 0.0)
        distance.setDefaultUnit(qgis.QgsUnitTypes.DistanceUnit.DistanceMeters)
        return distance
    if isinstance(kind, kinds.Extent):
        return qgis.QgsProcessingParameterExtent(*named, optional=optional)
    if isinstance(kind, kinds.Layer):
        return qgis.QgsProcessingParameterFeatureSource(*named, [_SHAPES[kind.shape]], optional=optional)
    if isinstance(kind, kinds.Layers):
        return qgis.QgsProcessingParameterMultipleLayers(*named, _SHAPES[kind.shape], optional=optional)
    if isinstance(kind, kinds.Field):
        layer = next((ids[key] for key in kind.of if key in ids), None)
        return layer and qgis.QgsProcessingParameterField(*named, None, layer, optional=optional)
    if isinstance(kind, kinds.Sink):
        return qgis.QgsProcessingParameterFeatureSink(
            *named, _SHAPES[kind.shape], None, True, kind.by_default
        )
    if isinstance(kind, kinds.File) and kind.is_written:
        return qgis.QgsProcessingParameterFileDestination(*named, kind.filters, None, True, kind.by_default)
    if isinstance(kind, kinds.File):
        return qgis.QgsProcessingParameterFile(*named, fileFilter=kind.filters)
    shown = 100 * default if isinstance(kind, kinds.Percent) else default
    number = qgis.QgsProcessingParameterNumber(*named, _NUMBERS.Double, shown, optional, 0.0)
    number.setMetadata({"widget_wrapper": {"decimals": 2}})
    if isinstance(kind, kinds.Percent) and kind.is_share:
        number.setMaximum(100.0)
    return number


def _label(option: Option, kind: kinds.Kind) -> str:
    """With the unit, which the dock shows inside its box."""
    unit = tr("percent") if isinstance(kind, kinds.Percent) else getattr(kind, "suffix", "").strip()
    return " ".join(option.label.split()) + (f" ({unit})" if unit else "")
