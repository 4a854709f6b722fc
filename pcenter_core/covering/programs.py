"""Covering problems as programs for the outside solvers. The first variables count each circle's uses."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_matrix, hstack, identity, vstack

from ..arrays import Floats
from .backends import Program
from .needs import Needs


def covering(matrix: csr_matrix, p: int, needs: Needs) -> Program:
    """Any p circles that meet the needs. `matrix` has a row for each circle."""
    ones, points = np.ones(matrix.shape[0]), matrix.shape[1]
    rows = vstack([matrix.T, csr_matrix(ones)], format="csr", dtype=float)
    lowest, highest = np.r_[np.full(points, needs.counts), 0.0], np.r_[np.full(points, np.inf), p]
    return Program(ones, rows, lowest, highest, ones > 0, needs.most_uses)


def least_missing(by_point: csr_matrix, p: int, costs: Floats, budget: float) -> Program:
    """The p circles that miss the cheapest points, within the budget. `by_point` has a row for each point."""
    points, circles = by_point.shape
    is_circle, objective = np.arange(circles + points) < circles, np.r_[np.zeros(circles), costs]
    sums = csr_matrix(np.array([is_circle, objective]))
    rows = vstack([hstack([by_point, identity(points)]), sums], format="csr", dtype=float)
    lowest, highest = np.r_[np.ones(points), 0, 0], np.r_[np.full(points, np.inf), p, budget]
    return Program(objective, rows, lowest, highest, is_circle, gap=0.0)
