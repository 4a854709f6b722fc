"""The search for a good placement, as a fixed sequence of moves that can be run ahead of its reader."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable

import numpy as np

from ..clock import Clock
from ..spaces.space import Placement, Space
from . import tuning
from .relaxation import Relaxation


def is_sparse(space: Space, p: int) -> bool:
    """Whether each of p centers has few choices, so that swapping circles beats moving them."""
    return space.has_candidates or space.point_count <= tuning.SPARSE_POINTS_PER_CENTER * p


class Search:
    """Time spent waiting for a solver goes into `work_ahead`, which leaves a run repeatable.

    `effort` is that of the moves read so far, while `best` includes those ahead.
    """

    def __init__(self, space: Space, p: int, start: Placement, clock: Clock, seed: int) -> None:
        self.best = start
        self.effort = 0.0
        self._p, self._rng = p, np.random.default_rng([seed, p])
        self._local_search = space.local_search(clock, self._record)
        self._relaxation = Relaxation(space, clock, self._record, self._rng)
        share = tuning.SPARSE_SWAP_SHARE if is_sparse(space, p) else tuning.DISCRETE_SWAP_SHARE
        self._swap_share = share if space.is_discrete else 0.0
        self._squeeze, self._swaps = tuning.FIRST_SQUEEZE, tuning.SQUEEZE_SWAPS_PER_CENTER * p
        self._ahead: deque[tuple[float, Placement]] = deque()
        self._reader: Callable[[Placement], object] | None = None

    def advance(self, keep: Callable[[Placement], object]) -> None:
        """Takes the next move, and hands the best placements up to there to `keep`."""
        if not self._ahead:
            self._reader = keep
            try:
                self.work_ahead()
            finally:
                self._reader = None
        self.effort, best = self._ahead.popleft()
        keep(best)

    def work_ahead(self) -> None:
        relaxation, local_search = self._relaxation, self._local_search
        if relaxation.effort < self._swap_share * local_search.effort and not relaxation.is_too_large:
            self._swap_toward_smaller_cover()
        else:
            local_search.explore(self.best, self._p, self._rng)
        self._ahead.append((local_search.effort + relaxation.effort, self.best))

    def _swap_toward_smaller_cover(self) -> None:
        relaxation, radius = self._relaxation, self.best.radius
        if len(relaxation.centers) == 0:
            relaxation.restart(np.empty((0, 3)), self.best.centers)
        if radius > 0 and not relaxation.probe(self._p, radius / (1 + self._squeeze), radius, self._swaps):
            self._squeeze = max(self._squeeze / 2, tuning.LEAST_SQUEEZE)
            self._swaps = min(tuning.SQUEEZE_SWAPS_GROWTH * self._swaps, tuning.MOST_SQUEEZE_SWAPS)

    def _record(self, placement: Placement) -> None:
        if placement.radius < self.best.radius:
            self.best = placement
            if self._reader is not None:
                self._reader(placement)
