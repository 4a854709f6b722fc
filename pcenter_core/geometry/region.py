"""Polygons, lines and points in the plane, indexed for the questions that the search keeps asking."""

from __future__ import annotations

import numpy as np

from ..arrays import Floats, Ints, expand, lengths, pair_keys
from .paths import Paths
from .tree import PathTree

# Sixteen bits sort in linear time.
_MOST_BANDS = 2**16 - 1
MOST_LATTICE_POINTS = 200_000


class Region:
    def __init__(self, paths: Paths) -> None:
        self.paths = paths
        self.tree = PathTree(paths)
        self.lightest, self.heaviest = float(paths.weights.min()), float(paths.weights.max())
        self.box = paths.xy.min(axis=0), paths.xy.max(axis=0)
        self.is_finite = not paths.joined.any()
        edges = np.flatnonzero(paths.joined & (paths.polygon >= 0))
        edges = edges[paths.xy[edges, 1] != paths.xy[edges + 1, 1]]
        self.has_area = len(edges) > 0
        self.area = float(paths.areas_by_weight()[1].sum()) if self.has_area else 0.0
        self.widest_polygon = 0.0
        if self.has_area:
            self._index_by_band(edges)
            ringed = np.flatnonzero(paths.polygon >= 0)
            ringed = ringed[np.argsort(paths.polygon[ringed], kind="stable")]
            xy, firsts = paths.xy[ringed], np.flatnonzero(np.diff(paths.polygon[ringed], prepend=-1))
            spans = np.maximum.reduceat(xy, firsts) - np.minimum.reduceat(xy, firsts)
            self.widest_polygon = float(np.hypot(*spans.T).max())

    def weight_at(self, points: Floats) -> Floats:
        """The largest weight of the polygons around each point; 0 outside them all."""
        weights = np.zeros(len(points))
        if not self.has_area:
            return weights
        if self.lightest == self.heaviest:
            asked, _, windings = self._windings(points)
            return self.heaviest * (np.bincount(asked, windings, len(points)) != 0)
        inside, vertices = self.polygons_around(points)
        np.maximum.at(weights, inside, self.paths.weights[vertices])
        return weights

    def polygons_around(self, points: Floats) -> tuple[Ints, Ints]:
        """Each pair of a point and a polygon around it, as the point's index and a vertex of the polygon."""
        asked, edges, windings = self._windings(points)
        keys = pair_keys(asked, self.paths.polygon[edges], len(self.paths.xy))
        _, samples, groups = np.unique(keys, return_index=True, return_inverse=True)
        around = samples[np.bincount(groups, windings, len(samples)) != 0]
        return asked[around], edges[around]

    def on_outline(self, points: Floats) -> Floats:
        """The nearest place on a ring, line or point."""
        return self.paths.between(*self.tree.nearest(points))

    def pull_in(self, points: Floats) -> Floats:
        """The nearest place in the region."""
        outside = self.weight_at(points) == 0
        pulled = points.copy()
        if outside.any():
            pulled[outside] = self.on_outline(points[outside])
        return pulled

    def lattice(self, spacing: float, rng: np.random.Generator, angle: float | None = None) -> Floats:
        """A hexagonal lattice over the region's box, at a random offset and, unless given, angle."""
        low, high = self.box
        span = float(lengths(high - low))
        spacing = max(spacing, span / np.sqrt(MOST_LATTICE_POINTS))
        steps = np.arange(-int(0.6 * span / spacing) - 2, int(0.6 * span / spacing) + 3)
        grid = (steps[:, None] + 0.5 * (steps % 2) + rng.random()) + 1j * np.sin(np.pi / 3) * (
            steps + rng.random()
        )
        turned = grid.ravel() * spacing * np.exp(1j * (rng.uniform(0, np.pi) if angle is None else angle))
        xy = np.column_stack([turned.real, turned.imag]) + (low + high) / 2
        return xy[((xy > low - 0.6 * spacing) & (xy < high + 0.6 * spacing)).all(axis=1)]

    def _windings(self, points: Floats) -> tuple[Ints, Ints, Floats]:
        """Pairs of a point and an edge level with it, and which way any edge east of it runs."""
        bands = self._band(points[:, 1])
        asked, rank = expand(self._band_sizes[bands])
        edges = self._banded_edges[self._band_firsts[bands][asked] + rank]
        xy, y = self.paths.xy, points[asked, 1]
        level = np.flatnonzero((xy[edges, 1] > y) != (xy[edges + 1, 1] > y))
        asked, edges = asked[level], edges[level]
        starts, along = xy[edges] - points[asked], xy[edges + 1] - xy[edges]
        is_east = starts[:, 0] - starts[:, 1] * along[:, 0] / along[:, 1] > 0
        return asked, edges, np.sign(along[:, 1]) * is_east

    def _index_by_band(self, edges: Ints) -> None:
        low, high = np.sort([self.paths.xy[edges, 1], self.paths.xy[edges + 1, 1]], axis=0)
        self._bottom, height = low.min(), high.max() - low.min()
        self._bands = int(
            np.clip(4 * len(edges) * height / (high - low).sum(), 1, min(len(edges), _MOST_BANDS))
        )
        self._band_height = height / self._bands
        edge, rank = expand(self._band(high) - self._band(low) + 1)
        bands = self._band(low)[edge] + rank
        self._banded_edges = edges[edge[np.argsort(bands.astype(np.uint16), kind="stable")]]
        self._band_sizes = np.bincount(bands, minlength=self._bands)
        self._band_firsts = np.cumsum(self._band_sizes) - self._band_sizes

    def _band(self, y: Floats) -> Ints:
        return np.clip((y - self._bottom) / self._band_height, 0, self._bands - 1).astype(int)
