"""Lines and areas clipped to the squares of a quadtree, and each piece measured on the ground."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ....arrays import Bools, Floats, Ints, crosses, lengths
from ....geodesy.distances import beneath, in_space
from ....translation import tr
from ...ground.azimuthal import AzimuthalPlane
from ...ground.metric import Metric
from ...ground.pieces import stacked
from ...verdict import UndecidedError
from ..shares.population import GroundPopulation

# A level, a column and a row fit in one integer down to this level.
DEPTH = 30
_MOST_VERTICES = 6_000_000
# A square is split while its part of the amount, times its area as a part of the root's, is above this.
FIRST_LIMIT = 1e-9


class Quadtree(NamedTuple):
    """The squares whose keys are in `split` are always split."""

    plane: AzimuthalPlane
    corner: Floats
    side: float
    split: Ints


class Quadrature(NamedTuple):
    """Each piece's share times its weight, its centroid in space, its mean square and its largest distance
    from there, and the deepest square in its corner. The earth's curve moves a mean by `error`."""

    amounts: Floats
    centroids: Floats
    variances: Floats
    radii: Floats
    squares: Ints
    error: float


def square_keys(levels: Ints | int, squares: Ints) -> Ints:
    return np.asarray((((1 << levels) + squares[:, 0]) << levels) + squares[:, 1])


def means(metric: Metric, people: GroundPopulation, sites: Floats) -> Iterator[tuple[float, float]]:
    """Ever closer limits on the mean. Near a rival site, a piece's distance is no longer convex."""
    sites, points = metric.spots(sites), people.points
    exact = float(people.shares * points[:, 2] @ metric.nearest(sites, metric.spots(points[:, :2]))[1][:, 0])
    if people.is_finite:
        yield exact, exact
        return
    plane = people.plane
    extent = max(float(np.abs(edges).max()) for edges in people.outlines(plane)[0])
    tree, limit = Quadtree(plane, np.full(2, -extent), 2 * extent, np.empty(0, dtype=int)), FIRST_LIMIT
    while True:
        amounts, centroids, variances, radii, _, error = quadrature(metric, people, tree, limit)
        spots = centroids if metric.geod is None else beneath(metric.geod, centroids)
        first, second = metric.nearest(sites, spots, 2)[1].T
        is_convex = (second > first + 2 * radii) & (first + radii < metric.convex_range)
        low, high = first - np.sqrt(variances) * ~is_convex, np.sqrt(first**2 + variances)
        yield exact + float(amounts @ low) - error, exact + float(amounts @ high) + error
        limit /= 16


def quadrature(metric: Metric, people: GroundPopulation, tree: Quadtree, limit: float) -> Quadrature:
    outlines, is_area, amounts = people.outlines(tree.plane)
    edges, owners = stacked([(ends, number) for number, ends in enumerate(outlines)], 4)
    if not lengths(edges[:, :2]).max() < metric.convex_range:
        raise UndecidedError(tr("its lines and areas span too much of the globe"))
    edges = (edges - np.tile(tree.corner, 2)) / tree.side
    starts, spans, is_line = edges[:, :2], edges[:, 2:] - edges[:, :2], ~is_area[owners]
    areas = np.bincount(owners, crosses(starts, spans) / 2 * ~is_line)
    rims = np.bincount(owners, lengths(spans))
    # Each edge of a line is a ring of two vertices.
    rings = np.cumsum(is_line | (starts != np.roll(edges[:, 2:], 1, axis=0)).any(axis=1))
    kept, found = np.flatnonzero(np.column_stack([np.ones(len(edges)), is_line])), []
    uv, tags = edges.reshape(-1, 2)[kept], np.column_stack([0 * rings, 0 * rings, rings, owners])[kept // 2]
    for level in range(DEPTH + 1):
        metric.clock.check()
        keys, side = square_keys(level, tags), 0.5**level
        counts = np.maximum(np.maximum(areas / side**2, rims / side / 4), 1)
        is_split = (amounts / amounts.sum() / counts * side**2 > limit)[tags[:, 3]] | np.isin(
            keys, tree.split
        )
        is_split &= level < DEPTH
        if not is_split.all():
            own = tags[~is_split]
            places = in_space(metric.geod, tree.plane.spots(uv[~is_split] * tree.side + tree.corner))
            found.append(_measured(metric, places, own, level, is_area[own[:, 3]]))
        uv, tags = uv[is_split], tags[is_split]
        if len(uv) == 0:
            break
        if 4 * len(uv) > _MOST_VERTICES + 4 * len(rings):
            raise UndecidedError(tr("it is too close to the claim to tell"))
        for axis in (0, 1):
            uv, tags = _halved(uv, tags, axis, side)
    owners, sizes, centroids, variances, radii, squares = (np.concatenate(rows) for rows in zip(*found))
    amounts = sizes * (amounts / np.bincount(owners, sizes))[owners]
    error = float(amounts @ radii**2) / metric.geod.b if metric.geod else 0.0
    return Quadrature(amounts, centroids, variances, radii, squares, error)


def _following(tags: Ints) -> Ints:
    """The next vertex of each ring. A vertex's tags are its column, its row, its ring and its shape."""
    lasts = np.flatnonzero(np.r_[(tags[1:] != tags[:-1]).any(axis=1), True])
    following = np.arange(len(tags)) + 1
    following[lasts] = np.r_[0, lasts[:-1] + 1]
    return following


def _halved(uv: Floats, tags: Ints, axis: int, side: float) -> tuple[Floats, Ints]:
    """Each ring clipped to both halves of its square (Sutherland and Hodgman, 1974)."""
    following, beyond = _following(tags), uv[:, axis] - (tags[:, axis] + 0.5) * side
    is_high = beyond >= 0
    is_cut = is_high != is_high[following]
    fractions = beyond / np.where(is_cut, beyond - beyond[following], 1)
    both = np.hstack([uv, uv + fractions[:, None] * (uv[following] - uv)]).reshape(-1, 2)
    low, high = (np.flatnonzero(np.column_stack([is_in, is_cut])) for is_in in (~is_high, is_high))
    tags = tags[np.r_[low, high] // 2]
    tags[:, axis] = 2 * tags[:, axis] + (np.arange(len(tags)) >= len(low))
    return both[np.r_[low, high]], tags


def _measured(
    metric: Metric, places: Floats, tags: Ints, level: int, is_area: Bools
) -> tuple[np.ndarray, ...]:
    """What each shape has in each square: sums over its edges, or their triangles with its first vertex."""
    is_first = np.r_[True, (tags[1:] != tags[:-1])[:, [0, 1, 3]].any(axis=1)]
    firsts, piece = np.flatnonzero(is_first), np.cumsum(is_first) - 1
    starts = places - places[firsts][piece]
    ends = starts[_following(tags)]
    if metric.geod is None:
        areas = crosses(starts, ends)
    else:
        ups = places[firsts] / [1, 1, 1 - metric.geod.es]
        areas = (np.cross(starts, ends) * (ups / np.linalg.norm(ups, axis=1)[:, None])[piece]).sum(axis=1)
    terms = np.where(is_area, areas, np.linalg.norm(ends - starts, axis=1))
    # Where a hole takes all of a square, only rounding is left of its size.
    sizes = np.maximum(np.bincount(piece, terms), 1e-12 * np.bincount(piece, np.abs(terms)) + 1e-200)
    terms /= sizes[piece]
    middles = np.add.reduceat((starts + ends) * (terms / (2 + is_area))[:, None], firsts)
    squares = np.bincount(
        piece, (starts**2 + ends**2 + starts * ends).sum(axis=1) * terms / (3 + 3 * is_area)
    )
    radii = np.maximum.reduceat(np.linalg.norm(starts - middles[piece], axis=1), firsts)
    variances = np.clip(squares - (middles**2).sum(axis=1), 0, radii**2)
    return (
        tags[firsts, 3],
        sizes,
        places[firsts] + middles,
        variances,
        radii,
        tags[firsts, :2] << (DEPTH - level),
    )
