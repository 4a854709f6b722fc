"""P-Center: place p centers over a region and prove how close to optimal they are."""

from __future__ import annotations

from typing import Any


def classFactory(iface: Any) -> Any:
    from .plugin import PCenterPlugin

    return PCenterPlugin(iface)
