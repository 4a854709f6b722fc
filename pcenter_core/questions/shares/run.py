"""A run about a share: its population, its progress reports, and the way to a `Result`."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from ...engines.prices.cover import MaximalCover, Priced
from ...engines.prices.loops import Incumbent, ShareLoop, measured
from ...model.problem import Problem
from ...result import PROVEN, RUNNING, STOPPED, Result
from ...run.allocation import Allocator, map_order
from ...run.mean_search import MeanSearch
from ...spaces.travel import Purpose, population_of
from ..common.run import Run

# The share of the time limit that the search leaves for spare centers and the last measurements.
_FINISHING_SHARE = 0.05
# Nominal seconds for lowering the mean distance.
_MEAN_EFFORT = 0.05


class ShareRun:
    def __init__(self, run: Run, problem: Problem) -> None:
        # Any distortion could change who is reached, so the space is asked to be exact.
        self.run, self.study = run, run.study(problem, 0.0, Purpose(is_share=True))
        self.population = population_of(self.study)
        self._allocator = Allocator(self.study)
        self._existing_figures = self._allocator.existing_figures()
        self._spared = _FINISHING_SHARE * run.clock.deadline if run.clock.deadline < math.inf else 0.0
        run.clock.deadline -= self._spared

    def cover(self) -> MaximalCover:
        return MaximalCover(self.population, self.run.solver, self.run.clock, self.run.seed)

    def require_gap(self) -> None:
        self.run.require_gap(self.population.is_finite)

    def narrow(self, loop: ShareLoop, snapshot: Callable[[], Result], rounds: float = math.inf) -> str | None:
        """Runs the loop with progress reports, and returns what interrupted it, if anything."""
        self.follow(loop, snapshot)
        with self.run.solver:
            return self.run.attempt(partial(loop.run, rounds))

    def follow(self, loop: ShareLoop, snapshot: Callable[[], Result]) -> None:
        self.run.follow(
            lambda: (len(loop.best.centers), loop.best.reach, loop.best.share, loop.bound), snapshot
        )

    def status(self, loop: ShareLoop, interruption: str | None) -> str:
        return PROVEN if loop.is_closed else interruption or self.study.unsettled

    def report(self, best: Incumbent, p: int) -> Result:
        """The placement's end of the bracket. The question adds its bound."""
        problem = self.study.problem
        return Result(
            p,
            best.located.xy,
            best.reach,
            0.0,
            RUNNING,
            float(best.reach / problem.weights[problem.is_demand].min()),
            existing=problem.existing,
            plane=self.study.plane,
            seconds=self.run.clock.elapsed,
            chosen=best.located.chosen,
            covered_share=best.share,
        )

    def result(self, best: Incumbent, p: int, status: str) -> Result:
        run, study = self.run, self.study
        run.clock.on_check = None
        run.clock.deadline += self._spared
        self._spared = 0.0
        if not best.is_measured:
            best = replace(
                best, share=max(best.share, self.population.share_within(best.located, best.reach))
            )
        if status != STOPPED and run.clock.remaining > 0 and p > 0:
            best = self._nearer(best, p)
        located = best.located
        order = map_order(study.problem.frame, located.xy)
        return replace(
            self.report(best, p),
            status=status,
            centers=located.xy[order],
            chosen=None if located.chosen is None else located.chosen[order],
            notes=tuple(study.notes(located)),
            **self._allocator.allocate(located, math.inf, order),
            **self._existing_figures,
        )

    def _nearer(self, best: Incumbent, p: int) -> Incumbent:
        """With spare centers put to use, if that is measured to cost none of the share."""
        run, study, start = self.run, self.study, best.located.placement
        if len(best.located.xy) == p and start.radius * study.unit > best.reach:
            return best
        max_radius = best.reach / study.unit - study.radius_gain
        search = MeanSearch(study.space, start, max_radius, start.farthest, -1.0, run.clock, run.seed)
        sample, amounts = self._allocator.sample, self._allocator.amounts
        # Where some demand is missed, a swap would trade it for other demand, so centers are only added.
        run.attempt(
            partial(search.run, sample.points, amounts, p, _MEAN_EFFORT * (start.radius <= max_radius))
        )
        if search.placement is start:
            return best
        found = measured(self.population, search.placement.centers, best.reach)
        return found if found.share >= best.share else best


def priced_certificate(**proofs: Priced | None) -> dict[str, Any] | None:
    """The prices behind each claim that has any. The exact solver leaves none."""
    return {claim: {"share_prices": proof.certificate()} for claim, proof in proofs.items() if proof} or None
