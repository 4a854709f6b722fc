"""Dropping circles and points that cannot change whether a cover exists."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_matrix

from ..arrays import Bools, Floats, Ints, set_tags
from ..clock import Clock

_BLOCK = 1024


def distinct_rows(matrix: csr_matrix) -> Ints:
    """One of each different row that is not empty."""
    totals = np.concatenate([np.zeros(1, np.uint64), np.cumsum(set_tags(matrix.shape[1])[matrix.indices])])
    _, firsts = np.unique(np.diff(totals[matrix.indptr]), return_index=True)
    return np.sort(firsts[np.diff(matrix.indptr)[firsts] > 0])


def needed_points(table: Floats) -> Bools:
    """False for a point that is covered whenever some other is. `table` is a dense matrix of ones."""
    shared = table.T @ table
    implies = shared == shared.diagonal()[:, None]
    return ~(implies & (~implies.T | np.triu(implies, 1))).any(axis=0)


def needed_circles(table: Floats, clock: Clock) -> Bools:
    """False for a circle that covers nothing, or only part of what another does."""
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
            held = table[own] @ table[rivals].T == sizes[own, None]
            needed[own] = ~(held & (ranks[rivals] > ranks[own, None])).any(axis=1)
    return needed


def reduce(matrix: csr_matrix, clock: Clock) -> tuple[Ints, Ints, csr_matrix]:
    """The circles and points that remain, and their matrix."""
    table = matrix.toarray()
    circles, points = np.arange(table.shape[0]), np.arange(table.shape[1])
    while table.size:
        before = table.size
        kept = needed_points(table)
        table, points = table[:, kept], points[kept]
        kept = needed_circles(table, clock)
        table, circles = table[kept], circles[kept]
        if table.size > 0.9 * before:
            break
    return circles, points, csr_matrix(table)
