"""What the scheduler and the finisher need of a way to close a bracket."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import Any, ClassVar, Generic, Protocol, TypeVar

from ..model.goals.goal import Goal
from ..model.model import Model
from ..model.rules import Rule
from ..result import Result
from ..spaces.study import Located, Study
from .allocation import Allocator
from .bracket import Bracket
from .run import Run


class Plan(Protocol):
    """Centers on the ground. It also has the goal's figure, under the name that a result gives it."""

    @property
    def located(self) -> Located: ...

    @property
    def radius(self) -> float: ...


AnyPlan = TypeVar("AnyPlan", bound=Plan)


class Engine(ABC, Generic[AnyPlan]):
    """Closes the bracket of one p. It serves one `goal`, under any of its `rules` together."""

    goal: ClassVar[Goal]
    rules: ClassVar[tuple[type[Rule], ...]] = ()
    # Whether it assigns the demand to sites itself. Otherwise all demand goes to its nearest site.
    assigns = False
    bracket: Bracket[Any, Any]

    def __init__(self, model: Model, run: Run, study: Study) -> None:
        self.model, self.run, self.study = model, run, study
        # Set once nothing more can be gained, whether or not the gap is closed.
        self.is_over = False
        # The result's status if the engine is over and the gap is still open.
        self.unsettled = study.unsettled

    @classmethod
    def supports(cls, goal: Goal, rules: Iterable[type[Rule]]) -> bool:
        return goal is cls.goal and all(rule in cls.rules for rule in rules)

    @classmethod
    @abstractmethod
    def start(cls, model: Model, run: Run) -> Sequence[Engine[Any]]:
        """One for each p, rising, with a first plan. Once time is up, any p but the first may be left out."""

    @abstractmethod
    def advance(self) -> None:
        """One turn of work. It resumes after an interruption."""

    def advance_by(self, turns: int) -> None:
        for _ in range(turns):
            if not self.is_over:
                self.advance()

    def pass_on(self, engines: Sequence[Any]) -> None:
        """After a turn, helps the engines for other p, beyond what the merging of brackets does."""

    @abstractmethod
    def plan(self) -> AnyPlan:
        """The incumbent at little cost, for a progress report. Its figure may be worse than the true one."""

    def measured_plan(self, interruption: str | None) -> AnyPlan:
        """The incumbent once the search has ended."""
        return self.plan()

    def improved(self, plan: AnyPlan, p: int, allocator: Allocator, seconds: float) -> AnyPlan:
        """A plan of up to p centers that is as good, with a lower mean distance if one is found."""
        return plan

    @abstractmethod
    def stated(self, result: Result, plan: AnyPlan) -> Result:
        """The result with the bound on the ground, its proof, and any further figures of the plan."""

    def is_proven(self, result: Result) -> bool:
        return self.goal.is_proven(result, self.run.gap)
