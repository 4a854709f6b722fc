"""Generated road networks of any size, in longitudes and latitudes."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import Delaunay

BLOCK_METRES = 120.0
# Metres in a degree of longitude and of latitude where the networks lie, which is at 30° W, 40° N.
DEGREE = np.array([85_400.0, 111_000.0])
ORIGIN = np.array([-30.0, 40.0])


class Streets(NamedTuple):
    """As `Roads` takes them. Without speeds, costs are metres."""

    lines: np.ndarray
    oneway: np.ndarray
    speeds: np.ndarray | None


def city(count: int) -> Streets:
    """A square grid of uneven blocks with a tenth of its streets missing. Every tenth row is an avenue."""
    rng, side = np.random.default_rng(0), int(np.sqrt(count / 1.8)) + 2
    cells = np.indices((side, side)).reshape(2, -1).T
    numbers = np.arange(side**2).reshape(side, side)
    pairs = np.vstack([np.column_stack([n[:-1].ravel(), n[1:].ravel()]) for n in (numbers, numbers.T)])
    is_avenue = ((cells[pairs[:, 0]] == cells[pairs[:, 1]]) & (cells[pairs[:, 0]] % 10 == 5)).any(axis=1)
    kept = np.sort(np.argsort(rng.random(len(pairs)) - is_avenue)[:count])
    junctions = BLOCK_METRES * (cells + rng.uniform(-0.3, 0.3, cells.shape))
    return _streets(junctions, pairs[kept], is_avenue[kept], rng)


def county(count: int) -> Streets:
    """Towns of many sizes in open country. Streets join near neighbours, and the long ones are fast."""
    rng, size = np.random.default_rng(0), int(count / 1.4)
    width = 3 * BLOCK_METRES * np.sqrt(size)
    shares = 1 / np.arange(1, 61)
    towns = rng.choice(len(shares), size - size // 10, p=shares / shares.sum())
    spreads = BLOCK_METRES * np.sqrt(np.bincount(towns)) / 3
    urban = rng.uniform(0, width, (len(shares), 2))[towns]
    urban += spreads[towns, None] * rng.normal(size=urban.shape)
    junctions = np.vstack([urban, rng.uniform(0, width, (size // 10, 2))])
    sides = np.sort(Delaunay(junctions).simplices[:, [[0, 1], [1, 2], [2, 0]]], axis=2)
    lengths = np.linalg.norm(junctions[sides[..., 0]] - junctions[sides[..., 1]], axis=2)
    # Those that are the longest side of no triangle connect all junctions. The nearest to that come next.
    pairs, numbers = np.unique(sides.reshape(-1, 2), axis=0, return_inverse=True)
    excess = np.zeros(len(pairs))
    np.maximum.at(excess, numbers.ravel(), (lengths / np.median(lengths, axis=1, keepdims=True)).ravel())
    pairs = pairs[np.sort(np.argsort(excess, kind="stable")[:count])]
    is_long = np.linalg.norm(junctions[pairs[:, 0]] - junctions[pairs[:, 1]], axis=1) > 3 * BLOCK_METRES
    return _streets(junctions, pairs, is_long, rng)


def _streets(
    junctions: np.ndarray, pairs: np.ndarray, is_main: np.ndarray, rng: np.random.Generator
) -> Streets:
    """Each has a bend. Main streets allow 60 km/h, and the others 30, of which a tenth are one-way."""
    starts, ends = junctions[pairs.T]
    bends = (starts + ends) / 2 + rng.uniform(-0.1, 0.1, (len(pairs), 1)) * (ends - starts)[:, ::-1] * [1, -1]
    lines = shapely.linestrings(ORIGIN + np.stack([starts, bends, ends], axis=1) / DEGREE)
    oneway = rng.choice([-1, 0, 1], len(pairs), p=[0.05, 0.9, 0.05]) * ~is_main
    return Streets(lines, oneway, np.where(is_main, 60.0, 30.0))
