"""The search for a good placement, as a fixed sequence of moves."""

from __future__ import annotations

from collections import deque

import numpy as np

from ...clock import Clock
from ...spaces.space import Keep, Placement, Space
from . import tuning
from .relaxation import Relaxation
from .sample_search import SampleSearch


def is_sparse(space: Space, p: int) -> bool:
    """Whether each of p centers has few choices, so that swapping circles beats moving them."""
    return space.has_candidates or space.point_count <= tuning.SPARSE_POINTS_PER_CENTER * p


class Search:
    """Divides its effort between the space's own local search and swaps of circles toward a smaller cover.

    Many circles are swapped on a sample of the demand, and few on the points of a relaxation.
    Moves can be made ahead, while another process solves. They are still read one by one, in order.
    `effort` is that of the moves read so far, while `best` includes those ahead.
    """

    def __init__(self, space: Space, p: int, start: Placement, clock: Clock, seed: int) -> None:
        self.best, self.effort = start, 0.0
        self._clock, self._p, self._rng = clock, p, np.random.default_rng([seed, p])
        self._ahead: deque[tuple[float, Placement]] = deque()
        self._on_better: Keep | None = None
        self._local_search = space.local_search(clock, self._record)
        self._relaxation = Relaxation(space, clock, self._record, self._rng)
        self._sampling = SampleSearch(space, p, space.local_search(clock, self._record), self._rng)
        ratio = tuning.SPARSE_SWAP_RATIO if is_sparse(space, p) else tuning.DISCRETE_SWAP_RATIO
        self._swap_ratio = ratio if space.is_discrete else 0.0
        self._sample_ratio = tuning.SPARSE_SWAP_RATIO if space.has_candidates else tuning.SAMPLE_RATIO
        self._reduction, self._swaps = tuning.FIRST_REDUCTION, tuning.REDUCTION_SWAPS_PER_CENTER * p

    def advance(self, keep: Keep, is_eager: bool = True) -> None:
        """Reads the next move, and hands its best placement to `keep`: if eager, also those on the way."""
        if not self._ahead:
            self._clock.check()
            self.work_ahead(keep if is_eager else None)
        self.effort, best = self._ahead.popleft()
        keep(best)

    def work_ahead(self, on_better: Keep | None = None) -> None:
        """Makes one move."""
        local, sampling, relaxation = self._local_search, self._sampling, self._relaxation
        self._on_better, may_swap = on_better, not local.goes_first(self._p)
        is_sampling = sampling.can_beat(self.best)
        if may_swap and is_sampling and sampling.effort < self._sample_ratio * local.effort:
            sampling.move(self.best)
        elif may_swap and not is_sampling and self._are_swaps_due():
            self._swap_toward_smaller_cover()
        else:
            local.explore(self.best, self._p, self._rng)
        self._ahead.append((local.effort + relaxation.effort + sampling.effort, self.best))

    def _record(self, placement: Placement) -> None:
        if placement.radius < self.best.radius:
            self.best = placement
            if self._on_better is not None:
                self._on_better(placement)

    def _are_swaps_due(self) -> bool:
        is_behind = self._relaxation.effort < self._swap_ratio * self._local_search.effort
        return is_behind and not self._relaxation.is_too_large

    def _swap_toward_smaller_cover(self) -> None:
        relaxation, radius = self._relaxation, self.best.radius
        if len(relaxation.centers) == 0:
            relaxation.restart(np.empty((0, 3)), self.best.centers)
        if radius > 0 and not relaxation.probe(self._p, radius / (1 + self._reduction), radius, self._swaps):
            self._reduction = max(self._reduction / 2, tuning.LEAST_REDUCTION)
            self._swaps = min(tuning.REDUCTION_SWAPS_GROWTH * self._swaps, tuning.MOST_REDUCTION_SWAPS)
