"""From the caller's geometry to the plane and back, with every error of that passage accounted for.

See "On the ground" in docs/method.md.
"""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from ...arrays import Floats, Ints, first_of_each, lengths, no_points
from ...clock import Clock
from ...errors import TooWideError
from ...geodesy.distances import distances
from ...geodesy.longitudes import past_the_edge
from ...geodesy.projection import Projection
from ...geometry.distances import Sites
from ...geometry.region import Region
from ...limits import MAX_EXTENT_METRES
from ...model.problem import Problem
from ...result import PROJECTION
from ...translation import tr
from ..space import Placement
from ..study import Located, power_of_two
from ..surface.edges import EDGE_TOLERANCE, GEODESIC_ERROR_METRES, Projected, project_paths
from ..surface.study import SurfaceStudy, weighted_area
from .farthest import farthest_distances
from .geodesic import GeodesicPeaks, GeodesicPoints
from .ground_radius import ground_radius
from .permitted import PermittedArea, require_restrictions_on_the_map
from .space import Plane

# Below these, measuring on the ground and moving centers there gain less than they cost.
_NEGLIGIBLE_STRETCH = 1 + 1e-7
_LEAST_POLISHED_STRETCH = 1 + 1e-5
# Enough places along the edges to find the demand's middle.
_EDGE_SAMPLE = 500
_VERTEX_SAMPLE = 3000


class PlaneStudy(SurfaceStudy):
    space: Plane

    def __init__(self, problem: Problem, gap: float = math.inf) -> None:
        """Points are measured on the ellipsoid throughout where the plane would use up half of `gap`."""
        self.problem, is_on_globe = problem, problem.frame.geod is not None
        projected = self._project_demand()
        self.outline, self.plane = projected.source, self.projection.definition
        self.unit_name = " m" if is_on_globe else ""
        paths = projected.plane
        demand = Region(replace(paths, xy=paths.xy / self.scale, weights=paths.weights / self.weight_scale))
        self.demand_error = projected.error / self.scale
        self.error = (
            self.demand_error + (problem.input_error + is_on_globe * GEODESIC_ERROR_METRES) / self.scale
        )

        require_restrictions_on_the_map(problem, self.projection, self.extent * self.scale)
        candidates = None
        if problem.candidates is not None:
            candidates = self._distinct_candidates(problem.candidates)
        elif problem.allowed is not None or problem.excluded is not None:
            self._area = PermittedArea(problem, self.projection, self.extent, self.scale)
        allowed = None if self._area is None else self._area.region
        existing = self._existing_sites(np.arange(len(problem.existing)), problem.backups)
        self.space = Plane(
            demand, self._weighted_area(demand), existing, allowed, candidates, problem.backups
        )
        sites = [existing, no_points() if candidates is None else candidates]
        sites.append(no_points() if allowed is None else allowed.paths.xy)
        self._site_extent = float(lengths(np.vstack(sites)).max(initial=0))

        self._allow_for_errors()
        self._is_geodesic = False
        stretch = self.projection.stretch(self.extent * self.scale)
        if is_on_globe and demand.is_finite and allowed is None and self._stretch(1.0) - 1 >= gap / 2:
            self.space = GeodesicPoints(self.space, self.projection, self.scale, stretch)
            self._is_geodesic = True
            self.resolution = 10 * GEODESIC_ERROR_METRES / self.scale * demand.heaviest
        elif stretch > _NEGLIGIBLE_STRETCH:
            self.unsettled = PROJECTION

    def to_space(self, xy: Floats) -> Floats:
        return self.projection.project(xy) / self.scale

    def from_space(self, xy: Floats) -> Floats:
        return self.projection.unproject(xy * self.scale)

    def plain_distance(self, placement: Placement, radius: float) -> float:
        demand = self.space.demand
        if demand.lightest < demand.heaviest:
            alike = Region(replace(demand.paths, weights=np.full(len(demand.paths.xy), demand.heaviest)))
            space = Plane(alike, 0.0, self.space.existing, backups=self.space.backups)
            radius = self._on_ground(space, space.measure(placement.centers), math.inf)[0]
        return radius / (demand.heaviest * self.weight_scale)

    def farthest_distances(self, located: Located) -> Floats:
        def apart(starts: Floats, ends: Floats) -> Floats:
            return distances(self.problem.frame.geod, self.spots(starts), self.spots(ends))

        sites = Sites(np.unique(np.vstack([located.placement.centers, self.space.existing]), axis=0))
        stretch = self.projection.stretch(float(lengths(sites.xy).max(initial=self.extent)) * self.scale)
        return farthest_distances(self._numbered, sites, stretch, apart, len(self.problem.geometries))

    def true_radius(self, placement: Placement, reach: float = math.inf) -> tuple[float, Floats]:
        if self._is_geodesic:
            return super().true_radius(placement)
        return self._on_ground(self.space, placement, reach)

    def bound_for(self, true_bound: float) -> float:
        needed = true_bound / self.unit + self._bound_loss
        return needed * (1 + self.projection_gap(needed * min(1 + self.projection_gap(2 * needed), 2)))

    def plane_radius(self, reach: float) -> float:
        """A radius within which the plane itself has all that the ground has within the reach."""
        needed = min(reach / self.unit + self._bound_loss, self.widest_radius)
        return min(needed * self._stretch(2 * needed), self.widest_radius)

    @property
    def widest_radius(self) -> float:
        """Within this, any site that can matter reaches all the demand."""
        span = self.extent + max(self.extent, self._site_extent) + self.error
        return span * 1.01 * self.space.demand.heaviest or 1.0

    @property
    def least_loss(self) -> float:
        """The `projection_gap` of a radius that no placement can beat."""
        return self.projection_gap(float(self.space.best_service(self.space.vertices[:1])[0]))

    def projection_gap(self, bound: float) -> float:
        return 0.0 if self._is_geodesic else self._stretch(bound) - 1

    def polished(self, placement: Placement, clock: Clock) -> Placement | None:
        stretch = 1 + self.projection_gap(placement.radius)
        if self.space.has_candidates or stretch <= _LEAST_POLISHED_STRETCH:
            return None
        ground = GeodesicPeaks(self.space, self.projection, self.scale)
        return self._polished(placement, ground, min(5 * (stretch - 1), 0.1), clock)

    @cached_property
    def _numbered(self) -> Region:
        if len(counted := np.flatnonzero(self.problem.is_demand)) == 1:  # spares projecting it again
            paths = self.space.demand.paths
            return Region(replace(paths, weights=np.full(len(paths.xy), counted[0] + 1.0)))
        paths = project_paths(self.projection, self.problem.numbered_paths, EDGE_TOLERANCE).plane
        return Region(paths.at(paths.xy / self.scale))

    def spots(self, points: Floats) -> Floats:
        uv = points[:, :2] * self.scale
        projection = self.projection
        return projection.unproject(uv) if projection.frame.geod is None else projection.to_lonlat(uv)

    def _stretch(self, radius: float) -> float:
        """The most that the plane lengthens a distance between demand and a site that serves it."""
        reached = min(self._site_extent, self.extent + radius / self.space.demand.lightest)
        return self.projection.stretch((max(self.extent, reached) + self.error) * self.scale)

    def _on_ground(self, space: Plane, placement: Placement, reach: float) -> tuple[float, Floats]:
        radius, farthest = placement.radius, placement.farthest
        extent = lengths(np.vstack([placement.centers, space.existing])).max(initial=self.extent)
        if radius > 0 and self.projection.stretch(extent * self.scale) > _NEGLIGIBLE_STRETCH:
            radius, farthest = ground_radius(
                space, placement, self.projection, self.scale, self._enough(reach)
            )
        return self._widened(radius), np.atleast_2d(farthest)

    def _project_demand(self) -> Projected:
        paths = self.problem.merged_paths
        along = paths.xy
        if paths.joined.any():  # the corners of a band around a pole say nothing of where its edges run
            along = paths.between(*paths.evenly_along(np.linspace(0, 1, _EDGE_SAMPLE)))
        corners = paths.xy[:: len(paths.xy) // _VERTEX_SAMPLE + 1]
        self.projection = Projection.around(self.problem.frame, np.vstack([corners, along]))
        self._require_one_plane(self.projection.project(along))
        projected = project_paths(self.projection, paths, EDGE_TOLERANCE)
        self._require_one_plane(projected.plane.xy)
        extent = float(lengths(projected.plane.xy).max())
        self.scale = power_of_two(extent or 1.0)
        self.weight_scale = power_of_two(float(paths.weights.max()))
        self.extent = extent / self.scale
        return projected

    def _require_one_plane(self, uv: Floats) -> None:
        extent, limit = lengths(uv).max(), self.problem.frame.in_proportion(MAX_EXTENT_METRES)
        if extent > limit:
            raise TooWideError(
                tr(
                    "The demand spans too much of the globe for one plane: it reaches {0:,.0f} km from "
                    "its middle, and the limit is {1:,.0f} km. Leave out the distant parts, or solve them"
                    " separately."
                ).format(extent / 1000, limit / 1000)
            )

    def _existing_sites(self, kept: Ints, backups: int) -> Floats:
        """Without the sites that are farther from all the demand than enough others are."""
        existing = self.to_space(self.problem.existing[kept])
        away = lengths(existing)
        existing = existing[away <= np.sort(away)[: backups + 1].max(initial=0) + 2.01 * self.extent]
        return existing[first_of_each(existing, backups + 1)]

    def _weighted_area(self, region: Region) -> float:
        # Past the edge of the map, some ground could count twice.
        if not region.has_area or past_the_edge(self.problem.frame, self.outline.xy).any():
            return 0.0
        weights, areas = region.paths.areas_by_weight()
        return weighted_area(weights, areas, region.paths.length * (2 * self.demand_error + 1e-14))
