"""The time limit and the Stop button, as seen from inside the search."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from contextlib import AbstractContextManager

from .result import STOPPED, TIME_LIMIT
from .stopping import stoppable


class Interrupted(Exception):
    """Unwinds the search to where the best answer is kept. `status` says why."""

    def __init__(self, status: str) -> None:
        super().__init__(status)
        self.status = status


class Clock:
    """Only ever ends work: no choice depends on it, so that a finished run repeats exactly.

    `deadline` is in seconds from the start.
    """

    def __init__(self, seconds: float = math.inf, should_stop: Callable[[], bool] | None = None) -> None:
        self._started = time.monotonic()
        self.deadline = seconds
        self.on_check: Callable[[], None] | None = None
        self._should_stop = should_stop
        self._stopped = False

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._started

    @property
    def remaining(self) -> float:
        return self.deadline - self.elapsed

    @property
    def is_stopped(self) -> bool:
        self._stopped = self._stopped or (self._should_stop is not None and bool(self._should_stop()))
        return self._stopped

    @property
    def is_over(self) -> bool:
        return self.is_stopped or self.remaining <= 0

    def interruptible(self) -> AbstractContextManager[None]:
        """Within this block `check_stop` checks the clock, for the long loops of a space."""
        return stoppable(self.check)

    def check(self) -> None:
        if self.on_check is not None:
            self.on_check()
        if self.is_stopped:
            raise Interrupted(STOPPED)
        if self.remaining <= 0:
            raise Interrupted(TIME_LIMIT)
