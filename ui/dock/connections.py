"""Connections to objects that outlive the plugin, remembered so that they can be undone."""

from __future__ import annotations

from collections.abc import Callable

from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject


class Connections:
    def __init__(self) -> None:
        self._made: list[tuple[QObject, str, Callable[..., object]]] = []

    def add(self, sender: QObject, signal: str, slot: Callable[..., object]) -> None:
        getattr(sender, signal).connect(slot)
        self._made.append((sender, signal, slot))

    def clear(self) -> None:
        for sender, signal, slot in self._made:
            if not sip.isdeleted(sender):
                getattr(sender, signal).disconnect(slot)
        self._made.clear()
