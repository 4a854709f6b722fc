"""The best of several results for one model, so that asking again loses neither end of the bracket."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ..model.goals.goal import Goal
from ..result import PROVEN, Result
from .bracket import Bracket, merge_neighbours


def merged(goal: Goal, latest: Result, others: Sequence[Result], gap: float) -> Result:
    """`latest`, with the plan or the bound of another result where that is better for its p."""
    bracket = _bracket_of(goal, latest)
    for other in sorted(others, key=lambda result: -result.p):
        bracket.merge(_bracket_of(goal, other))
    if goal.tie_break is not None:
        bracket.incumbent = merged(goal.tie_break, bracket.incumbent, [latest, *others], gap)
    return _joined(goal, latest, bracket, gap)


def merged_curve(goal: Goal, results: Sequence[Result], gap: float) -> list[Result]:
    """These results for rising p, so that neither the figure nor the bound ever gets worse."""
    brackets = [_bracket_of(goal, result) for result in results]
    merge_neighbours(brackets)
    return [_joined(goal, result, bracket, gap) for result, bracket in zip(results, brackets)]


def _bracket_of(goal: Goal, result: Result) -> Bracket[Result, Result]:
    p = result.p if goal.takes_p else 0
    return Bracket(p, result, goal.value, goal.bound(result), result, goal.is_maximised)


def _joined(goal: Goal, latest: Result, bracket: Bracket[Result, Result], gap: float) -> Result:
    if bracket.incumbent is latest is bracket.proof:
        result = latest
    else:
        p = latest.p if goal.takes_p else bracket.incumbent.p
        result = replace(bracket.incumbent, p=p, status=latest.status, seconds=latest.seconds)
        result = goal.with_proof(result, bracket.proof)
    return replace(result, status=PROVEN) if goal.is_proven(result, gap) else result
