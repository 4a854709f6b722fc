"""The search for a good placement, as a fixed sequence of moves that can be made ahead of its reader."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable

import numpy as np

from ...clock import Clock
from ...spaces.space import Placement, Space
from . import tuning
from .relaxation import Relaxation
from .sample_search import SampleSearch


def is_sparse(space: Space, p: int) -> bool:
    """Whether each of p centers has few choices, so that swapping circles beats moving them."""
    return space.has_candidates or space.point_count <= tuning.SPARSE_POINTS_PER_CENTER * p


class Search:
    """Moves can be made ahead, while another process solves. They are still read one by one, in order.

    `effort` is that of the moves read so far, while `best` includes those ahead.
    """

    def __init__(self, space: Space, p: int, start: Placement, clock: Clock, seed: int) -> None:
        self.effort = 0.0
        self._clock, self._mover = clock, _Mover(space, p, start, clock, seed)
        self._ahead: deque[tuple[float, Placement]] = deque()

    @property
    def best(self) -> Placement:
        return self._mover.best

    def advance(self, keep: Callable[[Placement], object], is_eager: bool = True) -> None:
        """Reads the next move, and hands its best placement to `keep`: if eager, also those on the way."""
        if not self._ahead:
            self._clock.check()
            self.work_ahead(keep if is_eager else None)
        self.effort, best = self._ahead.popleft()
        keep(best)

    def work_ahead(self, keep: Callable[[Placement], object] | None = None) -> None:
        self._mover.move(keep)
        self._ahead.append((self._mover.effort, self._mover.best))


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
