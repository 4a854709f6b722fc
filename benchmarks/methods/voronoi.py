"""The textbook heuristic: move each center to the middle of its zone's smallest circle; restart."""

from __future__ import annotations

import math
from time import perf_counter

import numpy as np
import shapely

from ..cases import Case, Run
from ..inputs.shape import Shape
from ..judge import service_zones

# A descent ends when no center moves by more than this fraction of the radius.
SETTLED = 1e-5


def answer(case: Case, shape: Shape) -> Run:
    deadline = perf_counter() + case.time_limit
    demand = shape.in_plane()
    generator = np.random.default_rng(0)
    best, best_radius, starts = None, math.inf, 0
    while best is None or perf_counter() < deadline:
        centers, radius = descend(demand, random_points(demand, case.p, generator), deadline)
        starts += 1
        if radius < best_radius:
            best, best_radius = centers, radius
    return Run(centers=shape.from_plane(best).tolist(), claimed=best_radius, counts={"starts": starts})


def descend(demand: shapely.Geometry, centers: np.ndarray, deadline: float) -> tuple[np.ndarray, float]:
    while True:
        zones = service_zones(demand, centers)
        serving = ~shapely.is_empty(zones)
        circles = shapely.bounds(shapely.minimum_bounding_circle(zones[serving]))
        radius = float((circles[:, 2] - circles[:, 0]).max() / 2)
        moved = centers.copy()
        moved[serving] = (circles[:, :2] + circles[:, 2:]) / 2
        if np.abs(moved - centers).max() <= SETTLED * radius or perf_counter() >= deadline:
            return moved, radius
        centers = moved


def random_points(demand: shapely.Geometry, count: int, generator: np.random.Generator) -> np.ndarray:
    if demand.area == 0:
        return generator.choice(shapely.get_coordinates(demand), count, replace=False)
    points = np.empty((0, 2))
    while len(points) < count:
        drawn = generator.uniform(demand.bounds[:2], demand.bounds[2:], (4 * count, 2))
        points = np.vstack([points, drawn[shapely.contains_xy(demand, *drawn.T)]])
    return points[:count]
