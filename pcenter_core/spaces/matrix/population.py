"""The population on a cost matrix, where a geometry is reached whole or not at all."""

from __future__ import annotations

import numpy as np

from ...arrays import Floats
from ...clock import Clock
from ..population import Cells, PointCells, Population, least_reach
from ..study import TIE, Located
from .study import MatrixStudy


class MatrixPopulation(Population):
    is_finite = True
    study: MatrixStudy

    def __init__(self, study: MatrixStudy) -> None:
        self.study, columns, counts = study, np.flatnonzero(study.problem.is_demand), study.shares > 0
        self._points, self._shares = study.space.points[counts], study.shares[counts]
        self._cells = PointCells(study, self._points, self._shares, {"geometries": columns[counts]})

    def share_within(self, located: Located, reach: float) -> float:
        return max(1 - float(self._shares[self._services(located) > reach * TIE].sum()), 0.0)

    def reach_for(self, located: Located, share: float, clock: Clock) -> float:
        return least_reach(self._services(located), self._shares, share)

    def cells(self, reach: float, level: int) -> Cells:
        return self._cells

    def next_reach(self, reach: float) -> float:
        return self.study.true_bound(self.study.space.next_radius(self._points, self.study.bound_for(reach)))

    def _services(self, located: Located) -> Floats:
        space = self.study.space
        costs = space.distances(np.vstack([located.placement.centers, space.existing]), self._points)
        return np.where(costs <= 1, costs * self.study.unit, np.inf)
