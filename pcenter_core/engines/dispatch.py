"""From a model to its results, by the first engine that supports it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import combinations
from typing import Any

from ..errors import PCenterError
from ..limits import MAX_CENTERS
from ..model.goals.goal import Goal
from ..model.model import Model
from ..model.rules import Rule
from ..result import Result
from ..run.engine import Engine
from ..run.finisher import Finisher
from ..run.run import Run
from ..run.scheduler import narrow
from ..translation import tr
from .prices.count import ShareCountEngine
from .prices.least_mean import LeastMeanEngine
from .prices.most_covered import MostCoveredEngine
from .prices.radius import ShareRadiusEngine
from .program.count import CapacityCountEngine
from .program.radius import CapacityRadiusEngine
from .relaxation.count import CountEngine
from .relaxation.radius import RadiusEngine

# Those that need a rule come after those that do without it.
ENGINES: tuple[type[Engine[Any]], ...] = (
    RadiusEngine,
    CountEngine,
    MostCoveredEngine,
    LeastMeanEngine,
    ShareRadiusEngine,
    ShareCountEngine,
    CapacityRadiusEngine,
    CapacityCountEngine,
)


def answer(model: Model, run: Run) -> list[Result]:
    """A result for each of the model's values of p, in their order, or the one result where it has none."""
    if (kind := engine_for(model.goal, map(type, model.rules))) is None:
        raise _refusal(model)
    model.problem.require_enough_sites(min(model.p_values, default=MAX_CENTERS))
    with run.solver:
        results = close_brackets(run, kind.start(model, run))
    by_p = {result.p: result for result in results}
    return [by_p[p] for p in model.p_values] or results


def close_brackets(run: Run, engines: Sequence[Engine[Any]]) -> list[Result]:
    finisher = Finisher(engines)
    return finisher.results(narrow(run, engines))


def engine_for(goal: Goal, rules: Iterable[type[Rule]]) -> type[Engine[Any]] | None:
    rules = tuple(rules)
    return next((kind for kind in ENGINES if kind.supports(goal, rules)), None)


def conflict(goal: Goal, rules: Sequence[type[Rule]]) -> tuple[type[Rule], ...]:
    """The fewest of these rules that no engine supports together for the goal. Empty if one supports all."""
    subsets = (subset for size in range(len(rules)) for subset in combinations(rules, size + 1))
    return next((subset for subset in subsets if engine_for(goal, subset) is None), ())


def _refusal(model: Model) -> PCenterError:
    names = [model.rule(kind).name() for kind in conflict(model.goal, list(map(type, model.rules)))]
    *others, last = names if len(names) > 1 else [model.goal.name(), *names]
    return PCenterError(
        tr("{0} cannot be combined with {1}. Leave one of them out.").format(", ".join(others), last)
    )
