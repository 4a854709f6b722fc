"""The exact amount that polygons, lines and points put into each unit square of a grid."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..arrays import Floats, Ints, expand, lengths, pair_keys
from .paths import Paths

# Columns and rows lie within this many of the origin, so that a square and a layer fit in one integer.
WIDEST = 2**25


def keys_of(squares: Ints) -> Ints:
    """One number for each row of column and row, which sorts by row and then by column."""
    return pair_keys(squares[:, 1] + WIDEST, squares[:, 0] + WIDEST, 2 * WIDEST)


def squares_of(keys: Ints) -> Ints:
    row, column = np.divmod(keys, 2 * WIDEST)
    return np.column_stack([column, row]) - WIDEST


class Raster:
    """Only squares that hold an edge or a point are stored. Those between them in a row are all alike."""

    def __init__(self, paths: Paths | None, points: Floats) -> None:
        """The paths' weights are amounts per unit of area or length. `points` are x, y and an amount."""
        xy, amounts, changes = points[:, :2], points[:, 2], np.zeros((len(points), 2))
        if paths is not None:
            edge, middles, along = cut_at_grid_lines(paths)
            density, is_ring = paths.weights[edge], paths.polygon[edge] >= 0
            # An edge that runs down begins a polygon, for the rest of its square and of its row.
            rise = -along[:, 1] * is_ring
            own = np.where(is_ring, rise * (np.floor(middles[:, 0]) + 1 - middles[:, 0]), lengths(along))
            xy, amounts = np.vstack([xy, middles]), np.r_[amounts, own * density]
            changes = np.vstack([changes, np.column_stack([rise * density, rise])])
        self._keys, square = np.unique(keys_of(np.floor(xy).astype(np.int64)), return_inverse=True)
        levels, depth = (np.cumsum(np.bincount(square, column, len(self._keys))) for column in changes.T)
        self._amounts = np.maximum(np.bincount(square, amounts, len(self._keys)) + np.r_[0, levels][:-1], 0)
        # What each square holds, from this stored one to the next.
        self._beyond = np.maximum(levels, 0) * (depth > 0.5)

    def filled(self) -> tuple[Ints, Floats]:
        """Every square that holds something, and how much."""
        run, rank = expand((np.diff(self._keys, append=self._keys[-1:] + 1) - 1) * (self._beyond > 0))
        keys, amounts = np.r_[self._keys, self._keys[run] + rank + 1], np.r_[self._amounts, self._beyond[run]]
        return squares_of(keys[amounts > 0]), amounts[amounts > 0]

    def window(self, corner: Ints, shape: tuple[int, ...], on_edges: float | None = None) -> Floats:
        """The amounts in so many rows and columns. With `on_edges`, that stands where there is an edge."""
        rows, columns = shape
        firsts = keys_of(np.column_stack([np.full(rows, corner[0]), corner[1] + np.arange(rows)]))
        begins, ends = np.searchsorted(self._keys, firsts), np.searchsorted(self._keys, firsts + columns)
        row, rank = expand(ends - begins)
        stored = begins[row] + rank
        column = self._keys[stored] - firsts[row]
        before = np.r_[0, self._beyond]
        steps: Any = np.zeros(shape)
        steps[row, column] = self._beyond[stored] - before[stored]
        steps[:, 0] += before[begins]
        amounts = np.cumsum(steps, axis=1, out=steps)
        amounts[row, column] = self._amounts[stored] if on_edges is None else on_edges
        return np.asarray(amounts)


def grid_crossings(starts: Floats, ends: Floats) -> tuple[Ints, Floats]:
    """Where these segments pass a whole x or y: the segment, and the fraction along it."""
    segments, fractions = [], []
    for first, last in zip(starts.T, ends.T):
        segment, rank = expand(np.abs(np.floor(last) - np.floor(first)).astype(int))
        lines = np.floor(np.minimum(first, last))[segment] + rank + 1
        segments.append(segment)
        fractions.append((lines - first[segment]) / (last - first)[segment])
    return np.concatenate(segments), np.concatenate(fractions).clip(0, 1)


def cut_at_grid_lines(paths: Paths) -> tuple[Ints, Floats, Floats]:
    """Pieces that each lie in one square: the vertex that starts its edge, its middle, and its span."""
    edges = np.flatnonzero(paths.joined)
    starts, along = paths.xy[edges], paths.xy[edges + 1] - paths.xy[edges]
    crossing, fractions = grid_crossings(starts, paths.xy[edges + 1])
    edge, begin = np.r_[np.arange(len(edges)), crossing], np.r_[np.zeros(len(edges)), fractions]
    order = np.lexsort((begin, edge))
    edge, begin = edge[order], begin[order]
    end = np.where(np.diff(edge, append=-1) == 0, np.roll(begin, -1), 1.0)
    middles = starts[edge] + along[edge] * ((begin + end) / 2)[:, None]
    return edges[edge], middles, along[edge] * (end - begin)[:, None]
