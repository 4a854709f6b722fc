"""Points spread over the demand. They guide the search and feed the proof, but never measure a radius."""

from __future__ import annotations

import numpy as np

from ..arrays import Floats, lengths
from .region import Region

_MOST_GRID_POINTS = 200_000


def sample_demand(demand: Region, count: int, rng: np.random.Generator) -> Floats:
    return np.vstack([sample_outline(demand, count, rng), sample_inside(demand, count, rng)])


def sample_outline(demand: Region, count: int, rng: np.random.Generator) -> Floats:
    """Rows of x, y and weight: up to `count` vertices, and as many points evenly along the edges."""
    paths = demand.paths
    index = np.arange(len(paths.xy))
    chosen = index if len(index) <= count else np.sort(rng.integers(len(index), size=count))
    points = np.column_stack([paths.xy[chosen], paths.weights[chosen]])
    if demand.is_finite:
        return points
    segments, shares = paths.evenly_along((np.arange(count) + rng.random()) / count)
    return np.vstack([points, np.column_stack([paths.between(segments, shares), paths.weights[segments]])])


def sample_inside(demand: Region, count: int, rng: np.random.Generator) -> Floats:
    """About `count` rows of x, y and weight inside the polygons; fewer if they fill little of their box."""
    if demand.area <= 0:
        return np.empty((0, 3))
    xy = lattice(demand, np.sqrt(demand.area / count / np.sin(np.pi / 3)), rng)
    weights = demand.weight_at(xy)
    return np.column_stack([xy, weights])[weights > 0]


def lattice(demand: Region, spacing: float, rng: np.random.Generator, angle: float | None = None) -> Floats:
    """A hexagonal lattice over the demand's box, at a random offset and, unless given, angle."""
    low, high = demand.box
    span = float(lengths(high - low))
    spacing = max(spacing, span / np.sqrt(_MOST_GRID_POINTS))
    steps = np.arange(-int(0.6 * span / spacing) - 2, int(0.6 * span / spacing) + 3)
    grid = (steps[:, None] + 0.5 * (steps % 2) + rng.random()) + 1j * np.sin(np.pi / 3) * (
        steps + rng.random()
    )
    turned = grid.ravel() * spacing * np.exp(1j * (rng.uniform(0, np.pi) if angle is None else angle))
    xy = np.column_stack([turned.real, turned.imag]) + (low + high) / 2
    return xy[((xy > low - 0.6 * spacing) & (xy < high + 0.6 * spacing)).all(axis=1)]
