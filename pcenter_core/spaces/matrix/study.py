"""A problem on a cost matrix. Geometry only says which candidates are permitted, and where to draw."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np
from shapely.geometry.base import BaseGeometry

from ...arrays import Bools, Floats, Ints, smallest_per_row
from ...drawing.demand import Demand
from ...errors import PCenterError
from ...geometry.distances import Sites
from ...model.problem import Problem
from ...translation import tr
from ..apportionment import dimension_of, main_part, size_of
from ..sample import Sample, sample_of
from ..space import Placement
from ..study import TIE, Located, Study, power_of_two
from .matrix import Matrix
from .space import CostTable, as_sites, numbers

# Where there is no way the space holds this, and all real costs are at most 1.
_NO_WAY = 4.0


class MatrixStudy(Study):
    space: CostTable

    def __init__(self, problem: Problem, matrix: Matrix) -> None:
        self.problem, self.unit_name = problem, f" {matrix.unit}".rstrip()
        self._xy = problem.existing if problem.candidates is None else problem.candidates
        _require_fit(problem, matrix)
        self._columns = np.flatnonzero(problem.is_demand)
        self._costs, weights = matrix.costs.T[self._columns], problem.weights[self._columns]
        weighted = self._costs * weights[:, None]
        self.scale = power_of_two(float(weighted[np.isfinite(weighted)].max(initial=0)) or 1.0)
        self.longest_reach, self.no_way_advice = self.unit, tr("add the missing costs to the cost matrix")
        existing = np.arange(len(matrix.costs) - len(problem.existing), len(matrix.costs))
        self.space = CostTable(
            np.minimum(weighted / self.scale, _NO_WAY), weights, problem.permitted, existing, problem.backups
        )

    @cached_property
    def shares(self) -> Floats:
        """Of the population, at each point. Without one, each geometry counts by its own size."""
        problem = self.problem
        if problem.population is None:
            held = [main_part(problem.geometries[column]) for column in self._columns]
            highest = max(map(dimension_of, held))
            amounts = np.array([size_of(problem, part) * (dimension_of(part) == highest) for part in held])
        else:
            amounts = problem.population[self._columns]
        return np.asarray(amounts / amounts.sum())

    def sites_at(self, xy: Floats) -> Floats:
        permitted = self.problem.permitted
        candidates = Sites(self._xy[permitted])
        return as_sites(
            permitted[candidates.one_each(xy) if self.space.backups else candidates.nearest(xy)[1]]
        )

    def locate(self, placement: Placement) -> Located:
        chosen = np.unique(numbers(placement.centers))
        if self.space.backups and len(chosen) < len(placement.centers):  # a candidate counts once
            placement = self.space.measure(as_sites(chosen))
        return Located(self._xy[chosen], chosen, placement)

    def demand_xy(self, points: Floats) -> Floats:
        geometries = (self.problem.geometries[column] for column in self._columns[numbers(points)])
        return np.array([shape.representative_point().coords[0] for shape in geometries]).reshape(-1, 2)

    def plain_distance(self, placement: Placement, radius: float) -> float:
        sites = numbers(np.vstack([placement.centers, self.space.existing]))
        return float(smallest_per_row(self._costs[:, sites], self.space.rank)[0].max())

    def shortfall(self, reach: float) -> tuple[BaseGeometry, float]:
        is_missed = self._beyond(self.space.existing_service(self.space.points), reach)
        return self._demand(is_missed).geometry(), min(float(self.shares[~is_missed].sum()), 1.0)

    def unreachable(self, reach: float, placement: Placement) -> BaseGeometry:
        return self._demand(self._beyond(self.space.best_service(self.space.points), reach)).geometry()

    def spread_demand(self) -> Sample:
        """A geometry has one cost, so it is one point, however large it is."""
        parts, dimensions = sample_of(self.problem), np.zeros(len(self.problem.geometries), dtype=int)
        is_main = parts.is_of_main_kind
        dimensions[parts.geometries[is_main]] = parts.dimensions[is_main]
        sizes, columns = np.bincount(parts.geometries, parts.sizes * is_main, len(dimensions)), self._columns
        return Sample(
            self.space.points, columns, sizes[columns].astype(float), dimensions[columns], is_exact=True
        )

    def nearest_sites(self, located: Located, points: Floats) -> tuple[Ints, Floats]:
        sites = np.r_[np.unique(numbers(located.placement.centers)), numbers(self.space.existing)]
        costs = self._costs[np.ix_(numbers(points), sites)]
        return costs.argmin(axis=1), costs.min(axis=1)

    def site_distances(self) -> tuple[Floats, Floats]:
        costs = self.problem.travel.costs[np.r_[self.problem.permitted, numbers(self.space.existing)]].T
        return costs, costs

    def true_bound(self, bound: float) -> float:
        return bound * self.unit if bound <= 1 else math.inf

    def bound_for(self, true_bound: float) -> float:
        return min(true_bound / self.unit, _NO_WAY * (1 - 1e-3))

    def _beyond(self, services: Floats, reach: float) -> Bools:
        return services > min(reach * TIE / self.unit, 1.0)

    def _demand(self, is_wanted: Bools) -> Demand:
        geometries = [self.problem.geometries[column] for column in self._columns[is_wanted]]
        return Demand.of(geometries, self.problem.longitudes)


def _require_fit(problem: Problem, matrix: Matrix) -> None:
    candidates = 0 if problem.candidates is None else len(problem.candidates)
    rows, columns = matrix.costs.shape
    if (rows, columns) != (candidates + len(problem.existing), len(problem.geometries)):
        raise PCenterError(
            tr(
                "The cost matrix has {0:,} rows and {1:,} columns, for {2:,} candidates, {3:,} "
                "existing sites and {4:,} demand geometries. Give a row for each candidate and then "
                "each existing site, and a column for each geometry."
            ).format(rows, columns, candidates, len(problem.existing), len(problem.geometries))
        )
    if problem.input_error:
        raise PCenterError(
            tr("A cost matrix is taken as exact, so it has no input error. Leave `input_error` out.")
        )
