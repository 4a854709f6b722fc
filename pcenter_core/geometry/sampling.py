"""Points spread over the demand. They guide the search and feed the proof, but never measure a radius."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Floats, Ints, largest_per_key
from .region import Region

# The inside needs fewer points than the outline, since circles fit it better.
_INSIDE_SPACING = 1.4
# Each point on the outline is the most exposed of about so many, judged by so many neighbours.
_CHOICES_PER_POINT = 4
_NEIGHBOURS = 12


def spread_points(demand: Region, reach: float, spacing: float, most: int) -> Floats:
    """Rows of x, y and weight, `spacing` reaches apart or as far as leaves about `most`. Tips come first."""
    paths, rng = demand.paths, np.random.default_rng(0)
    edge = paths.length
    step = max(reach * spacing, 2 * edge / most, np.sqrt(2 * demand.area / most) / _INSIDE_SPACING, 1e-9)
    inside = sample_inside(demand, int(demand.area / (_INSIDE_SPACING * step) ** 2) + 1, rng)
    outline = np.column_stack([paths.xy, paths.weights])
    if edge > 0:
        segments, fractions = paths.evenly_along(
            np.linspace(0, 1, int(_CHOICES_PER_POINT * edge / step) + 1, False)
        )
        outline = np.vstack(
            [outline, np.column_stack([paths.between(segments, fractions), paths.weights[segments]])]
        )
    outline = outline[_one_per_cell(outline, step / _CHOICES_PER_POINT, outline[:, -1])]
    everywhere = np.vstack([inside, outline])
    even = everywhere[_one_per_cell(everywhere, step, everywhere[:, -1]), :-1]
    ranks = np.arange(min(_NEIGHBOURS, len(even))) + 1
    exposure = cKDTree(even).query(outline[:, :-1], k=ranks)[0].mean(axis=1)
    outline = outline[_one_per_cell(outline, step, exposure * outline[:, -1])]
    return np.vstack([rng.permutation(outline)[:most], inside])


def _one_per_cell(points: Floats, size: float, merits: Floats) -> Ints:
    return largest_per_key(cell_keys(points[:, :-1], size), merits)


def cell_keys(places: Floats, size: float) -> Ints:
    """A number for the square, or the cube, that each place lies in."""
    cells = np.floor(places / size).astype(np.int64)
    return cells @ np.array([2**31, 1] if places.shape[1] == 2 else [2**42, 2**21, 1], dtype=np.int64)


def sample_outline(demand: Region, count: int, rng: np.random.Generator) -> Floats:
    """Rows of x, y and weight: up to `count` vertices, and as many points evenly along the edges."""
    paths = demand.paths
    index = np.arange(len(paths.xy))
    chosen = index if len(index) <= count else np.sort(rng.integers(len(index), size=count))
    points = np.column_stack([paths.xy[chosen], paths.weights[chosen]])
    if demand.is_finite:
        return points
    segments, fractions = paths.evenly_along((np.arange(count) + rng.random()) / count)
    return np.vstack([points, np.column_stack([paths.between(segments, fractions), paths.weights[segments]])])


def sample_inside(demand: Region, count: int, rng: np.random.Generator) -> Floats:
    """About `count` rows of x, y and weight inside the polygons; fewer if they fill little of their box."""
    if demand.area <= 0:
        return np.empty((0, demand.paths.xy.shape[1] + 1))
    xy = demand.lattice(np.sqrt(demand.area / count / np.sin(np.pi / 3)), rng)
    weights = demand.weight_at(xy)
    return np.column_stack([xy, weights])[weights > 0]
