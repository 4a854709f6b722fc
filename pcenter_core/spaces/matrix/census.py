"""The population on a cost matrix, where a geometry is reached whole or not at all."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ...arrays import Floats
from ..census import TIE, Cells, Census, PointCells, least_reach
from ..holdings import dimension_of, main_part, size_of

if TYPE_CHECKING:
    from ..study import Located
    from .study import MatrixStudy


class MatrixCensus(Census):
    is_finite = True
    study: MatrixStudy

    def __init__(self, study: MatrixStudy) -> None:
        self.study, problem = study, study.problem
        columns = np.flatnonzero(problem.is_demand)
        if problem.population is None:
            held = [main_part(problem.geometries[column]) for column in columns]
            highest = max(map(dimension_of, held))
            amounts = np.array([size_of(problem, part) * (dimension_of(part) == highest) for part in held])
        else:
            amounts = problem.population[columns]
        counts = amounts > 0
        self._points, self._shares = study.space.points[counts], amounts[counts] / amounts.sum()
        self._cells = PointCells(study, self._points, self._shares, {"geometries": columns[counts]})
        self.longest_reach = study.unit

    def share_within(self, located: Located, reach: float) -> float:
        return max(1 - float(self._shares[self._services(located) > reach * TIE].sum()), 0.0)

    def reach_for(self, located: Located, share: float) -> float:
        return least_reach(self._services(located), self._shares, share)

    def cells(self, reach: float, level: int) -> Cells:
        return self._cells

    def next_reach(self, reach: float) -> float:
        return self.study.true_bound(self.study.space.next_radius(self._points, self.study.bound_for(reach)))

    def _services(self, located: Located) -> Floats:
        space = self.study.space
        costs = space.distances(np.vstack([located.placement.centers, space.existing]), self._points)
        return np.where(costs <= 1, costs * self.study.unit, np.inf)
