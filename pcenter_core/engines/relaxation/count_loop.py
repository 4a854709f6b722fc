"""Closing in on the fewest centers for a reach: the search removes centers while the proof counts up."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ...arrays import no_points
from ...clock import Interrupted
from ...errors import SolverError
from ...run.bracket import Bracket
from ...run.run import Run
from ...spaces.proof import Proof
from ...spaces.space import Placement, Space
from ...spaces.starts import first_placement, grow
from . import tuning
from .prices import first_prices
from .relaxation import Relaxation
from .search import Search

# Radii this close are a tie.
_TIE = 1e-9


class _Settled(Exception):
    """Ends the loop: the count is proved, only rounding keeps it in doubt, or the effort is used up."""


@dataclass(frozen=True)
class Reach:
    """The caller's reach in a space. A placement within `enough` meets it, and none beyond `too_far` does.

    Between the two, `is_met_by` decides.
    """

    enough: float
    too_far: float
    is_met_by: Callable[[Placement], bool]


class CountLoop:
    """The bracket's incumbent always meets the reach, and its bound is a number of centers."""

    def __init__(self, run: Run, space: Space, placement: Placement, reach: Reach) -> None:
        self._space, self._reach = space, reach
        self._solver, self._clock, self._seed = run.solver, run.clock, run.seed
        self._rng = np.random.default_rng([run.seed, 2])
        self._by_area = space.rank * space.weighted_area / (math.pi * reach.too_far**2) * (1 - _TIE)
        least = max(math.ceil(self._by_area) - len(space.existing), space.least_centers)
        while least < len(placement.centers) and space.radius_by_area(least) > reach.too_far * (1 + _TIE):
            least += 1
        self.bracket = Bracket(0, placement, lambda placement: len(placement.centers), least, Proof())
        self._relaxation = Relaxation(space, run.clock, self._keep, self._rng)
        self._search: Search | None = None
        self._target = self._tries = 0
        self._search_effort = self._price_effort = self._most_effort = 0.0
        self._nearest_miss = placement
        # The target's excess over the reach when that last fell sharply, and the search's effort then.
        self._last_gain = math.inf, 0.0

    @property
    def count(self) -> int:
        return int(self.bracket.value)

    @property
    def least(self) -> int:
        return int(self.bracket.bound)

    @property
    def effort(self) -> float:
        return self._search_effort + self._price_effort + self._relaxation.effort

    def run(self, effort: float = math.inf) -> None:
        """Returns once the count is settled, or that much effort is spent."""
        self._most_effort = effort
        try:
            with suppress(_Settled):
                self._prove()
                while self.least < self.count and self.effort < effort:
                    self._try_fewer()
        except (Interrupted, SolverError):
            if self._search is not None:
                self._keep(self._search.best)
            raise

    def take_turn(self) -> None:
        """The search's turn, between the proof's rounds and in the middle of a long covering problem."""
        is_discrete = self._space.is_discrete
        ratio = tuning.DISCRETE_COUNT_SEARCH_RATIO if is_discrete else tuning.COUNT_SEARCH_RATIO
        proof = self._price_effort + self._relaxation.effort + tuning.COUNT_HEAD_START
        while self.least < self.count and self._search_effort <= ratio * proof:
            self._current_search()
            # A new search's very start may settle the count.
            if self.least < self.count:
                self._try_fewer()
        if self.least >= self.count or self.effort >= self._most_effort:
            raise _Settled

    def work_ahead(self) -> None:
        if self._search is not None:
            self._search.work_ahead()

    def _prove(self) -> None:
        """Raises the count for as long as any method can, with the search in between."""
        if self.least >= self.count:
            return
        space, relaxation, reach = self._space, self._relaxation, self._reach
        prices, scattered, _ = first_prices(
            space, self.count - 1, reach.too_far * (1 + _TIE), self._rng, self._clock
        )
        self._take(scattered)
        if self.least >= tuning.LEAST_P_FOR_PRICES and space.weighted_area > 0:
            self._take(space.area_proof(reach.too_far, False))
        while not prices.is_spent:
            self.take_turn()
            self._take(prices.round(reach.too_far))
            self._price_effort = prices.effort
        relaxation.restart(scattered.witness, self.bracket.incumbent.centers)
        most = math.inf if space.is_discrete else tuning.MOST_P_FOR_EXACT_AREAS
        while self.least <= most and not relaxation.is_too_large:
            self.take_turn()
            # A cover at `too_far` may miss the reach, so the next is asked at `enough`. That proves nothing.
            is_tight, count = relaxation.missed_nothing, self.least
            radius = reach.enough * (1 - _TIE) if is_tight else reach.too_far
            found = relaxation.round(count, radius, reach.enough, self._solver, self)
            if is_tight and (found is not None or relaxation.missed_nothing) and self.count == count + 1:
                raise _Settled
            if found is not None and is_tight:
                return
            if found is not None:
                self._take(Proof(found, count=count + 1))

    def _take(self, proof: Proof) -> None:
        self.bracket.tighten(math.ceil(min(proof.count, self.count)), proof)

    def _keep(self, placement: Placement) -> None:
        if len(placement.centers) < self.count and self._reach.is_met_by(placement):
            self.bracket.offer(placement)

    def _try_fewer(self) -> None:
        """One move of the search for the target count. The target is raised once the search stalls."""
        self._clock.check()
        search = self._current_search()
        before, self._tries = search.effort, self._tries + 1
        # A move made ahead keeps only its last placement. So must any other, for the run to repeat.
        search.advance(self._note, is_eager=False)
        self._search_effort += search.effort - before + 1e-3
        missed_by = self._nearest_miss.radius / self._reach.enough
        if missed_by - 1 < tuning.HOPEFUL_MISS * self._last_gain[0]:
            self._last_gain = missed_by - 1, search.effort
            if (
                tuning.LEAST_P_FOR_SAMPLES
                <= self._target * missed_by**2
                < tuning.THINNING_FRACTION * self.count
            ):
                self._top_up(self._nearest_miss)
        tries = tuning.NEAR_MISS_TRIES if missed_by < tuning.NEAR_MISS else tuning.FAR_MISS_TRIES
        is_stalled = search.effort - self._last_gain[1] > tuning.TARGET_PATIENCE * self._target
        if self._target < self.count - 1 and self._tries >= tries and is_stalled:
            # An early radius overstates the centers needed, so the target rises at most halfway.
            self._retarget(
                math.floor(min(self._target * missed_by**2, (self._target + self.count) / 2 - 1)) + 1
            )

    def _top_up(self, miss: Placement) -> None:
        """Makes a cover of a near miss: adds a few centers, lets all of them move, and repeats."""
        space, enough = self._space, self._reach.enough
        local_search = space.local_search(self._clock, self._keep)
        while miss.radius > enough:
            count = math.ceil(len(miss.centers) * tuning.TOP_UP_GROWTH)
            grown = grow(space, miss.centers, count, enough)
            if not len(miss.centers) < len(grown.centers) < self.count:
                break
            miss = grown if grown.radius <= enough else local_search.repair(grown, enough)
            self._keep(miss)
        self._search_effort += local_search.effort

    def _current_search(self) -> Search:
        if self._search is None or not self.least <= self._target < self.count:
            return self._retarget(self._promising_count())
        return self._search

    def _note(self, placement: Placement) -> None:
        self._nearest_miss = placement
        self._keep(placement)

    def _promising_count(self) -> int:
        """The next target. It is first a honeycomb's count, and then lower by the last cover's slack."""
        if self._search is None:
            honeycomb = tuning.HONEYCOMB_DENSITY * self._by_area + tuning.HONEYCOMB_RIM * self._by_area**0.5
            return math.floor(
                max(honeycomb - len(self._space.existing), tuning.FIRST_TARGET_FRACTION * self.count)
            )
        if self._target < self.least:
            return (self.least + self.count) // 2
        spare = (self.bracket.incumbent.radius / self._reach.enough) ** 2
        return math.floor(self.count * min(spare, tuning.NEXT_TARGET_FRACTION))

    def _retarget(self, p: int) -> Search:
        space, p = self._space, min(max(p, self.least), self.count - 1)
        if self._target < p < self._target / tuning.GROWING_FRACTION:
            start = grow(space, self._nearest_miss.centers, p)
        elif p >= tuning.THINNING_FRACTION * self.count - 2:
            start = space.measure(space.local_search().most_needed(self.bracket.incumbent.centers, p))
        else:
            start = first_placement(space, no_points(), p)
        self._target, self._tries, self._nearest_miss, self._last_gain = p, 0, start, (math.inf, 0.0)
        self._search = Search(space, p, start, self._clock, self._seed)
        self._keep(start)
        return self._search
