"""Polygons, lines and points cut into small pieces, over which a population can be spread."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints, crosses, expand, lengths
from .paths import Paths

# Even the smallest polygon gets so many rows, and about as many pieces in each, so that zones can share it.
_LEAST_ROWS = 3


class Pieces(NamedTuple):
    """Each piece's middle, a vertex of the path that it is from, and the vectors that span it.

    A piece of a polygon has two such `sides`, one of a line has one, and a point has none.
    """

    xy: Floats
    vertices: Ints
    sides: list[Floats]


def loose_points(paths: Paths) -> Pieces:
    vertices = np.flatnonzero(~paths.joined & ~np.roll(paths.joined, 1))
    return Pieces(paths.xy[vertices], vertices, [])


def line_pieces(paths: Paths, count: int) -> Pieces:
    """About so many, and at least one for each segment."""
    starts = np.flatnonzero(paths.joined & (paths.polygon < 0))
    starts = starts[(paths.xy[starts] != paths.xy[starts + 1]).any(axis=1)]
    along = paths.xy[starts + 1] - paths.xy[starts]
    cuts = np.ceil(lengths(along) / lengths(along).sum() * count).astype(int)
    segment, rank = expand(cuts)
    sides = along[segment] / cuts[segment, None]
    return Pieces(paths.xy[starts[segment]] + (rank[:, None] + 0.5) * sides, starts[segment], [sides])


def area_pieces(paths: Paths, count: int, interest: Floats) -> Pieces:
    """About so many, in rows across each polygon. Together they have exactly its area.

    Half are shared out by area, and half by the `interest` of each vertex's polygon, if there is any.
    """
    edges = np.flatnonzero(paths.joined & (paths.polygon >= 0))
    if len(edges) == 0:
        return Pieces(np.empty((0, 2)), edges, [np.empty((0, 2))] * 2)
    edges = edges[np.argsort(paths.polygon[edges], kind="stable")]
    _, firsts, polygon = np.unique(paths.polygon[edges], return_index=True, return_inverse=True)
    low, high = (extreme.reduceat(paths.xy[edges], firsts) for extreme in (np.minimum, np.maximum))
    starts, ends = paths.xy[edges] - low[polygon], paths.xy[edges + 1] - low[polygon]
    areas = np.maximum(np.bincount(polygon, crosses(starts, ends)) / 2, 1e-300)
    wanted = interest[edges[firsts]] if interest[edges].any() else areas
    counts = np.maximum(count / 2 * (areas / areas.sum() + wanted / wanted.sum()), _LEAST_ROWS**2)
    spacings, heights = np.sqrt(areas / counts), (high - low)[:, 1]
    rows = np.clip(np.round(heights / spacings), _LEAST_ROWS, counts).astype(int)

    owner, y, west, spans = _stretches(starts, ends, polygon, heights / rows)
    widths = np.bincount(owner, spans, len(areas))
    cuts = np.ceil(spans / widths[owner] * counts[owner]).astype(int)
    stretch, rank = expand(cuts)
    owner, width = owner[stretch], spans[stretch] / cuts[stretch]
    xy = low[owner] + np.column_stack([west[stretch] + (rank + 0.5) * width, y[stretch]])
    sides = [np.outer(width, [1, 0]), np.outer(areas[owner] / widths[owner], [0, 1])]
    return Pieces(xy, edges[firsts][owner], sides)


def _stretches(
    starts: Floats, ends: Floats, polygon: Ints, row_heights: Floats
) -> tuple[Ints, Floats, Floats, Floats]:
    """Where the middle of each row runs inside its polygon: the polygon, y, the least x and the width."""
    first, last = (np.ceil(xy[:, 1] / row_heights[polygon] - 0.5).astype(int) for xy in (starts, ends))
    edge, rank = expand(np.abs(last - first))
    owner, along = polygon[edge], (ends - starts)[edge]
    y = (np.minimum(first, last)[edge] + rank + 0.5) * row_heights[owner]
    x = starts[edge, 0] + np.clip((y - starts[edge, 1]) / along[:, 1], 0, 1) * along[:, 0]
    entries, exits = np.lexsort((x, y, owner)).reshape(-1, 2).T
    # Rounding must not leave a sliver without any piece.
    return owner[entries], y[entries], x[entries], np.maximum(x[exits] - x[entries], 1e-150)
