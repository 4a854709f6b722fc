"""One drawing as a group of layers in the project. The user may move, rename, restyle or remove any."""

from __future__ import annotations

from collections.abc import Callable
from copy import copy
from typing import Any

from qgis.core import QgsLayerTreeGroup, QgsProject, QgsVectorLayer

from ...outputs import tables
from ...outputs.layers.filling import fill_layer
from ...outputs.layers.making import add_group, add_node, hidden_keys, make_layers
from ...outputs.layers.updating import is_marked, mark_style, update_layer
from ...outputs.tables import Drawing
from ...translation import tr

# On the group: the id of its first layer, which is unique and is saved with the project.
_GROUP_PROPERTY = "pcenter/group"
# The name that P-Center last gave it. Any other is the user's.
_TITLE_PROPERTY = "pcenter/title"

# Called with new layers just before they are added to the project.
Announce = Callable[[list[QgsVectorLayer]], object]


class LayerGroup:
    """A layer whose table has no rows this time stays, empty, for its style and any print layout."""

    def __init__(self, project: QgsProject) -> None:
        self.drawing = Drawing("", {})
        self._project, self._identity = project, ""
        self._layer_ids: dict[str, str] = {}

    def update(self, title: str, drawing: Drawing, before: Announce, model: LayerGroup | None = None) -> None:
        """The same layers with new contents. Missing ones are added, in the name and style of `model`'s."""
        present, fresh = self._updatable(), make_layers(drawing, first_rows=True)
        former, models = copy(model or self), model._updatable() if model else {}
        added = {
            key: models[key].clone() if key in models else fresh[key] for key in fresh if key not in present
        }
        layers = {**present, **added}
        for key, layer in layers.items():
            if key not in fresh:
                fill_layer(layer, None)
            elif layer is fresh[key]:
                mark_style(layer, layer)
                fill_layer(layer, drawing.tables[key], gradually=True)
            else:
                update_layer(layer, fresh[key], drawing.tables[key])
        self.drawing = drawing
        before(list(added.values()))
        self._layer_ids = {key: layer.id() for key, layer in layers.items()}
        self._identity = self._identity or next(iter(self._layer_ids.values()), "")
        if (node := self.node()) is not None:
            for key, layer in added.items():
                add_node(self._project, node, self._place_of(node, key), layer, drawing.tables)
        elif added:
            node = add_group(self._project, title, added, drawing.tables)
            node.setCustomProperty(_GROUP_PROPERTY, self._identity)
            # The Layers panel collapses a group that is added empty, and expands it only on a change.
            node.setExpanded(False)
            node.setExpanded(True)
        if node is not None:
            self._retitle(node, title)
        self._show_like(former)

    @property
    def name(self) -> str:
        """As in the Layers panel, less what P-Center puts before every name."""
        if (node := self.node()) is None:
            return tr("Unnamed")
        return str(node.name()).removeprefix(_stale_prefix()).removeprefix("P-Center: ")

    def rename(self, name: str) -> None:
        if (node := self.node()) is not None:
            node.setName(name)

    def layers(self) -> dict[str, QgsVectorLayer]:
        """Those of the drawing, top layer first."""
        found = self.all_layers()
        return {key: found[key] for key in self.drawing.tables if key in found}

    def all_layers(self) -> dict[str, QgsVectorLayer]:
        found = {key: self._project.mapLayer(layer_id) for key, layer_id in self._layer_ids.items()}
        return {key: layer for key, layer in found.items() if layer is not None}

    def node(self) -> QgsLayerTreeGroup | None:
        groups = self._project.layerTreeRoot().findGroups(True)
        return next((node for node in groups if node.customProperty(_GROUP_PROPERTY) == self._identity), None)

    def set_visible(self, visible: bool) -> bool:
        """Returns whether that changed anything."""
        if (node := self.node()) is None or node.itemVisibilityChecked() == visible:
            return False
        node.setItemVisibilityChecked(visible)
        return True

    def set_open(self, is_open: bool) -> None:
        """Ticks and expands the group, or does the opposite."""
        if (node := self.node()) is not None:
            node.setItemVisibilityChecked(is_open)
            node.setExpanded(is_open)

    def mark(self, out_of_date: bool) -> None:
        if (node := self.node()) is not None:
            node.setName((_stale_prefix() if out_of_date else "") + node.name().removeprefix(_stale_prefix()))

    def remove(self) -> None:
        """Spares layers that the user made permanent or moved in."""
        # QGIS does not redraw the map for a removed layer.
        for layer in self._temporary().values():
            layer.triggerRepaint()
        self._project.removeMapLayers([layer.id() for layer in self._temporary().values()])
        if (node := self.node()) is not None and not node.children():
            node.parent().removeChildNode(node)

    def refill(self) -> None:
        """Memory layers come back empty from a saved project."""
        for key, layer in self._temporary().items():
            if key in self.drawing.tables:
                fill_layer(layer, self.drawing.tables[key], gradually=True)

    def to_dict(self) -> dict[str, Any]:
        return {"id": self._identity, "layers": self._layer_ids, "drawing": self.drawing.to_dict()}

    @classmethod
    def from_dict(cls, project: QgsProject, stored: dict[str, Any]) -> LayerGroup:
        group, ids = cls(project), stored["layers"]
        group.drawing = Drawing.from_dict(stored["drawing"])
        group._layer_ids = {key: str(ids[key]) for key in (*group.drawing.tables, *ids)}
        group._identity = str(stored.get("id", "")) or next(iter(group._layer_ids.values()), "")
        return group

    def _temporary(self) -> dict[str, QgsVectorLayer]:
        return {key: layer for key, layer in self.all_layers().items() if layer.providerType() == "memory"}

    def _updatable(self) -> dict[str, QgsVectorLayer]:
        """A layer that the user made permanent, or is editing, is theirs."""
        layers = {key: layer for key, layer in self._temporary().items() if not layer.isEditable()}
        # Version 1.0 did not note which style was its own.
        unmarked = [key for key in self.drawing.tables if key in layers and not is_marked(layers[key])]
        originals = Drawing.of(self.drawing.crs, (self.drawing.tables[key] for key in unmarked))
        for key, automatic in make_layers(originals).items():
            mark_style(layers[key], automatic)
        return layers

    def _retitle(self, node: QgsLayerTreeGroup, title: str) -> None:
        name, given = node.name().removeprefix(_stale_prefix()), node.customProperty(_TITLE_PROPERTY)
        if name == given or (not given and name.startswith("P-Center: ")):
            node.setName(title)
        node.setCustomProperty(_TITLE_PROPERTY, title)

    def _place_of(self, node: QgsLayerTreeGroup, key: str) -> int:
        """Just above the first of the layers that belong beneath it."""
        beneath = {self._layer_ids.get(other) for other in tables.KEYS[tables.KEYS.index(key) + 1 :]}
        places = (
            index
            for index, child in enumerate(node.children())
            if not isinstance(child, QgsLayerTreeGroup) and child.layerId() in beneath
        )
        return next(places, -1)

    def _show_like(self, former: LayerGroup) -> None:
        """A tick that the user changed is kept. The others follow the kind of result."""
        root = self._project.layerTreeRoot()
        for key, layer_id in self._layer_ids.items():
            old, new = root.findLayer(former._layer_ids.get(key, "")), root.findLayer(layer_id)
            if old is not None and new is not None:
                shown = old.itemVisibilityChecked()
                if shown == (key not in hidden_keys(former.drawing.tables)):
                    shown = key not in hidden_keys(self.drawing.tables)
                new.setItemVisibilityChecked(shown)


def _stale_prefix() -> str:
    return tr("(out of date)") + " "
