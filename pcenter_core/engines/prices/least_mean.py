"""The least mean for p centers, by Lagrangian relaxation with column generation.

Each round improves the prices and the plan on a pool of sites. It then surveys all permitted sites, which
gives the bound and the next pool. See "The least mean" in docs/method.md.
"""

from __future__ import annotations

import math
from dataclasses import replace
from itertools import islice
from operator import attrgetter, itemgetter
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints, distinct_points, is_among, no_points
from ...covering.median.prices import Solution, largest, pricings
from ...covering.median.program import least_sum
from ...covering.median.swaps import Swaps
from ...covering.median.table import Table
from ...errors import PCenterError
from ...model.goals.goal import EXACT_GAP
from ...model.goals.least_mean import LEAST_MEAN
from ...model.model import Model
from ...result import RUNNING, Result
from ...run.bracket import Bracket
from ...run.engine import Engine
from ...run.run import Run
from ...spaces.starts import first_placement, with_enough_sites
from ...spaces.study import Located
from ...spaces.surface.trips import MOST_PARTS
from ...spaces.travel import Purpose, trips_of
from ...spaces.trips import SUM_ROUNDING, Survey, Trips
from ...translation import tr
from ..relaxation.bracket import RadiusBracket
from ..relaxation.radius_loop import RadiusLoop
from .engine import counts_in_time

# With n cells to a center the bound is about 2.4 / n too low. So 7 / gap of them use a third of the gap.
_PARTS_PER_CENTER, _LEAST_PARTS = 7.0, 2_000
# The pool has so many sites for each center, and more while its table has fewer pairs than this.
_POOL_PER_CENTER, _POOL_PAIRS = 6, 1_200_000
# A site's row of that table holds about as many parts as so many centers serve.
_SERVICE_AREAS_PER_ROW = 3
# In one round a price may rise by this factor, and by this fraction of the mean price.
_PRICE_RISE, _LEAST_RISE = 1.25, 0.1
# Prices are improved by so many runs of steps between two surveys.
_RUNS_PER_ROUND = 4
# A survey may overstate what sites collect by this fraction of the gap.
_SURVEY_TOLERANCE = 0.08
# Swaps look at so many of the sites that collect most, for each center.
_OPTIONS_PER_CENTER, _LEAST_OPTIONS = 4, 40
# The first descent has no prices to choose its sites by, so it looks at more.
_LEAST_FIRST_OPTIONS = 160
# A table lists a part's costs below its limit, which is this factor above a cost that must be listed.
_HEADROOM = 1.05
# A limit that proved too low rises by at most this factor, since the true cost may be infinite.
_LIMIT_RISE = 4
# A part's second least cost counts up to so many times its least cost or its price, to keep tables sparse.
_SECOND_CAP = 3
# A first price is this times the mean cost in the service area, which comes near to the area's radius.
_FIRST_PRICE = 1.3
# The exact solver aims at this fraction of the gap, so that rounding cannot leave it just short.
_SOLVED_GAP = 0.999
# Each descent of a round sets out from the best choice with this fraction of its sites drawn anew.
_DRAWN_FRACTIONS = (1.0, 1.0, 0.5, 0.3, 0.3, 0.15, 0.15)
# A round is fruitless if it closes less than this fraction of the gap. After so many in a row the exact
# solver takes over, if it can, and after so many more the run ends.
_LEAST_GAIN, _ROUNDS_BEFORE_SOLVING, _ROUNDS_BEFORE_ENDING = 0.01, 3, 30
# An exact solver takes hours and gigabytes on more pairs. It first gets those within this many prices.
_MOST_SOLVED_PAIRS, _SOLVED_RISE = 200_000, 1.1


class Incumbent(NamedTuple):
    located: Located
    radius: float
    mean_distance: float


class LeastMeanEngine(Engine[Incumbent]):
    """The bracket is in the caller's units, and its proof holds the prices."""

    goal = LEAST_MEAN
    bracket: Bracket[Incumbent, Floats | None]

    def __init__(self, model: Model, run: Run, trips: Trips, p: int, start: Floats) -> None:
        super().__init__(model, run, trips.study)
        self._trips, self._rng = trips, np.random.default_rng([run.seed, p, 6])
        first = self._measured(first_placement(self.study.space, start, p).centers)
        self.bracket = Bracket(p, first, attrgetter("mean_distance"), 0.0, None)
        self._solution, self._fruitless = Solution(np.empty(0), np.empty(0)), 0
        pairs = _SERVICE_AREAS_PER_ROW * len(trips.parts.amounts)
        self._pool_size = _POOL_PER_CENTER * p + _POOL_PAIRS * max(p, 1) // pairs
        self._pool = self._rng.permutation(trips.sites)
        # Higher limits for the parts whose cost in some plan was above their limit, and so understated.
        self._understated = np.zeros(len(trips.parts.amounts))

    @classmethod
    def start(cls, model: Model, run: Run) -> list[LeastMeanEngine]:
        study = run.study(model.problem, math.inf, Purpose(is_share=True))
        part_count = _PARTS_PER_CENTER * model.counts[-1] / max(run.gap, EXACT_GAP)
        trips = trips_of(study, int(np.clip(part_count, _LEAST_PARTS, MOST_PARTS)))
        if run.gap == 0 and not trips.is_exact:
            raise PCenterError(
                tr(
                    "For the least mean, a gap of 0 needs demand of at most {:,} points, with candidate "
                    "sites or along roads. Give a small gap such as 0.001."
                ).format(MOST_PARTS)
            )
        centers, engines = run.starting_sites(study, model.counts[0]), []
        for p in counts_in_time(model, run):
            engines.append(cls(model, run, trips, p, centers))
            centers = engines[-1]._centers
        return engines

    def advance(self) -> None:
        bracket = self.bracket
        before = bracket.value - bracket.bound
        with self.run.clock.interruptible():
            if math.isinf(bracket.value):
                self._find_a_way()
            elif not self._is_closed:
                self._round()
        self._fruitless = (
            0 if bracket.value - bracket.bound < (1 - _LEAST_GAIN) * before else self._fruitless + 1
        )
        self.is_over |= self._is_closed or self._fruitless >= _ROUNDS_BEFORE_ENDING

    def plan(self) -> Incumbent:
        return self.bracket.incumbent

    def measured_plan(self, interruption: str | None) -> Incumbent:
        plan = self.bracket.incumbent
        if math.isinf(plan.mean_distance):
            self.study.require_answer(plan.located.placement, 0.0, self.bracket.p)
        return plan._replace(radius=self.study.true_radius(plan.located.placement)[0])

    def stated(self, result: Result, plan: Incumbent) -> Result:
        study, placement, prices = self.study, plan.located.placement, self.bracket.proof
        result = self.goal.with_bound(replace(result, mean_distance=plan.mean_distance), self.bracket.bound)
        if result.status == RUNNING:
            return result
        return replace(
            result,
            distance=study.plain_distance(placement, plan.radius),
            farthest=study.demand_xy(placement.farthest),
            certificate=None if prices is None else {"bound": {"mean_prices": self._trips.evidence(prices)}},
        )

    def is_proven(self, result: Result) -> bool:
        return self._is_closed or super().is_proven(result)

    @property
    def _centers(self) -> Floats:
        return self.bracket.incumbent.located.placement.centers

    @property
    def _is_closed(self) -> bool:
        value, bound, trips = self.bracket.value, self.bracket.bound, self._trips
        # Rounding widens both ends, and must not keep an exact answer from its proof.
        rounding = 4 * trips.error * (trips.is_exact and self.model.problem.input_error == 0)
        return value <= bound * (1 + max(self.run.gap, EXACT_GAP)) + rounding

    def _measured(self, centers: Floats) -> Incumbent:
        study = self.study
        located = study.locate(study.space.measure(centers, floor=0.9))
        return Incumbent(located, study.quick_radius(located.placement), self._trips.mean(located))

    def _find_a_way(self) -> None:
        """To give all the people a way to some site is a covering problem, which the relaxation decides."""
        run, p = self.run, self.bracket.p
        study = run.study(self.model.problem.populated(), math.inf, Purpose())
        radius = RadiusBracket(study.space, p, first_placement(study.space, no_points(), p))
        longest = study.bound_for(math.inf)
        RadiusLoop(radius, lambda value: longest * (value > longest), run.solver, run.clock, run.seed).run()
        study.require_answer(radius.incumbent, radius.bound, p)
        self.bracket.offer(self._measured(self._sites_at(study.locate(radius.incumbent))))

    def _sites_at(self, located: Located) -> Floats:
        """Centers of another study, as sites of this one. Candidates may share their coordinates."""
        if located.chosen is None:
            return self.study.sites_at(located.xy)
        return self.study.space.candidate_sites[np.searchsorted(self.model.problem.permitted, located.chosen)]

    def _round(self) -> None:
        trips, bracket, p = self._trips, self.bracket, self.bracket.p
        is_first = len(self._solution.prices) == 0
        if is_first and p:
            self._first_descent()
        centers = self._centers
        owners, first, second = self._two_nearest(centers)
        if not first.any():  # no plan is better, and there is nothing to price
            self.is_over = True
            return
        prices = (
            _first_prices(trips.parts.amounts, owners, first, second) if is_first else self._solution.prices
        )
        highest = np.maximum(_PRICE_RISE * prices + _LEAST_RISE * prices.mean(), second)
        limits = np.maximum.reduce([trips.parts.reaches(highest), _HEADROOM * second, self._understated])
        # The sites that have uses come first in the pool, so that those carry over.
        used = centers if is_first else self._pool[: len(self._solution.uses)]
        pool = distinct_points(used, centers, self._pool[: self._pool_size])
        uses = np.zeros(len(pool))
        uses[: len(distinct_points(used))] = 1 if is_first else self._solution.uses
        table = trips.table(pool, limits)
        base, collected = self._price(table, self._solution._replace(prices=prices, uses=uses), highest)
        self._pool = pool  # the uses now belong to it, even if the turn is cut short
        if p:
            self._search(pool, table, limits, collected)

        # While the gap is wide, a rough survey finds better sites as well as a fine one.
        prices, gap = self._solution.prices, max(self.run.gap * bracket.value, bracket.value - bracket.bound)
        tolerance = _SURVEY_TOLERANCE * gap
        survey = trips.survey(prices, p, collected, tolerance) if p else Survey(0.0, pool, collected)
        bracket.tighten(trips.true_bound(base - survey.most, prices, p), prices)
        self._refill(pool, collected, survey)
        if p and trips.is_exact and self._fruitless >= _ROUNDS_BEFORE_SOLVING and not self._is_closed:
            self._solve(prices, base - survey.most, survey)

    def _first_descent(self) -> None:
        """The first centers were placed for the worst trip, and would give poor first prices."""
        centers, p = self._centers, self.bracket.p
        sample = distinct_points(centers, self._pool[: _OPTIONS_PER_CENTER * p + _LEAST_FIRST_OPTIONS])
        limits = _HEADROOM * self._two_nearest(centers)[2]
        swaps = self._swaps(self._trips.table(sample, limits), limits)
        found = swaps.descended(np.arange(len(distinct_points(centers))), np.arange(len(sample)), p)
        self._offer(sample[found], limits)

    def _two_nearest(self, centers: Floats) -> tuple[Ints, Floats, Floats]:
        """Each part's nearest site, and its two least costs. The second is capped."""
        sites = np.vstack([centers, self.study.space.existing])
        first, prices = self._trips.nearest(sites), self._solution.prices
        limits = _SECOND_CAP * np.maximum(first, prices if len(prices) else first.mean()) + 1e-300
        return self._trips.table(sites, limits).two_nearest(limits)

    def _swaps(self, table: Table, limits: Floats) -> Swaps:
        return Swaps(table, self._trips.parts.amounts, self._fallback(limits), self.run.clock)

    def _fallback(self, limits: Floats) -> Floats:
        """What each part costs without a new center: its trip from an existing site, up to its limit."""
        return self._trips.table(self.study.space.existing, limits).two_nearest(limits)[1]

    def _price(self, table: Table, start: Solution, highest: Floats) -> tuple[float, Floats]:
        """Keeps the best prices of some runs. Returns the sum of amount times price less what the existing
        sites collect, and what each site of the table collects."""
        parts, p, reaches = self._trips.parts, self.bracket.p, self._trips.parts.reaches(highest)
        table = table.where(table.costs < reaches[table.parts])
        existing, found = self._trips.table(self.study.space.existing, reaches), []
        for solution, collected in islice(
            pricings(parts, table, existing, p, start, highest), _RUNS_PER_ROUND
        ):
            base = float(parts.amounts @ solution.prices - parts.collected(existing, solution.prices).sum())
            found.append((base - collected[largest(collected, p)].sum(), base, solution, collected))
        _, base, self._solution, collected = max(found, key=itemgetter(0))
        return base, collected

    def _search(self, pool: Floats, table: Table, limits: Floats, collected: Floats) -> None:
        """Descends from draws of the sites in use, and crosses what that finds with the incumbent."""
        swaps, uses, p = self._swaps(table, limits), self._solution.uses, self.bracket.p
        chosen: Ints = np.flatnonzero(is_among(pool, self._centers))
        best = chosen
        options = np.union1d(
            largest(collected, _OPTIONS_PER_CENTER * p + _LEAST_OPTIONS), np.flatnonzero(uses)
        )
        worth = float(np.average(collected, weights=uses))
        for fraction in _DRAWN_FRACTIONS:
            kept = self._rng.permutation(best)[: int((1 - fraction) * p)]
            odds = np.where(np.isin(np.arange(len(pool)), kept), np.inf, uses / self._rng.random(len(pool)))
            drawn = largest(odds, min(p, np.count_nonzero(odds)))
            better, worse = sorted([best, swaps.descended(drawn, options, p)], key=swaps.total)
            crossed = swaps.crossed(better, worse, worth)
            best = min(
                better,
                crossed if len(crossed) == p else swaps.descended(crossed, options, p),
                key=swaps.total,
            )
        if swaps.total(best) < swaps.total(chosen):
            self._offer(pool[swaps.descended(best, np.arange(len(pool)), p)], limits)

    def _offer(self, centers: Floats, limits: Floats) -> None:
        trips = self._trips
        costs = trips.nearest(np.vstack([centers, self.study.space.existing]))
        raised = np.minimum(_HEADROOM * costs, _LIMIT_RISE * limits)
        self._understated = np.where(costs > limits, raised, self._understated)
        self.bracket.offer(self._measured(trips.refined(centers)))

    def _refill(self, pool: Floats, collected: Floats, survey: Survey) -> None:
        """The pool keeps the sites in use and its better half, and draws others that collect much."""
        uses = self._solution.uses
        used, half = np.flatnonzero(uses), self._pool_size // 2
        best = largest(survey.values, 4 * half)
        ranks = np.argsort(np.argsort(-survey.values[best])) + 1
        drawn = best[np.argsort(ranks * self._rng.exponential(size=len(best)))]
        self._pool = distinct_points(pool[used], pool[largest(collected, half)], survey.sites[drawn])
        self._solution = self._solution._replace(uses=uses[used])

    def _solve(self, prices: Floats, bound: float, survey: Survey) -> None:
        """The prices rule most sites out of any better plan, and the exact solver decides the rest."""
        trips, bracket, p, run = self._trips, self.bracket, self.bracket.p, self.run
        amounts, most = trips.parts.amounts, bracket.value / (1 + _SOLVED_GAP * run.gap)
        # With a site forced open, the bound rises by how much less it collects than the p-th best.
        last = survey.values[largest(survey.values, p)].min()
        sites = survey.sites[bound + last - survey.values <= most * (1 + EXACT_GAP)]
        if len(sites) * len(amounts) / p > _MOST_SOLVED_PAIRS:
            return
        # To charge no part more than its limit only lowers the sum. Limits that mattered are then raised.
        limits = np.maximum(_SOLVED_RISE * prices + _LEAST_RISE * prices.mean(), self._understated)
        table = trips.table(sites, limits)
        fallback = self._fallback(limits)
        chosen = least_sum(table, amounts, fallback, p, run.solver, run.clock)
        least = float(amounts @ table.take(chosen).two_nearest(fallback)[1])
        self._offer(with_enough_sites(self.study.space, sites[chosen]), limits)
        bracket.tighten(min(most, least) * (1 - SUM_ROUNDING) - trips.error, prices)
        self.is_over = least >= most or not (self._understated > limits).any()


def _first_prices(amounts: Floats, owners: Ints, first: Floats, second: Floats) -> Floats:
    """Good prices are about the radius of a part's service area, and lie between its two least costs."""
    means = np.bincount(owners + 1, amounts * first) / np.maximum(np.bincount(owners + 1, amounts), 1e-300)
    return np.clip(np.where(means > 0, _FIRST_PRICE * means, np.inf)[owners + 1], first, (first + second) / 2)
