"""Does any permitted site collect too much of a population that is priced on a grid?

Blocks of sites are rasterised in ever finer pixels, until each is cleared or one site is found to fail.
"""

from __future__ import annotations

import math
from itertools import product

import numpy as np
from scipy import ndimage, signal

from ....arrays import Bools, Floats, Ints, lengths
from ....geodesy.distances import distances
from ....translation import tr
from ...ground.azimuthal import AzimuthalPlane
from ...instance import Instance
from ...verdict import UndecidedError
from .pixels import Layer, binned, in_pixels

# The pixels along the widest radius at first, and the most in one window.
_FIRST_PIXELS, _MOST_PIXELS = 24, 12_000_000
# The first blocks are so many radii wide, so that the padding around each costs little.
_BLOCK_RADII = 6
# A straight edge of a CRS may run a little farther out than its corners.
_BULGE = 1.05


class PricedGrid:
    """Lengths are in grid squares. A window has `size` squares from `low`, each `parts` pixels wide."""

    def __init__(
        self, instance: Instance, plane: AzimuthalPlane, corner: Floats, side: float, layers: list[Layer]
    ) -> None:
        self._instance, self._plane, self._corner, self._side = instance, plane, corner, side
        metric, permitted = instance.metric, instance.permitted
        layers = [layer for layer in layers if len(layer.squares) and len(layer.points) + len(layer.edges)]
        held = np.vstack(
            [np.zeros((1, 2)), *(rows[:, :2] for layer in layers for rows in (layer.points, layer.edges))]
        )
        extent = float(lengths(held).max()) if metric.geod else 0.0
        self._existing = self._placed(metric.spots(instance.existing))
        self._candidates = self._placed(metric.spots(permitted.admitted_xy))
        # A free site does no better beyond the demand. Any other is within a radius of what it reaches.
        corners = permitted.edges[:, :2] if permitted.candidates is None else permitted.admitted_xy
        sites = plane.of(metric.spots(np.vstack([corners, instance.existing])))
        farthest = lengths(sites).max(initial=extent)
        widest = max([0.0, *(layer.radius for layer in layers)])
        span = min(extent + widest, farthest if farthest == extent else _BULGE * farthest)
        if span >= metric.convex_range:
            raise UndecidedError(tr("its circles span too much of the globe"))
        stretch = plane.stretch(span)
        self._area_stretch = plane.stretch(extent) if any(len(layer.edges) for layer in layers) else 1.0
        self._layers = [
            layer._replace(
                radius=layer.radius * stretch / side,
                points=np.column_stack([(layer.points[:, :2] - corner) / side, layer.points[:, 2]]),
                edges=np.hstack(
                    [(layer.edges[:, :4] - np.tile(corner, 2)) / side, layer.edges[:, 4:] * [side**2, side]]
                ),
            )
            for layer in layers
        ]
        self._pad = math.ceil(max([0.0, *(layer.radius for layer in self._layers)])) + 1

    def proves(self, count: int, most: float) -> bool:
        """What is priced and not collected is missed, so `count` sites reach no more than the rest."""
        if not self._layers:
            return most >= 1
        squares, width = np.vstack([layer.squares for layer in self._layers]), _BLOCK_RADII * self._pad
        if (width + 2 * self._pad) ** 2 > _MOST_PIXELS or np.abs(squares).max() > 2**40:
            raise UndecidedError(tr("its grid is too fine for its circles"))
        nearby = [(squares + self._pad * np.array(step)) // width for step in product((-1, 1), repeat=2)]
        blocks = np.unique(np.vstack(nearby), axis=0) * width
        paid = sum(
            self._paid(layer, low, np.full(2, width), 1).sum() for layer in self._layers for low in blocks
        )
        present = sum(self._collected_at(site) for site in self._existing)
        surplus = float(paid - present - (1 - most) * self._area_stretch)
        if count == 0 or surplus < 0:
            return surplus >= 0
        parts = 2 ** max(math.ceil(math.log2(_FIRST_PIXELS / self._pad)), 0)
        waiting, is_sure = [(low, np.full(2, width), parts) for low in blocks], True
        while waiting:
            low, size, parts = waiting.pop()
            may, does = self._permitted(low, size, parts)
            is_open = may & (self._collected(low, size, parts, 1) > surplus / count) if may.any() else may
            if not is_open.any():
                continue
            if (does & (self._collected(low, size, parts, -1) > surplus / count)).any():
                return False
            finer = self._open_blocks(low, is_open, parts)
            if any(np.prod((size + 2 * self._pad) * 2.0 * parts) > _MOST_PIXELS for _, size in finer):
                is_sure = False
            else:
                waiting += [(*block, 2 * parts) for block in finer]
        if not is_sure:
            raise UndecidedError(tr("the bound from its prices is too close to the claim to tell"))
        return True

    def _open_blocks(self, low: Ints, is_open: Bools, parts: int) -> list[tuple[Ints, Ints]]:
        squares = np.unique(np.argwhere(is_open)[:, ::-1] // parts, axis=0)
        width = max(int(math.sqrt(_MOST_PIXELS / 2) / (2 * parts)) - 2 * self._pad, self._pad // 2, 1)
        groups = np.unique((squares - squares.min(axis=0)) // width, axis=0, return_inverse=True)[1].ravel()
        found = [squares[groups == group] for group in range(groups.max() + 1)]
        return [(low + group.min(axis=0), np.ptp(group, axis=0) + 1) for group in found]

    def _collected(self, low: Ints, size: Ints, parts: int, sign: int) -> Floats:
        """The most that a site in each pixel collects if `sign` is 1, and the least if it is -1."""
        steps = np.maximum(np.abs(np.arange(-self._pad * parts, self._pad * parts + 1)) - sign, 0)
        totals = np.zeros(size[::-1] * parts)
        for layer in self._layers:
            paid = self._paid(layer, low - self._pad, size + 2 * self._pad, parts)
            if paid.any():
                disc = np.hypot(steps[:, None], steps) <= layer.radius * parts
                totals += signal.fftconvolve(paid, disc.astype(float), mode="valid")
        return totals

    def _collected_at(self, site: Floats) -> float:
        parts = 2 ** max(int(math.log2(math.sqrt(_MOST_PIXELS) / 2 / (2 * self._pad + 1))), 0)
        low = np.floor(site.clip(-(2**50), 2**50)).astype(np.int64) - self._pad
        size = np.full(2, 2 * self._pad + 1)
        across, up = (
            np.maximum(np.abs(np.arange(size[0] * parts) + 0.5 - at) - 0.5, 0) for at in (site - low) * parts
        )
        away = np.hypot(up[:, None], across) / parts
        return float(
            sum(self._paid(layer, low, size, parts)[away <= layer.radius].sum() for layer in self._layers)
        )

    def _paid(self, layer: Layer, low: Ints, size: Ints, parts: int) -> Floats:
        """The price times the population of each pixel."""
        self._instance.clock.check()
        prices, at = np.zeros(size[::-1]), layer.squares - low
        is_in = ((at >= 0) & (at < size)).all(axis=1)
        prices[at[is_in, 1], at[is_in, 0]] = layer.prices[is_in]
        columns, rows = (size * parts).tolist()
        if not prices.any():
            return np.zeros((rows, columns))
        edges = layer.edges[
            (layer.edges[:, 1:4:2].max(axis=1) >= low[1])
            & (layer.edges[:, 1:4:2].min(axis=1) <= low[1] + size[1])
        ]
        starts, ends, own = in_pixels((edges[:, :4] - np.tile(low, 2)) * parts, columns, rows)
        middles, (per_area, per_length) = (starts + ends) / 2, edges[own, 4:].T / [[parts**2], [parts]]
        # A rising edge has its area on the left: part of its own pixel, and all of those before it.
        rise, within = (ends - starts)[:, 1] * per_area, middles[:, 0] % 1
        before = binned(np.minimum(middles, [columns, np.inf]), rise, columns + 1, rows)
        amounts = np.cumsum(before[:, :0:-1], axis=1)[:, ::-1]
        amounts += binned(middles, rise * within + per_length * lengths(ends - starts), columns, rows)
        amounts += binned((layer.points[:, :2] - low) * parts, layer.points[:, 2], columns, rows)
        return np.asarray(amounts * prices.repeat(parts, axis=0).repeat(parts, axis=1))

    def _permitted(self, low: Ints, size: Ints, parts: int) -> tuple[Bools, Bools]:
        """The pixels that may hold a permitted site, and those that do."""
        metric, permitted = self._instance.metric, self._instance.permitted
        columns, rows = (size * parts).tolist()
        if permitted.candidates is not None:
            at = (self._candidates - low) * parts
            holds = binned(at, np.ones(len(at)), columns, rows) > 0
            return holds, holds
        if len(permitted.edges) == 0:
            return np.ones((rows, columns), dtype=bool), np.ones((rows, columns), dtype=bool)
        middle = self._plane.spots(((low + size / 2) * self._side + self._corner)[None])

        def is_near(_: Floats, middles: Floats, sizes: Floats) -> Bools:
            return distances(metric.geod, middle, middles) <= sizes + (lengths(size / 2) + 2) * self._side

        outline = np.vstack(list(metric.points_along(permitted.edges, self._side / parts / 2, is_near)))
        at = (self._placed(outline) - low) * parts + 1
        on_edge = binned(at, np.ones(len(at)), columns + 2, rows + 2)
        near_edge = ndimage.binary_dilation(on_edge > 0, np.ones((3, 3)))[1:-1, 1:-1]
        # Between edges, one place decides for all that is connected to it.
        labels = ndimage.label(~near_edge)[0]
        found, firsts = np.unique(labels, return_index=True)
        uv = (np.column_stack(np.divmod(firsts, columns))[:, ::-1] + 0.5) / parts + low
        is_admitted = np.zeros(found[-1] + 1, dtype=bool)
        spots = self._plane.spots(uv * self._side + self._corner)
        is_admitted[found] = permitted.admits_spots(spots) & (found > 0)
        return is_admitted[labels] | near_edge, is_admitted[labels] | (on_edge[1:-1, 1:-1] > 0)

    def _placed(self, spots: Floats) -> Floats:
        return (self._plane.of(spots) - self._corner) / self._side
