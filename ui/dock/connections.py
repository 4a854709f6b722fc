"""Connections to objects that outlive the plugin, remembered so that they can be undone."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.PyQt.QtCore import QObject


class Connections:
    def __init__(self) -> None:
        self._made: list[Any] = []

    def add(self, signal: Any, slot: Callable[..., object]) -> None:
        self._made.append(signal.connect(slot))

    def clear(self) -> None:
        """Safe even where the sender has been deleted since."""
        for connection in self._made:
            QObject.disconnect(connection)
        self._made.clear()
