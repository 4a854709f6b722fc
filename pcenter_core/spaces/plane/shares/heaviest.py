"""The most that any permitted site collects of a priced population, by convolving it with a disc.

Sites and population both lie in pixels. A pixel counts for another if any two of their points are in reach.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from scipy import fft

from ....arrays import Floats, Ints, no_points
from ....clock import Clock
from ....geometry.raster import WIDEST, Raster, keys_of, squares_of
from ..space import Plane
from .layers import GRID_SHIFT, Layer, on_grid

# A tile of sites is so many radii wide. Its window holds one more on each side.
_TILE_RADII = 4
_MOST_PARTS = 16
# The pixels of one window bound the memory, and those along all edges too.
_LARGEST_WINDOW = 6_000_000
MOST_EDGE_PIXELS = 1_000_000
# A tile costs at least as much as so many pixels.
_TILE_OVERHEAD = 5_000
# More than the error of the transforms, as a fraction of all that is priced.
_ROUNDING = 1e-9
_PEAKS_PER_RADIUS = 3


class PricedLayer(NamedTuple):
    """A layer, the radius at which it is reached, and its priced squares with what each pays in all."""

    layer: Layer
    radius: float
    squares: Ints
    prices: Floats
    paid: Floats


class Collected(NamedTuple):
    """No less than what the existing sites collect together, and what one more can. `places` collect much."""

    existing: float
    heaviest: float
    places: Floats


def collect(
    space: Plane, priced: list[PricedLayer], side: float, floor: float, budget: float, clock: Clock
) -> Collected:
    """Tiles whose whole window pays no more than `floor` are skipped. `budget` is in pixels."""
    if not priced:
        return Collected(0.0, 0.0, no_points())
    pad = int(max(entry.radius for entry in priced) / side) + 2
    squares = np.vstack([entry.squares for entry in priced])
    # A free site does no better outside the population's box.
    margin = pad * (space.is_restricted or len(space.existing) > 0)
    low, high = squares.min(axis=0) - margin, squares.max(axis=0) + 1 + margin
    size = -((low - high) // np.ceil((high - low) / (_TILE_RADII * pad)).astype(int))
    homes = np.floor(on_grid(space.existing, side, 1)).clip(-WIDEST / 2, WIDEST / 2).astype(np.int64)
    paid = np.concatenate([entry.paid for entry in priced])
    corners = low + size * _tiles(squares - low, paid, (homes - low) // size, size, pad, floor, high - low)

    parts, window = _MOST_PARTS, float(np.prod(size + 2 * pad, dtype=float))
    edges = edge_length(space, [entry.layer for entry in priced]) / side
    while parts > 1 and (
        window * parts**2 > min(_LARGEST_WINDOW, budget / max(len(corners), 1) / len(priced) - _TILE_OVERHEAD)
        or edges * parts > MOST_EDGE_PIXELS
    ):
        parts //= 2
    permitted = _permitted(space, side, parts)
    existing, heaviest, places = 0.0, floor, [no_points()]
    block = max(pad * parts // _PEAKS_PER_RADIUS, 1)
    for corner, totals in zip(corners * parts, _totals(priced, side, parts, corners, size, pad, clock)):
        own = np.floor(on_grid(space.existing, side, parts)) - corner
        own = own[((own >= 0) & (own < size * parts)).all(axis=1)].astype(int)
        existing += float(totals[own[:, 1], own[:, 0]].sum())
        if permitted is not None:
            totals *= permitted.window(corner, totals.shape, on_edges=1.0) > 0.5
        heaviest = max(heaviest, float(totals.max()))
        places.append(((corner + _peaks(totals, block, floor) + 0.5) / parts - GRID_SHIFT) * side)
    slack = _ROUNDING * float(paid.sum())
    return Collected(existing + slack * len(homes), heaviest + slack, np.vstack(places))


def edge_length(space: Plane, layers: list[Layer]) -> float:
    """Of all that has to be put on the grid."""
    outlines = [layer.paths for layer in layers] + [None if space.allowed is None else space.allowed.paths]
    return sum(paths.length for paths in outlines if paths is not None)


def _tiles(squares: Ints, paid: Floats, homes: Ints, size: Ints, pad: int, floor: float, span: Ints) -> Ints:
    """The tiles whose window pays more than the floor, or pays anything to an existing site."""
    first, last = np.maximum(squares - pad, 0) // size, np.minimum(squares + pad, span - 1) // size
    keys, amounts = [], []
    for step in product(range(int((last - first).max()) + 1), repeat=2):
        is_in = (first + step <= last).all(axis=1)
        keys.append(keys_of(first[is_in] + step))
        amounts.append(paid[is_in])
    tiles, tile = np.unique(np.concatenate(keys), return_inverse=True)
    return squares_of(
        tiles[(np.bincount(tile, np.concatenate(amounts)) > floor) | np.isin(tiles, keys_of(homes))]
    )


def _permitted(space: Plane, side: float, parts: int) -> Raster | None:
    if space.candidates is not None:
        xy = on_grid(space.candidates.xy, side, parts).clip(1 - WIDEST, WIDEST - 1)
        return Raster(None, np.column_stack([xy, np.ones(len(xy))]))
    if space.allowed is None:
        return None
    paths = space.allowed.paths
    return Raster(replace(paths, xy=on_grid(paths.xy, side, parts)), np.empty((0, 3)))


def _totals(
    priced: list[PricedLayer], side: float, parts: int, corners: Ints, size: Ints, pad: int, clock: Clock
) -> Iterator[Floats]:
    """For each tile, what each of its pixels collects at most."""
    columns, rows = (size + 2 * pad).tolist()
    shape = fft.next_fast_len(rows * parts, True), fft.next_fast_len(columns * parts, True)
    rasters = [entry.layer.raster(side, parts) for entry in priced]
    discs: dict[int, Floats] = {}
    for corner in corners - pad:
        spectrum: Any = np.zeros((shape[0], shape[1] // 2 + 1), dtype=complex)
        for number, (entry, raster) in enumerate(zip(priced, rasters)):
            clock.check()
            at = entry.squares - corner
            is_in = ((at >= 0) & (at < (columns, rows))).all(axis=1)
            if is_in.any():
                prices = np.zeros((rows, 1, columns, 1))
                prices[at[is_in, 1], 0, at[is_in, 0], 0] = entry.prices[is_in]
                amounts = raster.window(corner * parts, (rows * parts, columns * parts))
                amounts.reshape(rows, parts, columns, parts)[...] *= prices
                if number not in discs:
                    discs[number] = _disc_spectrum(entry.radius / side * parts, shape)
                spectrum += fft.rfft2(amounts, shape) * discs[number]
        inner = pad * parts
        yield fft.irfft2(spectrum, shape)[inner : rows * parts - inner, inner : columns * parts - inner]


def _disc_spectrum(radius: float, shape: tuple[int, int]) -> Floats:
    """It is real, since the disc is symmetric about the first pixel."""
    up, across = (np.maximum(np.minimum(np.arange(n), n - np.arange(n)) - 1, 0) ** 2.0 for n in shape)
    return np.array(fft.rfft2((up[:, None] + across <= radius**2 * (1 + _ROUNDING)).astype(float)).real)


def _peaks(totals: Floats, block: int, floor: float) -> Ints:
    """The column and row of the best pixel in each block, where that is above the floor."""
    found = [np.empty((0, 2), dtype=int)]
    for first in range(0, len(totals), block):
        band = totals[first : first + block]
        tops = np.pad(band.max(axis=0), (0, -band.shape[1] % block), constant_values=-1.0).reshape(-1, block)
        columns = (tops.argmax(axis=1) + block * np.arange(len(tops)))[tops.max(axis=1) > floor]
        found.append(np.column_stack([columns, first + band[:, columns].argmax(axis=0)]))
    return np.vstack(found)
