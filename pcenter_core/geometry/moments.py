"""The exact size and centroid of what polygons and lines have in each unit square of a grid."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints, expand
from .paths import Paths
from .raster import cut_at_grid_lines


class Moments(NamedTuple):
    """A row for what one shape has in one square. The square is its lower left corner."""

    shapes: Ints
    squares: Floats
    sizes: Floats
    centroids: Floats


def of_polygons(paths: Paths) -> Moments:
    """The paths' weights number the shapes. The sums are those of Green's theorem, along each row."""
    edges, middles, along = cut_at_grid_lines(paths)
    shapes, squares, own = _grouped(paths.weights[edges], middles)
    (x, y), (run, rise) = (middles - squares[own]).T, along.T * [[1], [-1]]
    # An edge that runs down begins a polygon, for the rest of its square and of its row.
    inside = rise * [1 - x, (1 - x**2 - run**2 / 12) / 2, y * (1 - x) + run * rise / 12]
    beyond = np.cumsum([np.bincount(own, column) for column in (rise, rise / 2, rise * y)], axis=1)
    area, *sums = (
        np.array([np.bincount(own, column) for column in inside]) + np.c_[np.zeros(3), beyond[:, :-1]]
    )
    centroids = squares + np.clip(np.column_stack(sums) / np.maximum(area, 1e-300)[:, None], 0, 1)
    gaps = np.diff(squares[:, 0], append=0).astype(int) - 1
    before, rank = expand(np.where(beyond[0] > 0.5, gaps.clip(0), 0))
    full = squares[before] + np.column_stack([rank + 1, 0 * rank])
    sizes = np.r_[np.maximum(area, 0), np.ones(len(full))]
    return Moments(
        np.r_[shapes, shapes[before]], np.vstack([squares, full]), sizes, np.vstack([centroids, full + 0.5])
    )


def of_lines(paths: Paths, sizes_of: Callable[[Ints, Floats, Floats], Floats]) -> Moments:
    """`sizes_of` gives the true lengths of pieces, from their shapes, middles and spans."""
    edges, middles, along = cut_at_grid_lines(paths)
    shapes, squares, own = _grouped(paths.weights[edges], middles)
    pieces = np.maximum(sizes_of(shapes[own], middles, along), 1e-300)
    sizes = np.bincount(own, pieces).astype(float)
    centroids = np.column_stack([np.bincount(own, pieces / sizes[own] * column) for column in middles.T])
    return Moments(shapes, squares, sizes, centroids.astype(float))


def _grouped(shapes: Floats, middles: Floats) -> tuple[Ints, Floats, Ints]:
    """The pairs of a shape and a square, sorted by shape, row and column, and the pair of each middle."""
    keys = np.column_stack([np.floor(middles), shapes])
    order = np.lexsort(keys.T)
    is_first, own = np.diff(keys[order], axis=0, prepend=-np.inf).any(axis=1), np.empty(len(keys), dtype=int)
    own[order] = np.cumsum(is_first) - 1
    return keys[order[is_first], 2].astype(int), keys[order[is_first], :2], own
