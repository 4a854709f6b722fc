"""Trips on a cost matrix, where each populated geometry is a part."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...arrays import Floats
from ...covering.median.prices import Parts
from ...covering.median.table import Table
from ..study import Located
from ..trips import SUM_ROUNDING, Trips
from .space import numbers
from .study import MatrixStudy


class MatrixTrips(Trips):
    is_exact = True

    def __init__(self, study: MatrixStudy) -> None:
        problem, is_populated = study.problem, study.shares > 0
        self.study, self.sites = study, study.space.candidate_sites
        self._geometries = np.flatnonzero(problem.is_demand)[is_populated]
        self.parts = Parts(study.shares[is_populated] * problem.weights[self._geometries])

    def table(self, sites: Floats, limits: Floats) -> Table:
        return Table.below(self._costs(sites), limits)

    def nearest(self, sites: Floats) -> Floats:
        return self._costs(sites).min(axis=0)

    def mean(self, located: Located) -> float:
        sites = np.vstack([located.placement.centers, self.study.space.existing])
        return float(self.parts.amounts @ self.nearest(sites)) * (1 + SUM_ROUNDING)

    def evidence(self, prices: Floats) -> dict[str, Any]:
        return {"geometries": self._geometries.tolist(), "prices": prices.tolist()}

    def _costs(self, sites: Floats) -> Floats:
        return self.study.problem.travel.costs[numbers(sites)].take(self._geometries, axis=1)
