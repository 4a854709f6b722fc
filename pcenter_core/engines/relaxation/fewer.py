"""Looking for fewer centers that reach a placement's radius."""

from __future__ import annotations

import numpy as np

from ...clock import Clock
from ...spaces.space import ROUNDING, Placement, Space
from ...spaces.starts import grow
from .prices import centers_each
from .search import Search

# A center with a peak this close to the radius is taken to be needed.
_NEARLY_WORST = 0.999
# One move of the search takes about so many measurements, so with less effort left none is begun.
_MEASUREMENTS_PER_MOVE = 5


class FewerSearch:
    """`placement` has the fewest centers found so far whose radius is no larger than that of the start."""

    def __init__(self, space: Space, start: Placement, clock: Clock, seed: int) -> None:
        self.placement = start
        self._space, self._clock, self._seed = space, clock, seed
        self._radius = start.radius * (1 + ROUNDING / 10)

    def run(self, effort: float) -> None:
        space, centers, peaks = self._space, self.placement.centers, self.placement.peaks
        measurer = space.local_search(self._clock)
        if len(centers) <= space.least_centers or (
            space.least_centers == 0 and self._keep(measurer.measure(centers[:0]))
        ):
            return
        is_high = peaks.values >= _NEARLY_WORST * self._radius
        is_needed = np.isin(np.arange(len(centers)), peaks.owners[is_high][peaks.multipliers[is_high] > 0])
        if is_needed.all():
            return
        self._clock.check()
        self._keep(grow(space, centers[is_needed], len(centers) - 1, self._radius))
        while (count := len(self.placement.centers) - 1) >= centers_each(space) and measurer.effort < effort:
            before = measurer.effort
            start = measurer.measure(measurer.most_needed(self.placement.centers, count))
            move = _MEASUREMENTS_PER_MOVE * (measurer.effort - before)
            search = Search(space, count, start, self._clock, self._seed)
            while not self._keep(search.best):
                if measurer.effort + search.effort + move > effort:
                    return
                search.advance(lambda _: None)
            effort -= search.effort

    def _keep(self, placement: Placement) -> bool:
        if placement.radius <= self._radius:
            self.placement = placement
        return placement.radius <= self._radius
