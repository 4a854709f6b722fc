"""QGIS adds a layer beside the active one. In a result's group it would be hidden with the result."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsLayerTree, QgsLayerTreeGroup, QgsLayerTreeNode, QgsMapLayer
from qgis.PyQt.QtCore import QObject, QTimer

from .context import Context


class AddedLayers(QObject):
    """Moves layers that arrive in a result's group to just above it. One that is dragged in later stays."""

    def __init__(self, context: Context, iface: Any) -> None:
        super().__init__(context.dock)
        self._results, self._iface = context.results, iface
        self._arrived: set[str] = set()
        # A layer gets its place in the Layers panel only after the project has announced it.
        self._placed = QTimer(self, singleShot=True, interval=0, timeout=context.messages.guard(self._move))

    def notice(self, layers: list[QgsMapLayer]) -> None:
        # A project that is being opened has no result yet, so its layers stay where they were saved.
        if self._results.groups():
            self._arrived.update(layer.id() for layer in layers)
            self._placed.start()

    def _move(self) -> None:
        groups, active = self._results.groups(), self._iface.activeLayer()
        added = self._arrived - {layer.id() for group in groups for layer in group.all_layers().values()}
        self._arrived = set()
        for node in (group.node() for group in groups):
            if node is None:
                continue
            for misplaced in _holding_only(node, added):
                parent = node.parent()
                # The copy comes first, or QGIS would drop the layer from the project.
                parent.insertChildNode(parent.children().index(node), misplaced.clone())
                misplaced.parent().removeChildNode(misplaced)
        if active is not None and self._iface.activeLayer() is not active:
            self._iface.setActiveLayer(active)


def _holding_only(group: QgsLayerTreeGroup, layer_ids: set[str]) -> list[QgsLayerTreeNode]:
    """The layers of one file may arrive in a group of their own, which moves whole."""
    found = []
    for node in group.children():
        held = set(node.findLayerIds()) if QgsLayerTree.isGroup(node) else {node.layerId()}
        if held and held <= layer_ids:
            found.append(node)
        elif QgsLayerTree.isGroup(node):
            found += _holding_only(node, layer_ids)
    return found
