"""From the caller's geometry to the sphere and back. See "The sphere" in docs/method.md."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property

import numpy as np
from pyproj import Geod
from shapely.geometry import box

from ...arrays import Bools, Floats, Ints, first_of_each
from ...clock import Clock
from ...errors import PCenterError
from ...geodesy.longitudes import past_the_edge
from ...geometry.shapes import polygons, vertices
from ...model.problem import Problem
from ...notes import Note
from ...result import PROJECTION
from ...translation import tr
from ..sample import Sample
from ..space import Placement
from ..study import Located, power_of_two
from ..surface.edges import GEODESIC_ERROR_METRES
from ..surface.study import SurfaceStudy, weighted_area
from .angles import SphereSites, sites_of, vectors
from .distant import distant_notes, distant_points
from .geodesic import GeodesicSphere
from .globe import GeodesicSites, Globe, spots_at
from .ground import GroundPeaks, between_owners, ground_radius
from .peaks import PEAK_ROUNDING, RankedVectors, in_the_open, on_edges
from .permitted import PermittedGround
from .region import SphereRegion
from .space import Sphere


class SphereStudy(SurfaceStudy):
    space: Sphere
    unit_name = " m"

    def __init__(self, problem: Problem, geod: Geod) -> None:
        self.problem, self.geod, self.scale = problem, geod, geod.a
        if not is_on_the_map(problem):
            raise PCenterError(
                tr(
                    "Some polygons or sites lie past the edge of the map in '{}'. Reproject all layers to "
                    "longitude and latitude."
                ).format(problem.frame.name)
            )
        paths = problem.merged_paths
        self.globe = Globe(problem.frame, geod, paths.xy[:, 0])
        self.weight_scale = power_of_two(paths.weights.max())
        demand = SphereRegion(self.globe, replace(paths, weights=paths.weights / self.weight_scale))
        self.outline, self.demand_error = demand.outline, demand.error
        self.error = demand.error + (problem.input_error + GEODESIC_ERROR_METRES) / self.scale
        if not demand.is_finite:
            self.rounding = PEAK_ROUNDING

        existing = self._existing_sites(np.arange(len(problem.existing)), problem.backups)
        area = weighted_area(*demand.weight_areas, demand.paths.length * (2 * demand.error + 1e-12))
        area, self._flattening = area * geod.b / geod.a, 0.0
        if problem.candidates is not None:
            candidates = self._distinct_candidates(problem.candidates)
            self.space = GeodesicSphere(demand, area, existing, candidates, problem.backups, geod)
            self.resolution = 10 * GEODESIC_ERROR_METRES / self.scale * demand.heaviest * demand.is_finite
        else:
            if problem.allowed is not None or problem.excluded is not None:
                self._area = PermittedGround(problem, self.globe)
            allowed = None if self._area is None else self._area.region
            self.space = Sphere(demand, area, existing, allowed, None, problem.backups)
            self._flattening = geod.a / geod.b - 1
            self.unsettled = PROJECTION if self._flattening else self.unsettled
        self.space.everywhere_weight = (
            _weight_everywhere(problem) / self.weight_scale / self.angle_per_distance
        )
        self._allow_for_errors()

    @property
    def angle_per_distance(self) -> float:
        """The most that a distance of 1 in the space spans."""
        return self.geod.a / self.geod.b if self.space.has_candidates else 1.0

    def to_space(self, xy: Floats) -> Floats:
        return self.globe.sites(xy)

    def from_space(self, xy: Floats) -> Floats:
        return self.globe.coordinates(xy)

    def true_radius(self, placement: Placement, reach: float = math.inf) -> tuple[float, Floats]:
        radius, farthest = ground_radius(self.space, self.geod, placement, self._enough(reach))
        return self._widened(radius), farthest

    def bound_for(self, true_bound: float) -> float:
        return (true_bound / self.unit + self._bound_loss) * (1 + self._flattening)

    def projection_gap(self, bound: float) -> float:
        return self._flattening

    def plain_distance(self, placement: Placement, radius: float) -> float:
        demand = self.space.demand
        if demand.lightest < demand.heaviest:
            outline = replace(self.outline, weights=np.full(len(self.outline.xy), demand.heaviest))
            alike = Sphere(
                SphereRegion(self.globe, outline), 0.0, self.space.existing, backups=self.space.backups
            )
            radius = self._widened(ground_radius(alike, self.geod, alike.measure(placement.centers))[0])
        return radius / (demand.heaviest * self.weight_scale)

    def polished(self, placement: Placement, clock: Clock) -> Placement | None:
        if not self._flattening:
            return None
        return self._polished(placement, GroundPeaks(self.space, self.geod), 5 * self._flattening, clock)

    def spread_demand(self) -> Sample:
        return self._sample

    def farthest_distances(self, located: Located) -> Floats:
        region, farthest = self._numbered, np.zeros(len(self.problem.geometries))
        xy = np.unique(np.vstack([located.placement.centers, self.space.existing]), axis=0)
        paths, sites = region.paths, RankedVectors(xy, 1)
        numbers, away = paths.weights.astype(int) - 1, sites.nearest(paths.xy)[0]
        np.maximum.at(farthest, numbers, away * self.geod.b / self.geod.a)
        high = np.flatnonzero(away >= farthest[numbers])
        np.maximum.at(
            farthest, numbers[high], GeodesicSites(xy, self.geod).nearest(sites_of(paths.xy[high]))[0]
        )
        corners = in_the_open(sites)
        inside, around = region.polygons_around(corners.places)
        for maxima, at in (
            on_edges(region, sites, np.flatnonzero(paths.joined)),
            (corners.take(inside), around),
        ):
            away = between_owners(self.geod, xy, sites_of(maxima.places), maxima.owners, maxima.multipliers)
            np.maximum.at(farthest, numbers[at], away)
        return farthest * self.scale

    def notes(self, located: Located) -> list[Note]:
        if len(located.xy) == 0 or not self._is_distant.any():
            return super().notes(located)
        sites = SphereSites(np.vstack([self.to_space(located.xy), self.space.existing]))
        owners, lonlat = sites.nearest(self._sample.points)[1], self.problem.frame.to_lonlat(located.xy)
        return super().notes(located) + distant_notes(self._is_distant, owners, lonlat)

    @cached_property
    def _sample(self) -> Sample:
        return super().spread_demand()

    @cached_property
    def _is_distant(self) -> Bools:
        return distant_points(vectors(self._sample.points), self._sample.amounts(self.problem.population))

    @cached_property
    def _numbered(self) -> SphereRegion:
        return SphereRegion(self.globe, self.problem.numbered_paths)

    def spots(self, points: Floats) -> Floats:
        return spots_at(self.geod, points)

    def _existing_sites(self, kept: Ints, backups: int) -> Floats:
        existing = self.to_space(self.problem.existing[kept])
        return existing[first_of_each(existing, backups + 1)]


def _weight_everywhere(problem: Problem) -> float:
    """That of the heaviest polygon that is the whole globe, or 0."""
    turn, pole, weights = problem.longitudes.turn, problem.longitudes.pole or 0.0, [0.0]
    for geometry, weight in problem.merged_demand if pole else ():
        west, south, _, north = geometry.bounds
        if south <= -pole and north >= pole and geometry.covers(box(west, -pole, west + turn, pole)):
            weights.append(weight)
    return max(weights)


def is_on_the_map(problem: Problem) -> bool:
    """Past a curved edge of the map, no test tells what ground a polygon holds."""
    if problem.longitudes.turn:
        return True
    areas = [area for area in (problem.allowed, problem.excluded) if area is not None]
    xy = [vertices(areas + [part for geometry, _ in problem.merged_demand for part in polygons(geometry)])]
    if areas and problem.candidates is not None:
        xy.append(problem.candidates[problem.permitted])
    return not past_the_edge(problem.frame, np.vstack(xy)).any()
