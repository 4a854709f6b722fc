"""The population in straight lines. Shapes are overlaid in a plane of this check's own, or in degrees."""

from __future__ import annotations

import math
from collections import defaultdict
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np
from shapely.geometry import Polygon
from shapely.geometry.base import BaseGeometry
from shapely.ops import unary_union

from ....arrays import Bools, Floats, expand, lengths
from ....geometry.shapes import only
from ....translation import tr
from ...bound import Bound
from ...ground.azimuthal import AzimuthalPlane
from ...ground.metric import TOLERANCE
from ...ground.pieces import Pieces, oriented_edges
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
        shapes = [
            _Shape(own[0] if len(own) == 1 else unary_union(own), owner, float(instance.weights[owner]))
            for (owner, _), own in members.items()
        ]
        if instance.population is None:
            shapes = _disjoint(shapes)
        # A certificate names a point by its geometry and its rank there.
        self.points, self.labels = pieces.points, np.column_stack(expand(np.bincount(pieces.owners)))
        owners = np.r_[pieces.owners, [shape.owner for shape in shapes]].astype(int)
        count, sizes = len(self.points), np.array([self._layout.size(shape.geometry) for shape in shapes])
        dimensions = np.array([0] * count + [1 + (shape.geometry.area > 0) for shape in shapes])
        shares = spread(np.r_[np.ones(count), sizes], dimensions, owners, instance.population)
        self._populated = [row for row in zip(shapes, sizes, shares[count:]) if row[2] > 0]
        self.shares, self.is_finite = shares[:count], not shares[count:].any()

    @cached_property
    def covered(self) -> float:
        if len(self._sites) == 0:
            return 0.0
        metric, radius = self._instance.metric, self._radius * (1 + TOLERANCE)
        sites = metric.spots(self._sites)
        away = metric.nearest(sites, metric.spots(self.points[:, :2]))[1][:, 0]
        reached = float(self.shares[away <= radius / self.points[:, 2] + metric.slack].sum())
        discs = cache(lambda weight: self._layout.discs(sites, radius / weight + metric.slack))
        for shape, size, share in self._populated:
            metric.clock.check()
            if (near := discs(shape.weight)) is None:
                return self._in_degrees.covered
            missed = only(shape.geometry.difference(near), shape.geometry)
            reached += share * (1 - self._layout.size(missed) / max(size, 1e-200))
        return reached

    def point_prices(self, evidence: dict[str, Any]) -> Floats:
        known = np.column_stack([evidence["geometries"], evidence["parts"]])
        return looked_up(self.labels, known, prices_in(evidence, evidence))

    def grid_proves(self, evidence: dict[str, Any], bound: Bound, most: float) -> bool:
        instance, geod = self._instance, self._instance.metric.geod
        if "graticule" in evidence:
            if geod is None:
                return False
            layers = self._in_degrees._layers(grid := evidence["graticule"], evidence, bound, None)
            return PricedGraticule(instance, geod, float(grid["side"]), layers).proves(bound.count, most)
        if isinstance(self._layout, Degrees):
            raise UndecidedError(tr("its circles span too much of the globe"))
        grid = evidence["grid"]
        plane = AzimuthalPlane.named(geod, grid["plane"] if geod else "")
        layers = self._layers(grid, evidence, bound, plane)
        corner, side = np.array(grid["corner"], dtype=float).reshape(2), float(grid["side"])
        return PricedGrid(instance, plane, corner, side, layers).proves(bound.count, most)

    def outlines(self, plane: AzimuthalPlane) -> tuple[list[Floats], Bools, Floats]:
        """The populated shapes: their oriented edges in a plane, which are areas, and share times weight."""
        if isinstance(self._layout, Degrees):
            raise UndecidedError(tr("its lines and areas span too much of the globe"))
        amounts = np.array([share * shape.weight for shape, _, share in self._populated])
        is_area = np.array([shape.geometry.area > 0 for shape, _, _ in self._populated])
        return [self._outline(shape.geometry, plane)[0] for shape, _, _ in self._populated], is_area, amounts

    def _outline(self, geometry: BaseGeometry, plane: AzimuthalPlane | None) -> tuple[Floats, float]:
        """Its oriented edges and its size: in a plane, or else in degrees and in metres."""
        if plane is None:
            return oriented_edges(geometry), self._layout.size(geometry)
        ends = plane.of(self.plane.spots(oriented_edges(geometry).reshape(-1, 2))).reshape(-1, 4)
        if geometry.area > 0:
            return ends, float(((ends[:, 0] + ends[:, 2]) / 2 - ends[0, 0]) @ (ends[:, 3] - ends[:, 1]))
        return ends, float(lengths(ends[:, 2:] - ends[:, :2]).sum())

    @cached_property
    def _in_degrees(self) -> GroundPopulation:
        if isinstance(self._layout, Degrees):
            return self
        return GroundPopulation(self._instance, self._sites, self._radius, in_degrees=True)

    def _layers(
        self, grid: dict[str, Any], evidence: dict[str, Any], bound: Bound, plane: AzimuthalPlane | None
    ) -> list[Layer]:
        """In the grid's plane, or else in degrees."""
        limits = np.array([layer["weight"] for layer in grid["layers"]], dtype=float)
        if not ((limits > 0).all() and (np.diff(limits) > 0).all() and 0 < grid["side"] < math.inf):
            raise ValueError(grid["side"])
        layers = []
        for number, listed in enumerate(grid["layers"]):
            low, high = np.r_[limits, np.inf][number : number + 2] * (1 - 1e-12)
            own = (low <= self.points[:, 2]) & (self.points[:, 2] < high)
            spots = self._instance.metric.spots(self.points[own, :2])
            points = np.column_stack([spots if plane is None else plane.of(spots), self.shares[own]])
            edges = [np.empty((0, 6))]
            for shape, _, share in self._populated:
                if low <= shape.weight < high:
                    ends, size = self._outline(shape.geometry, plane)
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
