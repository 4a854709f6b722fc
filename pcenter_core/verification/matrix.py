"""Travel by a cost matrix. Geometry only says which row and which column is meant."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import csr_matrix

from ..arrays import Bools, Floats, Ints
from ..errors import PCenterError
from ..result import Result
from ..translation import tr
from .bound import Bound, Witness
from .instance import Instance
from .population import Population, looked_up, prices_in
from .priced import Priced, Search, prices_of
from .travel import Nearest, Travel
from .verdict import RejectedError, UndecidedError, beyond_reach


class MatrixTravel(Travel):
    """A point is the number of a column."""

    # Costs are exact, so only their products with the weights are rounded.
    tolerance, slack = 1e-12, 0.0

    def __init__(self, instance: Instance, result: Result) -> None:
        super().__init__(instance, result)
        self._costs, needed = instance.travel.costs, (len(instance.fixed_sites), len(instance.geometries))
        if self._costs.shape != needed:
            raise PCenterError(
                tr(
                    "The cost matrix has {0:,} rows and {1:,} columns, for {2:,} sites and {3:,} demand "
                    "geometries. Give the candidates, existing sites and demand that the result had."
                ).format(*self._costs.shape, *needed)
            )
        self.columns = np.flatnonzero(instance.is_demand)
        shapes = [instance.geometries[column] for column in self.columns]
        self._xy = np.array([shape.representative_point().coords[0] for shape in shapes])

    def require_sites(self) -> None:
        self._center_rows()

    def nearest(self, first: int = 0) -> Nearest:
        table = self.site_costs[first:].T
        costs = table.min(axis=1, initial=np.inf)
        is_nearest = np.isfinite(table) & (table <= self.interval(costs)[1][:, None])
        return Nearest(self.columns, costs, csr_matrix(is_nearest, dtype=float))

    def require_within(self, radius: float, weights: Floats) -> None:
        backups, weights = self.instance.backups, weights[self.columns]
        costs = np.sort(self.site_costs, axis=0)[backups]
        worst = (costs * weights).argmax()
        if math.isinf(costs[worst]) or costs[worst] * weights[worst] > radius * (1 + self.tolerance):
            raise beyond_reach(self._xy[worst], costs[worst], radius / weights[worst], self.format, backups)

    def witness_points(self, bound: Bound) -> Witness:
        """A witness point stands for every geometry whose representative point it is.

        Another GEOS may choose other representative points, so failing that it stands for those that hold it.
        """
        owners, found = self.metric.coinciding(self._xy, bound.witness, self.metric.slack)
        lost = np.setdiff1d(np.arange(len(bound.witness)), owners)
        held = np.array([(row, column) for row in lost for column in self._holding(bound.witness[row])], int)
        owners, columns = np.vstack([np.column_stack([owners, self.columns[found]]), held.reshape(-1, 2)]).T
        return Witness.of(columns.astype(float), owners, self.instance.weights[columns])

    def existing_in_reach(self, points: Floats, bound: Bound) -> Ints:
        return self._reached(self.instance.existing_numbers, points, bound).sum(axis=0)

    def reach_tables(self, points: Floats, bound: Bound) -> Iterator[Bools]:
        yield self._reached(self.instance.permitted.admitted, points, bound)

    @cached_property
    def population(self) -> Population:
        return _Columns(self)

    def means(self) -> Iterator[tuple[float, float]]:
        amounts, is_held = self._weighted_shares, self._weighted_shares > 0
        mean = float(amounts[is_held] @ self.site_costs.min(axis=0)[is_held])
        yield mean, mean

    def priced(self, evidence: dict[str, Any]) -> Iterator[Priced]:
        amounts, is_held = self._weighted_shares, self._weighted_shares > 0
        columns = self.columns[is_held]
        prices = looked_up(columns[:, None], np.c_[evidence["geometries"]], prices_of(evidence))
        yield _PricedColumns(self.instance, columns, amounts[is_held], prices)

    @property
    def _weighted_shares(self) -> Floats:
        return self.population.shares * self.instance.weights[self.columns]

    def _farthest_costs(self, sites: Ints) -> tuple[Ints, Floats]:
        return self.columns, self._costs[np.ix_(sites, self.columns)].T

    def format(self, cost: float) -> str:
        return f"{cost:,.9g} {self.instance.travel.unit}".rstrip()

    @cached_property
    def site_costs(self) -> Floats:
        return self._costs[np.ix_(np.r_[self._center_rows(), self.instance.existing_numbers], self.columns)]

    def _reached(self, rows: Ints, points: Floats, bound: Bound) -> Bools:
        columns = points.astype(int)
        return self._costs[np.ix_(rows, columns)] <= self.reaches(bound, self.instance.weights[columns])

    def _center_rows(self) -> Ints:
        centers, chosen, permitted = self.result.centers, self.result.chosen, self.instance.permitted
        if chosen is not None and len(centers):
            permitted.require_chosen(centers, chosen)
            return chosen.astype(int)
        found, rows = self.metric.coinciding(permitted.listed, centers, self.metric.slack)
        if len(lost := np.delete(centers, found, axis=0)):
            raise RejectedError(tr("The cost matrix has no row for the center at {}."), lost[0])
        if len(rows) > len(centers):
            raise UndecidedError(tr("candidates share a place, and nothing says which was chosen"))
        return rows

    def _holding(self, xy: Floats) -> list[int]:
        found = []
        for column in self.columns:
            self.metric.clock.check()
            if self.metric.distance_to(xy, self.instance.geometries[column]) <= self.metric.slack:
                found.append(column)
        if not found:
            raise RejectedError(tr("The witness point at {} is not part of the demand."), xy)
        return found


class _PricedColumns(Priced):
    def __init__(self, instance: Instance, columns: Ints, amounts: Floats, prices: Floats) -> None:
        super().__init__(instance.clock, amounts, prices, 0 * prices, len(instance.permitted.admitted), True)
        self._instance, self._columns = instance, columns

    def costs_within(self, limits: Floats) -> Search:
        instance, savings = self._instance, np.full(self.site_count, np.inf)
        return lambda site: (instance.travel.costs[instance.usable_sites[site], self._columns], savings)


class _Columns(Population):
    def __init__(self, travel: MatrixTravel) -> None:
        self._travel, amounts = travel, travel.amounts[travel.columns]
        self.points, self.shares = travel.columns.astype(float), amounts / amounts.sum()

    @property
    def covered(self) -> float:
        travel = self._travel
        limits = travel.result.radius / travel.instance.weights[travel.columns] * (1 + 2 * travel.tolerance)
        return float(self.shares[(travel.site_costs <= limits).any(axis=0)].sum())

    def point_prices(self, evidence: dict[str, Any]) -> Floats:
        columns = self.points[:, None].astype(int)
        return looked_up(columns, np.c_[evidence["geometries"]], prices_in(evidence, evidence))
