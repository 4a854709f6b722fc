"""Whose turn it is, among the values of p."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..result import TIME_LIMIT
from .bracket import merge_neighbours
from .engine import Engine
from .finisher import follow
from .run import Run

# A turn may take the time that is left divided by this, or by the number of open brackets if that is less.
_MOST_TURNS_LEFT = 4


def narrow(run: Run, engines: Sequence[Engine[Any]]) -> str | None:
    """Gives each open bracket a turn until none is left. Returns what interrupted that, if anything."""
    while waiting := [engine for engine in engines if not engine.is_over]:
        for engine in waiting:
            merge_neighbours([each.bracket for each in engines])
            follow(engine)
            # Only a solver that runs far past its turn is cut short.
            turn = max(run.clock.remaining / min(len(waiting), _MOST_TURNS_LEFT), 0)
            interruption = run.attempt(engine.advance, turn)
            engine.pass_on(engines)
            if interruption is not None and (interruption != TIME_LIMIT or run.clock.remaining <= 0):
                return interruption
    return None
