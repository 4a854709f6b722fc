"""Does any permitted site collect too much of a population that is priced between meridians and parallels?

Boxes of sites are halved, over ever finer pixels, until each is cleared or one site is found to fail.
Angles are between reduced latitudes, where one of θ is from b θ to a θ metres.
"""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np
from pyproj import Geod
from scipy.spatial import cKDTree

from ....arrays import Bools, Floats
from ....clock import Clock
from ....geodesy.distances import in_space
from ....translation import tr
from ...ground.pieces import batches
from ...instance import Instance
from ...verdict import UndecidedError
from .degrees import ground_lengths, swept_areas
from .pixels import Layer, binned, in_pixels

# The pixels of all layers in each pass. The last has more than the solver's finest.
_PIXELS = (200_000, 2_000_000, 16_000_000)
_MOST_BOXES = 2_000_000
# Pairs of a site and a row of pixels that are summed at once.
_PAIRS = 200_000
# In the last pass, boxes are halved down to this fraction of a pixel.
_FINEST_BOX = 1 / 8
# Of the boxes that may collect too much, so many are tried for a site that does.
_TRIED = 200
# More than the error of an angle from its cosine.
_ROUNDING = 1e-7


class PricedGraticule:
    """`side` is a cell's, in degrees. Cells are counted from the longitude -180 and the south pole."""

    def __init__(self, instance: Instance, geod: Geod, side: float, layers: list[Layer]) -> None:
        self._instance, self._geod, self._rows = instance, geod, round(180 / side)
        self._layers = [layer for layer in layers if len(layer.squares)]
        cells = np.vstack([np.zeros((1, 2)), *(layer.squares for layer in self._layers)])
        if not ((cells >= 0) & (cells < [2 * self._rows, self._rows])).all():
            raise ValueError(side)
        self._cells = sum(2 * self._rows * (int(np.ptp(layer.squares[:, 1])) + 1) for layer in self._layers)

    def proves(self, count: int, most: float) -> bool:
        """What is priced and not collected is missed, so `count` sites reach no more than the rest."""
        if not self._layers:
            return most >= 1
        if self._cells > _PIXELS[-1]:
            raise UndecidedError(tr("its grid is too fine for its circles"))
        instance, boxes = self._instance, np.array([[0, 0, math.pi, math.pi / 2]])
        if instance.permitted.candidates is not None:
            boxes = self._as_boxes(instance.permitted.admitted_xy)
        existing = self._as_boxes(instance.existing)
        for budget in _PIXELS:
            parts = max(int(math.sqrt(budget / self._cells)), 1)
            rasters = [
                _Raster(layer, self._geod, self._rows, parts, instance.clock) for layer in self._layers
            ]
            surplus = sum(raster.paid for raster in rasters) - (1 - most)
            least_surplus = surplus - _collected(rasters, existing, 1).sum()
            most_surplus = surplus - _collected(rasters, existing, -1).sum()
            if most_surplus < 0:
                return False
            if least_surplus < 0:
                continue
            if count == 0:
                return True
            finest = math.pi / (self._rows * parts) * (_FINEST_BOX if budget == _PIXELS[-1] else 1)
            while len(boxes) <= _MOST_BOXES:
                totals = _collected(rasters, boxes, 1)
                order = np.argsort(-totals)
                boxes = boxes[order[totals[order] > least_surplus / count]]
                may, does = self._permitted(boxes)
                if not may.any():
                    return True
                if (_collected(rasters, boxes[does][:_TRIED], -1) > most_surplus / count).any():
                    return False
                boxes = boxes[may]
                if _sizes(boxes).max() <= finest:
                    break
                boxes = _halves(boxes)
        raise UndecidedError(tr("the bound from its prices is too close to the claim to tell"))

    def _as_boxes(self, xy: Floats) -> Floats:
        """Rows of a longitude, a reduced latitude, and half of the width and of the height."""
        lon, lat = self._instance.metric.spots(xy).T
        return np.column_stack([np.radians(lon), _reduced(self._geod, lat), np.zeros((len(xy), 2))])

    def _permitted(self, boxes: Floats) -> tuple[Bools, Bools]:
        """The boxes that may hold a permitted site, and those whose middle is one."""
        geod, permitted = self._geod, self._instance.permitted
        if permitted.candidates is not None or len(permitted.edges) == 0 or len(boxes) == 0:
            return np.ones(len(boxes), dtype=bool), np.ones(len(boxes), dtype=bool)
        latitudes = np.arctan2(geod.a * np.sin(boxes[:, 1]), geod.b * np.cos(boxes[:, 1]))
        spots, (tree, spacing) = np.degrees(np.column_stack([boxes[:, 0], latitudes])), self._outline
        does = np.zeros(len(boxes), dtype=bool)
        for rows in batches(np.arange(len(boxes)), _PAIRS // 20):
            self._instance.clock.check()
            does[rows] = permitted.admits_spots(spots[rows])
        return does | (tree.query(in_space(geod, spots))[0] <= geod.a * _sizes(boxes) + spacing), does

    @cached_property
    def _outline(self) -> tuple[cKDTree, float]:
        """Places along the edge of the permitted ground, and the metres within which all of it has one."""
        spacing = self._geod.a * math.pi / self._rows / math.sqrt(_PIXELS[-1] / self._cells)
        found = self._instance.metric.points_along(self._instance.permitted.edges, spacing)
        return cKDTree(in_space(self._geod, np.vstack(list(found)))), spacing


class _Raster:
    """What one layer pays, in pixels that are so many `parts` of a cell."""

    def __init__(self, layer: Layer, geod: Geod, rows: int, parts: int, clock: Clock) -> None:
        self._radius, self._geod, self._clock = layer.radius, geod, clock
        first, last = int(layer.squares[:, 1].min()), int(layer.squares[:, 1].max())
        prices, step = np.zeros((last + 1 - first, 1, 2 * rows, 1)), 180 / (rows * parts)
        prices[layer.squares[:, 1] - first, 0, layer.squares[:, 0], 0] = layer.prices
        corner, height = np.array([-180, first * parts * step - 90]), len(prices) * parts
        amounts = _amounts(layer, geod, corner, step, 2 * rows * parts, height)
        amounts.reshape(len(prices), parts, 2 * rows, parts)[:] *= prices
        # What each pixel and those west of it pay.
        self._sums = np.cumsum(amounts, axis=1, out=amounts)
        self.paid, self._step = float(self._sums[:, -1].sum()), math.radians(step)
        borders = _reduced(geod, corner[1] + step * np.arange(height + 1))
        self._latitudes, halves = (borders[1:] + borders[:-1]) / 2, np.diff(borders) / 2
        self._margins = _ROUNDING + _sizes(
            np.column_stack([0 * halves, self._latitudes, np.full(height, self._step / 2), halves])
        )

    def collected(self, boxes: Floats, sign: int) -> Floats:
        """The most that a site in each box collects if `sign` is 1, and the least at its middle if -1."""
        angles = self._radius / self._geod.b + _sizes(boxes)
        angles = angles if sign > 0 else np.full(len(boxes), self._radius / self._geod.a)
        widest, totals = angles + self._margins.max(), np.zeros(len(boxes))
        firsts, ends = (np.searchsorted(self._latitudes, boxes[:, 1] + way * widest) for way in (-1, 1))
        count, (height, columns) = int((ends - firsts).max(initial=1)) or 1, self._sums.shape
        sines, cosines = np.sin(self._latitudes), np.cos(self._latitudes)
        for some in batches(np.flatnonzero(ends > firsts), _PAIRS // count + 1):
            self._clock.check()
            rows = np.minimum(firsts[some, None], height - count) + np.arange(count)
            lon, lat = boxes[some, :1], boxes[some, 1:2]
            angle = angles[some, None] + sign * self._margins[rows]
            turns = np.cos(angle.clip(0, math.pi)) - np.sin(lat) * sines[rows]
            turns = np.where(angle >= math.pi, -1, turns / (np.cos(lat) * cosines[rows]))
            half, middle = np.arccos(turns.clip(-1, 1)) / self._step, (lon + math.pi) / self._step - 0.5
            # The pixels after `west`, up to `east`, have their middles within the angle.
            west = np.floor(middle - half).astype(int)
            east = np.where(turns <= -1, west + columns, np.floor(middle + half).astype(int))
            paid = (
                self._sums[rows, east % columns]
                - self._sums[rows, west % columns]
                + (east // columns - west // columns) * self._sums[rows, -1]
            )
            totals[some] = (paid * (angle > 0)).sum(axis=1)
        return totals


def _amounts(layer: Layer, geod: Geod, corner: Floats, step: float, columns: int, rows: int) -> Floats:
    """The population of each pixel."""
    starts, ends, own = in_pixels((layer.edges[:, :4] - np.tile(corner, 2)) / step, columns, rows)
    middles, (per_area, per_length) = (starts + ends) / 2, layer.edges[own, 4:].T
    pieces = np.hstack([starts * step + corner, ends * step + corner])
    lines = per_length * ground_lengths(geod, pieces)
    # A rising edge has its area on the left: part of its own pixel, and all of those before it.
    pieces[:, ::2] -= corner[0] + np.floor(middles[:, :1]) * step
    whole, part = np.array(swept_areas(geod, pieces)) * per_area
    amounts = binned(middles - [1, 0], whole * step, columns, rows)
    np.cumsum(amounts[:, ::-1], axis=1, out=amounts[:, ::-1])
    places = np.vstack([middles, (layer.points[:, :2] - corner) / step])
    # The antimeridian is the first column's, and the north pole the last row's.
    places[:, 0] %= columns
    places[np.isclose(places[:, 1] * step + corner[1], 90, rtol=1e-12), 1] -= 0.5
    is_in = (places[:, 1] >= 0) & (places[:, 1] < rows)
    x, y = places[is_in].astype(int).T
    np.add.at(amounts, (y, x % columns), np.r_[part + lines, layer.points[:, 2]][is_in])
    return amounts


def _collected(rasters: list[_Raster], boxes: Floats, sign: int) -> Floats:
    return np.sum([raster.collected(boxes, sign) for raster in rasters], axis=0)


def _reduced(geod: Geod, latitudes: Floats) -> Floats:
    angles = np.radians(latitudes)
    return np.asarray(np.arctan2(geod.b * np.sin(angles), geod.a * np.cos(angles)))


def _widths(boxes: Floats) -> Floats:
    return np.asarray(boxes[:, 2] * np.cos(np.maximum(np.abs(boxes[:, 1]) - boxes[:, 3], 0)))


def _sizes(boxes: Floats) -> Floats:
    """No place in a box is at a wider angle from its middle."""
    return np.asarray(np.hypot(_widths(boxes), boxes[:, 3]))


def _halves(boxes: Floats) -> Floats:
    """Each box cut across its longer side."""
    shifts = boxes[:, 2:] / 2 * np.eye(2)[(_widths(boxes) < boxes[:, 3]).astype(int)]
    return np.vstack([boxes + np.hstack([way * shifts, -shifts]) for way in (-1, 1)])
