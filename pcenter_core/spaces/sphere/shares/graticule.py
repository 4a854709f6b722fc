"""The population in pixels of longitude and latitude, each with no more than it truly holds.

A bound on what is missed of less than the population holds for all of it.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from pyproj import Geod

from ....arrays import Floats, Ints, copied_columns, lengths
from ....clock import Clock
from ....errors import PCenterError
from ....geodesy.distances import in_space
from ....geometry.paths import Paths
from ....geometry.raster import Raster, cut_at_grid_lines
from ....model.problem import Problem
from ....translation import tr
from ...apportionment import Apportionment, size_of
from ...surface.cells import layers_by_weight

# More than the relative error of an area or a length on the ground.
_MEASURING_ERROR = 1e-5
# Pairs of a site and a row that are summed at once, which bounds the memory.
_PAIRS_AT_ONCE = 200_000
# More than the error of a cosine.
_ROUNDING = 1e-14
_CORNER = np.array([-180.0, -90.0])
# A layer of one parallel still takes some rows.
_LEAST_HEIGHT = 0.02


class Layer(NamedTuple):
    """Demand of the `lightest` weight or a little more, in degrees.

    The paths' weights are shares per square metre or metre. `points` are a longitude, a latitude and a share.
    """

    lightest: float
    usual: float
    share: float
    paths: Paths | None
    points: Floats

    @property
    def latitudes(self) -> Floats:
        return np.r_[self.points[:, 1], [] if self.paths is None else self.paths.xy[:, 1]]

    @property
    def height(self) -> float:
        """Its fraction of the way from pole to pole."""
        return max(float(np.ptp(self.latitudes)) / 180, _LEAST_HEIGHT)


def layers_of(problem: Problem, apportionment: Apportionment, weight_scale: float) -> list[Layer]:
    frame, count = problem.frame, len(apportionment.points)
    if apportionment.shapes and not frame.is_geographic:
        raise PCenterError(
            tr(
                "A 'share' below 100% or 'most covered', of lines or areas that span this much of the globe, "
                "needs longitude and latitude. Reproject the demand from '{}'."
            ).format(frame.name)
        )
    weights = np.r_[apportionment.point_weights, apportionment.shape_weights] / weight_scale
    shares = np.r_[apportionment.point_shares, apportionment.shape_shares]
    points = np.column_stack([frame.to_lonlat(apportionment.points), apportionment.point_shares])
    sizes = np.array([size_of(problem, shape) for shape in apportionment.shapes]) * (1 + _MEASURING_ERROR)
    densities, layers = apportionment.shape_shares / np.where(sizes > 0, sizes, np.inf), []
    for own, lightest, usual in layers_by_weight(weights, shares):
        shapes = [(apportionment.shapes[index], densities[index]) for index in np.flatnonzero(own[count:])]
        paths = Paths.of(shapes) if shapes else None
        paths = paths and paths.at(paths.xy * (360 / frame.full_turn))
        layers.append(Layer(lightest, usual, float(shares[own].sum()), paths, points[own[:count]]))
    return layers


class LayerGrid:
    """A layer in cells, so many `rows` from pole to pole, that are so many `parts` of pixels wide.

    `cells` has the column and row of each that holds something, and `table` its point, share and width.
    """

    def __init__(self, layer: Layer, geod: Geod, rows: int, parts: int) -> None:
        self.layer, self._geod, self._parts = layer, geod, parts
        self.step = np.pi / (rows * parts)
        self._columns = 2 * rows * parts
        self._degrees = 180 / (rows * parts)
        ends = (np.array([layer.latitudes.min(), layer.latitudes.max()]) + 90) / self._degrees // parts
        first, last = ends.clip(0, rows - 1).astype(int).tolist()
        self._first = first * parts
        edges = np.radians((self._first + np.arange((last + 1 - first) * parts + 1)) * self._degrees - 90)
        self._amounts = self._in_pixels(edges)
        edges = np.arctan2(geod.b * np.sin(edges), geod.a * np.cos(edges))
        self._latitudes, self._half_height = (edges[1:] + edges[:-1]) / 2, float(np.diff(edges).max()) / 2

        blocks = self._amounts.reshape(last + 1 - first, parts, 2 * rows, parts)
        by_row, by_column = blocks.sum(axis=3), blocks.sum(axis=1)
        row, column = np.nonzero(by_row.sum(axis=1))
        by_row, by_column = by_row[row, :, column], by_column[row, column]
        shares, steps = by_row.sum(axis=1), np.arange(parts) + 0.5
        x, y = by_column @ steps / shares, by_row @ steps / shares
        latitudes = np.interp(row * parts + y, np.arange(len(edges)), edges)
        # The width is that of a full square whose population is as scattered.
        across, upward = (
            held @ steps**2 / shares - at**2 + 1 / 12 for held, at in ((by_column, x), (by_row, y))
        )
        widths = np.sqrt(6 * (across * np.cos(latitudes) ** 2 + upward)) * self.step
        longitudes, weights = (column * parts + x) * self.step - np.pi, np.full(len(row), layer.usual)
        self.cells: Ints = np.column_stack([column, row + first])
        self.table = np.column_stack([longitudes, latitudes, weights, shares, widths])

    def running_sums(self, prices: Floats) -> Floats:
        """For each row of pixels, what those west of each meridian pay at these prices of the cells."""
        parts, (rows, columns) = self._parts, self._amounts.shape
        grid = np.zeros((rows // parts, 1, columns // parts, 1))
        grid[self.cells[:, 1] - self._first // parts, 0, self.cells[:, 0], 0] = prices
        paid = (self._amounts.reshape(-1, parts, columns // parts, parts) * grid).reshape(rows, columns)
        sums = np.zeros((rows, columns + 1))
        np.cumsum(paid, axis=1, out=sums[:, 1:])
        return sums

    def rows_within(self, angle: float) -> int:
        """No more rows have their middles within this angle of a parallel."""
        return int(min(2 * angle / self.step * self._geod.a / self._geod.b + 2, len(self._latitudes)))

    def collected(self, sums: Floats, sites: Floats, angle: float, clock: Clock) -> Floats:
        """What is paid in all pixels that come within the angle of each site."""
        angle = min(angle + self._half_height, np.pi)
        count, columns, totals = self.rows_within(angle), self._columns, []
        sines, cosines = np.sin(self._latitudes), np.cos(self._latitudes)
        for batch in np.array_split(sites, len(sites) * count // _PAIRS_AT_ONCE + 1):
            clock.check()
            lon, lat = copied_columns(batch[:, None])
            first = np.minimum(np.searchsorted(self._latitudes, lat - angle), len(sines) - count)
            rows = first + np.arange(count)
            turns = (np.cos(angle) - _ROUNDING - np.sin(lat) * sines[rows]) / (np.cos(lat) * cosines[rows])
            half, middle = np.arccos(turns.clip(-1, 1)) / self.step, (lon + np.pi) / self.step
            west = np.floor(middle - half).astype(int)
            width = np.minimum(np.floor(middle + half).astype(int) + 1 - west, columns) * (turns <= 1)
            west %= columns
            laps, east = np.divmod(west + width, columns)
            totals.append((sums[rows, east] - sums[rows, west] + laps * sums[rows, -1]).sum(axis=1))
        return np.concatenate(totals)

    def _in_pixels(self, edges: Floats) -> Floats:
        """`edges` are the latitudes between the rows."""
        geod, layer, shape = self._geod, self.layer, (len(edges) - 1, self._columns)
        amounts = np.zeros(shape)
        points = [np.column_stack([self._on_grid(layer.points[:, :2]), layer.points[:, 2]])]
        paths = layer.paths and layer.paths.at(self._on_grid(layer.paths.xy))
        if paths is not None and (is_ring := paths.polygon >= 0).any():
            raster = Raster(paths.take(np.flatnonzero(is_ring)), np.empty((0, 3)))
            low, high = paths.xy[:, 0].min() // shape[1], paths.xy[:, 0].max() / shape[1]
            for turn in range(int(low), int(np.ceil(high))):
                amounts += raster.window(np.array([turn * shape[1], self._first]), shape)
            # The ground in a pixel is least at its edge toward the pole.
            ground = geod.b**2 * np.cos(edges) / (1 - geod.es * np.sin(edges) ** 2) ** 2 * self.step**2
            amounts = np.maximum(amounts, 0) * np.minimum(ground[1:], ground[:-1])[:, None]
        if paths is not None and (paths.polygon < 0).any():
            lines = paths.take(np.flatnonzero(paths.polygon < 0))
            edge, middles, along = cut_at_grid_lines(lines)
            starts, ends = (
                in_space(geod, (middles + side * along) * self._degrees + _CORNER) for side in (-0.5, 0.5)
            )
            points.append(np.column_stack([middles, lengths(ends - starts) * lines.weights[edge]]))
        x, y, held = np.vstack(points).T
        row = (np.floor(y).astype(int) - self._first).clip(0, shape[0] - 1)
        np.add.at(amounts, (row, np.floor(x).astype(int) % shape[1]), held)
        return amounts

    def _on_grid(self, lonlat: Floats) -> Floats:
        return (lonlat - _CORNER) / self._degrees
