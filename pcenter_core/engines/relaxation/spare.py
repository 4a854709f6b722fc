"""Putting to use the centers that the radius does not need."""

from __future__ import annotations

from functools import partial

from ...run.allocation import Allocator
from ...run.mean_search import MeanSearch
from ...run.run import Run
from ...spaces.space import ROUNDING, Placement
from ...spaces.study import Study
from .fewer import FewerSearch
from .ground import Measured

# Spare centers get this fraction of the search's effort. A radius is often proved at once where one remote
# place fixes it, which is just where they matter most, so they also get a least effort in any case.
_EFFORT_FRACTION = 0.2
_LEAST_EFFORT = 0.05
# Nominal seconds that any run spends on each vertex of the demand, to read, project and measure it.
_VERTEX_EFFORT = 1e-5
# The fraction of that effort which may go into showing that fewer centers are enough.
_FEWER_FRACTION = 0.3
# Where they happen to lower the radius by more than any measure's tolerance, the lower one is reported.
_NOTABLE_GAIN = 1e-3


class SpareCenters:
    def __init__(self, run: Run, study: Study, search_effort: float, seconds: float) -> None:
        self._run, self._study, self._seconds = run, study, seconds
        effort = search_effort + _VERTEX_EFFORT * len(study.problem.numbered_paths.xy)
        self._effort = max(_EFFORT_FRACTION * effort, _LEAST_EFFORT)

    def fewest_for(self, measured: Measured) -> int:
        """How many centers are found to reach the same radius."""
        run, count = self._run, len(measured.located.xy)
        if measured.true_radius == 0:
            return count
        search = FewerSearch(self._study.space, measured.placement, run.clock, run.seed)
        run.attempt(partial(search.run, _FEWER_FRACTION * self._effort), _FEWER_FRACTION * self._seconds)
        return min(len(self._no_worse(measured, search.placement).located.xy), count)

    def nearer(self, measured: Measured, p: int, allocator: Allocator) -> Measured:
        """A placement of up to p centers with the same radius, and a lower mean distance if one is found."""
        run, study, start, rest = self._run, self._study, measured.placement, 1 - _FEWER_FRACTION
        if p == 0 or measured.true_radius == 0:
            return measured
        max_radius = measured.true_radius / study.unit - study.radius_gain
        margin = study.projection_gap(start.radius)
        search = MeanSearch(run, study.space, start, max_radius, measured.farthest, margin)
        work = partial(search.run, allocator.sample.points, allocator.amounts, p, rest * self._effort)
        run.attempt(work, rest * self._seconds)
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
