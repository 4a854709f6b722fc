"""Which geometry holds what share of the population, and how much of it lies within a reach."""

from __future__ import annotations

from collections import defaultdict
from functools import cached_property

import numpy as np
from shapely.geometry import GeometryCollection, MultiPoint, Point
from shapely.geometry.base import BaseGeometry
from shapely.ops import unary_union

from ..arrays import Floats, Ints, expand, no_points
from ..geodesy.discs import draw_inside_circles
from ..geodesy.distances import distances, in_space, nearest, spots_of
from ..geodesy.frame import Frame
from ..geodesy.measures import ground_area, ground_length
from ..geometry.shapes import only, parts, point_coordinates, vertices
from ..model.problem import Problem
from ..stopping import check_stop
from .study import TIE

# More than the relative error of an area or a length on the ground.
_MEASURING_ERROR = 1e-6
# Edges are straight in their CRS, so on the ground they may bulge by a part of the span of their corners.
_BULGE = 1.25
# Polygons that their CRS shows this evenly are compared in it, which is many times quicker.
_MOST_UNEVENNESS = 1e-3
# Shapes are halved until so few circles are near, or the halves would have this many times the circles.
_FEW_CIRCLES, _MOST_REPEATED = 200, 1.25


class Apportionment:
    """The populated `points` and `shapes`, each with a weight, and with shares that sum to 1 over both.

    A geometry's population lies on its polygons, else its lines, else its points. Without a population the
    same goes for the demand as a whole, and where shapes overlap they count once, with their largest weight.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem, population = problem, problem.population
        numbers = np.flatnonzero(problem.is_demand & (True if population is None else population > 0))
        kept = [main_part(problem.geometries[number]) for number in numbers]
        dimensions = np.array([dimension_of(geometry) for geometry in kept])
        counts = (dimensions == dimensions.max()) | (population is not None)

        loose = np.flatnonzero(counts & (dimensions == 0))
        # Single points are read together, since shapely takes long over each.
        singles = iter(point_coordinates([shape for shape in kept if isinstance(shape, Point)])[:, None])
        runs = [next(singles) if isinstance(kept[k], Point) else vertices([kept[k]]) for k in loose]
        sizes = np.array([len(run) for run in runs], dtype=int)
        run, self.point_ranks = expand(sizes)
        self.points, self.point_geometries = np.vstack([no_points(), *runs]), numbers[loose][run]
        self.point_weights = problem.weights[self.point_geometries]
        on_points = (
            np.ones(len(run)) if population is None else population[self.point_geometries] / sizes[run]
        )

        spread = np.flatnonzero(counts & (dimensions > 0))
        self.shapes, self.shape_weights = [kept[index] for index in spread], problem.weights[numbers[spread]]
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
    def _lattices(self) -> Floats:
        return box_lattices(self._problem.frame, self.shapes)

    @cached_property
    def _balls(self) -> tuple[Floats, Floats]:
        return enclosing_balls(self._problem.frame, self._lattices)

    @cached_property
    def _unevenness(self) -> Floats:
        """More than the CRS's scale of area varies across each shape, from the quarters of its box."""
        geod = self._problem.frame.geod
        if geod is None:
            return np.zeros(len(self.shapes))
        at = in_space(geod, self._lattices.reshape(-1, 2)).reshape(-1, 3, 3, 3)
        quarters = np.linalg.norm(
            np.cross(at[:, 1:, 1:] - at[:, :2, :2], at[:, 1:, :2] - at[:, :2, 1:]), axis=3
        )
        varying = np.ptp(quarters, axis=(1, 2)) / np.maximum(quarters.min(axis=(1, 2)), 1e-300)
        # The quarters' middles span half the box, and miss a scale that curves alike to both sides.
        return np.asarray(3 * varying + 4 * (self._balls[1] / geod.b) ** 2)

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
            if not (discs := draw_inside_circles(frame, xy[is_near], float(radius), xs)):
                continue
            for batch, near in self._batches(group, sites[is_near], np.arange(len(discs)), radius):
                reached = unary_union([discs[site] for site in near])
                for index in batch.tolist():
                    check_stop()
                    missed[index] = self._fraction(index, self.shapes[index].difference(reached))
        return np.minimum(missed, 1)

    def _batches(self, group: Ints, sites: Floats, near: Ints, radius: float) -> list[tuple[Ints, Ints]]:
        """Neighbouring shapes with the sites near them, since every circle slows an overlay."""
        if len(group) == 1 or len(near) <= _FEW_CIRCLES:
            return [(group, near)]
        (middles, spans), geod, halves = self._balls, self._problem.frame.geod, []
        along = middles[group, np.ptp(middles[group], axis=0).argmax()]
        for half in np.array_split(group[along.argsort(kind="stable")], 2):
            away = nearest(geod, middles[half], sites[near])[1]
            halves.append((half, near[away <= radius + spans[half].max()]))
        if sum(len(own) for _, own in halves) > _MOST_REPEATED * len(near):
            return [(group, near)]
        return [batch for half, own in halves for batch in self._batches(half, sites, own, radius)]

    def _fraction(self, index: int, part: BaseGeometry) -> float:
        """No less than the fraction of a shape, on the ground, that this part of it is."""
        shape = self.shapes[index]
        if part.is_empty:
            return 0.0
        if shape.area > 0 and self._unevenness[index] <= _MOST_UNEVENNESS:
            return float(part.area / shape.area * (1 + self._unevenness[index]) + _MEASURING_ERROR)
        if index not in self._sizes:
            self._sizes[index] = size_of(self._problem, shape)
        whole = self._sizes[index]
        return size_of(self._problem, only(part, shape)) / whole + _MEASURING_ERROR if whole else 1.0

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


def box_lattices(frame: Frame, shapes: list[BaseGeometry]) -> Floats:
    """Three by three spots over each shape's box. They are NaN where that is off the map."""
    bounds = np.array([shape.bounds for shape in shapes]).reshape(-1, 4)
    steps = np.stack(np.meshgrid([0, 0.5, 1], [0, 0.5, 1]), axis=-1).reshape(-1, 2)
    xy = (bounds[:, None, :2] + steps * (bounds[:, None, 2:] - bounds[:, None, :2])).reshape(-1, 2)
    return (xy if frame.geod is None else frame.to_lonlat_or_nan(xy)).reshape(-1, 3, 3, 2)


def enclosing_balls(frame: Frame, lattices: Floats) -> tuple[Floats, Floats]:
    """For each shape a spot, and a distance from it that holds the shape."""
    spots = np.nan_to_num(lattices)
    middles = np.broadcast_to(spots[:, 1:2, 1:2], spots.shape).reshape(-1, 2)
    spans = distances(frame.geod, middles, spots.reshape(-1, 2)).reshape(-1, 9)
    is_lost = np.isnan(lattices).any(axis=(1, 2, 3))
    return spots[:, 1, 1], np.where(is_lost, np.inf, spans.max(axis=1) * _BULGE)


def dimension_of(geometry: BaseGeometry) -> int:
    """Of a geometry that is all of one kind."""
    kind = geometry.geom_type
    return 2 if "Polygon" in kind else 0 if "Point" in kind else 1


def main_part(geometry: BaseGeometry) -> BaseGeometry:
    """Its polygons, else its lines, else its points."""
    if not isinstance(geometry, GeometryCollection):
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
