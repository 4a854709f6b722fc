"""The fewest centers with a capacity that take all the demand within a reach."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...limits import MAX_CENTERS
from ...model.goals.fewest import FEWEST
from ...model.model import Model
from ...result import Result
from ...run.run import Run
from ...spaces.matrix.space import as_sites, numbers
from ..relaxation.count_loop import CountLoop, Reach
from .engine import FEW_MOVES, UNCAPACITATED_EFFORT, Assigned, CapacityEngine
from .first import first_assignment
from .radius import CapacityRadiusEngine
from .study import CapacityStudy
from .table import Assignment

# Once the count is settled, its radius gets so many turns.
_RADIUS_TURNS = 13


class CapacityCountEngine(CapacityEngine):
    goal = FEWEST

    def __init__(self, model: Model, run: Run) -> None:
        capacities = CapacityStudy(model, run)
        first = first_assignment(capacities, run, min(len(model.problem.permitted), MAX_CENTERS), model.reach)
        super().__init__(model, run, capacities, 0, np.arange(capacities.table.candidate_count + 2.0), first)
        # An assignment within the first meets the reach, and none beyond the second does.
        self._enough, self._too_far = capacities.in_table(model.reach)
        self._tighten(self._table.least_count())
        self._radius: CapacityRadiusEngine | None = None

    @classmethod
    def start(cls, model: Model, run: Run) -> list[CapacityCountEngine]:
        return [cls(model, run)]

    def measured_plan(self, interruption: str | None) -> Assigned:
        radius = self._radius = self._radius_engine()
        if interruption is None:
            self.run.attempt(lambda: radius.advance_by(_RADIUS_TURNS))
        return radius.plan()

    def stated(self, result: Result, plan: Assigned) -> Result:
        result, witness = (self._radius or self._radius_engine()).stated(result, plan), self.bracket.proof
        xy, weights = self._capacities.witness_points(witness)
        evidence = {
            **(result.certificate or {})["capacity"],
            "count": self._capacities.rows[witness].tolist(),
        }
        result = replace(result, p_witness=xy, p_witness_weights=weights, certificate={"capacity": evidence})
        return self.goal.with_bound(result, self.bracket.bound)

    def _radius_engine(self) -> CapacityRadiusEngine:
        best = self.bracket.incumbent
        return CapacityRadiusEngine(self.model, self.run, self._capacities, len(best.centers), best)

    def _value_of(self, assignment: Assignment) -> float:
        return len(assignment.centers)

    def _solve_uncapacitated(self) -> None:
        self._descend(FEW_MOVES)
        space = self._table.space
        if self.is_closed or not space.is_uncovered(space.points, self._too_far).any():
            return
        reach = Reach(self._too_far, self._too_far, lambda placement: placement.radius <= self._too_far)
        start = space.measure(as_sites(self.bracket.incumbent.centers))
        loop = CountLoop(self.run, space, start, reach)
        try:
            loop.run(UNCAPACITATED_EFFORT)
        finally:
            self._tighten(loop.least, numbers(loop.bracket.proof.witness))
        self._start_from(
            np.unique(numbers(loop.bracket.incumbent.centers)), max(loop.count, self.bracket.bound)
        )

    def _p_and_radius(self, value: float, is_proof: bool = False) -> tuple[int, float]:
        return int(value), self._too_far if is_proof else self._enough
