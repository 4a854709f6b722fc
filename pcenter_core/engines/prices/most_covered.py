"""The most that p centers reach. The bound is a share."""

from __future__ import annotations

from collections.abc import Sequence
from operator import attrgetter

from ...arrays import Floats
from ...model.goals.most_covered import MOST_COVERED
from ...model.model import Model
from ...run.bracket import Bracket
from ...run.run import Run
from ...spaces.population import SHARE_ROUNDING, Population
from .cover import MaximalCover, Priced
from .engine import ROUNDS_BEFORE_SOLVING, ShareEngine, counts_in_time, population_for

# Pricing pauses after so many rounds in a row that each closed less than this fraction of the gap.
_FRUITLESS_ROUNDS, _LEAST_GAIN = 3, 0.02
# A search that gains less than the bound does has its turn only once in so many rounds.
_ROUNDS_PER_SEARCH = 3
# An exact solver is asked for this much less than the share, which its tolerances cannot bridge.
_BELOW = 2 * SHARE_ROUNDING


class MostCoveredEngine(ShareEngine):
    goal = MOST_COVERED

    def __init__(self, model: Model, run: Run, population: Population, p: int, start: Floats) -> None:
        super().__init__(model, run, MaximalCover(run, population))
        self._fruitless, self._search_gain = 0, 0.0
        self._cover.set_reach(model.reach)
        first = self._measured(self._cover.greedy(start, p), model.reach)
        self.bracket = Bracket(p, first, attrgetter("covered_share"), 1.0, None, is_maximised=True)

    @classmethod
    def start(cls, model: Model, run: Run) -> list[MostCoveredEngine]:
        population = population_for(model, run)
        run.require_gap(population.is_finite)
        centers, engines = run.starting_sites(population.study, model.counts[0]), []
        for p in counts_in_time(model, run):
            engines.append(cls(model, run, population, p, centers))
            centers = engines[-1].bracket.incumbent.centers
        return engines

    @property
    def is_closed(self) -> bool:
        return self.bracket.bound - self.bracket.value <= self.run.gap + 3 * SHARE_ROUNDING

    def pass_on(self, engines: Sequence[MostCoveredEngine]) -> None:
        """Prices for one p bound every p."""
        if (proof := self.bracket.proof) is not None:
            for engine in engines:
                engine.bracket.tighten(proof.dual_bound.share(engine.bracket.p), proof)

    def _round(self) -> None:
        cover, bracket = self._cover, self.bracket
        cover.set_reach(self.model.reach)
        before, priced = bracket.bound, self._price()
        # The first centers are only greedy, so they get one search even where they meet the gap.
        if self.is_closed and self._rounds > 1:
            return
        if self._search_gain >= before - bracket.bound or self._rounds % _ROUNDS_PER_SEARCH == 1:
            share = bracket.value
            for centers in cover.search(bracket.incumbent.centers, bracket.p):
                bracket.offer(self._measured(centers, self.model.reach))
            self._search_gain = bracket.value - share
        if priced is not None and not self.is_closed and self._may_solve:
            self._solve(priced)

    def _price(self) -> Priced | None:
        bracket = self.bracket
        # Paused prices still get a turn now and then, since they steer the search.
        is_due = self._fruitless < _FRUITLESS_ROUNDS or self._rounds % ROUNDS_BEFORE_SOLVING == 0
        if (priced := self._cover.price(bracket.p) if is_due else None) is not None:
            bound = priced.dual_bound.share(bracket.p)
            is_slight = bracket.bound - bound < _LEAST_GAIN * (bracket.bound - bracket.value)
            self._fruitless = self._fruitless + 1 if is_slight and self._cover.is_finest else 0
            bracket.tighten(bound, priced)
        return priced

    def _solve(self, priced: Priced) -> None:
        bracket, gap = self.bracket, 0.0 if self._cover.is_small else self.run.gap
        if (found := self._cover.solve(bracket.p, bracket.value + gap - _BELOW, priced)) is not None:
            bound, centers = found
            if centers is not None:
                bracket.offer(self._measured(centers, self.model.reach))
            bracket.tighten(max(bound, bracket.value), bracket.proof)
            self.is_over = True
