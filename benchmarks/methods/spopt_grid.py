"""What people do today: PySAL spopt's PCenter, with one grid as both demand and candidate sites."""

from __future__ import annotations

import numpy as np
import pulp
import shapely
from scipy.spatial.distance import cdist
from spopt.locate import PCenter

from ..cases import Case, Run
from ..inputs.shape import Shape


def answer(case: Case, shape: Shape) -> Run:
    points = grid(shape.in_plane(), case.grid_points)
    distances = cdist(points, points)
    run = Run(status="no answer", counts={"points": len(points)})
    model = PCenter.from_cost_matrix(distances, p_facilities=case.p)
    # PCenter.solve would raise on a run that CBC did not finish, and lose its best answer.
    model.problem.solve(pulp.PULP_CBC_CMD(msg=False, timeLimit=case.time_limit))
    statuses = {pulp.LpSolutionOptimal: "optimal on the grid", pulp.LpSolutionIntegerFeasible: "time limit"}
    if model.problem.sol_status in statuses:
        chosen = [site.value() > 0.5 for site in model.fac_vars]
        run.status = statuses[model.problem.sol_status]
        run.centers = shape.from_plane(points[chosen]).tolist()
        run.claimed = float(distances[:, chosen].min(axis=1).max())
    return run


def grid(region: shapely.Geometry, about: int) -> np.ndarray:
    spacing = np.sqrt(region.area / about)
    west, south, east, north = region.bounds
    x, y = np.mgrid[west + spacing / 2 : east : spacing, south + spacing / 2 : north : spacing]
    inside = shapely.contains_xy(region, x, y)
    return np.column_stack([x[inside], y[inside]])
