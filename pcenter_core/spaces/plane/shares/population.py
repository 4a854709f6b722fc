"""Shares in the plane, where lines, areas and crowded points are bounded over a grid."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

from ...surface.population import SurfacePopulation
from .grid import GridCells
from .layers import Layers

if TYPE_CHECKING:
    from ..study import PlaneStudy


class PlanePopulation(SurfacePopulation):
    study: PlaneStudy

    def _grid(self, reach: float, level: int) -> GridCells:
        return GridCells(self.study, self._layers, reach, level)

    @cached_property
    def _layers(self) -> Layers:
        return Layers(self.study, self._apportionment, self._points)
