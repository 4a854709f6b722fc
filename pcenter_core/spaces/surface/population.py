"""Shares in straight lines: measured on the ground, and bounded over the points themselves or over a grid."""

from __future__ import annotations

from abc import abstractmethod
from functools import cached_property

import numpy as np
from scipy.sparse import vstack

from ...arrays import Floats
from ...clock import Clock
from ...covering.maximal.choice import Choice
from ..apportionment import Apportionment
from ..population import CLEARANCE, SHARE_ROUNDING, Cells, PointCells, Population, least_reach
from ..study import TIE, Located
from .study import SurfaceStudy

# Circles are listed only up to about so many pairs of a circle and a point inside it.
_MOST_LISTED_PAIRS = 4_000_000
# A point has about one deepest overlap for so many points in reach of it.
_POINTS_PER_OVERLAP = 4
# Over lines and areas, the reach for a share is found to this relative precision, in at most so many steps.
_REACH_PRECISION = 2e-4
_MOST_REACH_STEPS = 12
# That search also ends if the share is exceeded by at most this fraction of it, or of the rest if smaller.
_SPARE_FRACTION = 5e-4


class SurfacePopulation(Population):
    study: SurfaceStudy

    def __init__(self, study: SurfaceStudy) -> None:
        self.study, self._apportionment = study, Apportionment(study.problem)
        held = self._apportionment
        self.is_finite = not held.shapes
        self._points = np.column_stack([study.to_space(held.points), held.point_weights / study.weight_scale])
        labels = {"geometries": held.point_geometries, "parts": held.point_ranks}
        self._exact = _Points(study, self._points, held.point_shares, labels)

    def share_within(self, located: Located, reach: float) -> float:
        return self._apportionment.share_within(self._sites(located), reach)

    def reach_for(self, located: Located, share: float, clock: Clock) -> float:
        held, sites = self._apportionment, self._sites(located)
        if self.is_finite:
            return least_reach(held.point_services(sites), held.point_shares, share)
        study = self.study
        services = study.space.distances(study.to_space(sites), self._rough.points) * study.unit
        low, high, aim = 0.0, study.quick_radius(located.placement) * (1 + 3 * _REACH_PRECISION), share
        spare = _SPARE_FRACTION * min(share, 1 - share)
        for step in range(_MOST_REACH_STEPS):
            # The cells suggest a reach. Their error there corrects the share that they are asked for next.
            trial = least_reach(services, self._rough.shares, aim)
            if not low < trial < high or step >= _MOST_REACH_STEPS // 2:
                trial = (low + high) / 2
            trial = float(np.clip(trial, low * (1 + _REACH_PRECISION / 2), high * (1 - _REACH_PRECISION / 2)))
            found = held.share_within(sites, trial)
            low, high = (low, trial) if found >= share - SHARE_ROUNDING else (trial, high)
            aim = float(self._rough.shares[services <= trial].sum()) + share - found + spare / 2
            if high - low <= _REACH_PRECISION * high or 0 <= found - share <= spare:
                break
            if high == trial and clock.is_over:
                break
        return high

    def cells(self, reach: float, level: int) -> Cells:
        if self.is_finite and self._can_list(reach):
            return self._exact
        return self._grid(reach, level)

    @abstractmethod
    def _grid(self, reach: float, level: int) -> Cells:
        """The cells where circles cannot be listed."""

    @cached_property
    def _rough(self) -> Cells:
        """As fine as the first level goes."""
        return self._grid(0.0, 0)

    def _sites(self, located: Located) -> Floats:
        return np.vstack([located.xy, self.study.problem.existing])

    def _can_list(self, reach: float) -> bool:
        space, points, most = self.study.space, self._points, _MOST_LISTED_PAIRS
        radius = self.study.bound_for(reach * TIE)
        if space.candidates is not None:
            return space.pair_count(space.candidates.xy, points, radius, most) <= most
        if space.pair_count(points, points, 2 * radius, most) > most:
            return False
        depths = space.index(points[:, :2]).within(points[:, :2], radius / points[:, 2]).getnnz(axis=0)
        return bool((depths + depths**2.0 / _POINTS_PER_OVERLAP).sum() <= most)


class _Points(PointCells):
    _study: SurfaceStudy

    def settled(self, centers: Floats, reach: float) -> Floats:
        centers = self._centered(centers, reach)
        return self._sure(centers, reach) if self._study.problem.input_error and len(centers) else centers

    def _sure(self, centers: Floats, reach: float) -> Floats:
        """Circles are listed wider by the input's error, and measured narrower. Swaps win back the loss."""
        study, space = self._study, self._study.space
        radius, sites = reach / study.unit, np.vstack([centers, space.existing])
        room = 1 - CLEARANCE - study.radius_gain * self.points[:, 2] / space.demand.heaviest / radius
        points, population = self.points[room > 0], self.shares[room > 0]
        points[:, 2] /= room[room > 0]
        if len(points) == 0:
            return centers
        listed = self.reached(sites, reach).getnnz(axis=0) > 0
        if np.count_nonzero(space.distances(sites, points) <= radius) == np.count_nonzero(listed):
            return centers
        circles = space.circles(points, radius)
        matrix = vstack([space.covered(centers, points, radius).T, circles.matrix], format="csr")
        choice = Choice(matrix, population * space.is_uncovered(points, radius), Clock(), range(len(centers)))
        choice.descend()
        return np.vstack([centers, circles.sites])[choice.rows]

    def _centered(self, centers: Floats, reach: float) -> Floats:
        """Circles are listed a little too wide, so a listed site may just miss a point on its rim."""
        study, space, moved = self._study, self._study.space, centers.copy()
        if space.has_candidates or len(centers) == 0:
            return centers
        sites = np.vstack([centers, space.existing])
        reached = self.points[
            space.distances(sites, self.points) <= space.widened(study.bound_for(reach * TIE), self.points)
        ]
        owners = space.index(sites).nearest(reached[:, :2])[1]
        safe = (reach / study.unit - study.radius_gain) * (1 - CLEARANCE)
        for center in np.unique(owners[owners < len(centers)]):
            own = reached[owners == center]
            options = np.vstack([space.nearest_permitted(space.middle_of(own[:, :2])[None]), centers[center]])
            if safe > 0 and space.distances(options[:1], own).max() > safe:
                circles = space.circles(own, safe)
                options = np.vstack([options, circles.sites[circles.matrix.getnnz(axis=1) == len(own)][:1]])
            moved[center] = options[np.argmin([space.distances(site[None], own).max() for site in options])]
        return moved
