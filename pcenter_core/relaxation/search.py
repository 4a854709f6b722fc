"""The search for a good placement, as a fixed sequence of moves that can be made ahead of its reader."""

from __future__ import annotations

import queue
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from ..clock import Clock
from ..spaces.space import Placement, Space
from . import tuning
from .relaxation import Relaxation
from .sample_search import SampleSearch
from .second_core import WAITING_SECONDS, Move, SecondCore


def is_sparse(space: Space, p: int) -> bool:
    """Whether each of p centers has few choices, so that swapping circles beats moving them."""
    return space.has_candidates or space.point_count <= tuning.SPARSE_POINTS_PER_CENTER * p


class Search:
    """Moves are made here, or ahead of time on the `second_core`. Either way they are read in one order.

    `effort` is that of the moves read so far, while `best` includes those ahead.
    """

    def __init__(
        self,
        space: Space,
        p: int,
        start: Placement,
        clock: Clock,
        seed: int,
        second_core: SecondCore | None = None,
    ) -> None:
        self.effort = self._effort_ahead = 0.0
        self.second_core = second_core
        self._clock, self._mover, self._best = clock, _Mover(space, p, start, clock, seed), start
        self._ahead: deque[Move] = deque()
        self._news: queue.SimpleQueue[Move] | None = None
        # Moves that only the second core's copy has made. Should that end, they are made again here.
        self._moves_behind = 0

    @property
    def best(self) -> Placement:
        while self._news is not None and not self._news.empty():
            self._take(self._news.get())
        return min(self._best, self._mover.best, key=lambda placement: placement.radius)

    def is_due(self, budget: float) -> bool:
        """Whether the next move begins within the budget, and ends soon after it.

        A longer one is left unread for now, so that its reader need not wait for the second core.
        """
        if self.effort > budget:
            return False
        limit = budget + tuning.LONGEST_AWAITED_MOVE
        while not self._ahead and self._effort_ahead <= limit:
            self._clock.check()
            self.work_ahead()
        return bool(self._ahead) and self._ahead[0].effort <= limit

    def advance(self, keep: Callable[[Placement], object], is_eager: bool = True) -> None:
        """Reads the next move, and hands its best placement to `keep`: if eager, also those on the way."""
        while not self._ahead:
            self._clock.check()
            self.work_ahead(keep if is_eager else None)
        self.effort, best, _ = self._ahead.popleft()
        keep(best)

    def work_ahead(self, keep: Callable[[Placement], object] | None = None) -> None:
        """Makes a move, or briefly waits for news of one."""
        core = self.second_core
        if core is None or not core.is_working:
            self._news = None
        if self._news is None and core is not None and self._moves_behind == 0:
            self._news = core.take_over(self._mover)
        if self._news is None:
            self._mover.move(keep)
            if self._moves_behind:
                self._moves_behind -= 1
            else:
                self._ahead.append(Move(self._mover.effort, self._mover.best))
        elif self._ahead:
            time.sleep(WAITING_SECONDS)
        else:
            with suppress(queue.Empty):
                self._take(news := self._news.get(timeout=WAITING_SECONDS))
                if keep is not None:
                    keep(news.best)

    def _take(self, news: Move) -> None:
        self._effort_ahead, self._best, _ = news
        if news.is_finished:
            self._ahead.append(news)
            self._moves_behind += 1


class _Mover:
    """Shares its effort between the space's own local search and swaps of circles toward a smaller cover.

    Many circles are swapped on a sample of the demand, and few on the points of a relaxation.
    """

    def __init__(self, space: Space, p: int, start: Placement, clock: Clock, seed: int) -> None:
        self.best = start
        self._space, self._p, self._rng = space, p, np.random.default_rng([seed, p])
        self._local_search = space.local_search(clock, self.record)
        self._relaxation = Relaxation(space, clock, self.record, self._rng)
        self._sampling = SampleSearch(space, p, space.local_search(clock, self.record), self._rng)
        share = tuning.SPARSE_SWAP_SHARE if is_sparse(space, p) else tuning.DISCRETE_SWAP_SHARE
        self._swap_share = share if space.is_discrete else 0.0
        self._sample_share = tuning.SPARSE_SWAP_SHARE if space.has_candidates else tuning.SAMPLE_SHARE
        self._squeeze, self._swaps = tuning.FIRST_SQUEEZE, tuning.SQUEEZE_SWAPS_PER_CENTER * p
        self._on_better: Callable[[Placement], object] | None = None

    @property
    def effort(self) -> float:
        return self._local_search.effort + self._relaxation.effort + self._sampling.effort

    def move(self, on_better: Callable[[Placement], object] | None = None) -> None:
        relaxation, own, self._on_better = self._relaxation, self._local_search.effort, on_better
        is_sampling = self._sampling.can_beat(self.best)
        try:
            if self._local_search.goes_first(self._p):
                self._local_search.explore(self.best, self._p, self._rng)
            elif is_sampling and self._sampling.effort < self._sample_share * own:
                self._sampling.move(self.best)
            elif (
                not is_sampling and relaxation.effort < self._swap_share * own and not relaxation.is_too_large
            ):
                self._swap_toward_smaller_cover()
            else:
                self._local_search.explore(self.best, self._p, self._rng)
        finally:
            self._on_better = None

    def record(self, placement: Placement) -> None:
        if placement.radius < self.best.radius:
            self.best = placement
            if self._on_better is not None:
                self._on_better(placement)

    def _swap_toward_smaller_cover(self) -> None:
        relaxation, radius = self._relaxation, self.best.radius
        if len(relaxation.centers) == 0:
            relaxation.restart(np.empty((0, 3)), self.best.centers)
        if radius > 0 and not relaxation.probe(self._p, radius / (1 + self._squeeze), radius, self._swaps):
            self._squeeze = max(self._squeeze / 2, tuning.LEAST_SQUEEZE)
            self._swaps = min(tuning.SQUEEZE_SWAPS_GROWTH * self._swaps, tuning.MOST_SQUEEZE_SWAPS)
