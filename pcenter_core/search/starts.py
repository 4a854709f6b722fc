"""First layouts: grown from the worst-served points, or cut from a hexagonal lattice."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Floats, lengths
from ..planar.distances import Sites
from ..planar.problem import Layout, Problem
from ..planar.sampling import lattice, sample_inside

_NEARLY_WORST = 0.75
_FEW = 20
# In lattice spacings, of which a cell's corner lies at 0.58. Descent mends anything nearer.
_FAR = 1.1


def first_layout(problem: Problem, centers: Floats, p: int) -> Layout:
    """A layout at once, around any given centers."""
    if len(centers) == 0 and p > _FEW and problem.demand.area > 0:
        rng = np.random.default_rng(0)
        centers = honeycomb(problem, p, sample_inside(problem.demand, 6 * p, rng), rng)
    return grow(problem, centers, p)


def grow(problem: Problem, centers: Floats, p: int, reach: float = 0.0, hopeless: float = np.inf) -> Layout:
    """Adds centers near the worst-served points until there are p, the reach is met, or none helps.

    Gives up on meeting demand that no permitted site serves within `hopeless`.
    """
    if len(centers) + len(problem.existing) == 0:
        centers = problem.nearest_permitted(problem.demand.paths.xy[:1])
    while True:
        layout = problem.measure(centers, floor=0.0)
        if len(centers) >= p or layout.radius <= reach:
            return layout
        if hopeless < np.inf and problem.best_service(layout.peaks.points).max() > hopeless:
            return layout
        added = _helpful_sites(problem, layout, reach)[: p - len(centers)]
        if len(added) == 0:
            return layout
        centers = np.concatenate([centers, added])


def _helpful_sites(problem: Problem, layout: Layout, reach: float) -> Floats:
    """Permitted sites for the worst peaks, worst first, none of which would serve another's peak."""
    peaks = layout.peaks.take(np.argsort(-layout.peaks.values, kind="stable"))
    xy, away = peaks.points[:, :2], peaks.values / peaks.points[:, 2]
    sites = problem.nearest_permitted(xy)
    helps = (lengths(sites - xy) < away * (1 - 1e-7)) & (peaks.values > reach)
    helps &= peaks.values >= _NEARLY_WORST * peaks.values[helps].max(initial=0)
    xy, away, sites = xy[helps], away[helps], sites[helps]
    chosen = np.zeros(len(xy), dtype=bool)
    for index, rivals in enumerate(cKDTree(sites).query_ball_point(xy, away) if len(xy) else ()):
        chosen[index] = not chosen[rivals].any()
    return sites[chosen]


def honeycomb(problem: Problem, p: int, inside: Floats, rng: np.random.Generator) -> Floats:
    """Up to p points of a random lattice, with further centers for what it leaves far away."""
    demand = problem.demand
    spacing = np.sqrt(demand.area / (p + len(problem.existing)) / np.sin(np.pi / 3))
    spacing *= 1 + rng.uniform(0, 0.7) / np.sqrt(p)
    # Rows that run along an edge waste the least.
    segment, _ = demand.paths.evenly_along(rng.random(1))
    east, north = (demand.paths.xy[segment + 1] - demand.paths.xy[segment])[0]
    angle = np.arctan2(north, east) if rng.random() < 0.6 else None
    for _ in range(4):
        centers = _fullest_cells(problem, lattice(demand, spacing, rng, angle), p, inside)
        centers = grow(problem, centers, 3 * p, _FAR * spacing * demand.lightest).centers
        if len(centers) <= 1.02 * p:
            break
        spacing *= np.sqrt(len(centers) / p)
    return shrink(problem, centers, p).centers if len(centers) > p else centers


def _fullest_cells(problem: Problem, xy: Floats, p: int, inside: Floats) -> Floats:
    """Permitted sites for the up to p points whose cells hold the most of a sample."""
    if len(xy) == 0:
        return xy
    _, owners = Sites(np.concatenate([xy, problem.existing])).nearest(inside[:, :2])
    held = np.bincount(owners, minlength=len(xy))[: len(xy)]
    fullest = np.argsort(-held, kind="stable")[:p]
    return np.unique(problem.nearest_permitted(xy[fullest[held[fullest] > 0]]), axis=0)


def covering_lattice(problem: Problem, reach: float) -> Floats:
    """Of a lattice that covers the plane within the reach, the points near the demand."""
    demand, radius = problem.demand, 0.9999 * reach / problem.demand.lightest
    xy = lattice(demand, np.sqrt(3) * radius, np.random.default_rng(0), angle=0.0)
    needed = demand.tree.heaviest_within(xy, 0.8 * radius, demand.weight_at(xy)) > 0
    return xy[needed & (problem.served_within(np.column_stack([xy, np.ones(len(xy))])) > radius / 2)]


def shrink(problem: Problem, centers: Floats, p: int) -> Layout:
    """Removes the most crowded centers until p remain."""
    while len(centers) > p:
        sites = np.concatenate([centers, problem.existing])
        neighbours = Sites(sites).several_nearest(centers, 4)
        room = lengths(sites[neighbours] - centers[:, None]).sum(axis=1)
        crowded = np.flatnonzero(
            room <= np.r_[room, np.full(len(problem.existing), np.inf)][neighbours].min(axis=1)
        )
        centers = np.delete(centers, crowded[room[crowded].argsort()][: len(centers) - p], axis=0)
    return problem.measure(centers)
