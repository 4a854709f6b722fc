"""The example: Israel, on the Natural Earth map that every QGIS ships."""

from __future__ import annotations

from pathlib import Path

from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsFillSymbol,
    QgsRectangle,
    QgsSingleSymbolRenderer,
    QgsVectorLayer,
)
from qgis.gui import QgsLayerTreeMapCanvasBridge
from qgis.PyQt.QtGui import QColor

from ....pcenter_core import PCenterError
from ...translation import tr
from .context import Context

_EXAMPLE_PROPERTY = "pcenter/example"
SEA, SELECTED = "#dde9f2", "#fdf3c0"
# Web Mercator keeps circles round.
MAP_CRS = "EPSG:3857"
EXAMPLE_P = 4


def load_example(context: Context, bridge: QgsLayerTreeMapCanvasBridge) -> None:
    """Only an empty project has its look changed. Extra points stay one Undo away."""
    project, canvas = context.project, context.canvas
    was_empty = not project.mapLayers()
    layer = _add_layer(context)
    # Now, or QGIS would later zoom to the first layer and take its CRS.
    bridge.setCanvasLayers()
    if was_empty:
        project.setCrs(QgsCoordinateReferenceSystem(MAP_CRS))
        project.setBackgroundColor(QColor(SEA))
        project.setSelectionColor(QColor(SELECTED))
    canvas.setExtent(canvas.mapSettings().layerExtentToOutputExtent(layer, example_extent(layer)))
    canvas.refresh()
    context.choices.extra.clear()
    context.choices.limit_to(None)
    context.dock.form.reset(demand=[layer.id()], selected_only=True, p=EXAMPLE_P)
    context.dock.solve.setFocus()


def _add_layer(context: Context) -> QgsVectorLayer:
    fresh = example_layer()
    if not fresh.isValid():
        raise PCenterError(
            tr("This QGIS came without its world map. Add a polygon layer of your own instead.")
        )
    for layer in context.project.mapLayers().values():
        if layer.customProperty(_EXAMPLE_PROPERTY) and layer.isValid():
            layer.selectByIds(fresh.selectedFeatureIds())
            return layer
    fresh.setCustomProperty(_EXAMPLE_PROPERTY, 1)
    return context.project.addMapLayer(fresh)


def example_layer() -> QgsVectorLayer:
    """The countries, with Israel selected. The layer is invalid if this QGIS came without its map."""
    path = Path(QgsApplication.pkgDataPath(), "resources", "data", "world_map.gpkg")
    options = QgsVectorLayer.LayerOptions(loadDefaultStyle=False)
    layer = QgsVectorLayer(f"{path}|layername=countries", tr("Countries (Natural Earth)"), "ogr", options)
    if layer.isValid():
        land = QgsFillSymbol.createSimple(
            {"color": "#f1efe8", "outline_color": "#b4b0a4", "outline_width": "0.2"}
        )
        layer.setRenderer(QgsSingleSymbolRenderer(land))
        layer.setReadOnly(True)
        layer.selectByExpression("\"NAME\" = 'Israel'")
    return layer


def example_extent(layer: QgsVectorLayer) -> QgsRectangle:
    """The selection with room for its circles, in the layer's CRS."""
    extent = layer.boundingBoxOfSelected()
    return extent.buffered(0.15 * max(extent.width(), extent.height()))
