"""The example: Israel, on the Natural Earth map that every QGIS ships."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsApplication, QgsFillSymbol, QgsRectangle, QgsSingleSymbolRenderer, QgsVectorLayer

from ..translation import tr

EXAMPLE_P = 4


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
