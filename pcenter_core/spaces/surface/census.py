"""Shares in straight lines: measured on the ground, and bounded over the points themselves or over a grid."""

from __future__ import annotations

from abc import abstractmethod
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from ...arrays import Floats
from ..census import SHARE_ROUNDING, TIE, Cells, Census, PointCells, least_reach
from ..holdings import Holdings
from ..study import Located
from .study import SurfaceStudy

# Circles are listed while they have about so many points within them in all.
_MOST_LISTED_PAIRS = 4_000_000
# So many points tell how crowded all of them are.
_CROWD_SAMPLE = 1_000
# A point has about one deepest overlap for so many points in reach of it.
_POINTS_PER_OVERLAP = 4
_CLEARANCE = 1e-10
# Over lines and areas, the reach for a share is found to this relative precision, in at most so many steps.
_REACH_PRECISION = 2e-4
_MOST_REACH_STEPS = 12
# Or until it has at most this part too much of the share, or too little of the rest.
_SPARE_SHARE = 5e-4


class SurfaceCensus(Census):
    study: SurfaceStudy

    def __init__(self, study: SurfaceStudy) -> None:
        self.study, self._holdings = study, Holdings(study.problem)
        held = self._holdings
        self.is_finite = not held.shapes
        self._points = np.column_stack([study.to_space(held.points), held.point_weights / study.weight_scale])
        labels = {"geometries": held.point_geometries, "parts": held.point_ranks}
        self._exact = _Points(study, self._points, held.point_shares, labels)

    def share_within(self, located: Located, reach: float) -> float:
        return self._holdings.share_within(self._sites(located), reach)

    def reach_for(self, located: Located, share: float) -> float:
        held, sites = self._holdings, self._sites(located)
        if self.is_finite:
            return least_reach(held.point_services(sites), held.point_shares, share)
        services = (
            self.study.space.distances(self.study.to_space(sites), self._rough.points) * self.study.unit
        )
        low, high, aim = 0.0, self.study.quick_radius(located.placement) * (1 + 3 * _REACH_PRECISION), share
        spare = _SPARE_SHARE * min(share, 1 - share)
        for step in range(_MOST_REACH_STEPS):
            # The cells say where to measure, and what that finds corrects the share asked of them.
            trial = least_reach(services, self._rough.population, aim)
            if not low < trial < high or step >= _MOST_REACH_STEPS // 2:
                trial = (low + high) / 2
            trial = float(np.clip(trial, low * (1 + _REACH_PRECISION / 2), high * (1 - _REACH_PRECISION / 2)))
            found = held.share_within(sites, trial)
            low, high = (low, trial) if found >= share - SHARE_ROUNDING else (trial, high)
            aim = float(self._rough.population[services <= trial].sum()) + share - found + spare / 2
            if high - low <= _REACH_PRECISION * high or 0 <= found - share <= spare:
                break
        return high

    def cells(self, reach: float, level: int) -> Cells:
        if self.is_finite and self._listed_pairs(reach) <= _MOST_LISTED_PAIRS:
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

    def _listed_pairs(self, reach: float) -> float:
        space, points = self.study.space, self._points
        few = points[:: len(points) // _CROWD_SAMPLE + 1]
        sites = points[:, :2] if space.candidates is None else space.candidates.xy
        near = cKDTree(space.places(sites)).query_ball_point(
            space.places(few), space.chords(reach / self.study.unit / few[:, 2]), return_length=True
        )
        if space.candidates is None:
            near = near + near**2.0 / _POINTS_PER_OVERLAP
        return float(near.mean() * len(points))


class _Points(PointCells):
    _study: SurfaceStudy

    def settled(self, centers: Floats, reach: float) -> Floats:
        """A listed site lies on the rim of a generous circle, where the true one misses."""
        study, space, moved = self._study, self._study.space, centers.copy()
        if space.has_candidates or len(centers) == 0:
            return centers
        sites = np.vstack([centers, space.existing])
        reached = self.points[
            space.distances(sites, self.points) <= space.widened(study.bound_for(reach * TIE), self.points)
        ]
        owners = np.argmin([space.distances(site[None], reached) for site in sites], axis=0)
        safe = (reach / study.unit - study.radius_gain) * (1 - _CLEARANCE)
        for center in np.unique(owners[owners < len(centers)]):
            own = reached[owners == center]
            options = np.vstack([space.nearest_permitted(space.middle_of(own[:, :2])[None]), centers[center]])
            if safe > 0 and space.distances(options[:1], own).max() > safe:
                circles = space.circles(own, safe)
                options = np.vstack([options, circles.sites[circles.matrix.getnnz(axis=1) == len(own)][:1]])
            moved[center] = options[np.argmin([space.distances(site[None], own).max() for site in options])]
        return moved
