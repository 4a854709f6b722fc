"""The search for a good placement, as a fixed sequence of moves that can be run ahead of its reader."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable

import numpy as np

from .clock import Clock
from .planar.problem import Layout, Problem
from .proof.relaxation import Relaxation
from .search.descent import Descent
from .search.hopping import Hopping

_FIRST_SQUEEZE, _LEAST_SQUEEZE = 0.12, 0.002


class Searching:
    """Time spent waiting for a solver goes into `work_ahead`, which leaves a run repeatable.

    `effort` is that of the moves read so far, while `best` includes those ahead.
    """

    def __init__(self, problem: Problem, p: int, start: Layout, clock: Clock, seed: int) -> None:
        self.best = start
        self.effort = 0.0
        self._p = p
        rng = np.random.default_rng([seed, p])
        self._descent = Descent(problem, clock, self._record)
        self._hopping = Hopping(self._descent, p, rng)
        self._relaxation = Relaxation(Descent(problem, clock, self._record), rng)
        self._squeezing_share = 8.0 if problem.is_sparse(p) else 1.0 if problem.is_discrete else 0.0
        self._squeezed_by, self._patience = _FIRST_SQUEEZE, 4.0 * p
        self._ahead: deque[tuple[float, Layout]] = deque()
        self._reader: Callable[[Layout], object] | None = None

    def advance(self, keep: Callable[[Layout], object]) -> None:
        """Takes the next move, and hands the best layouts up to there to `keep`."""
        if not self._ahead:
            self._reader = keep
            try:
                self.work_ahead()
            finally:
                self._reader = None
        self.effort, best = self._ahead.popleft()
        keep(best)

    def work_ahead(self) -> None:
        relaxation = self._relaxation
        if relaxation.effort < self._squeezing_share * self._descent.effort and not relaxation.is_too_large:
            self._squeeze()
        else:
            self._hopping.hop(self.best)
        self._ahead.append((self._descent.effort + relaxation.effort, self.best))

    def _squeeze(self) -> None:
        """Among finitely many sites or points, swapping circles toward a smaller cover beats moving them."""
        relaxation, radius = self._relaxation, self.best.radius
        if len(relaxation.centers) == 0:
            relaxation.restart(np.empty((0, 3)), self.best.centers)
        if radius > 0 and not relaxation.probe(
            self._p, radius / (1 + self._squeezed_by), radius, self._patience
        ):
            self._squeezed_by = max(self._squeezed_by / 2, _LEAST_SQUEEZE)
            self._patience = min(1.4 * self._patience, 10_000)

    def _record(self, layout: Layout) -> None:
        if layout.radius < self.best.radius:
            self.best = layout
            if self._reader is not None:
                self._reader(layout)
