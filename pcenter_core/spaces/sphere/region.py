"""Polygons, lines and points on the sphere."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...arrays import Floats, Ints, dots, lengths
from ...geometry.paths import Paths
from ...geometry.region import MOST_LATTICE_POINTS, Region
from ...geometry.tree import PathTree
from ..surface.edges import EDGE_TOLERANCE, project_paths
from .angles import angles, normalised, shifted, sites_of, vectors
from .globe import Globe

# A short outline is followed more closely, down to this fraction of the tolerance.
_FINEST_FRACTION = 0.01
_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))
# Sites to measure an area from. One of them is clear of any outline.
_REFERENCE_SITES = np.array([[0.31, 0.53], [2.47, -0.29], [-1.83, 0.11], [-0.67, -0.97], [1.39, 1.13]])


class SphereRegion(Region):
    """`paths` run through unit vectors, and `outline` through the same vertices in the caller's CRS.

    A segment stands for the arc over it, which rises `sag` at most, and lies within `error` of the true edge.
    Whether a place is inside is asked in the caller's CRS, where a polygon has one meaning at any size.
    """

    def __init__(self, globe: Globe, source: Paths) -> None:
        scale, edges = globe.geod.a, np.flatnonzero(source.joined)
        rim = lengths(globe.project(source.xy[edges + 1]) - globe.project(source.xy[edges])).sum() / scale
        projected = project_paths(globe, source, EDGE_TOLERANCE * float(np.clip(rim, _FINEST_FRACTION, 1)))
        self._globe, self.outline, self.error = globe, projected.source, projected.error / scale
        self.paths = paths = projected.plane.at(projected.plane.xy / scale)
        self.longest = float(lengths(paths.xy[paths.after(np.arange(len(paths.xy)))] - paths.xy).max())
        self.sag = self.longest**2 / 7
        self.error = max(self.error, self.sag)
        self.tree = PathTree(paths)
        # The discs then hold their arcs by angle as well as by chord.
        self.tree.levels = [
            replace(level, radii=2 * np.arcsin(np.minimum(level.radii * (0.5 + self.sag), 1)))
            for level in self.tree.levels
        ]
        self.lightest, self.heaviest = float(paths.weights.min()), float(paths.weights.max())
        self.is_finite, self.has_area = len(edges) == 0, bool((paths.polygon >= 0).any())
        self._flat = Region(self.outline) if self.has_area else None
        self.weight_areas = self._areas_by_weight()
        self.area = float(self.weight_areas[1].sum())

    def weight_at(self, points: Floats) -> Floats:
        weights = np.zeros(len(points))
        for flat, shown, xy in self._on_the_map(points):
            weights[shown] = np.maximum(weights[shown], flat.weight_at(xy))
        return weights

    def polygons_around(self, points: Floats) -> tuple[Ints, Ints]:
        pairs = [np.empty((2, 0), dtype=int)]
        for flat, shown, xy in self._on_the_map(points):
            inside, vertices = flat.polygons_around(xy)
            pairs.append(np.array([shown[inside], vertices]))
        inside, vertices = np.hstack(pairs)
        return inside, vertices

    def on_outline(self, points: Floats) -> Floats:
        return normalised(super().on_outline(points))

    def lattice(self, spacing: float, rng: np.random.Generator, angle: float | None = None) -> Floats:
        """A Fibonacci spiral over a cap that holds the region."""
        xy = self.paths.xy
        middle = sites_of(xy.min(axis=0) + xy.max(axis=0))
        middle = shifted(middle, rng.normal(0, spacing, 2))
        is_around = self.weight_at(-vectors(middle)[None])[0] > 0
        height = 2.0 if is_around else float(1 - (xy @ vectors(middle)).min())
        count = int(min(2 * np.pi * height / (spacing**2 * np.sin(np.pi / 3)), MOST_LATTICE_POINTS)) + 1
        away = np.arccos(np.maximum(1 - height * (np.arange(count) + 0.5) / count, -1))
        turns = _GOLDEN_ANGLE * np.arange(count) + rng.uniform(0, 2 * np.pi)
        return vectors(shifted(middle, away[:, None] * np.column_stack([np.cos(turns), np.sin(turns)])))

    def _on_the_map(self, points: Floats) -> list[tuple[Region, Ints, Floats]]:
        """For each turn of the globe that the polygons span, the points in their box and where those are."""
        if self._flat is None or len(points) == 0:
            return []
        xy, (low, high) = self._globe.coordinates(sites_of(points)), self._flat.box
        shown = np.flatnonzero(np.isfinite(xy).all(axis=1))
        if len(shown) == 0:
            return []
        xy, found = xy[shown], []
        for shift in self._globe.longitudes.shifts((xy[:, 0].min(), xy[:, 0].max()), (low[0], high[0])):
            moved = xy + np.array([shift, 0])
            is_boxed = ((moved >= low) & (moved <= high)).all(axis=1)
            found.append((self._flat, shown[is_boxed], moved[is_boxed]))
        return found

    def _areas_by_weight(self) -> tuple[Floats, Floats]:
        """Triangles from one place add up to the side of an outline that the opposite place is not on."""
        paths = self.paths
        distinct, group = np.unique(paths.weights, return_inverse=True)
        if not self.has_area:
            return distinct, np.zeros(len(distinct))
        references = vectors(_REFERENCE_SITES)
        clear = references[angles(self.on_outline(references), references).argmax()]
        edges = np.flatnonzero(paths.joined & (paths.polygon >= 0))
        starts, ends = paths.xy[edges], paths.xy[edges + 1]
        volumes = -np.cross(starts, ends - starts) @ clear
        swept = 2 * np.arctan2(volumes, 1 + dots(starts, ends) - (starts + ends) @ clear)
        areas = np.abs(np.bincount(group[edges], swept, len(distinct)))
        around = np.unique(group[self.polygons_around(clear[None])[1]])
        areas[around] = np.maximum(4 * np.pi - areas[around], 0)
        return distinct, areas
