"""From a drawing to named and styled memory layers."""

from __future__ import annotations

from collections.abc import Container
from dataclasses import replace

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsLayerTreeGroup,
    QgsProject,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ...geometry import crs_wkt, qgis_crs
from ...translation import tr
from ...units import CostUnit
from .. import tables
from ..tables import Drawing, Table
from .filling import SLICE, fields_of, fill_layer
from .styles import apply_style

KEY_PROPERTY = "pcenter/key"
_ALLOCATION_KEYS = tuple(tables.ALLOCATION + suffix for suffix in tables.SUFFIXES.values())
_ALWAYS_HIDDEN = (tables.WITNESS, *_ALLOCATION_KEYS)


def make_layers(drawing: Drawing, first_rows: bool = False) -> dict[str, QgsVectorLayer]:
    """Top layer first. They are read-only, since an edit would not change the answer that they show.

    With `first_rows`, a large table gives only enough rows to style it by.
    """
    crs, layers = qgis_crs(drawing.crs), {}
    for key, table in drawing.tables.items():
        layer = layers[key] = memory_layer(
            replace(table, rows=table.rows[:SLICE]) if first_rows else table, crs
        )
        apply_style(layer, table)
        layer.setReadOnly(True)
        layer.setCustomProperty(KEY_PROPERTY, key)
        # The project stores their contents, so QGIS need not warn of losing them.
        layer.setCustomProperty("skipMemoryLayersCheck", 1)
    return layers


def memory_layer(table: Table, crs: QgsCoordinateReferenceSystem) -> QgsVectorLayer:
    """Not by `createMemoryLayer`: PyQt hears late that a worker thread has deleted such a layer, and then
    takes any new object at its address for deleted.
    """
    kind = QgsWkbTypes.displayString(wkb_type(table)).replace("NoGeometry", "None")
    named = crs.authid() or (f"wkt:{crs_wkt(crs)}" if crs.isValid() else "")
    options = QgsVectorLayer.LayerOptions(loadDefaultStyle=False)
    options.skipCrsValidation = True
    layer = QgsVectorLayer(f"{kind}?crs={named}", layer_name(table), "memory", options)
    layer.dataProvider().addAttributes(fields_of(table).toList())
    layer.updateFields()
    layer.setCrs(crs)
    fill_layer(layer, table)
    return layer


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
    node.setExpanded(key == tables.STREETS or (key == tables.CIRCLES and tables.EXISTING in keys))


def hidden_keys(keys: Container[str]) -> tuple[str, ...]:
    """The layers that start unticked. An evaluation shows its worst-served point."""
    # Without circles or streets, only the lines show who goes to which site.
    shows_lines = tables.ZONES in keys and not any(key in keys for key in (tables.CIRCLES, tables.STREETS))
    hidden = _ALWAYS_HIDDEN if shows_lines else (*_ALWAYS_HIDDEN, tables.LINES)
    return (*hidden, tables.FARTHEST) if tables.CENTERS in keys else hidden


def wkb_type(table: Table) -> QgsWkbTypes.Type:
    return getattr(QgsWkbTypes.Type, table.kind)


def layer_name(table: Table) -> str:
    name = {
        tables.CENTERS: tr("Centers"),
        tables.EXISTING: tr("Existing sites"),
        tables.EXTRA_POINTS: tr("Extra demand points"),
        tables.FARTHEST: tr("Worst-served points"),
        tables.WITNESS: tr("Points that prove the bound"),
        tables.LIMITING: tr("Place that fixes the radius"),
        tables.ALLOCATION: tr("Allocation"),
        tables.LINES: tr("Lines to sites"),
        tables.UNCOVERED: tr("Uncovered"),
        tables.UNREACHABLE: tr("Out of reach"),
        tables.CIRCLES: tr("Circles"),
        tables.ZONES: tr("Service zones"),
        tables.STREETS: CostUnit.of_stored(table.unit).worded(tr("Streets by {distance}")),
        tables.ROUTE: tr("Route to the worst-served point"),
        tables.SCRAPS: tr("Disconnected roads, left out"),
        tables.CURVE: tr("Trade-off"),
        tables.CLOSURES: tr("If a site closes"),
    }[table.role]
    if table.key == table.role:
        return name
    return (tr("{} (points)") if "Point" in table.kind else tr("{} (lines)")).format(name)
