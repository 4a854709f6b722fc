"""A priced population, cut into pixels."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....arrays import Floats, Ints, expand, pair_keys


class Layer(NamedTuple):
    """`points` are x, y and a share. `edges` are both ends, and a share per unit of area and of length."""

    radius: float
    points: Floats
    edges: Floats
    squares: Ints
    prices: Floats


def binned(xy: Floats | Ints, amounts: Floats, columns: int, rows: int) -> Floats:
    x, y = xy.T
    is_in = (x >= 0) & (x < columns) & (y >= 0) & (y < rows)
    pixels = pair_keys(y[is_in].astype(int), x[is_in].astype(int), columns)
    return (
        np.bincount(pixels, amounts[is_in], rows * columns).reshape(rows, columns).astype(float, copy=False)
    )


def in_pixels(edges: Floats, columns: int, rows: int) -> tuple[Floats, Floats, Ints]:
    """The edges cut along the lines between these pixels: the pieces' starts and ends, and their edges."""
    starts, ends, own = edges[:, :2], edges[:, 2:], np.arange(len(edges))
    for axis, last in ((1, rows), (0, columns)):
        first, final = (np.floor(xy[:, axis]).clip(-1, last).astype(int) for xy in (starts, ends))
        edge, rank = expand(np.abs(final - first) + 1)
        way, along = np.sign(final - first)[edge], (ends - starts)[edge]
        line = first[edge] + way * rank + (way > 0)
        stops = (line - starts[edge, axis]) / np.where(way == 0, 1, along[:, axis])
        stops[rank == np.abs(final - first)[edge]] = 1
        begins = np.where(rank == 0, 0, np.roll(stops, 1))
        starts, ends = (starts[edge] + along * at[:, None] for at in (begins, stops))
        own = own[edge]
    return starts, ends, own
