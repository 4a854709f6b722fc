"""Dropping circles and points that cannot change whether a cover exists."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_matrix

from ..arrays import Bools, Floats, Ints, first_of_each, set_tags
from ..blas import product
from ..clock import Clock
from .needs import Needs

_BLOCK = 1024


def row_tags(matrix: csr_matrix) -> Ints:
    """A number for each row, which rows that mark the same columns share."""
    totals = np.concatenate([np.zeros(1, np.uint64), np.cumsum(set_tags(matrix.shape[1])[matrix.indices])])
    return np.diff(totals[matrix.indptr])


def distinct_rows(matrix: csr_matrix, most_alike: int = 1) -> Ints:
    """One of each different row that is not empty, or up to `most_alike` of each."""
    firsts = first_of_each(row_tags(matrix), most_alike)
    return np.sort(firsts[np.diff(matrix.indptr)[firsts] > 0])


def needed_points(table: Floats, needs: Needs | None = None) -> Bools:
    """False for a point that is covered whenever some other is. `table` is a dense matrix of ones."""
    shared = product(table.T, table)
    implies = shared == shared.diagonal()[:, None]
    if needs is not None and needs.most > 1:
        implies &= needs.counts[:, None] >= needs.counts
    return ~(implies & (~implies.T | np.triu(implies, 1))).any(axis=0)


def needed_circles(table: Floats, clock: Clock, most_alike: int = 1) -> Bools:
    """False for a circle that covers nothing, or only part of what each of `most_alike` others does."""
    sizes = table.sum(axis=1)
    needed = sizes > 0
    # Whatever holds a circle's points holds its rarest one, so only those circles are compared.
    rarest = (table * (len(table) + 1 - table.sum(axis=0))).argmax(axis=1)
    ranks = sizes.astype(float) * len(table) - np.arange(len(table))
    for point in np.unique(rarest[needed]):
        group = np.flatnonzero((rarest == point) & needed)
        for first in range(0, len(group), _BLOCK):
            clock.check()
            own, rivals = group[first : first + _BLOCK], np.flatnonzero(needed & (table[:, point] > 0))
            held = product(table[own], table[rivals].T) == sizes[own, None]
            held &= ranks[rivals] > ranks[own, None]
            needed[own] = ~held.any(axis=1) if most_alike == 1 else held.sum(axis=1) < most_alike
    return needed


def reduce(matrix: csr_matrix, clock: Clock, needs: Needs | None = None) -> tuple[Ints, Ints, csr_matrix]:
    """The circles and points that remain, and their matrix."""
    table, needs = matrix.toarray(), needs or Needs.single(matrix.shape[1])
    circles, points = np.arange(table.shape[0]), np.arange(table.shape[1])
    while table.size:
        before = table.size
        kept = needed_points(table, needs.take(points))
        table, points = table[:, kept], points[kept]
        kept = needed_circles(table, clock, needs.take(points).most_alike)
        table, circles = table[kept], circles[kept]
        if table.size > 0.9 * before:
            break
    return circles, points, csr_matrix(table)
