"""The core, imported on first use.

Processing lists the options, goals and ways of travel as QGIS starts, when numpy or shapely may be missing.
Their modules therefore reach the core through `core` and `internal`, and import anything else that needs it
inside a method.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

__all__ = ["core", "internal"]


class _Deferred:
    def __init__(self, module: str) -> None:
        self._module = module

    def __getattr__(self, name: str) -> Any:
        return getattr(import_module(self._module, __package__), name)


if TYPE_CHECKING:
    from .. import pcenter_core as core
    from ..pcenter_core import internal
else:
    core, internal = _Deferred("..pcenter_core"), _Deferred("..pcenter_core.internal")
