"""The population in the squares of a grid: a cell is what one layer has in one square."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np

from ....arrays import Floats, Ints, lengths
from ....clock import Clock
from ....geometry.raster import WIDEST, keys_of, squares_of
from ...population import DualBound
from ...study import TIE
from ...surface.cells import LEVELS, LayeredCells
from ...surface.population import SurfacePopulation
from ..study import PlaneStudy
from .heaviest import MOST_EDGE_PIXELS, PricedLayer, collect, edge_length
from .layers import GRID_SHIFT, Layer, Layers, on_grid

# For each level, the pixels that one bound may transform.
_BUDGETS = (8e6, 30e6, 80e6)
# The widest circle spans at most so many squares, so that its window fits in memory.
_MOST_SQUARES_PER_RADIUS = 200
# Shapes are put on squares this much finer, to find where in its square a cell lies.
_PARTS = 4


class PlanePopulation(SurfacePopulation):
    study: PlaneStudy

    def _grid(self, reach: float, level: int) -> GridCells:
        return GridCells(self.study, self._layers, reach, level)

    @cached_property
    def _layers(self) -> Layers:
        return Layers(self.study, self._apportionment, self._points)


class GridCells(LayeredCells):
    _study: PlaneStudy

    def __init__(self, study: PlaneStudy, layers: Layers, reach: float, level: int) -> None:
        self._study, self._layers, space = study, layers, study.space
        (per_radius, most), self._budget = LEVELS[level], _BUDGETS[level]
        radius = self._radius(reach)
        extent = 1.0 if space.allowed is None else float(np.abs(space.allowed.paths.xy).max(initial=1.0))
        self._side = max(
            radius / layers.usual_weight / per_radius,
            radius / layers.layers[0].lightest / _MOST_SQUARES_PER_RADIUS,
            np.sqrt(layers.area / most),
            layers.length / most,
            edge_length(space, layers.layers) * _PARTS / MOST_EDGE_PIXELS,
            64 * extent / WIDEST,
        )
        while True:
            cut = [_cut(layer, self._side) for layer in layers.layers]
            if (
                sum(len(squares) for squares, _ in cut) <= 2 * most
                or 2 * self._side * layers.usual_weight > radius
            ):
                break
            self._side *= 1.5
        self._squares = np.vstack([squares for squares, _ in cut])
        super().__init__(study, [rows for _, rows in cut], layers.usual_weight)

    def dual_bound(self, prices: Floats, reach: float, likely: float, clock: Clock) -> DualBound:
        layers, space, paid = self._layers, self._study.space, prices * self.shares
        radius, priced = self._study.plane_radius(reach * TIE), []
        for layer, span in zip(layers.layers, self._spans):
            if len(own := span.start + np.flatnonzero(prices[span])):
                widened = min(radius, self._study.widest_radius) / layer.lightest + layers.error
                priced.append(PricedLayer(layer, widened, self._squares[own], prices[own], paid[own]))
        found = collect(space, priced, self._side, likely, self._budget, clock)
        missed = (float(paid.sum()) - found.existing) / layers.stretch - layers.edge_error
        return DualBound(1 - missed, found.heaviest / layers.stretch, space.nearest_permitted(found.places))

    def evidence(self, prices: Floats) -> dict[str, Any]:
        study = self._study
        layers = self._priced_layers(prices, self._squares, [layer.lightest for layer in self._layers.layers])
        side = self._side * study.scale
        corner = -GRID_SHIFT * side + (study.projection.origin if study.plane is None else 0)
        return {
            "grid": {"plane": study.plane, "corner": corner.tolist(), "side": float(side), "layers": layers}
        }

    def _radius(self, reach: float) -> float:
        return min(reach / self._study.unit, self._study.widest_radius)


def _cut(layer: Layer, side: float) -> tuple[Ints, Floats]:
    """The squares that hold some of the layer, and for each its middle, weight, share and width."""
    fine, amounts = layer._replace(points=layer.points[:0]).raster(side, _PARTS).filled()
    at = np.vstack([(fine + 0.5) / _PARTS, on_grid(layer.points[:, :2], side, 1)])
    amounts = np.r_[amounts, layer.points[:, 2]]
    keys, cell = np.unique(keys_of(np.floor(at).astype(np.int64)), return_inverse=True)
    shares = np.bincount(cell, amounts)
    middles = np.column_stack([np.bincount(cell, amounts * column) / shares for column in at.T])
    # The width is that of a full square whose population is as scattered.
    scatter = 6 * lengths(at - middles[cell]) ** 2 + (np.arange(len(at)) < len(fine)) / _PARTS**2
    widths = np.sqrt(np.bincount(cell, amounts * scatter) / shares) * side
    weights = np.full(len(keys), layer.usual)
    return squares_of(keys), np.column_stack([(middles - GRID_SHIFT) * side, weights, shares, widths])
