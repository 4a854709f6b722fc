"""One drawing as a group of layers in the project. The user may move, rename or remove any of them."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.core import QgsLayerTreeGroup, QgsProject, QgsVectorLayer

from ..layers.result_layers import add_group, fill_layer, make_layers
from ..layers.tables import Drawing
from ..translation import tr

# On the group: the id of its first layer, which is unique and is saved with the project.
_GROUP_PROPERTY = "pcenter/group"


class LayerGroup:
    def __init__(self, project: QgsProject, drawing: Drawing, layer_ids: dict[str, str]) -> None:
        self.drawing = drawing
        self._project, self._layer_ids = project, layer_ids

    @classmethod
    def add(
        cls,
        project: QgsProject,
        title: str,
        drawing: Drawing,
        before: Callable[[list[QgsVectorLayer]], object],
    ) -> LayerGroup:
        """`before` is given the layers before the project is."""
        layers = make_layers(drawing)
        before(list(layers.values()))
        group = cls(project, drawing, {key: layer.id() for key, layer in layers.items()})
        node = add_group(project, title, layers)
        node.setCustomProperty(_GROUP_PROPERTY, group._identity)
        # The Layers panel folds a group that arrives empty, and hears only of a change.
        node.setExpanded(False)
        node.setExpanded(True)
        return group

    def layers(self) -> dict[str, QgsVectorLayer]:
        found = {key: self._project.mapLayer(layer_id) for key, layer_id in self._layer_ids.items()}
        return {key: layer for key, layer in found.items() if layer is not None}

    def set_visible(self, visible: bool) -> None:
        if (node := self._node()) is not None:
            node.setItemVisibilityChecked(visible)

    def put_away(self) -> None:
        if (node := self._node()) is not None:
            node.setItemVisibilityChecked(False)
            node.setExpanded(False)

    def mark(self, out_of_date: bool) -> None:
        if (node := self._node()) is not None:
            prefix = tr("(out of date)") + " "
            node.setName((prefix if out_of_date else "") + node.name().removeprefix(prefix))

    def remove(self) -> None:
        """Spares layers that the user made permanent or moved in."""
        # QGIS does not redraw the map for a removed layer.
        for layer in self._temporary().values():
            layer.triggerRepaint()
        self._project.removeMapLayers([layer.id() for layer in self._temporary().values()])
        if (node := self._node()) is not None and not node.children():
            node.parent().removeChildNode(node)

    def refill(self) -> None:
        """Memory layers come back empty from a saved project."""
        for key, layer in self._temporary().items():
            fill_layer(layer, self.drawing.tables[key])

    def to_dict(self) -> dict[str, Any]:
        return {"layers": self._layer_ids, "drawing": self.drawing.to_dict()}

    @classmethod
    def from_dict(cls, project: QgsProject, stored: dict[str, Any]) -> LayerGroup:
        drawing = Drawing.from_dict(stored["drawing"])
        return cls(project, drawing, {key: str(stored["layers"][key]) for key in drawing.tables})

    @property
    def _identity(self) -> str:
        return next(iter(self._layer_ids.values()), "")

    def _temporary(self) -> dict[str, QgsVectorLayer]:
        return {key: layer for key, layer in self.layers().items() if layer.providerType() == "memory"}

    def _node(self) -> QgsLayerTreeGroup | None:
        groups = self._project.layerTreeRoot().findGroups(True)
        return next((node for node in groups if node.customProperty(_GROUP_PROPERTY) == self._identity), None)
