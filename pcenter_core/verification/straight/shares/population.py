"""The population in straight lines. Shapes are overlaid in a plane of this check's own, or in degrees."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable
from functools import cache, cached_property, partial
from typing import Any, NamedTuple

import numpy as np
from shapely.geometry import Polygon
from shapely.geometry.base import BaseGeometry
from shapely.ops import unary_union

from ....arrays import Bools, Floats, expand
from ....geometry.shapes import only
from ....translation import tr
from ...bound import Bound
from ...ground.azimuthal import AzimuthalPlane
from ...ground.metric import TOLERANCE
from ...ground.pieces import Pieces
from ...instance import Instance
from ...population import Population, looked_up, prices_in, spread
from ...verdict import UndecidedError
from .degrees import Degrees
from .graticule import PricedGraticule
from .grid import PricedGrid
from .pixels import Layer
from .projected import Projected, is_wide


class _Shape(NamedTuple):
    geometry: BaseGeometry
    owner: int
    weight: float


class GroundPopulation(Population):
    def __init__(self, instance: Instance, sites: Floats, radius: float, in_degrees: bool = False) -> None:
        self._instance, self._sites, self._radius = instance, sites, radius
        metric, pieces = instance.metric, instance.pieces
        if instance.population is not None and not instance.population[instance.is_demand].all():
            pieces = Pieces(instance.geometries, instance.weights * (instance.population > 0))
        self._layout: Projected | Degrees = Projected(metric, pieces.vertices)
        self.plane = self._layout.plane
        if metric.geod is not None and (in_degrees or is_wide(metric, pieces)):
            self._layout = Degrees(metric, metric.geod)
        members = defaultdict(list)
        for part, owner in pieces.polygons + pieces.lines:
            instance.clock.check()
            members[owner, part.geom_type == "Polygon"].append(self._layout.project(part))
        self._shapes = [
            _Shape(own[0] if len(own) == 1 else unary_union(own), owner, float(instance.weights[owner]))
            for (owner, _), own in members.items()
        ]
        if instance.population is None:
            self._shapes = _disjoint(self._shapes)
        # A certificate names a point by its geometry and its rank there.
        self.points, self.labels = pieces.points, np.column_stack(expand(np.bincount(pieces.owners)))
        owners = np.r_[pieces.owners, [shape.owner for shape in self._shapes]].astype(int)
        self._sizes = np.array([self._layout.size(shape.geometry) for shape in self._shapes])
        count, sizes = len(self.points), np.r_[np.ones(len(self.points)), self._sizes]
        dimensions = np.array([0] * count + [1 + (shape.geometry.area > 0) for shape in self._shapes])
        shares = spread(sizes, dimensions, owners, instance.population)
        self.shares, self._shape_shares = shares[:count], shares[count:]
        self.is_finite = not self._shape_shares.any()

    @cached_property
    def covered(self) -> float:
        if len(self._sites) == 0:
            return 0.0
        metric, radius = self._instance.metric, self._radius * (1 + TOLERANCE)
        sites = metric.spots(self._sites)
        away = metric.nearest(sites, metric.spots(self.points[:, :2]))[1][:, 0]
        reached = float(self.shares[away <= radius / self.points[:, 2] + metric.slack].sum())
        discs = cache(lambda weight: self._layout.discs(sites, radius / weight + metric.slack))
        for shape, size, share in zip(self._shapes, self._sizes, self._shape_shares):
            metric.clock.check()
            if share > 0:
                if (near := discs(shape.weight)) is None:
                    return self._in_degrees.covered
                missed = only(shape.geometry.difference(near), shape.geometry)
                reached += share * (1 - self._layout.size(missed) / max(size, 1e-200))
        return reached

    def point_prices(self, evidence: dict[str, Any]) -> Floats:
        known = np.column_stack([evidence["geometries"], evidence["parts"]])
        return looked_up(self.labels, known, prices_in(evidence, evidence))

    def grid_proves(self, evidence: dict[str, Any], bound: Bound, most: float) -> bool:
        metric, layout = self._instance.metric, self._layout
        if "graticule" in evidence:
            return self._in_degrees._graticule_proves(evidence, bound, most)
        if not isinstance(layout, Projected):
            raise UndecidedError(tr("its circles span too much of the globe"))
        grid = evidence["grid"]
        plane = AzimuthalPlane.named(metric.geod, grid["plane"] if metric.geod else "")
        layers = self._layers(grid, evidence, bound, plane.of, partial(layout.outline, plane=plane))
        corner, side = np.array(grid["corner"], dtype=float).reshape(2), float(grid["side"])
        return PricedGrid(self._instance, plane, corner, side, layers).proves(bound.count, most)

    def outlines(self, plane: AzimuthalPlane) -> tuple[list[Floats], Bools, Floats]:
        """The populated shapes: their oriented edges in a plane, which are areas, and share times weight."""
        if not isinstance(layout := self._layout, Projected):
            raise UndecidedError(tr("its lines and areas span too much of the globe"))
        shapes = [shape for shape, share in zip(self._shapes, self._shape_shares) if share > 0]
        amounts = self._shape_shares[self._shape_shares > 0] * [shape.weight for shape in shapes]
        is_area = np.array([shape.geometry.area > 0 for shape in shapes])
        return [layout.outline(shape.geometry, plane)[0] for shape in shapes], is_area, amounts

    @cached_property
    def _in_degrees(self) -> GroundPopulation:
        if isinstance(self._layout, Degrees):
            return self
        return GroundPopulation(self._instance, self._sites, self._radius, in_degrees=True)

    def _graticule_proves(self, evidence: dict[str, Any], bound: Bound, most: float) -> bool:
        grid, geod, layout = evidence["graticule"], self._instance.metric.geod, self._layout
        if geod is None or not isinstance(layout, Degrees):
            return False
        layers = self._layers(grid, evidence, bound, lambda spots: spots, layout.outline)
        return PricedGraticule(self._instance, geod, float(grid["side"]), layers).proves(bound.count, most)

    def _layers(
        self,
        grid: dict[str, Any],
        evidence: dict[str, Any],
        bound: Bound,
        placed: Callable[[Floats], Floats],
        outline: Callable[[BaseGeometry], tuple[Floats, float]],
    ) -> list[Layer]:
        """`placed` takes spots to the grid's coordinates, and `outline` a shape, to its edges and size."""
        metric = self._instance.metric
        limits = np.array([layer["weight"] for layer in grid["layers"]], dtype=float)
        if not ((limits > 0).all() and (np.diff(limits) > 0).all() and 0 < grid["side"] < math.inf):
            raise ValueError(grid["side"])
        layers = []
        for number, listed in enumerate(grid["layers"]):
            low, high = np.r_[limits, np.inf][number : number + 2] * (1 - 1e-12)
            own = (low <= self.points[:, 2]) & (self.points[:, 2] < high)
            points = np.column_stack([placed(metric.spots(self.points[own, :2])), self.shares[own]])
            edges = [np.empty((0, 6))]
            for shape, share in zip(self._shapes, self._shape_shares):
                if share > 0 and low <= shape.weight < high:
                    ends, size = outline(shape.geometry)
                    densities = [share / size, 0] if shape.geometry.area > 0 else [0, share / size]
                    edges.append(np.hstack([ends, np.tile(densities, (len(ends), 1))]))
            squares = np.column_stack([listed["columns"], listed["rows"]]).astype(np.int64)
            prices = prices_in(listed, evidence)
            layers.append(Layer(bound.radius / low, points, np.vstack(edges), squares, prices))
        return layers


def _disjoint(shapes: list[_Shape]) -> list[_Shape]:
    """Where shapes overlap they count once, with their largest weight."""
    groups, disjoint = defaultdict(list), []
    has_area = any(shape.geometry.area > 0 for shape in shapes)
    for shape in shapes:
        if (shape.geometry.area > 0) == has_area:
            groups[shape.weight].append(shape.geometry)
    heavier: BaseGeometry = Polygon()
    for weight in sorted(groups, reverse=True):
        whole = unary_union(groups[weight])
        if not (rest := only(whole.difference(heavier), whole)).is_empty:
            disjoint.append(_Shape(rest, 0, weight))
        heavier = heavier.union(whole) if len(groups) > 1 else heavier
    return disjoint
