"""The least radius for p centers with a capacity."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ...model.goals.goal import EXACT_GAP
from ...model.goals.least_radius import LEAST_RADIUS
from ...model.model import Model
from ...result import Result
from ...run.run import Run
from ...spaces.matrix.space import as_sites, numbers
from ...spaces.plane.geodesic import GEODESIC_ERROR_METRES
from ...spaces.starts import first_placement
from ..relaxation.bracket import RadiusBracket
from ..relaxation.radius_loop import RadiusLoop
from .engine import UNCAPACITATED_EFFORT, Assigned, CapacityEngine
from .first import first_assignment
from .study import CapacityStudy
from .table import Assignment

# The fraction of the gap that is left for the error of the distances.
_ERROR_FRACTION = 1e-2


class CapacityRadiusEngine(CapacityEngine):
    goal = LEAST_RADIUS

    def __init__(self, model: Model, run: Run, capacities: CapacityStudy, p: int, first: Assignment) -> None:
        table = capacities.table
        super().__init__(model, run, capacities, p, table.radii, first)
        least = table.costs[:, slice(None) if p else table.existing].min(axis=1)
        self._tighten(least.max(), np.array([least.argmax()]))

    @classmethod
    def start(cls, model: Model, run: Run) -> list[CapacityRadiusEngine]:
        capacities = CapacityStudy(model, run)
        first = first_assignment(capacities, run, model.counts[0], math.inf)
        return [cls(model, run, capacities, p, first) for p in model.counts]

    def stated(self, result: Result, plan: Assigned) -> Result:
        capacities, witness = self._capacities, self.bracket.proof
        result = capacities.assigned(result, plan.assignment)
        xy, weights = capacities.witness_points(witness)
        evidence = {"bound": capacities.rows[witness].tolist()}
        if self.model.problem.population is None:
            count = len(self.model.problem.geometries)
            evidence["population"] = np.bincount(capacities.rows, self._table.amounts, count).tolist()
        result = replace(result, witness=xy, witness_weights=weights, certificate={"capacity": evidence})
        return self.goal.with_bound(result, capacities.true_bound(self.bracket.bound))

    def is_proven(self, result: Result) -> bool:
        problem = self.model.problem
        error = 0.0 if problem.frame.geod is None else 10 * GEODESIC_ERROR_METRES * problem.weights.max()
        return result.radius - result.lower_bound <= error or super().is_proven(result)

    def _value_of(self, assignment: Assignment) -> float:
        return assignment.radius

    def _solve_uncapacitated(self) -> None:
        space, run, p = self._table.space, self.run, self.bracket.p
        if p == 0:
            return
        relaxed = RadiusBracket(space, p, first_placement(space, as_sites(self.bracket.incumbent.centers), p))
        try:
            RadiusLoop(relaxed, self._needed, run.solver, run.clock, run.seed).run(UNCAPACITATED_EFFORT)
        finally:
            self._tighten(relaxed.bound, numbers(relaxed.proof.witness))
        self._start_from(np.unique(numbers(relaxed.incumbent.centers)), relaxed.value)

    def _p_and_radius(self, value: float, is_proof: bool = False) -> tuple[int, float]:
        return self.bracket.p, value

    def _needed(self, value: float) -> float:
        return value / (1 + max(self.run.gap * (1 - _ERROR_FRACTION), EXACT_GAP / 2))
