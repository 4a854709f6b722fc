"""From the caller's geometry to a problem in the plane, with every error of that passage accounted for."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np
from shapely.geometry.base import BaseGeometry

from ..arrays import Floats, lengths, no_points
from ..errors import PCenterError, TooWideError
from ..ground.edges import Projected, project_paths
from ..ground.frame import Frame
from ..ground.longitudes import Longitudes, past_the_edge
from ..ground.plane import Plane
from ..ground.window import permitted_nearby, require_on_the_map
from ..inputs import clean_amount, clean_points
from ..limits import MAX_EXTENT_METRES
from ..planar.paths import Paths
from ..planar.problem import Problem
from ..planar.region import Region
from ..shapes import vertices
from .given import area_of, permitted_candidates, weighted_demand

_EDGE_TOLERANCE = 1e-6
_GEODESIC_ERROR_METRES = 1e-7


class Study:
    """The plane's units are `scale` and `weight_scale`: powers of two, which round nothing.

    `error` bounds how far any demand or site lies from its place in the plane, in the plane's units.
    """

    def __init__(
        self,
        demand: Any,
        *,
        crs: Any = None,
        weights: Any = None,
        existing: Any = None,
        allowed: Any = None,
        excluded: Any = None,
        candidates: Any = None,
        input_error: float = 0.0,
    ) -> None:
        self.input_error = input_error = clean_amount(input_error, "The input error", zero=True)
        self.crs, self.frame = crs, Frame(crs)
        self.longitudes = Longitudes.of(self.frame)
        self.weighted, self.notes = weighted_demand(demand, weights, self.longitudes)
        self.existing = clean_points(existing, "existing sites")
        projected = self._project_demand()
        self.outline = projected.source
        region = Region(self._scaled(projected.plane, self.weight_scale))
        self.demand_error = projected.error / self.scale
        self.error = self.demand_error + input_error / self.scale
        if self.frame.geod is not None:
            self.error += _GEODESIC_ERROR_METRES / self.scale

        self.candidates: Floats | None = None
        self.permitted: BaseGeometry | None = None
        self.permitted_outline: Paths | None = None
        self.site_error = 0.0
        allowed_region = self._restrict(allowed, excluded, candidates, input_error)
        candidate_xy = None if self.candidates is None else self.to_plane(self.candidates)
        existing_xy = self._useful(self.to_plane(self.existing))
        self.problem = Problem(region, self._weighted_area(region), existing_xy, allowed_region, candidate_xy)
        sites = [existing_xy, no_points() if candidate_xy is None else candidate_xy]
        sites.append(no_points() if allowed_region is None else allowed_region.paths.xy)
        self._site_extent = float(lengths(np.vstack(sites)).max(initial=0))

    @property
    def unit(self) -> float:
        """What a radius of 1 in the plane is to the caller."""
        return self.scale * self.weight_scale

    def to_plane(self, xy: Floats) -> Floats:
        return self.plane.project(xy) / self.scale

    def from_plane(self, xy: Floats) -> Floats:
        return self.plane.unproject(xy * self.scale)

    def stretch(self, radius: float) -> float:
        """The most that the plane lengthens a distance between demand and a site that serves it."""
        reached = min(self._site_extent, self.extent + radius / self.problem.demand.lightest)
        return self.plane.stretch((max(self.extent, reached) + self.error) * self.scale)

    def bound_on_ground(self, bound: float) -> float:
        return max(bound / self.stretch(bound) - self._bound_loss(), 0.0)

    def bound_in_plane(self, bound: float) -> float:
        """A bound in the plane that proves this one on the ground."""
        needed = bound + self._bound_loss()
        return needed * self.stretch(needed * min(self.stretch(2 * needed), 2))

    def radius_gain(self) -> float:
        """The most that a radius grows on its way back, when centers are moved clear of forbidden ground."""
        return (self.error + 4 * self.site_error) * self.problem.demand.heaviest

    def _bound_loss(self) -> float:
        return (self.error + self.demand_error + self.site_error) * self.problem.demand.heaviest

    def _project_demand(self) -> Projected:
        paths = Paths.of(self.weighted)
        # The corners of a band around a pole say nothing of where its edges run.
        along = paths.between(*paths.evenly_along(np.linspace(0, 1, 500))) if paths.joined.any() else paths.xy
        self.plane = Plane.around(self.frame, np.vstack([paths.xy[:: len(paths.xy) // 3000 + 1], along]))
        self._require_one_plane(self.plane.project(along))
        projected = project_paths(self.plane, paths, _EDGE_TOLERANCE)
        self._require_one_plane(projected.plane.xy)
        extent = float(lengths(projected.plane.xy).max())
        self.scale = _power_of_two(extent or 1.0)
        self.weight_scale = _power_of_two(float(paths.weights.max()))
        self.extent = extent / self.scale
        return projected

    def _require_one_plane(self, uv: Floats) -> None:
        extent, limit = lengths(uv).max(), self.frame.in_proportion(MAX_EXTENT_METRES)
        if extent > limit:
            raise TooWideError(
                f"The demand spans too much of the globe for one plane: it reaches "
                f"{extent / 1000:,.0f} km from its middle, and the limit is {limit / 1000:,.0f} km. "
                "Leave out the distant parts, or solve them separately."
            )

    def _scaled(self, paths: Paths, weight_scale: float = 1.0) -> Paths:
        return replace(paths, xy=paths.xy / self.scale, weights=paths.weights / weight_scale)

    def _restrict(self, allowed: Any, excluded: Any, candidates: Any, input_error: float) -> Region | None:
        allowed, allowed_notes = area_of(allowed, "allowed area", self.longitudes)
        excluded, excluded_notes = area_of(excluded, "excluded area", self.longitudes)
        self.notes += allowed_notes + excluded_notes
        if allowed is not None and allowed.is_empty:
            raise PCenterError(
                "The allowed area is empty. Give a polygon, or none to place centers anywhere."
            )
        if excluded is not None and excluded.is_empty:
            excluded = None
        if candidates is not None:
            self.candidates = permitted_candidates(candidates, allowed, excluded, self.longitudes)
            if excluded is not None:
                require_on_the_map(self.plane, math.inf, self.candidates, "candidate sites")
        for name, area in (("allowed area", allowed), ("excluded area", excluded)):
            if area is not None:
                require_on_the_map(self.plane, self.extent * self.scale, vertices([area]), name)
        if candidates is not None or (allowed is None and excluded is None):
            return None
        self.permitted = permitted_nearby(self.plane, self.extent * self.scale, allowed, excluded)
        paths = Paths.of([(self.permitted, 1.0)])
        extent = lengths(self.to_plane(paths.xy)).max()
        projected = project_paths(self.plane, paths, _EDGE_TOLERANCE / np.clip(extent, 1, 100))
        self.permitted_outline = projected.source
        rounding = (
            8 * np.spacing(np.abs(paths.xy).max()) if self.frame.geod is None else _GEODESIC_ERROR_METRES
        )
        self.site_error = float(projected.error + input_error + rounding) / self.scale + 1e-13
        return Region(self._scaled(projected.plane))

    def _useful(self, existing: Floats) -> Floats:
        """Without the sites that are farther from all the demand than some other is."""
        away = lengths(existing)
        return np.unique(existing[away <= away.min(initial=math.inf) + 2.01 * self.extent], axis=0)

    def _weighted_area(self, region: Region) -> float:
        # Past the edge of the map, some ground could count twice.
        if not region.has_area or past_the_edge(self.frame, self.outline.xy).any():
            return 0.0
        weights, areas = region.paths.areas_by_weight()
        rim = lengths(np.diff(region.paths.xy, axis=0))[region.paths.joined[:-1]].sum()
        return float((weights**2 * np.maximum(areas - rim * (2 * self.demand_error + 1e-14), 0)).max())


def _power_of_two(value: float) -> float:
    return float(2.0 ** math.ceil(math.log2(value)))
