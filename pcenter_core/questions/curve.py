"""Any goal for each p of a range, in one study and one time limit. The plugin's trade-off asks this."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from ..engines.dispatch import answer
from ..model.goals import GOALS
from ..model.model import Model
from ..result import Result
from ..run.run import Run

_SETTINGS = ("gap", "time_limit", "seed", "solver", "on_progress", "should_stop", "start")


def curve(goal: str, demand: Any, p_values: Iterable[int], reach: Any = None, **options: Any) -> list[Result]:
    """`goal` is a goal's key. The options are `solve`'s, with no default for those of the run."""
    run = Run(**{name: options.pop(name) for name in _SETTINGS if name in options})
    rules = {name: options.pop(name) for name in ("share", "capacity") if name in options}
    return answer(Model.of(run.problem(demand, **options), GOALS[goal], p_values, reach, **rules), run)
