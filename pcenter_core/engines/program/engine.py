"""What the engines for sites with a capacity have in common: a search for assignments, and programs."""

from __future__ import annotations

import math
from abc import abstractmethod
from functools import partial
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from ...model.model import Model
from ...model.rules import Capacity
from ...result import PRECISION
from ...run.allocation import Allocator
from ...run.bracket import Bracket
from ...run.engine import Engine
from ...run.run import Run
from ...spaces.study import Located
from .nearer import NearerSearch
from .program import MOST_PAIRS, Integrality, decide
from .search import AssignmentSearch
from .study import CapacityStudy
from .table import Assignment

# The moves that a search gets, for each geometry: between quick proofs, and before a slow one.
FEW_MOVES, _MANY_MOVES = 1, 20
_MOST_MOVES = 4_000
# The moves between two looks at whether the solver has answered.
_SIDE_MOVES = 20
# A proof tries to close a gap this narrow at once, and bisects a wider one.
_NARROW_GAP = 0.08
# A relaxed program is dropped once the bound is within this gap of a value at which it is feasible.
_RELAXED_GAP = 0.02
# The nominal seconds for the question without capacities.
UNCAPACITATED_EFFORT = 2.0
# The nominal seconds that go into a lower mean distance.
_MEAN_EFFORT = 0.5


class Assigned(NamedTuple):
    located: Located
    radius: float
    assignment: Assignment


class CapacityEngine(Engine[Assigned]):
    """Narrows a *value*, the radius or the count, which is one of the sorted `values`.

    The bracket's proof holds rows of the table that show its bound even if no site ever fills up, and is
    empty where it takes more than that.
    """

    rules, assigns = (Capacity,), True
    bracket: Bracket[Assignment, Ints]

    def __init__(
        self, model: Model, run: Run, capacities: CapacityStudy, p: int, values: Floats, first: Assignment
    ) -> None:
        super().__init__(model, run, capacities.study)
        self._capacities, self._table, self._values = capacities, capacities.table, values
        self.bracket = Bracket(p, first, self._value_of, float(values[0]), np.empty(0, dtype=int))
        self.unsettled = PRECISION
        self._has_begun = self._is_bisecting = False
        self._rng, self._side_rng = (np.random.default_rng([run.seed, stream]) for stream in (3, 4))
        # The least value at which each program is known to have a solution.
        self._solved_at = dict.fromkeys(Integrality, math.inf)
        self._side_search: AssignmentSearch | None = None
        self._side_best, self._side_moves = first, 0
        # The value that the last long search could not better.
        self._searched_at = math.inf

    @abstractmethod
    def _value_of(self, assignment: Assignment) -> float: ...

    @abstractmethod
    def _solve_uncapacitated(self) -> None:
        """Takes the bound of the question without capacities, and its centers as a start."""

    @abstractmethod
    def _p_and_radius(self, value: float, is_proof: bool = False) -> tuple[int, float]:
        """The p and the radius that this value stands for."""

    def _needed(self, value: float) -> float:
        """The bound that proves this value well enough."""
        return value

    @property
    def is_closed(self) -> bool:
        return self.bracket.bound >= self._needed(self.bracket.value)

    def advance(self) -> None:
        if not self.is_closed:
            self.run.clock.check()
            turn, self._has_begun = self._next_turn if self._has_begun else self._solve_uncapacitated, True
            turn()
        self.is_over |= self.is_closed

    def plan(self) -> Assigned:
        return self._assigned(self.bracket.incumbent)

    def improved(self, plan: Assigned, p: int, allocator: Allocator, seconds: float) -> Assigned:
        search = NearerSearch(self._table, plan.assignment, p, self.run.clock)
        rng = np.random.default_rng([self.run.seed, 7])
        self.run.attempt(partial(search.run, _MEAN_EFFORT, rng), seconds)
        return self._assigned(search.best)

    def _assigned(self, assignment: Assignment) -> Assigned:
        located = self._capacities.locate(assignment)
        return Assigned(located, assignment.radius * self._table.unit, assignment)

    def _offer(self, assignment: Assignment | None) -> None:
        if assignment is not None:
            self.bracket.offer(assignment)

    def _tighten(self, bound: float, witness: Ints | None = None) -> None:
        bound = float(self._values[np.searchsorted(self._values, bound)])
        self.bracket.tighten(bound, np.empty(0, dtype=int) if witness is None else witness)

    def _start_from(self, centers: Ints, value: float) -> None:
        """Looks for an assignment to about these centers, at this value or as little above it as it can."""
        for _ in range(4):
            if value >= (best := self.bracket.value):
                return
            search = AssignmentSearch(self._table, *self._p_and_radius(value), centers, self._rng)
            self._offer(search.advance(self._moves(FEW_MOVES), self.run.clock))
            raised = min(value + (best - value) / 4, best)
            value = self._values[np.searchsorted(self._values, raised, "right")]

    def take_turn(self) -> None:
        """Only the built-in branching calls this, and it solves no programs."""

    def work_ahead(self) -> None:
        """The search goes on while a solver works. It counts only if the run is cut, so proofs repeat."""
        if self._side_search is None or self._side_moves > self._moves(_MANY_MOVES):
            value = max(self._below(self._value_of(self._side_best)), self.bracket.bound)
            self._side_search, self._side_moves = self._search(self._side_best, value, self._side_rng), 0
        found = self._side_search.advance(_SIDE_MOVES, self.run.clock)
        self._side_moves += _SIDE_MOVES
        if found is not None:
            self._side_best, self._side_search = found, None

    def _next_turn(self) -> None:
        self._descend(FEW_MOVES)
        if (proof := self._next_proof()) is not None and proof[0] > Integrality.NOTHING:
            if self.bracket.value < self._searched_at:
                self._descend(_MANY_MOVES)
                self._searched_at = self.bracket.value
            proof = self._next_proof()
        if proof is None:
            self.is_over = True
        elif np.count_nonzero(self._table.costs <= self._p_and_radius(proof[1], True)[1]) > MOST_PAIRS:
            self._descend(_MANY_MOVES)
        else:
            self._prove(*proof)

    def _descend(self, moves_each: int) -> None:
        """Searches at ever lower values, in steps that shrink when one fails, until the least step fails."""
        step = 0.5
        while not self.is_closed:
            best = self.bracket.value
            value = max(self._below(best - step * (best - self.bracket.bound)), self.bracket.bound)
            is_least = value >= self._below(best) or best - value <= (best - self._needed(best)) / 2
            moves = self._moves(moves_each if is_least else FEW_MOVES)
            found = self._search(self.bracket.incumbent, value, self._rng).advance(moves, self.run.clock)
            self._offer(found)
            if found is None and is_least:
                return
            step /= 4 if found is None else 1

    def _search(self, start: Assignment, value: float, rng: np.random.Generator) -> AssignmentSearch:
        p, radius = self._p_and_radius(value)
        fullest = np.argsort(-self._table.loads(start.sites)[start.centers], kind="stable")
        return AssignmentSearch(self._table, p, radius, start.centers[fullest[:p]], rng, start.sites)

    def _next_proof(self) -> tuple[Integrality, float] | None:
        """The most relaxed program that can still raise the bound, and the value to try it at."""
        best = self.bracket.value
        for integrality in Integrality:
            solved_at = self._solved_at[integrality]
            upper = min(self._needed(best), solved_at / (1 + _RELAXED_GAP * (integrality < Integrality.ALL)))
            if self.bracket.bound < upper:
                is_narrow = upper <= self.bracket.bound * (1 + _NARROW_GAP) and not self._is_bisecting
                trial = upper if is_narrow else (self.bracket.bound + upper) / 2
                return integrality, max(self._below(trial), self.bracket.bound)
        return None

    def _prove(self, integrality: Integrality, value: float) -> None:
        p, radius = self._p_and_radius(value, is_proof=True)
        self._side_best, self._side_search = self.bracket.incumbent, None
        try:
            found = decide(self._table, p, radius, integrality, self.run.solver, self.run.clock, self)
        except Exception:
            self._offer(self._side_best)
            raise
        self._is_bisecting = found is not None and integrality != Integrality.SITES
        if found is None:
            self._tighten(np.nextafter(value, math.inf))
            return
        for laxer in range(integrality + 1):
            self._solved_at[Integrality(laxer)] = min(self._solved_at[Integrality(laxer)], value)
        if integrality < Integrality.ALL:
            self._start_from(found.centers, value)
        elif (assignment := self._table.measure(found.sites)).radius <= self._p_and_radius(value)[1]:
            self._offer(assignment)

    def _below(self, value: float) -> float:
        """The largest of the values that is smaller, or else the first."""
        return float(self._values[max(np.searchsorted(self._values, value) - 1, 0)])

    def _moves(self, moves_each: int) -> int:
        return min(moves_each * len(self._table.amounts), _MOST_MOVES * moves_each // _MANY_MOVES)
