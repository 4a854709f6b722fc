"""The population in straight lines. Shapes are overlaid in a plane of this check's own, or in degrees."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Callable
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
from shapely.geometry import LineString, Polygon
from shapely.geometry.base import BaseGeometry
from shapely.ops import unary_union

from ....arrays import Floats, expand, lengths
from ....geodesy.distances import beneath, travel
from ....geodesy.frame import columns
from ....geodesy.measures import trace
from ....geometry.shapes import coordinate_lists, only, parts, repair, vertices
from ....translation import tr
from ...bound import Bound
from ...ground.azimuthal import AzimuthalPlane
from ...ground.metric import TOLERANCE, Metric
from ...ground.pieces import Pieces, along
from ...instance import Instance
from ...population import Population, looked_up, prices_in, spread
from ...verdict import UndecidedError
from .degrees import Degrees, oriented_edges
from .graticule import PricedGraticule
from .grid import PricedGrid
from .pixels import Layer

# A polygon with so many corners around a circle is larger by 3 parts in a million.
_CORNERS = 1024
# Radians from a plane's origin. Nearer to its antipode, a circle's polygon strays from the circle.
_FARTHEST_RIM = 2.5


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
        self._layout: _Plane | Degrees
        if metric.geod is not None and (in_degrees or _is_wide(metric, pieces)):
            self._layout = Degrees(metric, metric.geod)
        else:
            self._layout = _Plane(metric, pieces.vertices)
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
        self.points, self._labels = pieces.points, np.column_stack(expand(np.bincount(pieces.owners)))
        owners = np.r_[pieces.owners, [shape.owner for shape in self._shapes]].astype(int)
        self._sizes = np.array([self._layout.size(shape.geometry) for shape in self._shapes])
        ones, dimensions = (
            np.ones(len(self.points)),
            [1 + (shape.geometry.area > 0) for shape in self._shapes],
        )
        shares = spread(
            np.r_[ones, self._sizes], np.r_[ones - 1, dimensions].astype(int), owners, instance.population
        )
        self.shares, self._shape_shares = np.split(shares, [len(ones)])
        self.is_finite = not self._shape_shares.any()

    @cached_property
    def covered(self) -> float:
        if len(self._sites) == 0:
            return 0.0
        metric, radius = self._instance.metric, self._radius * (1 + TOLERANCE)
        sites = metric.spots(self._sites)
        away = metric.nearest(sites, metric.spots(self.points[:, :2]))[1][:, 0]
        reached = float(self.shares[away <= radius / self.points[:, 2] + metric.slack].sum())
        discs: dict[float, BaseGeometry] = {}
        for shape, size, share in zip(self._shapes, self._sizes, self._shape_shares):
            metric.clock.check()
            if share > 0:
                if shape.weight not in discs:
                    own = radius / shape.weight + metric.slack
                    if isinstance(self._layout, _Plane) and not self._layout.holds_discs(sites, own):
                        return self._in_degrees.covered
                    discs[shape.weight] = self._layout.discs(sites, own)
                missed = only(shape.geometry.difference(discs[shape.weight]), shape.geometry)
                reached += share * (1 - self._layout.size(missed) / max(size, 1e-200))
        return reached

    def point_prices(self, evidence: dict[str, Any]) -> Floats:
        known = np.column_stack([evidence["geometries"], evidence["parts"]])
        return looked_up(self._labels, known, prices_in(evidence, evidence))

    def grid_proves(self, evidence: dict[str, Any], bound: Bound, most: float) -> bool:
        metric, layout = self._instance.metric, self._layout
        if "graticule" in evidence:
            return self._in_degrees._graticule_proves(evidence, bound, most)
        if not isinstance(layout, _Plane):
            raise UndecidedError(tr("its circles span too much of the globe"))
        grid, origin = evidence["grid"], np.zeros(2)
        if metric.geod:
            origin = np.array(
                [float(re.findall(rf"\+{name}_0=(\S+)", grid["plane"])[0]) for name in ("lon", "lat")]
            )
        plane = AzimuthalPlane(metric.geod, origin)
        layers = self._layers(grid, evidence, bound, plane.of, partial(layout.edges, plane=plane))
        corner = np.array(grid["corner"], dtype=float).reshape(2)
        return PricedGrid(self._instance, plane, corner, float(grid["side"]), layers).proves(
            bound.count, most
        )

    @cached_property
    def _in_degrees(self) -> GroundPopulation:
        if isinstance(self._layout, Degrees):
            return self
        return GroundPopulation(self._instance, self._sites, self._radius, in_degrees=True)

    def _graticule_proves(self, evidence: dict[str, Any], bound: Bound, most: float) -> bool:
        grid, geod, layout = evidence["graticule"], self._instance.metric.geod, self._layout
        if geod is None or not isinstance(layout, Degrees):
            return False
        layers = self._layers(grid, evidence, bound, lambda spots: spots, layout.edges)
        return PricedGraticule(self._instance, geod, float(grid["side"]), layers).proves(bound.count, most)

    def _layers(
        self,
        grid: dict[str, Any],
        evidence: dict[str, Any],
        bound: Bound,
        placed: Callable[[Floats], Floats],
        outlined: Callable[[BaseGeometry, float], Floats],
    ) -> list[Layer]:
        """`placed` takes spots to the grid's coordinates, and `outlined` a shape with its share."""
        metric = self._instance.metric
        limits = np.array([layer["weight"] for layer in grid["layers"]], dtype=float)
        if not ((limits > 0).all() and (np.diff(limits) > 0).all() and 0 < grid["side"] < math.inf):
            raise ValueError(grid["side"])
        layers = []
        for number, listed in enumerate(grid["layers"]):
            low, high = np.r_[limits, np.inf][number : number + 2] * (1 - 1e-12)
            own = (low <= self.points[:, 2]) & (self.points[:, 2] < high)
            points = np.column_stack([placed(metric.spots(self.points[own, :2])), self.shares[own]])
            edges = [
                outlined(shape.geometry, share)
                for shape, share in zip(self._shapes, self._shape_shares)
                if share > 0 and low <= shape.weight < high
            ]
            squares = np.column_stack([listed["columns"], listed["rows"]]).astype(np.int64)
            outlines = np.vstack([np.empty((0, 6)), *edges])
            layers.append(Layer(bound.radius / low, points, outlines, squares, prices_in(listed, evidence)))
        return layers


class _Plane:
    """Puts shapes in a plane about the middle of some places, and measures them back on the ground."""

    def __init__(self, metric: Metric, xy: Floats) -> None:
        inner = metric.cartesian(xy)
        middle = (inner.min(axis=0) + inner.max(axis=0)) / 2
        self._metric = metric
        self._plane = AzimuthalPlane(
            metric.geod, beneath(metric.geod, middle[None]) if metric.geod else middle
        )
        self.farthest = float(lengths(self._plane.of(metric.spots(xy))).max())
        # Edges may bulge past their corners.
        self._extent = 1.5 * self.farthest

    def holds_discs(self, sites: Floats, radius: float) -> bool:
        """Whether those that matter stay clear of the far side of the globe."""
        geod, away, spans = self._metric.geod, lengths(self._plane.of(sites)), self._spans(sites, radius)
        farthest = (away + spans)[away - spans <= self._extent].max(initial=0)
        return geod is None or bool(farthest < _FARTHEST_RIM * geod.b)

    def project(self, part: BaseGeometry) -> BaseGeometry:
        first, *holes = (self._plane.of(path) for path in trace(self._metric.frame, part))
        if part.geom_type != "Polygon":
            return LineString(first)
        polygon = Polygon(first, holes)
        return polygon if polygon.is_valid else only(repair(polygon), polygon)

    def discs(self, sites: Floats, radius: float) -> BaseGeometry:
        geod, turns = self._metric.geod, np.linspace(0, 360, _CORNERS, endpoint=False)
        rings = []
        for site, span in zip(sites, self._spans(sites, radius)):
            self._metric.clock.check()
            if lengths(self._plane.of(site[None]))[0] - span > self._extent:
                continue
            if geod is None:
                rings.append(
                    site + span * np.column_stack([np.cos(np.radians(turns)), np.sin(np.radians(turns))])
                )
            else:
                rings.append(travel(geod, np.tile(site, (_CORNERS, 1)), turns, np.full(_CORNERS, span)))
        return unary_union([Polygon(self._plane.of(ring)).buffer(0) for ring in rings])

    def size(self, geometry: BaseGeometry) -> float:
        geod, size = self._metric.geod, 0.0
        if geod is None:
            return float(geometry.area or geometry.length)
        for part in parts(geometry):
            paths = [columns(self._plane.spots(uv)) for uv in coordinate_lists(part)]
            if part.geom_type == "Polygon":
                shell, *holes = (abs(geod.polygon_area_perimeter(*path)[0]) for path in paths)
                size += shell - sum(holes)
            else:
                size += geod.line_length(*paths[0])
        return size

    def edges(self, geometry: BaseGeometry, share: float, plane: AzimuthalPlane) -> Floats:
        """Rows of both ends, with any area to the left, and the share per unit of area and of length."""
        ends = plane.of(self._plane.spots(oriented_edges(geometry).reshape(-1, 2))).reshape(-1, 4)
        if geometry.area > 0:
            area = ((ends[:, 0] + ends[:, 2]) / 2 - ends[0, 0]) @ (ends[:, 3] - ends[:, 1])
            return np.hstack([ends, np.tile([share / area, 0], (len(ends), 1))])
        return np.hstack(
            [ends, np.tile([0, share / lengths(ends[:, 2:] - ends[:, :2]).sum()], (len(ends), 1))]
        )

    def _spans(self, sites: Floats, radius: float) -> Floats:
        """A circle that holds all the demand need be no larger."""
        enough = (lengths(self._plane.of(sites)) + self._extent) * 1.01
        return np.asarray(np.minimum(radius / math.cos(math.pi / _CORNERS), enough))


def _is_wide(metric: Metric, pieces: Pieces) -> bool:
    """Whether some of them lie beyond a quarter of the globe from their middle."""
    inner = vertices(part.representative_point() for part, _ in pieces.polygons)
    # The corners alone would miss an edge that goes round the world.
    on_edges = (along(pieces.edges, np.array([fraction])) for fraction in (0, 1 / 3, 2 / 3))
    return _Plane(metric, np.vstack([pieces.points[:, :2], inner, *on_edges])).farthest > metric.convex_range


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
