"""The fewest centers that have a share of the population within a reach."""

from __future__ import annotations

import math
from functools import partial

from ...arrays import Floats
from ...errors import OutOfReachError
from ...limits import MAX_CENTERS
from ...model.goals.fewest import FEWEST
from ...model.model import Model
from ...model.rules import Share
from ...result import Result
from ...run.bracket import Bracket
from ...run.run import Run
from ...spaces.population import SHARE_ROUNDING
from ...spaces.starts import grow
from ...translation import tr
from ..relaxation.count import require_few_centers
from .cover import MaximalCover
from .engine import FIRST_TRIAL, ShareEngine, SharePlan, population_for
from .radius import ShareRadiusEngine

# Cells estimate a share to about this, so centers that fall short by less are measured.
_ESTIMATE_ERROR = 0.002
# Once the count is settled, its radius gets so many rounds.
_RADIUS_ROUNDS = 4
# Centers that were estimated to have the share, and fall short, are topped up so many times.
_TOP_UPS = 4


class ShareCountEngine(ShareEngine):
    goal, rules = FEWEST, (Share,)

    def __init__(self, model: Model, run: Run) -> None:
        super().__init__(model, run, MaximalCover(run, population_for(model, run)))
        self._share = model.rule(Share).least
        self._least = self._share - SHARE_ROUNDING
        first, fewest = self._first_cover(), 0 if len(self.study.space.existing) else 1
        self.bracket = Bracket(0, first, lambda plan: len(plan.located.xy), fewest, None)
        self._trial = first.centers
        self._radius: ShareRadiusEngine | None = None

    @classmethod
    def start(cls, model: Model, run: Run) -> list[ShareCountEngine]:
        return [cls(model, run)]

    @property
    def is_closed(self) -> bool:
        return self.bracket.bound >= self.bracket.value

    def measured_plan(self, interruption: str | None) -> SharePlan:
        best, run = self.bracket.incumbent, self.run
        radius = ShareRadiusEngine(self.model, run, self._cover, len(best.located.xy), best)
        if interruption is None:
            radius.bracket.offer(radius.with_share(best.centers))
            run.attempt(partial(radius.advance_by, _RADIUS_ROUNDS))
        self._radius = radius
        # `best` has been measured, which for thousands of centers on areas takes seconds.
        return best if radius.bracket.incumbent is best else radius.measured_plan(interruption)

    def stated(self, result: Result, plan: SharePlan) -> Result:
        return super().stated(result if self._radius is None else self._radius.stated(result, plan), plan)

    def _round(self) -> None:
        cover, bracket = self._cover, self.bracket
        cover.set_reach(self.model.reach)
        while not self.is_closed and self._has_found_fewer():
            continue
        if self.is_closed:
            return
        # Prices for one count bound all the others too, but less well.
        count, least = int(bracket.value), int(bracket.bound)
        priced = cover.price(least if self._rounds > 1 else max(int(FIRST_TRIAL * count), least))
        if priced is None:
            return
        base, heaviest, _ = priced.dual_bound
        short = self._least - SHARE_ROUNDING - base
        needed = 0 if short <= 0 else math.ceil(min(short / max(heaviest, SHARE_ROUNDING), count))
        p = count - 1 if cover.is_small else least
        if needed > least:
            bracket.tighten(needed, priced)
        elif self._may_solve and (found := cover.solve(p, self._least, priced)) is not None:
            if found[1] is None:
                bracket.tighten(p + 1, None)
            else:
                self.is_over = not self._offer(found[1])

    def _has_found_fewer(self) -> bool:
        cover = self._cover
        worth_measuring = self._least - _ESTIMATE_ERROR * (not cover.is_listed)
        for centers in cover.search(self._trial, int(self.bracket.value) - 1):
            self._trial = centers
            if cover.estimate(centers) >= worth_measuring and self._offer(centers):
                return True
        return False

    def _offer(self, centers: Floats) -> bool:
        found = self._measured(centers, self.model.reach)
        return found.covered_share >= self._least and self.bracket.offer(found)

    def _first_cover(self) -> SharePlan:
        cover, study, reach = self._cover, self.study, self.model.reach
        share, least = self._share, self._least
        centers = self.run.starting_sites(study, MAX_CENTERS)
        for given in (centers[:0], centers):
            has_sites = len(given) + len(study.space.existing) > 0
            if has_sites and (found := self._measured(given, reach)).covered_share >= least:
                return found
        cover.set_reach(reach)
        target = share
        for _ in range(_TOP_UPS):
            centers = cover.greedy(centers, MAX_CENTERS + 1, target)
            require_few_centers(len(centers))
            if (found := self._measured(centers, reach)).covered_share >= least:
                return found
            target = min(cover.estimate(centers) + 2 * (share - found.covered_share), 1.0)
        # The cells may be too coarse to find the rest, so centers go to the worst-served points.
        placement = grow(study.space, found.centers, MAX_CENTERS + 1, reach / study.unit - study.radius_gain)
        require_few_centers(len(placement.centers))
        if (found := self._measured(placement.centers, reach)).covered_share >= least:
            return found
        raise OutOfReachError(
            tr(
                "The permitted sites reach only about {0:.4g}% of the population within {1:,.7g}{2}, not "
                "{3:.4g}%. Raise the reach, permit more sites, or lower the share."
            ).format(100 * found.covered_share, reach, study.unit_name, 100 * share),
            study.unreachable(reach, placement),
        )
