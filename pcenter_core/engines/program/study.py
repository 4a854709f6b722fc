"""A study with capacities: its table, the refusals that the figures allow, and an assignment's figures."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from shapely.geometry.base import BaseGeometry

from ...arrays import Bools, Floats, Ints, no_points
from ...drawing.demand import Demand
from ...errors import OutOfReachError, PCenterError, feature_name
from ...geodesy.distances import distances, spots_of
from ...geometry.shapes import vertices
from ...limits import MAX_CAPACITY_PAIRS
from ...model.model import Model
from ...model.problem import Problem
from ...model.rules import Capacity
from ...result import Result
from ...run.allocation import distance_figures, map_order
from ...run.run import Run
from ...spaces.matrix.matrix import Matrix
from ...spaces.matrix.space import as_sites
from ...spaces.study import TIE, Located
from ...spaces.travel import study_of
from ...stopping import stoppable
from ...translation import tr
from .table import BARRED, Assignment, CapacityTable


class CapacityStudy:
    """The table has a row for each geometry that counts, and no column for a candidate that is not permitted.

    Its distances are rounded up. A bound goes back through the same distances rounded down.
    """

    def __init__(self, model: Model, run: Run) -> None:
        with stoppable(lambda: run.clock.is_stopped):
            self._build(model.problem, model.rule(Capacity).per_site)

    def _build(self, problem: Problem, capacities: Floats) -> None:
        self.problem, existing = problem, len(problem.existing)
        self._candidates = no_points() if problem.candidates is None else problem.candidates
        self._capacities = capacities[np.r_[problem.permitted, len(self._candidates) + np.arange(existing)]]
        _require_small(int(problem.is_demand.sum()), len(self._capacities))
        self.study = study = study_of(problem, math.inf)
        sample = study.spread_demand()
        self.rows = np.unique(sample.geometries)
        amounts = np.bincount(sample.geometries, sample.amounts(None)).astype(float)[self.rows]
        amounts = amounts if problem.population is None else problem.population[self.rows]
        if not amounts.any():
            raise PCenterError(tr("All of the demand has a population of 0. Give some of it more."))
        self._weights = problem.weights[self.rows]
        least, most = (table[self.rows] for table in study.site_distances())
        self.table = CapacityTable(most, self._weights, amounts, self._capacities, len(problem.permitted))
        self._least_costs = least * self._weights[:, None]

    def true_bound(self, bound: float) -> float:
        """Every assignment uses some pair whose cost is the bound or more."""
        costs = self.table.costs
        return float(self._least_costs[(costs >= bound) & (costs < BARRED)].min(initial=math.inf))

    def in_table(self, reach: float) -> tuple[float, float]:
        """The radius within which every pair meets the reach, and that beyond which none does."""
        costs, enough = self.table.costs, min(reach * TIE / self.table.unit, 1.0)
        return enough, float(costs[(self._least_costs <= reach * TIE) & (costs < BARRED)].max(initial=enough))

    def centers_at(self, xy: Floats) -> Ints:
        """The columns of the permitted candidates nearest to these places."""
        if len(xy) == 0:
            return np.empty(0, dtype=int)
        study = self.study
        chosen = study.locate(study.space.measure(study.sites_at(xy))).chosen
        return np.flatnonzero(np.isin(self.problem.permitted, [] if chosen is None else chosen))

    def require_room(self, p: int, reach: float = math.inf) -> None:
        """Refuses what the figures alone rule out, for up to p centers."""
        table = self.table
        columns = np.arange(len(self._capacities)) if p else table.existing
        amounts, largest = table.amounts, float(self._capacities[columns].max())
        if (is_too_large := ~table.fits[:, columns].any(axis=1)).any():
            worst = self.rows[amounts.argmax()]
            raise OutOfReachError(
                tr(
                    "Demand features that fit no site: {0:,}. {1} has a population of {2:,.10g}, and "
                    "the largest capacity is {3:,.10g}. A feature goes whole to one site, so split it, or "
                    "raise the capacity."
                ).format(is_too_large.sum(), feature_name(worst), amounts.max(), largest),
                self._demand(is_too_large),
            ).about(worst)
        if (least := table.least_count()) > min(p, table.candidate_count):
            advice = tr("It takes at least {:,} new centers, or more capacity.").format(least)
            if least > table.candidate_count:
                advice = tr("Add candidate sites, or raise the capacity.")
            raise PCenterError(tr("The capacity falls short. {0} {1}").format(self.figures(p), advice))
        costs = table.costs[:, columns].min(axis=1)
        if (is_cut_off := costs > self.in_table(reach)[0]).any():
            worst = self.rows[costs.argmax()]
            if costs.max() < BARRED:
                cause = tr("needs a reach of {0:,.10g}{1}, not {2:,.10g}{1}").format(
                    costs.max() * table.unit, self.study.unit_name, reach
                )
            else:
                cause = tr("has no way between all of it and such a site")
            raise OutOfReachError(
                tr(
                    "Demand features that no permitted site with enough capacity reaches whole: {0:,}. "
                    "{1} {2}. Permit more sites, split such features, or leave them out."
                ).format(is_cut_off.sum(), feature_name(worst), cause),
                self._demand(is_cut_off),
            ).about(worst)

    def figures(self, p: int) -> str:
        table, largest = self.table, self.table.largest(p)
        return tr(
            "The population is {0:,.10g}, with up to {1:,.10g} in one feature, and {2:,} new and {3:,} "
            "existing sites hold at most {4:,.10g}."
        ).format(
            table.amounts.sum(),
            table.amounts.max(),
            len(largest),
            len(table.existing),
            self._capacities[np.r_[largest, table.existing]].sum(),
        )

    def locate(self, assignment: Assignment) -> Located:
        """The centers in the order of the map. Their placement is the table's, where no site fills up."""
        chosen = self.problem.permitted[self._in_map_order(assignment)]
        return Located(
            self._candidates[chosen], chosen, self.table.space.measure(as_sites(assignment.centers))
        )

    def assigned(self, result: Result, assignment: Assignment) -> Result:
        """The result with the figures that follow the assignment."""
        problem, table, sites = self.problem, self.table, assignment.sites
        columns = np.r_[self._in_map_order(assignment), table.existing]
        numbers = np.zeros(len(table.capacities), dtype=int)
        numbers[columns] = np.arange(len(columns))
        away = table.distances[np.arange(len(sites)), sites]
        assigned, own = np.full(len(problem.geometries), -1), np.full(len(problem.geometries), np.nan)
        assigned[self.rows], own[self.rows] = numbers[sites], away
        mean, percentiles = distance_figures(away, table.amounts)
        worst = int((away * self._weights).argmax())
        return replace(
            result,
            distance=float(away.max()),
            farthest=self._farthest(worst, sites[worst]),
            assigned=assigned,
            distances=own,
            loads=table.loads(sites)[columns],
            capacities=self._capacities[columns],
            mean_distance=mean,
            percentiles=percentiles,
        )

    def _in_map_order(self, assignment: Assignment) -> Ints:
        xy = self._candidates[self.problem.permitted[assignment.centers]]
        return assignment.centers[map_order(self.problem.frame, xy)]

    def witness_points(self, witness: Ints) -> tuple[Floats, Floats]:
        """With their weights. There are none unless they prove the bound as they would without a capacity."""
        shapes = [self.problem.geometries[row] for row in self.rows[witness]]
        are_points = isinstance(self.problem.travel, Matrix) or all(s.geom_type == "Point" for s in shapes)
        if not (shapes and are_points and self.table.fits[witness].all()):
            return no_points(), np.empty(0)
        return np.array([shape.representative_point().coords[0] for shape in shapes]), self._weights[witness]

    def _farthest(self, row: int, column: int) -> Floats:
        """In a straight line the geometry's farthest vertex, and else a point that stands for it."""
        problem, frame = self.problem, self.problem.frame
        shape = problem.geometries[self.rows[row]]
        if problem.travel is not None:
            return np.array([shape.representative_point().coords[0]])
        site = np.vstack([self._candidates[problem.permitted], problem.existing])[[column]]
        xy = vertices([shape])
        return xy[[distances(frame.geod, spots_of(frame, site), spots_of(frame, xy)).argmax()]]

    def _demand(self, is_wanted: Bools) -> BaseGeometry:
        geometries = [self.problem.geometries[row] for row in self.rows[is_wanted]]
        return Demand.of(geometries, self.problem.longitudes).geometry()


def _require_small(geometries: int, sites: int) -> None:
    if geometries * sites > MAX_CAPACITY_PAIRS:
        raise PCenterError(
            tr(
                "With a capacity, {0:,} demand features and {1:,} sites make {2:,} pairs, above the limit of "
                "{3:,}. Merge some of the demand, or use fewer candidate sites."
            ).format(geometries, sites, geometries * sites, MAX_CAPACITY_PAIRS)
        )
