"""Array types, and the index tricks that several modules share."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from numpy.typing import NDArray

    Floats = NDArray[np.floating[Any]]
    Ints = NDArray[np.integer[Any]]
    Bools = NDArray[np.bool_]
else:
    # numpy before 1.22, as on Ubuntu 22.04, cannot evaluate those.
    Floats = Ints = Bools = np.ndarray


def no_points() -> Floats:
    return np.empty((0, 2))


def lengths(vectors: Floats) -> Floats:
    return np.sqrt(dots(vectors, vectors))


def dots(first: Floats, second: Floats) -> Floats:
    """In two dimensions or three. Adding the columns is several times quicker than `sum`."""
    products: Any = first * second
    flat = products[..., 0] + products[..., 1]
    return flat if products.shape[-1] == 2 else flat + products[..., 2]


def crosses(first: Floats, second: Floats) -> Floats:
    return first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]


def copied_columns(table: Floats, count: int = 2) -> list[Floats]:
    """The first columns, for trigonometry that must repeat to the last bit.

    On AVX-512, numpy before 2.0.2 picks one of two routines for a view of a column, by where the result
    happens to lie in memory. They round differently, and a search then takes another course.
    """
    return [table[..., column].copy() for column in range(count)]


def polar_angles(vectors: Floats) -> Floats:
    """Anticlockwise from the first axis, in radians."""
    x, y = copied_columns(vectors)
    return np.arctan2(y, x)


def expand(counts: Ints) -> tuple[Ints, Ints]:
    """For counts [2, 3]: the groups [0, 0, 1, 1, 1] and the ranks within them [0, 1, 0, 1, 2]."""
    groups = np.repeat(np.arange(len(counts)), counts)
    return groups, np.arange(len(groups)) - (np.cumsum(counts) - counts)[groups]


def pair_keys(first: Ints, second: Ints | Bools | int, count: int) -> Ints:
    """One number for each pair, which sorts as the pairs do. `second` lies from 0 to below `count`.

    Every product of indices is taken here, in 64 bits. SciPy's indices have 32, as has numpy's default
    integer on Windows before numpy 2, and they overflow silently from 46,341 by 46,341.
    """
    return first.astype(np.int64) * count + second


def largest_per_key(keys: Ints, values: Floats) -> Ints:
    """The index of the largest value under each key, in the order of the keys."""
    order = np.lexsort((values, keys))
    last = np.ones(len(order), dtype=bool)
    last[:-1] = keys[order[1:]] != keys[order[:-1]]
    return order[last]


def smallest_per_row(table: Floats, count: int) -> tuple[Floats, Ints]:
    """The `count` smallest values of each row, in order, and their columns."""
    columns = table.argpartition(np.arange(count), axis=1)[:, :count]
    return np.take_along_axis(table, columns, axis=1), columns


def first_of_each(rows: NDArray[Any], count: int = 1) -> Ints:
    """The indices of the first `count` of each different row or number, in the order of their values."""
    axis = 0 if rows.ndim > 1 else None
    if count == 1:
        return np.unique(rows, axis=axis, return_index=True)[1]
    kinds = np.unique(rows, axis=axis, return_inverse=True)[1].reshape(-1)
    return np.argsort(kinds, kind="stable")[expand(np.bincount(kinds))[1] < count]


def distinct_points(*lists: Floats) -> Floats:
    """The rows of these lists, each once, in the order in which they first come."""
    rows = np.vstack(lists)
    return rows[np.sort(first_of_each(rows))]


def is_among(points: Floats, others: Floats) -> Bools:
    """Which of these rows of two numbers are also rows of the others."""
    return np.isin(points @ [1, 1j], others @ [1, 1j])


def set_tags(count: int) -> NDArray[np.uint64]:
    """Random numbers whose sums tell sets apart."""
    return np.random.default_rng(0).integers(0, 2**64, count, dtype=np.uint64)
