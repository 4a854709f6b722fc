"""Many centers at once: ever smaller covers of a sample of the demand, each then fitted to all of it.

A local search moves centers only a little, so it cannot move them from one arm of a region to another.
See "The search" in docs/method.md.
"""

from __future__ import annotations

import math

import numpy as np

from ...arrays import Floats, no_points
from ...covering.row_weighting import RowWeighting
from ...spaces.space import LocalSearch, Placement, Space
from . import tuning


class SampleSearch:
    """With few enough demand points, the sample is all of them."""

    def __init__(self, space: Space, p: int, local_search: LocalSearch, rng: np.random.Generator) -> None:
        self._space, self._p, self._local_search, self._rng = space, p, local_search, rng
        is_whole = space.point_count <= min(tuning.SPARSE_POINTS_PER_CENTER * p, tuning.LARGEST_SAMPLE)
        self._spacing = 0.0 if is_whole else tuning.SAMPLE_SPACING
        # Among finitely many radii, the last steps are from one to the next.
        self._is_exact = is_whole or space.has_candidates
        self._points, self._sites, self._centers = np.empty((0, 3)), no_points(), no_points()
        self._weights: Floats = np.empty(0)
        self._swaps: RowWeighting | None = None
        self._effort = self._radius = 0.0
        self._sampled_at = self._covered_at = math.inf
        self._step, self._has_failed = tuning.FIRST_SAMPLE_STEP, False
        self._steps_allowed = self._steps_left = float(tuning.SAMPLE_SWAPS_PER_CENTER * p)
        # Along roads each point takes a shortest-path search, so a sample would have too many.
        self._is_spent = p < tuning.LEAST_P_FOR_SAMPLES or space.backups > 0 or space.point_effort > 0

    @property
    def effort(self) -> float:
        return self._effort + self._local_search.effort

    def can_beat(self, best: Placement) -> bool:
        """False once the finest sample has failed, or the radius is already about that of a honeycomb."""
        sites = max(self._p + len(self._space.existing), 1)
        by_area = math.sqrt(self._space.weighted_area / (math.pi * sites))
        return not self._is_spent and best.radius > tuning.HONEYCOMB_RADIUS * by_area

    def move(self, best: Placement) -> None:
        radius = min(self._covered_at, best.radius) / (1 + self._step)
        if self._swaps is None or radius < self._radius:
            self._swaps = self._swaps_at(radius, best)
        if (swaps := self._swaps) is None:
            return
        steps = swaps.run(tuning.SWAPS_PER_MOVE, self._local_search.clock)
        self._effort, self._steps_left = self._effort + steps * swaps.step_effort, self._steps_left - steps
        if swaps.fewest_missed and self._steps_left > 0:
            return
        self._weights, self._centers, self._swaps = swaps.weights, self._sites[swaps.closest], None
        cover = self._local_search.measure(self._centers)
        self._local_search.keep(cover)
        is_easy = not self._has_failed and self._steps_left > self._steps_allowed * (
            1 - tuning.EASY_SWAP_FRACTION
        )
        if not is_easy:
            self._local_search.fit(cover, best.radius)
        if swaps.fewest_missed:
            self._back_off()
            return
        if is_easy:
            self._step = min(2 * self._step, tuning.LARGEST_SAMPLE_STEP)
        else:
            self._step = min(self._step, tuning.FIRST_SAMPLE_STEP)
        if self._is_exact and not is_easy:
            self._covered_at = math.inf
            self._add(cover.peaks.points[cover.peaks.values > self._radius])
        else:
            self._covered_at = self._radius

    def _add(self, points: Floats) -> None:
        self._points = np.vstack([self._points, points])
        self._weights = np.r_[self._weights, np.full(len(points), self._weights.mean())]

    def _take_sample(self, radius: float) -> None:
        self._points = self._space.spread(radius, self._spacing, tuning.LARGEST_SAMPLE)
        self._weights, self._sampled_at = np.ones(len(self._points)), radius
        self._effort += 2e-5 * len(self._points)

    def _back_off(self) -> None:
        """After a failure, halves the step and allows more swaps. Past the least step, refines the sample."""
        self._step, self._has_failed = self._step / 2, True
        self._steps_allowed *= tuning.SAMPLE_SWAPS_GROWTH
        if self._is_exact:
            self._covered_at = math.inf
        if self._step >= tuning.LEAST_SAMPLE_STEP:
            return
        if self._is_exact:
            self._step = tuning.LEAST_GAIN
        elif len(self._points) < tuning.LARGEST_SAMPLE * tuning.SAMPLE_REFINEMENT**2:
            self._spacing, self._sampled_at = self._spacing * tuning.SAMPLE_REFINEMENT, math.inf
            self._covered_at, self._step = math.inf, tuning.FIRST_SAMPLE_STEP
            self._steps_allowed = tuning.SAMPLE_SWAPS_PER_CENTER * self._p
        else:
            self._is_spent = True

    def _swaps_at(self, radius: float, best: Placement) -> RowWeighting | None:
        """The swaps among the circles of this radius, from the last cover. None if there are none to make."""
        space = self._space
        if math.isinf(self._sampled_at):
            self._centers = best.centers
        if radius < self._sampled_at * tuning.RESAMPLED_RADIUS:
            self._take_sample(radius)
        is_uncovered = space.is_uncovered(self._points, radius)
        points = self._points[is_uncovered]
        self._effort += 0.002
        if len(points) == 0 or (
            not space.has_candidates and space.workload(points, radius) > tuning.LARGEST_PRICED_WORKLOAD
        ):
            self._is_spent = True
            return None
        with self._local_search.clock.interruptible():
            circles = space.circles(points, radius)
        self._effort += 3e-7 * circles.matrix.nnz + 1e-5 * len(points)
        if not circles.matrix.getnnz(axis=0).all():
            self._is_spent = self._step <= tuning.LEAST_GAIN
            self._back_off()
            return None
        self._points, self._weights = points, self._weights[is_uncovered]
        self._radius, self._sites, self._steps_left = radius, circles.sites, self._steps_allowed
        chosen = self._rng.integers(len(circles.sites), size=self._p)
        matches = self._local_search.nearest_equivalents(self._centers, circles.sites)
        chosen[np.flatnonzero(matches >= 0)] = matches[matches >= 0]
        return RowWeighting(circles.matrix, chosen, self._weights, self._rng)
