"""Putting a new table into a result layer, while all that the user did to the layer stays."""

from __future__ import annotations

import hashlib
from typing import Any

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsDataProvider,
    QgsFeatureRenderer,
    QgsReadWriteContext,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtXml import QDomDocument, QDomElement

from ..tables import Table
from .fields import describe_fields
from .filling import fill_layer

# What P-Center last gave the layer. Whatever differs from it is the user's.
_SYMBOLS_PROPERTY, _LABELS_PROPERTY = "pcenter/symbols", "pcenter/labels"
# The user's symbols for a kind of geometry that the layer does not hold at present.
_SHELVED_PROPERTY = "pcenter/shelved{}"
# Newer versions of QGIS give each symbol layer and category a random one.
_RANDOM_ATTRIBUTES = ("id", "uuid")


def is_marked(layer: QgsVectorLayer) -> bool:
    return bool(layer.customProperty(_SYMBOLS_PROPERTY))


def mark_style(layer: QgsVectorLayer, automatic: QgsVectorLayer) -> None:
    """Notes on `layer` that the style of `automatic` is P-Center's own."""
    layer.setCustomProperty(_SYMBOLS_PROPERTY, _digest(automatic.renderer()))
    layer.setCustomProperty(_LABELS_PROPERTY, str(automatic.labelsEnabled()))


def update_layer(layer: QgsVectorLayer, fresh: QgsVectorLayer, table: Table) -> None:
    """Gives `layer` the rows, the fields and CRS of `fresh`, and its style unless the user set one."""
    own = _own_symbols(layer)
    if layer.geometryType() != fresh.geometryType():
        own = _swap_shelved(layer, own, fresh)
    if _form(layer) != _form(fresh):
        _label_by_name(layer, fresh)
        source = fresh.dataProvider().dataSourceUri()
        layer.setDataSource(source, layer.name(), "memory", QgsDataProvider.ProviderOptions())
        layer.setCrs(fresh.crs())
    fill_layer(layer, table, gradually=True)
    describe_fields(layer, table)
    if fresh.isSpatial():
        symbols = fresh.renderer().clone() if own is None else _completed(own, fresh.renderer())
        # Python holds on to every renderer that it has given a layer, for as long as the layer lives.
        if _digest(symbols) != _digest(layer.renderer()):
            layer.setRenderer(symbols)
        if layer.customProperty(_LABELS_PROPERTY) == str(layer.labelsEnabled()):
            layer.setLabelsEnabled(fresh.labelsEnabled())
    mark_style(layer, fresh)


def _label_by_name(layer: QgsVectorLayer, fresh: QgsVectorLayer) -> None:
    """Version 1.0 had no names, and labelled sites by their numbers."""
    if layer.labeling() is None or fresh.labeling() is None or layer.fields().indexOf("label") >= 0:
        return
    if layer.labeling().type() == "simple" and (settings := layer.labeling().settings()).fieldName == "id":
        settings.fieldName = fresh.labeling().settings().fieldName
        layer.labeling().setSettings(settings)


def _form(layer: QgsVectorLayer) -> tuple[Any, ...]:
    return (
        layer.wkbType(),
        [(field.name(), field.type()) for field in layer.dataProvider().fields()],
        layer.crs(),
    )


def _own_symbols(layer: QgsVectorLayer) -> QgsFeatureRenderer | None:
    renderer = layer.renderer()
    is_automatic = renderer is None or _digest(renderer) == layer.customProperty(_SYMBOLS_PROPERTY)
    return None if is_automatic else renderer.clone()


def _swap_shelved(
    layer: QgsVectorLayer, own: QgsFeatureRenderer | None, fresh: QgsVectorLayer
) -> QgsFeatureRenderer | None:
    """A fill cannot draw lines, so it waits until the layer holds polygons again."""
    leaving, coming = (
        _SHELVED_PROPERTY.format(QgsWkbTypes.geometryDisplayString(one.geometryType()))
        for one in (layer, fresh)
    )
    if own is not None:
        layer.setCustomProperty(leaving, _as_xml(own).toString())
    shelved, document = layer.customProperty(coming), QDomDocument()
    if not shelved:
        return None
    layer.removeCustomProperty(coming)
    document.setContent(shelved)
    return QgsFeatureRenderer.load(document.documentElement(), QgsReadWriteContext())


def _completed(own: QgsFeatureRenderer, automatic: QgsFeatureRenderer) -> QgsFeatureRenderer:
    """With the categories that are new in this result, whose features would not be drawn otherwise."""
    if isinstance(own, QgsCategorizedSymbolRenderer) and isinstance(automatic, QgsCategorizedSymbolRenderer):
        for category in automatic.categories() if own.classAttribute() == automatic.classAttribute() else ():
            if own.categoryIndexForValue(category.value()) < 0:
                own.addCategory(category)
    return own


def _as_xml(renderer: QgsFeatureRenderer) -> QDomDocument:
    document = QDomDocument()
    document.appendChild(renderer.save(document, QgsReadWriteContext()))
    return document


def _digest(renderer: QgsFeatureRenderer | None) -> str:
    document = QDomDocument() if renderer is None else _as_xml(renderer)
    return hashlib.sha256(repr(_contents(document.documentElement())).encode()).hexdigest()


def _contents(element: QDomElement) -> list[Any]:
    """Qt writes attributes in another order in each session."""
    attributes, children = element.attributes(), element.childNodes()
    pairs = ((item.nodeName(), item.nodeValue()) for item in map(attributes.item, range(attributes.count())))
    return [
        element.tagName(),
        sorted(pair for pair in pairs if pair[0] not in _RANDOM_ATTRIBUTES),
        *(_contents(children.item(index).toElement()) for index in range(children.count())),
    ]
