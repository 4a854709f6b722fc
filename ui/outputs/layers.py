"""From a drawing to named and styled memory layers."""

from __future__ import annotations

from collections.abc import Container

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFields,
    QgsLayerTreeGroup,
    QgsMemoryProviderUtils,
    QgsProject,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ..compat import make_field
from ..geometry import from_wkb, qgis_crs
from ..translation import tr
from . import tables
from .styles import apply_style
from .tables import Drawing, Table

KEY_PROPERTY = "pcenter/key"
HIDDEN_AT_FIRST = (tables.FARTHEST, tables.WITNESS)


def make_layers(drawing: Drawing) -> dict[str, QgsVectorLayer]:
    """Top layer first. They are read-only, since an edit would not change the answer that they show."""
    crs, layers = qgis_crs(drawing.crs), {}
    for key, table in drawing.tables.items():
        layer = layers[key] = memory_layer(table, crs)
        apply_style(layer, table.role)
        layer.setReadOnly(True)
        layer.setCustomProperty(KEY_PROPERTY, key)
        # The project stores their contents, so QGIS need not warn of losing them.
        layer.setCustomProperty("skipMemoryLayersCheck", 1)
    return layers


def memory_layer(table: Table, crs: QgsCoordinateReferenceSystem) -> QgsVectorLayer:
    layer = QgsMemoryProviderUtils.createMemoryLayer(
        layer_name(table), fields_of(table), wkb_type(table), crs
    )
    layer.setCrs(crs)
    fill_layer(layer, table)
    return layer


def fill_layer(layer: QgsVectorLayer, table: Table) -> None:
    """Replaces a memory layer's features."""
    layer.dataProvider().truncate()
    layer.dataProvider().addFeatures(features_of(table))
    layer.updateExtents()
    layer.triggerRepaint()


def add_group(
    project: QgsProject, title: str, layers: dict[str, QgsVectorLayer], keys: Container[str] = ()
) -> QgsLayerTreeGroup:
    """`keys` are those of the whole result, if `layers` is only a part of it."""
    group = project.layerTreeRoot().insertGroup(0, title)
    for layer in layers.values():
        add_node(project, group, -1, layer, keys or layers)
    return group


def add_node(
    project: QgsProject, group: QgsLayerTreeGroup, index: int, layer: QgsVectorLayer, keys: Container[str]
) -> None:
    key = layer.customProperty(KEY_PROPERTY)
    project.addMapLayer(layer, False)
    node = group.insertLayer(index, layer)
    node.setItemVisibilityChecked(key not in hidden_keys(keys))
    node.setExpanded(key == tables.CIRCLES and tables.EXISTING in keys)


def hidden_keys(keys: Container[str]) -> tuple[str, ...]:
    """The layers that start unticked. An evaluation shows its worst-served point."""
    return HIDDEN_AT_FIRST if tables.CENTERS in keys else (tables.WITNESS,)


def fields_of(table: Table) -> QgsFields:
    fields = QgsFields()
    for name in table.fields:
        fields.append(make_field(name, tables.FIELD_TYPES[name]))
    return fields


def wkb_type(table: Table) -> QgsWkbTypes.Type:
    return getattr(QgsWkbTypes.Type, table.kind)


def features_of(table: Table) -> list[QgsFeature]:
    fields, features = fields_of(table), []
    for wkb, values in table.rows:
        feature = QgsFeature(fields)
        feature.setAttributes(values)
        feature.setGeometry(from_wkb(wkb))
        features.append(feature)
    return features


def layer_name(table: Table) -> str:
    name = {
        tables.CENTERS: tr("Centers"),
        tables.EXISTING: tr("Existing sites"),
        tables.EXTRA_POINTS: tr("Extra demand points"),
        tables.FARTHEST: tr("Worst-served points"),
        tables.WITNESS: tr("Witness points"),
        tables.UNCOVERED: tr("Uncovered"),
        tables.UNREACHABLE: tr("Out of reach"),
        tables.CIRCLES: tr("Circles"),
        tables.ZONES: tr("Service zones"),
        tables.CURVE: tr("Trade-off"),
    }[table.role]
    if table.key == table.role:
        return name
    return (tr("{} (points)") if table.kind == "MultiPoint" else tr("{} (lines)")).format(name)
