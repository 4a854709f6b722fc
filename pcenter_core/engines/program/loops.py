"""Closing the bracket under capacities: on the radius for one p, or on the count for one reach."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from ...clock import Clock
from ...covering import Solver
from ...spaces.matrix.space import as_sites, numbers
from ...spaces.starts import first_placement
from ..relaxation.bracket import Bracket
from ..relaxation.count_loop import CountLoop, Reach
from ..relaxation.radius_loop import RadiusLoop
from .program import MOST_PAIRS, Rigour, decide
from .search import AssignmentSearch
from .table import Assignment, CapacityTable

# The moves that a search gets, for each geometry: between quick proofs, and before a slow one.
_FEW_MOVES, _MANY_MOVES = 1, 20
_MOST_MOVES = 4_000
# The moves between two looks at whether the solver has answered.
_SIDE_MOVES = 20
# A proof goes for the whole of a gap this narrow, and halves a wider one.
_LEAP_GAP = 0.08
# A relaxation is done once the bound is this near to a value at which it has a solution.
_RELAXED_GAP = 0.02
# The nominal seconds for the question without capacities.
_UNCAPACITATED_EFFORT = 2.0


class Tools(NamedTuple):
    table: CapacityTable
    solver: Solver
    clock: Clock
    seed: int


class CapacityLoop(ABC):
    """Narrows a *value*, the radius or the count, which is one of the sorted `values`.

    No assignment has a value below `bound`. `witness` holds rows that show it even if no site ever fills up,
    and is empty where it takes more than that. `is_spent` says that nothing more can be decided.
    """

    def __init__(self, tools: Tools, values: Floats, best: Assignment) -> None:
        self._table, self._solver, self._clock, self._seed = tools
        self._values, self.best = values, best
        self.bound, self.witness = float(values[0]), np.empty(0, dtype=int)
        self.is_spent = self._is_bisecting = False
        self._rng, self._side_rng = (np.random.default_rng([self._seed, stream]) for stream in (3, 4))
        # The least value at which each program is known to have a solution.
        self._solved_at = dict.fromkeys(Rigour, math.inf)
        self._side_search: AssignmentSearch | None = None
        self._side_best, self._side_moves = best, 0
        self._has_searched_long = False

    @abstractmethod
    def value_of(self, assignment: Assignment) -> float: ...

    @abstractmethod
    def relax(self) -> None:
        """Takes the bound of the question without capacities, and its centers as a start."""

    @abstractmethod
    def _question(self, value: float, is_proof: bool = False) -> tuple[int, float]:
        """The p and the radius that this value stands for."""

    def _needed(self, value: float) -> float:
        """The bound that proves this value well enough."""
        return value

    @property
    def is_closed(self) -> bool:
        return self.is_spent or self.bound >= self._needed(self.value_of(self.best))

    def keep(self, assignment: Assignment | None) -> None:
        if assignment is not None and self.value_of(assignment) < self.value_of(self.best):
            self.best, self._has_searched_long = assignment, False

    def raise_to(self, bound: float, witness: Ints | None = None) -> None:
        bound = float(self._values[np.searchsorted(self._values, bound)])
        if bound > self.bound:
            self.bound, self.witness = bound, np.empty(0, dtype=int) if witness is None else witness

    def run(self, turns: float = math.inf) -> None:
        while turns > 0 and not self.is_closed:
            self._clock.check()
            self._next_turn()
            turns -= 1

    def start_from(self, centers: Ints, value: float, sites: Ints | None = None) -> None:
        """Looks for an assignment to about these centers, at this value or as little above it as it can."""
        for _ in range(4):
            if value >= (best := self.value_of(self.best)):
                return
            search = AssignmentSearch(self._table, *self._question(value), centers, self._rng, sites)
            self.keep(search.advance(self._moves(_FEW_MOVES), self._clock))
            value = self._values[
                np.searchsorted(self._values, min(value + (best - value) / 4, best), "right")
            ]

    def take_turn(self) -> None:  # noqa: B027
        """Only the built-in branching calls this, and it solves no programs."""

    def work_ahead(self) -> None:
        """The search goes on while a solver works. It counts only if the run is cut, so proofs repeat."""
        if self._side_search is None or self._side_moves > self._moves(_MANY_MOVES):
            value = max(self._below(self.value_of(self._side_best)), self.bound)
            self._side_search, self._side_moves = self._search(self._side_best, value, self._side_rng), 0
        found = self._side_search.advance(_SIDE_MOVES, self._clock)
        self._side_moves += _SIDE_MOVES
        if found is not None:
            self._side_best, self._side_search = found, None

    def _next_turn(self) -> None:
        self._descend(_FEW_MOVES)
        if (proof := self._next_proof()) is not None and proof[0] > Rigour.NOTHING:
            if not self._has_searched_long:
                self._descend(_MANY_MOVES)
                self._has_searched_long = True
            proof = self._next_proof()
        if proof is None:
            self.is_spent = not self.is_closed
        elif np.count_nonzero(self._table.costs <= self._question(proof[1], True)[1]) > MOST_PAIRS:
            self._descend(_MANY_MOVES)
        else:
            self._prove(*proof)

    def _descend(self, moves_each: int) -> None:
        """Searches at ever lower values, in steps that shrink when one fails, until the least step fails."""
        share = 0.5
        while not self.is_closed:
            best = self.value_of(self.best)
            value = max(self._below(best - share * (best - self.bound)), self.bound)
            is_least = value >= self._below(best) or best - value <= (best - self._needed(best)) / 2
            moves = self._moves(moves_each if is_least else _FEW_MOVES)
            found = self._search(self.best, value, self._rng).advance(moves, self._clock)
            self.keep(found)
            if found is None and is_least:
                return
            share /= 4 if found is None else 1

    def _search(self, start: Assignment, value: float, rng: np.random.Generator) -> AssignmentSearch:
        p, radius = self._question(value)
        fullest = np.argsort(-self._table.loads(start.sites)[start.centers], kind="stable")
        return AssignmentSearch(self._table, p, radius, start.centers[fullest[:p]], rng, start.sites)

    def _next_proof(self) -> tuple[Rigour, float] | None:
        """The laxest program that can still raise the bound, and the value to try it at."""
        best = self.value_of(self.best)
        for rigour in Rigour:
            solved_at = self._solved_at[rigour]
            upper = min(self._needed(best), solved_at / (1 + _RELAXED_GAP * (rigour < Rigour.ALL)))
            if self.bound < upper:
                is_leap = upper <= self.bound * (1 + _LEAP_GAP) and not self._is_bisecting
                return rigour, max(self._below(upper if is_leap else (self.bound + upper) / 2), self.bound)
        return None

    def _prove(self, rigour: Rigour, value: float) -> None:
        p, radius = self._question(value, is_proof=True)
        self._side_best, self._side_search = self.best, None
        try:
            found = decide(self._table, p, radius, rigour, self._solver, self._clock, self)
        except Exception:
            self.keep(self._side_best)
            raise
        self._is_bisecting = found is not None and rigour != Rigour.SITES
        if found is None:
            self.raise_to(np.nextafter(value, math.inf))
            return
        for laxer in range(rigour + 1):
            self._solved_at[Rigour(laxer)] = min(self._solved_at[Rigour(laxer)], value)
        if rigour < Rigour.ALL:
            self.start_from(found.centers, value)
        elif (assignment := self._table.measure(found.sites)).radius <= self._question(value)[1]:
            self.keep(assignment)

    def _below(self, value: float) -> float:
        """The largest of the values that is smaller, or else the first."""
        return float(self._values[max(np.searchsorted(self._values, value) - 1, 0)])

    def _moves(self, moves_each: int) -> int:
        return min(moves_each * len(self._table.amounts), _MOST_MOVES * moves_each // _MANY_MOVES)


class CapacityRadiusLoop(CapacityLoop):
    """`needed` gives the bound that would prove a radius well enough."""

    def __init__(self, tools: Tools, p: int, best: Assignment, needed: Callable[[float], float]) -> None:
        super().__init__(tools, tools.table.radii, best)
        self.p, self._needed_for = p, needed
        least = tools.table.costs[:, slice(None) if p else tools.table.existing].min(axis=1)
        self.raise_to(least.max(), np.array([least.argmax()]))

    def value_of(self, assignment: Assignment) -> float:
        return assignment.radius

    def relax(self) -> None:
        if self.is_closed or self.p == 0:
            return
        space = self._table.space
        bracket = Bracket(space, self.p, first_placement(space, as_sites(self.best.centers), self.p))
        try:
            loop = RadiusLoop(bracket, self._needed, self._solver, self._clock, self._seed)
            loop.run(_UNCAPACITATED_EFFORT)
        finally:
            self.raise_to(bracket.bound, numbers(bracket.proof.witness))
        self.start_from(np.unique(numbers(bracket.placement.centers)), bracket.radius)

    def _question(self, value: float, is_proof: bool = False) -> tuple[int, float]:
        return self.p, value

    def _needed(self, value: float) -> float:
        return self._needed_for(value)


class CapacityCountLoop(CapacityLoop):
    """An assignment within `enough` meets the reach, and none beyond `too_far` does."""

    def __init__(self, tools: Tools, best: Assignment, enough: float, too_far: float) -> None:
        super().__init__(tools, np.arange(tools.table.candidate_count + 2.0), best)
        self._enough, self._too_far = enough, too_far
        self.raise_to(tools.table.least_count())

    def value_of(self, assignment: Assignment) -> float:
        return len(assignment.centers)

    def relax(self) -> None:
        self._descend(_FEW_MOVES)
        space = self._table.space
        if self.is_closed or not space.is_uncovered(space.points, self._too_far).any():
            return
        reach = Reach(self._too_far, self._too_far, lambda placement: placement.radius <= self._too_far)
        start = space.measure(as_sites(self.best.centers))
        loop = CountLoop(space, start, reach, self._solver, self._clock, self._seed)
        try:
            loop.run(_UNCAPACITATED_EFFORT)
        finally:
            self.raise_to(loop.least, numbers(loop.proof.witness))
        self.start_from(np.unique(numbers(loop.placement.centers)), max(loop.p, self.bound))

    def _question(self, value: float, is_proof: bool = False) -> tuple[int, float]:
        return int(value), self._too_far if is_proof else self._enough
