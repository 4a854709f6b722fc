"""Which geometry holds what share of the population, and how much of it lies within a reach."""

from __future__ import annotations

from collections import defaultdict
from functools import cached_property

import numpy as np
from shapely.geometry import MultiPoint
from shapely.geometry.base import BaseGeometry
from shapely.ops import unary_union

from ..arrays import Floats, Ints, expand, no_points
from ..geodesy.discs import draw_inside_circles
from ..geodesy.distances import distances, nearest, spots_of
from ..geodesy.measures import ground_area, ground_length
from ..geometry.shapes import only, parts, vertices
from ..stopping import check_stop
from .census import TIE
from .problem import Problem

# More than the relative error of an area or a length on the ground.
_MEASURING_ERROR = 1e-6
# Edges are straight in their CRS, so on the ground they may bulge by a part of the span of their corners.
_BULGE = 1.25


class Holdings:
    """The populated `points` and `shapes`, each with a weight, and with shares that sum to 1 over both.

    A geometry's population lies on its polygons, else its lines, else its points. Without a population the
    same goes for the demand as a whole, and where shapes overlap they count once, with their largest weight.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem, population = problem, problem.population
        numbers = np.flatnonzero(problem.is_demand & (True if population is None else population > 0))
        held = [main_part(problem.geometries[number]) for number in numbers]
        dimensions = np.array([dimension_of(geometry) for geometry in held])
        counts = (dimensions == dimensions.max()) | (population is not None)

        loose = np.flatnonzero(counts & (dimensions == 0))
        runs = [vertices([held[index]]) for index in loose]
        sizes = np.array([len(run) for run in runs], dtype=int)
        run, self.point_ranks = expand(sizes)
        self.points, self.point_geometries = np.vstack([no_points(), *runs]), numbers[loose][run]
        self.point_weights = problem.weights[self.point_geometries]
        on_points = (
            np.ones(len(run)) if population is None else population[self.point_geometries] / sizes[run]
        )

        spread = np.flatnonzero(counts & (dimensions > 0))
        self.shapes, self.shape_weights = [held[index] for index in spread], problem.weights[numbers[spread]]
        if population is None:
            self._count_overlaps_once()
            on_shapes = np.array([size_of(problem, shape) for shape in self.shapes])
        else:
            on_shapes = population[numbers[spread]]
        total = on_points.sum() + on_shapes.sum()
        self.point_shares, self.shape_shares = on_points / total, on_shapes / total
        self._sizes: dict[int, float] = {}

    def share_within(self, xy: Floats, reach: float) -> float:
        """Of sites at these places. Circles are drawn inside the true ones."""
        if len(xy) == 0:
            return 0.0
        missed = float(self.point_shares[self.point_services(xy) > reach * TIE].sum())
        if self.shapes:
            missed += float(self.shape_shares @ self._missed_fractions(xy, reach))
        return max(1 - missed, 0.0)

    def point_services(self, xy: Floats) -> Floats:
        """Each point's weighted distance to the nearest of these sites."""
        problem = self._problem
        if len(self.points) == 0:
            return np.empty(0)
        away = nearest(problem.frame.geod, spots_of(problem.frame, xy), self._point_spots)[1]
        return (away + problem.input_error) * self.point_weights

    @cached_property
    def _point_spots(self) -> Floats:
        return spots_of(self._problem.frame, self.points)

    @cached_property
    def _balls(self) -> tuple[Floats, Floats]:
        """For each shape a spot, and a distance from it that holds the shape."""
        frame, bounds = self._problem.frame, np.array([shape.bounds for shape in self.shapes])
        steps = np.stack(np.meshgrid([0.5, 0, 1], [0.5, 0, 1]), axis=-1).reshape(-1, 2)
        xy = (bounds[:, None, :2] + steps * (bounds[:, None, 2:] - bounds[:, None, :2])).reshape(-1, 2)
        spots = (xy if frame.geod is None else frame.to_lonlat_or_nan(xy)).reshape(len(bounds), -1, 2)
        is_lost = np.isnan(spots).any(axis=(1, 2))  # a corner of the box is off the map
        spots[is_lost] = 0
        middles = np.repeat(spots[:, 0], len(steps), axis=0)
        spans = distances(frame.geod, middles, spots.reshape(-1, 2)).reshape(len(bounds), -1).max(axis=1)
        return spots[:, 0], np.where(is_lost, np.inf, spans * _BULGE)

    def _missed_fractions(self, xy: Floats, reach: float) -> Floats:
        problem, (middles, spans) = self._problem, self._balls
        frame, sites = problem.frame, spots_of(problem.frame, xy)
        radii, away = reach / self.shape_weights - problem.input_error, nearest(frame.geod, sites, middles)[1]
        missed = (away + spans > radii).astype(float)
        crossing: Ints = np.flatnonzero((missed > 0) & (away - spans < radii))
        for radius in np.unique(radii[crossing]):
            group = crossing[radii[crossing] == radius]
            is_near = nearest(frame.geod, middles[group], sites)[1] <= radius + spans[group].max()
            xs = np.array([self.shapes[index].bounds[::2] for index in group]).ravel()
            reached = unary_union(draw_inside_circles(frame, xy[is_near], float(radius), xs))
            for index in group.tolist():
                check_stop()
                shape = self.shapes[index]
                if index not in self._sizes:
                    self._sizes[index] = size_of(problem, shape)
                rest = shape.difference(reached)
                if rest.is_empty:
                    missed[index] = 0
                elif self._sizes[index] > 0:
                    missed[index] = (
                        size_of(problem, only(rest, shape)) / self._sizes[index] + _MEASURING_ERROR
                    )
        return np.minimum(missed, 1)

    def _count_overlaps_once(self) -> None:
        longitudes, groups = self._problem.longitudes, defaultdict(list)
        for shape, weight in zip(self.shapes, self.shape_weights.tolist()):
            groups[weight].append(shape)
        weights = sorted(groups, reverse=True)
        merged = [longitudes.union([unary_union(groups[weight])]) for weight in weights]
        bounds = np.array([shape.bounds for shape in merged]).reshape(-1, 4)
        self.shapes, kept = [], []
        for index, shape in enumerate(merged):
            meets = (bounds[:index, :2] <= bounds[index, 2:]) & (bounds[:index, 2:] >= bounds[index, :2])
            # Longitudes a whole turn apart may be the same ground.
            meets[:, 0] |= bool(longitudes.turn) and np.ptp(bounds[:, ::2]) > longitudes.turn
            rest = shape
            for heavier in np.flatnonzero(meets.all(axis=1)):
                rest = rest if rest.is_empty else only(longitudes.difference(rest, merged[heavier]), shape)
            if not rest.is_empty:
                self.shapes.append(rest)
                kept.append(weights[index])
        self.shape_weights = np.array(kept)


def dimension_of(geometry: BaseGeometry) -> int:
    """Of a geometry that is all of one kind."""
    kind = geometry.geom_type
    return 2 if "Polygon" in kind else 0 if "Point" in kind else 1


def main_part(geometry: BaseGeometry) -> BaseGeometry:
    """Its polygons, else its lines, else its points."""
    if geometry.geom_type != "GeometryCollection":
        return geometry
    highest = max(dimension_of(part) for part in parts(geometry))
    members = [part for part in parts(geometry) if dimension_of(part) == highest]
    return MultiPoint(vertices(members)) if highest == 0 else unary_union(members)


def size_of(problem: Problem, geometry: BaseGeometry) -> float:
    """The area or the length on the ground, or the number of points."""
    dimension = dimension_of(geometry)
    if dimension == 0 or geometry.is_empty:
        return float(len(vertices([geometry])))
    return (ground_area if dimension == 2 else ground_length)(problem.frame, geometry)
