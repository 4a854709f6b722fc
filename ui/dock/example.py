"""Sets the project and the dock up for the example."""

from __future__ import annotations

from qgis.core import QgsCoordinateReferenceSystem, QgsVectorLayer
from qgis.gui import QgsLayerTreeMapCanvasBridge
from qgis.PyQt.QtGui import QColor

from ...pcenter_core import PCenterError
from ..layers.example import EXAMPLE_P, example_extent, example_layer
from ..translation import tr
from .context import Context

_EXAMPLE_PROPERTY = "pcenter/example"
SEA, SELECTED = "#dde9f2", "#fdf3c0"
# Web Mercator keeps circles round.
MAP_CRS = "EPSG:3857"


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
    context.study.extra.clear()
    context.study.limit_to(None)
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
