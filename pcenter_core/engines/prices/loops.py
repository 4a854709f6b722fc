"""The three questions about a share, each a loop over maximal covering that narrows one bracket."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from ...arrays import Floats
from ...clock import Clock
from ...spaces.population import SHARE_ROUNDING, Population
from ...spaces.starts import with_enough_sites
from ...spaces.study import Located
from .cover import MaximalCover, Priced

# Prices that have gained less than this part of the gap in so many rounds are left for the search.
_LEAST_GAIN, _FRUITLESS_ROUNDS = 0.02, 3
# The search gets so many rounds before an exact solver may take the rest of the time.
_ROUNDS_BEFORE_SOLVING = 10
# A search that gains less than the bound does has its turn only once in so many rounds.
_ROUNDS_PER_SEARCH = 3
# With no bound yet, the first reach or count tried is this part of the best so far.
_FIRST_TRIAL = 0.8
# Prices are spent once the reach that they prove is within this part of the gap of one that they do not.
_NARROWEST_DOUBT = 0.15
_TRIALS_PER_SEARCH = 3
_NEAR_BOUND = 1.05
# Cells estimate a share to about this, so centers that fall short by less are measured.
_ESTIMATE_DOUBT = 0.002
# An exact solver is asked for this much less than the share, which its tolerances cannot bridge.
_BELOW = 2 * SHARE_ROUNDING


@dataclass
class Incumbent:
    """Centers, a reach, and the share that they have within it: at least that, unless it `is_measured`."""

    located: Located
    reach: float
    share: float
    is_measured: bool = True

    @property
    def centers(self) -> Floats:
        return self.located.placement.centers


class ShareLoop(ABC):
    """`best` and `bound` are always true. `proof` holds any prices behind the bound."""

    best: Incumbent
    bound: float

    def __init__(self, population: Population, cover: MaximalCover) -> None:
        self._population, self._cover, self._rounds = population, cover, 0
        self.proof: Priced | None = None
        # Set where the exact solver has had its say, and rounding or the projection keeps the bracket open.
        self._is_spent = False

    @property
    @abstractmethod
    def is_closed(self) -> bool: ...

    @abstractmethod
    def _round(self) -> None: ...

    @property
    def is_over(self) -> bool:
        return self.is_closed or self._is_spent

    def run(self, rounds: float = math.inf) -> None:
        last = self._rounds + rounds
        try:
            while not self.is_over and self._rounds < last:
                with self._cover.clock.interruptible():
                    self._rounds += 1
                    self._round()
        finally:
            self._cover.rest()

    @property
    def _may_solve(self) -> bool:
        return self._cover.is_small or (self._cover.is_listed and self._rounds >= _ROUNDS_BEFORE_SOLVING)


def located(population: Population, centers: Floats) -> Located:
    space = population.study.space
    centers = with_enough_sites(space, centers)
    return population.study.locate(space.measure(np.unique(centers, axis=0), floor=0.9))


def measured(population: Population, centers: Floats, reach: float) -> Incumbent:
    found = located(population, centers)
    return Incumbent(found, reach, population.share_within(found, reach))


def with_share(population: Population, centers: Floats, share: float, clock: Clock) -> Incumbent:
    """At about the least reach within which the centers have that share."""
    found = located(population, centers)
    return Incumbent(found, population.reach_for(found, share, clock), share, is_measured=False)


class MostLoop(ShareLoop):
    """The most that p centers reach. `bound` is a share."""

    def __init__(
        self, population: Population, cover: MaximalCover, p: int, reach: float, gap: float, start: Floats
    ) -> None:
        super().__init__(population, cover)
        self.p, self._gap, self.bound, self._fruitless = p, gap, 1.0, 0
        self._search_gain = 0.0
        cover.pose(reach)
        self.best = measured(population, cover.greedy(start, p), reach)

    @property
    def is_closed(self) -> bool:
        return self.bound - self.best.share <= self._gap + 3 * SHARE_ROUNDING

    def _round(self) -> None:
        cover = self._cover
        cover.pose(self.best.reach)
        before, priced = self.bound, self._price()
        # The first centers are only greedy, so they get one search even where they meet the gap.
        if self.is_closed and self._rounds > 1:
            return
        if self._search_gain >= before - self.bound or self._rounds % _ROUNDS_PER_SEARCH == 1:
            share = self.best.share
            for centers in cover.search(self.best.centers, self.p):
                self._offer(centers)
            self._search_gain = self.best.share - share
        if priced is not None and not self.is_closed and self._may_solve:
            self._solve(priced)

    def _price(self) -> Priced | None:
        # Spent prices still get a turn now and then, since the uses steer the search.
        is_due = self._fruitless < _FRUITLESS_ROUNDS or self._rounds % _ROUNDS_BEFORE_SOLVING == 0
        if (priced := self._cover.price(self.p) if is_due else None) is not None:
            gain = self.bound - priced.dual_bound.share(self.p)
            is_fruitless = gain < _LEAST_GAIN * (self.bound - self.best.share) and self._cover.is_finest
            self._fruitless = self._fruitless + 1 if is_fruitless else 0
            if gain > 0:
                self.bound, self.proof = priced.dual_bound.share(self.p), priced
        return priced

    def _solve(self, priced: Priced) -> None:
        gap = 0.0 if self._cover.is_small else self._gap
        if (found := self._cover.solve(self.p, self.best.share + gap - _BELOW, priced)) is not None:
            if found[1] is not None:
                self._offer(found[1])
            self.bound, self._is_spent = max(min(found[0], self.bound), self.best.share), True

    def _offer(self, centers: Floats) -> None:
        if (found := measured(self._population, centers, self.best.reach)).share > self.best.share:
            self.best = found


class ReachLoop(ShareLoop):
    """The least reach within which p centers have a share. `bound` is a reach."""

    def __init__(
        self, population: Population, cover: MaximalCover, p: int, share: float, gap: float, first: Incumbent
    ) -> None:
        super().__init__(population, cover)
        self.p, self._share, self._gap, self.bound = p, share, gap, 0.0
        self.best = first
        # The least reach that prices have failed to rule out.
        self._doubt = math.inf
        # The least that cannot be ruled out, since only rounding or the projection keeps centers from it.
        self._blocked, self._level = math.inf, 0

    @property
    def is_closed(self) -> bool:
        study = self._population.study
        is_alike = self.best.reach - self.bound <= study.resolution * study.unit
        return is_alike or self.best.reach <= self.bound * (1 + self._gap)

    def offer(self, centers: Floats) -> None:
        found = with_share(self._population, centers, self._share, self._cover.clock)
        if found.reach < self.best.reach:
            self.best = found

    @property
    def _top(self) -> float:
        """Ruling out this reach closes the bracket."""
        study, reach = self._population.study, self.best.reach
        top = min(reach / (1 + self._gap * (1 - 1e-3)), reach - study.resolution * study.unit * 0.9)
        return min(top, self._population.longest_reach)

    def _round(self) -> None:
        top = self._top
        # Far from the least reach nearly any centers have the share, and the search would learn little.
        is_near = top <= self.bound * _NEAR_BOUND or self._rounds % _ROUNDS_BEFORE_SOLVING == 0
        self._search(top if is_near else max(self.bound * _NEAR_BOUND, _FIRST_TRIAL * top))
        for _ in range(1 if self._cover.is_listed else _TRIALS_PER_SEARCH):
            if not self.is_over:
                self._narrow()

    def _narrow(self) -> None:
        cover = self._cover
        if cover.level > self._level:  # finer cells prove more
            self._level, self._doubt = cover.level, math.inf
        top = self._top
        doubt = min(self._doubt, top)
        is_narrow = doubt - self.bound <= _NARROWEST_DOUBT * (top - self.bound)
        if self._blocked <= top:
            trial, is_narrow = (self.bound + self._blocked) / 2, True
        elif cover.is_small or (is_narrow and self._may_solve):
            # The best centers are often the best there are. If not, halving makes sure of headway.
            trial = top if self._rounds % 2 else (self.bound + top) / 2
        elif is_narrow:
            trial, self._doubt = doubt, min(2 * doubt - self.bound, top)
        elif self._doubt > top and self.bound > 0:
            trial = top if top < self.bound * (1 + 2 * self._gap) else (self.bound + top) / 2
        else:
            trial = (self.bound + doubt) / 2 if self.bound else _FIRST_TRIAL * doubt
        self._try(trial, cover.is_small or is_narrow)
        if self._blocked < self.best.reach:
            self._is_spent = self._blocked - self.bound <= _NARROWEST_DOUBT * (
                self.best.reach - self._blocked
            )

    def _search(self, reach: float) -> None:
        self._cover.pose(reach)
        # Finding the reach of some centers is dear, so only the last and best are measured.
        for centers in list(self._cover.search(self.best.centers, self.p))[-1:]:
            self.offer(centers)

    def _try(self, reach: float, may_solve: bool) -> None:
        cover = self._cover
        cover.pose(reach)
        priced = cover.price(self.p, hopeless=self._share)
        if priced is not None and priced.dual_bound.share(self.p) < self._share - SHARE_ROUNDING:
            self._rule_out(reach, priced)
            return
        self._doubt = reach
        if priced is None or not (may_solve and self._may_solve):
            return
        if (found := cover.solve(self.p, self._share - SHARE_ROUNDING, priced)) is not None:
            if found[1] is None:
                self._rule_out(reach, None)
            else:
                self.offer(found[1])
                self._blocked = reach if self._top >= reach else self._blocked

    def _rule_out(self, reach: float, proof: Priced | None) -> None:
        self.bound, self.proof = max(self._population.next_reach(reach), self.bound), proof
        if self._doubt <= self.bound:
            self._doubt = math.inf


class CountLoop(ShareLoop):
    """The fewest centers that have a share within a reach. `bound` is a count."""

    def __init__(self, population: Population, cover: MaximalCover, share: float, first: Incumbent) -> None:
        super().__init__(population, cover)
        self._share, self.best, self._trial = share, first, first.centers
        self.bound = 0 if len(population.study.space.existing) else 1

    @property
    def p(self) -> int:
        return len(self.best.located.xy)

    @property
    def is_closed(self) -> bool:
        return self.bound >= self.p

    def _round(self) -> None:
        cover, least = self._cover, self._share - SHARE_ROUNDING
        cover.pose(self.best.reach)
        while not self.is_closed and self._has_found_fewer():
            continue
        if self.is_closed:
            return
        # Prices for one count bound all the others too, but less well.
        p = int(self.bound) if self._rounds > 1 else max(int(_FIRST_TRIAL * self.p), int(self.bound))
        if (priced := cover.price(p)) is None:
            return
        base, heaviest, _ = priced.dual_bound
        short = least - SHARE_ROUNDING - base
        needed = 0 if short <= 0 else math.ceil(min(short / max(heaviest, SHARE_ROUNDING), self.p))
        if needed > self.bound:
            self.bound, self.proof = needed, priced
        elif self._may_solve and (found := cover.solve(p := self._next_count, least, priced)) is not None:
            if found[1] is None:
                self.bound, self.proof = p + 1, None
            else:
                self._is_spent = not self._offer(found[1])

    def _has_found_fewer(self) -> bool:
        cover = self._cover
        worth_measuring = self._share - SHARE_ROUNDING - _ESTIMATE_DOUBT * (not cover.is_listed)
        for centers in cover.search(self._trial, self.p - 1):
            self._trial = centers
            if cover.estimate(centers) >= worth_measuring and self._offer(centers):
                return True
        return False

    @property
    def _next_count(self) -> int:
        return self.p - 1 if self._cover.is_small else int(self.bound)

    def _offer(self, centers: Floats) -> bool:
        found = measured(self._population, centers, self.best.reach)
        is_better = found.share >= self._share - SHARE_ROUNDING and len(found.located.xy) < self.p
        if is_better:
            self.best = found
        return is_better
