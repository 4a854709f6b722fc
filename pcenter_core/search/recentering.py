"""Moving each center to the best site for its own cell, where that site can be named exactly."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..arrays import Floats, lengths
from ..planar.distances import Sites, enclosing_circle
from ..planar.problem import Layout, Problem

_ROUNDS = 6
_NEARBY_CANDIDATES = 24


def recenter(problem: Problem, layout: Layout, measure: Callable[[Floats], Layout]) -> Layout:
    """A layout on permitted sites; the same one where no exact rule applies."""
    demand = problem.demand
    alone = len(layout.centers) == 1 and len(problem.existing) == 0
    if problem.candidates is not None:
        layout = measure(problem.nearest_permitted(layout.centers))
    elif problem.allowed is not None or demand.lightest < demand.heaviest or not (demand.is_finite or alone):
        return layout
    for _ in range(_ROUNDS):
        if problem.candidates is None:
            moved = measure(_circle_middles(problem, layout))
        else:
            moved = measure(_best_candidates(problem.candidates, layout))
        if moved.radius >= layout.radius:
            break
        layout = moved
    return layout


def _circle_middles(problem: Problem, layout: Layout) -> Floats:
    """Recenters the cells that decide the radius."""
    xy, centers = problem.demand.paths.xy, layout.centers.copy()
    _, owners = Sites(np.concatenate([centers, problem.existing])).nearest(xy)
    deciding = np.unique(layout.peaks.owners[layout.peaks.values > 0.99 * layout.radius])
    for center in deciding[deciding < len(centers)]:
        if (owners == center).any():
            centers[center] = enclosing_circle(xy[owners == center])[0]
    return centers


def _best_candidates(candidates: Sites, layout: Layout) -> Floats:
    options = candidates.xy[candidates.several_nearest(layout.centers, _NEARBY_CANDIDATES)]
    peak, slot = np.nonzero((layout.peaks.shares != 0) & (layout.peaks.owners < len(layout.centers)))
    owners, points = layout.peaks.owners[peak, slot], layout.peaks.points[peak]
    worst = np.zeros(options.shape[:2])
    np.maximum.at(worst, owners, lengths(options[owners] - points[:, None, :2]) * points[:, 2:])
    return options[np.arange(len(options)), worst.argmin(axis=1)]
