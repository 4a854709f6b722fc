"""All that is asked, checked once."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from ..errors import PCenterError
from ..inputs import clean_count, clean_reach
from ..limits import MAX_CENTERS, MAX_CURVE_POINTS
from ..translation import tr
from .goals.goal import Goal
from .problem import Problem
from .rules import Rule, rules_of

AnyRule = TypeVar("AnyRule", bound=Rule)


@dataclass(frozen=True)
class Model:
    """`p_values` are in the caller's order. A goal that takes no p has none, and one with no reach has 0."""

    problem: Problem
    goal: Goal
    p_values: tuple[int, ...] = ()
    reach: float = 0.0
    rules: tuple[Rule, ...] = ()

    @classmethod
    def of(cls, problem: Problem, goal: Goal, p_values: Any = (), reach: Any = None, **rules: Any) -> Model:
        """From the caller's arguments, which it checks."""
        p_values = _clean_p_values(p_values, 0 if len(problem.existing) else 1) if goal.takes_p else ()
        reach = clean_reach(reach, problem.travel) if goal.takes_reach else 0.0
        return cls(problem, goal, p_values, reach, rules_of(problem, **rules))

    @property
    def counts(self) -> list[int]:
        """The values of p, rising and each once."""
        return sorted(set(self.p_values))

    def rule(self, kind: type[AnyRule]) -> AnyRule:
        return next(rule for rule in self.rules if isinstance(rule, kind))


def _clean_p_values(p_values: Any, least: int) -> tuple[int, ...]:
    if isinstance(p_values, str) or not np.iterable(p_values):
        raise PCenterError(
            tr("The values of p are {!r}. Give whole numbers, such as range(1, 11).").format(p_values)
        )
    counts = []
    for p in p_values:
        counts.append(clean_count(p, "p", least, MAX_CENTERS))
        if len(counts) > MAX_CURVE_POINTS:
            raise PCenterError(
                tr("A curve takes at most {} values of p. Narrow the range.").format(MAX_CURVE_POINTS)
            )
    if not counts:
        raise PCenterError(tr("There are no values of p. Give at least one, such as range(1, 11)."))
    return tuple(counts)
