"""From the end of the search to the final result, with spare centers put to use."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial

from ...engines.relaxation.bracket import ROUNDING, Bracket
from ...engines.relaxation.fewer import FewerSearch
from ...result import STOPPED, Result
from ...run.allocation import Allocator, map_order
from ...run.mean_search import MeanSearch
from ...spaces.space import Placement
from ...spaces.study import Study
from .results import Measured, result_of
from .run import Run

# Spare centers get this share of the search's effort. A radius is often proved at once where one remote place
# fixes it, which is just where they matter most, so they also get a few nominal seconds in any case.
_EFFORT_SHARE = 0.2
_LEAST_EFFORT = 0.05
# Nominal seconds that any run spends on each vertex of the demand, to read, project and measure it.
_VERTEX_EFFORT = 1e-5
# The part of that effort which may go into showing that fewer centers are enough.
_FEWER_SHARE = 0.3
# Where they happen to lower the radius by more than any measure's tolerance, the lower one is reported.
_NOTABLE_GAIN = 1e-3
# The share of the time limit that the search leaves for them, and the most that it leaves for measuring.
_TIME_SHARE = 0.04
_MOST_MEASURING_SHARE = 0.1


class Finisher:
    """Make it before the search, whose deadline it brings forward to leave time for itself."""

    def __init__(self, run: Run, study: Study) -> None:
        self._run, self._study, began = run, study, run.clock.elapsed
        self.allocator = Allocator(study)
        self._existing_figures = self.allocator.existing_figures()
        # Measuring before spare centers move, and again after, each takes about half as long as this did.
        remaining = max(run.clock.remaining, 0)
        measuring = min((run.clock.elapsed - began) / 2, _MOST_MEASURING_SHARE * remaining)
        self._seconds = measuring + (_TIME_SHARE * remaining if remaining < math.inf else 0.0)
        run.clock.deadline -= self._seconds + measuring

    def result(
        self,
        bracket: Bracket,
        measured: Measured,
        interruption: str | None,
        effort: float,
        results_left: int = 1,
        seeks_fewer: bool = True,
    ) -> Result:
        """`effort` is what the search took. The time that is left is shared among the `results_left`."""
        run, study = self._run, self._study
        run.clock.deadline += self._seconds
        self._seconds, enough = 0.0, len(measured.located.xy)
        if interruption != STOPPED and run.clock.remaining > 0 and measured.true_radius > 0:
            effort += _VERTEX_EFFORT * len(study.problem.numbered_paths.xy)
            effort, seconds = max(_EFFORT_SHARE * effort, _LEAST_EFFORT), run.clock.remaining / results_left
            if seeks_fewer:
                enough = self._enough(measured, _FEWER_SHARE * effort, _FEWER_SHARE * seconds)
            measured = self._nearer(
                measured, bracket.p, (1 - _FEWER_SHARE) * effort, (1 - _FEWER_SHARE) * seconds
            )
        located = measured.located
        order = map_order(study.problem.frame, located.xy)
        return replace(
            result_of(study, bracket, run.gap, interruption, measured),
            centers=located.xy[order],
            chosen=None if located.chosen is None else located.chosen[order],
            enough_centers=enough if seeks_fewer and enough < bracket.p else None,
            **self.allocator.allocate(located, measured.radius, order),
            **self._existing_figures,
        )

    def _enough(self, measured: Measured, effort: float, seconds: float) -> int:
        run, space = self._run, self._study.space
        search = FewerSearch(space, measured.placement, run.clock, run.seed)
        run.attempt(partial(search.run, effort), seconds)
        return min(len(self._no_worse(measured, search.placement).located.xy), len(measured.located.xy))

    def _nearer(self, measured: Measured, p: int, effort: float, seconds: float) -> Measured:
        """A placement of up to p centers with the same radius, and a lower mean distance if one is found."""
        run, study, start = self._run, self._study, measured.placement
        points, amounts = self.allocator.sample.points, self.allocator.amounts
        if p == 0:
            return measured
        max_radius = measured.true_radius / study.unit - study.radius_gain
        margin = study.projection_gap(start.radius)
        search = MeanSearch(study.space, start, max_radius, measured.farthest, margin, run.clock, run.seed)
        run.attempt(partial(search.run, points, amounts, p, effort), seconds)
        return self._no_worse(measured, search.placement)

    def _no_worse(self, measured: Measured, placement: Placement) -> Measured:
        """With the other placement if its true radius is no larger."""
        if placement is measured.placement:
            return measured
        study, located = self._study, self._study.locate(placement)
        # The same peak, found among other centers, may differ in its last digits. That takes only a small
        # part of what the reported radius already allows for rounding.
        tie = min(ROUNDING / 10 * measured.true_radius, study.radius_gain * study.unit / 4)
        radius, farthest = study.true_radius(located.placement, measured.true_radius)
        if radius > measured.true_radius + tie:
            return measured
        if radius < measured.true_radius * (1 - _NOTABLE_GAIN):
            return Measured(
                placement, located, radius, farthest, radius + measured.radius - measured.true_radius
            )
        return measured._replace(placement=placement, located=located)
