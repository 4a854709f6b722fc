"""Shares on the sphere, where lines, areas and crowded points are bounded over a graticule."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from ....arrays import Floats, no_points
from ....clock import Clock
from ...population import DualBound
from ...study import TIE
from ...surface.cells import LEVELS, LayeredCells
from ...surface.population import SurfacePopulation
from ..angles import sites_of
from ..ground import CUBE
from ..space import Sphere
from ..study import SphereStudy
from .graticule import Layer, LayerGrid, layers_of

# For each level, the rows that one bound may sum at each size of square.
_BUDGETS = (2e6, 6e6, 2e7)
# The pixels along a cell, and the most pixels of all layers, which bound the memory.
_PARTS = 8
_MOST_PIXELS = 6_000_000
# More than the error of the sums, as a fraction of all that is priced.
_ROUNDING = 1e-9
# The sites that collect most are offered to the search.
_OFFERED_SITES = 200


class SpherePopulation(SurfacePopulation):
    study: SphereStudy

    def _grid(self, reach: float, level: int) -> GraticuleCells:
        return GraticuleCells(self.study, self._layers, reach, level)

    @cached_property
    def _layers(self) -> list[Layer]:
        return layers_of(self.study.problem, self._apportionment, self.study.weight_scale)


class GraticuleCells(LayeredCells):
    """A cell is what one layer has between two meridians and two parallels."""

    _study: SphereStudy

    def __init__(self, study: SphereStudy, layers: list[Layer], reach: float, level: int) -> None:
        self._study, self._layers = study, layers
        (per_radius, most), self._budget = LEVELS[level], _BUDGETS[level]
        usual = float(np.exp(sum(layer.share * np.log(layer.usual) for layer in layers)))
        # So many cells lie in the layers' bands of latitude, for each square of the rows from pole to pole.
        filling = 2 * sum(layer.height for layer in layers)
        rows = min(
            np.pi * per_radius * usual / max(self._radius(reach), 1e-9), np.sqrt(_MOST_PIXELS / filling) / 2
        )
        while True:
            self._rows = int(rows) + 1
            parts = int(np.clip(np.sqrt(_MOST_PIXELS / filling) / self._rows, 2, _PARTS))
            self._grids = [LayerGrid(layer, study.geod, self._rows, parts) for layer in layers]
            count = sum(len(grid.cells) for grid in self._grids)
            if count <= most or self._rows == 1:
                break
            rows *= 0.95 * np.sqrt(most / count)
        self._side = np.pi / self._rows
        super().__init__(study, [grid.table for grid in self._grids], usual)

    def dual_bound(self, prices: Floats, reach: float, likely: float, clock: Clock) -> DualBound:
        space, radius = self._study.space, self._study.bound_for(reach * TIE) * self._study.angle_per_distance
        priced = [
            (grid, grid.running_sums(prices[span]), radius / grid.layer.lightest)
            for grid, span in zip(self._grids, self._spans)
            if prices[span].any()
        ]
        if not priced:
            return DualBound(1.0, 0.0, no_points())

        def collected(sites: Floats, slack: float = 0.0) -> Floats:
            totals = np.zeros(len(sites))
            for grid, sums, own in priced:
                totals += grid.collected(sums, sites, own + slack, clock)
            return totals + _ROUNDING * paid

        paid = float(prices @ self.shares)
        if space.candidates is not None:
            sites = space.candidates.xy
            heaviest = float((totals := collected(sites)).max())
        else:
            rows = sum(grid.rows_within(own) for grid, _, own in priced)
            finest = min(grid.step for grid, _, _ in priced) / 4
            heaviest, sites, totals = _heaviest(space, collected, finest, self._budget / rows)
        offered = space.nearest_permitted(sites[np.argsort(-totals, kind="stable")[:_OFFERED_SITES]])
        return DualBound(1 - paid + float(collected(space.existing).sum()), heaviest, offered)

    def evidence(self, prices: Floats) -> dict[str, Any]:
        squares = np.vstack([grid.cells for grid in self._grids])
        layers = self._priced_layers(prices, squares, [layer.lightest for layer in self._layers])
        return {"graticule": {"side": 180 / self._rows, "layers": layers}}

    def _radius(self, reach: float) -> float:
        return min(reach / self._study.unit, np.pi * self._study.space.demand.heaviest)


def _heaviest(
    space: Sphere, collected: Callable[[Floats, float], Floats], finest: float, most: float
) -> tuple[float, Floats, Floats]:
    """No less than any permitted site collects, by halving up to the `most` squares of sites.

    Also returns sites that collect much, and how much.
    """
    squares, attained, allowed = CUBE, 0.0, space.allowed
    while True:
        squares = squares.quartered()
        slack = squares.half * np.sqrt(2)
        is_permitted = np.ones(len(squares.middles), dtype=bool)
        if allowed is not None:
            inside = allowed.weight_at(squares.places)
            is_near = allowed.tree.heaviest_within(squares.places, slack + 2 * allowed.error, inside) > 0
            squares, is_permitted = squares.take(is_near), inside[is_near] > 0
        sites = sites_of(squares.places)
        totals = collected(sites, slack)
        best = np.argsort(-totals * is_permitted, kind="stable")[:_OFFERED_SITES]
        attained = max(attained, float((collected(sites[best], 0.0) * is_permitted[best]).max()))
        squares = squares.take(totals > attained)
        if not 0 < 4 * len(squares.middles) <= max(most, 100) or squares.half <= finest:
            return max(attained, float(totals.max())), sites, totals
