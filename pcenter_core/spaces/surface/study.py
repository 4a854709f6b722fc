"""A problem in straight lines, with every error of its passage to a surface accounted for.

See "On the ground" in docs/method.md.
"""

from __future__ import annotations

from abc import abstractmethod
from contextlib import suppress
from dataclasses import replace
from typing import cast

import numpy as np
from scipy.sparse import csr_matrix
from shapely.geometry.base import BaseGeometry

from ...arrays import Bools, Floats, Ints, first_of_each, lengths
from ...clock import Clock, Interrupted
from ...drawing import shortfall, sole_shares, uncovered
from ...geodesy.distances import distances, in_space, nearest, serving, spots_of
from ...geometry.distances import Sites
from ...geometry.paths import Paths
from ..apportionment import box_lattices, enclosing_balls
from ..sample import Sample, sample_of
from ..space import Placement
from ..study import TIE, Located, Study
from .permitted import Permitted
from .search.descent import Descent
from .site_distances import straight_distances
from .space import Surface

# Enough places along an area's rim to draw what it reaches.
_RIM_SAMPLE = 1000
# Beyond this many, moving centers on the ground gains less than it costs.
_MOST_POLISHED_CENTERS = 100


class SurfaceStudy(Study):
    space: Surface
    # The demand's vertices in the caller's CRS.
    outline: Paths
    # How far the demand's edges, and then any demand or site, may lie from their places in the space.
    demand_error = error = 0.0
    # More than the error of one computed distance.
    rounding = 1e-13
    _area: Permitted | None = None

    @abstractmethod
    def to_space(self, xy: Floats) -> Floats:
        """The sites at these coordinates of the caller's."""

    @abstractmethod
    def from_space(self, xy: Floats) -> Floats:
        """Not finite where the CRS cannot show the site."""

    @abstractmethod
    def spots(self, points: Floats) -> Floats:
        """As `geodesy.distances` takes them."""

    def sites_at(self, xy: Floats) -> Floats:
        return self.space.nearest_permitted(self.to_space(xy))

    def locate(self, placement: Placement) -> Located:
        space, candidates, uv = self.space, self.problem.candidates, placement.centers
        if space.candidates is not None and candidates is not None:
            taken = space.candidates.one_each(uv) if space.backups else space.candidates.nearest(uv)[1]
            # A candidate counts once.
            if space.backups and not np.array_equal(space.candidates.xy[taken], uv):
                placement = space.measure(space.candidates.xy[taken])
            chosen: Ints = self._candidates[np.unique(taken)]
            return Located(candidates[chosen], chosen, placement)
        if len(uv) == 0:
            return Located(uv, None, placement)
        if self._area is not None:
            xy = self._area.clear_of_the_edge(space.places(uv))
        else:
            xy = self.from_space(uv)
            lost = ~np.isfinite(xy).all(axis=1)  # off the edge of the CRS
            xy[lost] = self.demand_xy(space.rows(space.demand.pull_in(space.places(uv[lost]))))
        if space.is_finite:
            away, vertex = space.index(space.vertices[:, :2]).nearest(uv)
            is_vertex = (away == 0) & (True if self._area is None else self._area.is_clear(space.places(uv)))
            xy[is_vertex] = self.outline.xy[vertex[is_vertex]]
        if self._area is not None:
            xy = self.problem.longitudes.written_in(self._area.geometry, xy)
        return Located(xy, None, space.measure(self.to_space(xy), floor=0.9))

    def demand_xy(self, points: Floats) -> Floats:
        uv, demand = self.space.places(points), self.space.demand
        xy = self.from_space(points[:, :2])
        if len(xy):
            segments, fractions = demand.tree.nearest(uv)
            at_outline = (
                lengths(demand.paths.between(segments, fractions) - uv) <= self.demand_error + self.rounding
            )
            xy[at_outline] = self.outline.between(segments, fractions)[at_outline]
        return xy

    def shortfall(self, reach: float) -> tuple[BaseGeometry, float]:
        problem = self.problem
        return shortfall(
            problem.geometries,
            problem.existing,
            reach,
            crs=problem.crs,
            weights=problem.weights,
            backups=problem.backups,
        )

    def unreachable(self, reach: float, placement: Placement) -> BaseGeometry:
        problem, area = self.problem, self._area
        sites = [self.locate(placement).xy]
        geometries, weights = (list(column) for column in zip(*problem.merged_demand))
        if problem.candidates is not None:
            sites = [problem.candidates[self._candidates]]
        elif area is not None:
            sites.append(area.outline.between(*area.outline.evenly_along(np.linspace(0, 1, _RIM_SAMPLE))))
            geometries = [problem.longitudes.difference(geometry, area.geometry) for geometry in geometries]
        xy = np.vstack([problem.existing, *sites * (1 if self.space.has_candidates else self.space.rank)])
        return uncovered(geometries, xy, reach, crs=problem.crs, weights=weights, backups=problem.backups)

    def spread_demand(self) -> Sample:
        sample = sample_of(self.problem)
        weights = sample.points[:, 2] / self.weight_scale
        return replace(sample, points=np.column_stack([self.to_space(sample.points[:, :2]), weights]))

    def site_distances(self) -> tuple[Floats, Floats]:
        return straight_distances(self.problem)

    def nearest_sites(self, located: Located, points: Floats) -> tuple[Ints, Floats]:
        frame, xy = self.problem.frame, np.vstack([located.xy, self.problem.existing])
        distinct = np.unique(xy, axis=0, return_index=True)[1]  # of sites at one place, the first serves
        sites, away = nearest(frame.geod, spots_of(frame, xy[distinct]), self.spots(points))
        return distinct[sites], away

    def covered_shares(self, geometries: Ints, reach: float) -> Floats:
        problem, shares = self.problem, np.zeros(len(geometries))
        near, surely = self._sites_near(geometries, reach)
        shares[surely > problem.backups] = 1
        for row in np.flatnonzero((np.diff(near.indptr) > problem.backups) & (shares == 0)):
            geometry, xy = problem.geometries[geometries[row]], problem.existing[near[row].indices]
            own = reach / problem.weights[geometries[row]]
            shares[row] = shortfall([geometry], xy, own, crs=problem.crs, backups=problem.backups)[1]
        return shares

    def _sites_near(self, geometries: Ints, reach: float) -> tuple[csr_matrix, Ints]:
        """The existing sites that may reach each geometry, and how many surely reach all of it.

        That spares most overlays.
        """
        problem, frame = self.problem, self.problem.frame
        lattices = box_lattices(frame, [problem.geometries[number] for number in geometries])
        (middles, spans), sites = enclosing_balls(frame, lattices), spots_of(frame, problem.existing)
        reaches = reach / problem.weights[geometries]
        near = Sites(in_space(frame.geod, sites)).within(in_space(frame.geod, middles), reaches + spans)
        row, site = near.nonzero()
        is_sure = distances(frame.geod, middles[row], sites[site]) < (reaches - spans)[row]
        return near, np.bincount(row[is_sure], minlength=len(geometries))

    def is_reached(self, points: Floats, reach: float) -> Bools:
        problem = self.problem
        sites = spots_of(problem.frame, problem.existing)
        away = serving(problem.frame.geod, sites, self.spots(points), problem.backups)
        return away * points[:, 2] * self.weight_scale <= reach * TIE

    def sole_shares(self, reach: float) -> Floats:
        problem = self.problem
        return sole_shares(problem.geometries, problem.existing, reach, problem.frame, problem.weights)

    def sole_shares_of(self, geometries: Ints, reach: float) -> Floats:
        problem, shares = self.problem, np.zeros((len(geometries), len(self.problem.existing)))
        near, surely = self._sites_near(geometries, reach)
        for row in np.flatnonzero((np.diff(near.indptr) > 0) & (surely < 2)):
            geometry, sites = problem.geometries[geometries[row]], near[row].indices
            own = reach / problem.weights[geometries[row]]
            shares[row, sites] = sole_shares([geometry], problem.existing[sites], own, problem.frame)
        return shares

    def quick_radius(self, placement: Placement) -> float:
        """The surface never shortens a distance, so its radius holds on the ground."""
        return self._widened(placement.radius)

    def true_bound(self, bound: float) -> float:
        return max(bound / (1 + self.projection_gap(bound)) - self._bound_loss, 0.0) * self.unit

    def _polished(
        self, placement: Placement, ground: Surface, softness: float, clock: Clock
    ) -> Placement | None:
        """After a descent on `ground`, whose peaks have their heights on the ellipsoid.

        The softness must span the peaks whose order differs there.
        """
        if not 0 < len(placement.centers) <= _MOST_POLISHED_CENTERS:
            return None
        found = [ground.measure(placement.centers)]
        with suppress(Interrupted):
            cast(Descent, ground.local_search(clock, found.append)).harden(found[0], softness, np.inf)
        return self.space.measure(min(found, key=lambda option: option.radius).centers)

    def _enough(self, reach: float) -> float:
        """The largest radius in the space that `_widened` keeps within the reach."""
        return reach / self.unit - (self.error + self.rounding) * self.space.demand.heaviest

    def _widened(self, radius: float) -> float:
        if radius == 0 and self.space.is_finite and self.problem.input_error == 0:
            return 0.0
        return float((radius + (self.error + self.rounding) * self.space.demand.heaviest) * self.unit)

    def _distinct_candidates(self, xy: Floats) -> Floats:
        """The sites of those that are permitted, with no more at one place than can be of use."""
        permitted = self.problem.permitted
        self._candidates = permitted[first_of_each(xy[permitted], self.problem.backups + 1)]
        return self.to_space(xy[self._candidates])

    def _allow_for_errors(self) -> None:
        demand = self.space.demand
        site_error = 0.0 if self._area is None else self._area.error
        self.allowance = 4 * site_error * demand.heaviest
        self.radius_gain = (self.error + 2 * self.rounding) * demand.heaviest + self.allowance
        self._bound_loss = (self.error + self.demand_error + site_error) * demand.heaviest


def weighted_area(weights: Floats, areas: Floats, error: float) -> float:
    """`Space.weighted_area`, given the area of each weight to within `error`."""
    return float((weights**2 * np.maximum(areas - error, 0)).max())
