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

from ...arrays import Floats, lengths, no_points
from ...geodesy.distances import travel
from ...geodesy.frame import columns
from ...geodesy.measures import trace
from ...geometry.shapes import coordinate_lists, only, parts, repair, vertices
from ...translation import tr
from ..claims import Bound, Cover
from ..ground.pieces import Pieces
from ..ground.survey import TOLERANCE, Survey
from ..question import Question
from ..verdict import UndecidedError
from .on_globe import Degrees, edges_of
from .pixels import Layer
from .priced_graticule import PricedGraticule
from .priced_grid import Flat, PricedGrid
from .tally import Tally, looked_up, prices_in, spread

# A polygon with so many corners around a circle is larger by 3 parts in a million.
_CORNERS = 1024
# Radians from a plane's origin. Nearer to its antipode, a circle's polygon strays from the circle.
_FARTHEST_RIM = 2.5


class _Shape(NamedTuple):
    geometry: BaseGeometry
    owner: int
    weight: float


class GroundTally(Tally):
    def __init__(self, question: Question, in_degrees: bool = False) -> None:
        self._question, survey = question, question.survey
        counts = question.is_demand & (True if question.population is None else question.population > 0)
        numbers = np.flatnonzero(counts)
        peopled = [question.geometries[number] for number in numbers]
        self._layout: _Plane | Degrees
        if survey.geod is not None and (in_degrees or _is_wide(survey, peopled)):
            self._layout = Degrees(survey, survey.geod)
        else:
            self._layout = _Plane(survey, Flat.about(survey, survey.spots(vertices(peopled))))
        runs, labels, self._shapes = [no_points()], [], []
        for number in numbers.tolist():
            question.clock.check()
            found = list(parts(question.geometries[number]))
            runs += [xy := vertices(part for part in found if "Point" in part.geom_type)]
            labels += [(number, rank) for rank in range(len(xy))]
            for kind in ("Polygon", "LineString"):
                if members := [self._layout.laid(part) for part in found if kind[:4] in part.geom_type[:4]]:
                    self._shapes.append(_Shape(_merged(members), number, float(question.weights[number])))
        if question.population is None:
            self._shapes = _apart(self._shapes)
        self._labels = np.array(labels, dtype=int).reshape(-1, 2)
        owners = np.r_[self._labels[:, 0], [shape.owner for shape in self._shapes]].astype(int)
        self._sizes = np.array([self._layout.size(shape.geometry) for shape in self._shapes])
        dimensions = np.r_[np.zeros(len(labels)), [1 + (shape.geometry.area > 0) for shape in self._shapes]]
        shares = spread(
            np.r_[np.ones(len(labels)), self._sizes], dimensions.astype(int), owners, question.population
        )
        self.shares, self._shape_shares = np.split(shares, [len(labels)])
        self.points = np.column_stack([np.vstack(runs), question.weights[self._labels[:, 0]]])
        self.is_finite = not self._shape_shares.any()

    def reached(self, cover: Cover) -> float:
        survey = self._question.survey
        sites = survey.spots(np.vstack([cover.centers, self._question.existing]))
        if len(sites) == 0:
            return 0.0
        radius = cover.radius * (1 + TOLERANCE)
        away = survey.nearest(sites, survey.spots(self.points[:, :2]))[1][:, 0]
        reached = float(self.shares[away <= radius / self.points[:, 2] + survey.slack].sum())
        discs: dict[float, BaseGeometry] = {}
        for shape, size, share in zip(self._shapes, self._sizes, self._shape_shares):
            survey.clock.check()
            if share > 0:
                if shape.weight not in discs:
                    own = radius / shape.weight + survey.slack
                    if isinstance(self._layout, _Plane) and not self._layout.holds_discs(sites, own):
                        return self._in_degrees.reached(cover)
                    discs[shape.weight] = self._layout.discs(sites, own)
                missed = only(shape.geometry.difference(discs[shape.weight]), shape.geometry)
                reached += share * (1 - self._layout.size(missed) / max(size, 1e-200))
        return reached

    def point_prices(self, evidence: dict[str, Any]) -> Floats:
        known = np.column_stack([evidence["geometries"], evidence["parts"]])
        return looked_up(self._labels, known, prices_in(evidence, evidence))

    def grid_proves(self, evidence: dict[str, Any], bound: Bound, most: float) -> bool:
        survey, layout = self._question.survey, self._layout
        if "graticule" in evidence:
            return self._in_degrees._graticule_proves(evidence, bound, most)
        if not isinstance(layout, _Plane):
            raise UndecidedError(tr("its circles span too much of the globe"))
        grid, origin = evidence["grid"], np.zeros(2)
        if survey.geod:
            origin = np.array(
                [float(re.findall(rf"\+{name}_0=(\S+)", grid["plane"])[0]) for name in ("lon", "lat")]
            )
        flat = Flat(survey, origin)
        layers = self._layers(grid, evidence, bound, flat.of, partial(layout.edges, flat=flat))
        corner = np.array(grid["corner"], dtype=float).reshape(2)
        return PricedGrid(self._question, flat, corner, float(grid["side"]), layers).proves(bound.count, most)

    @cached_property
    def _in_degrees(self) -> GroundTally:
        return self if isinstance(self._layout, Degrees) else GroundTally(self._question, in_degrees=True)

    def _graticule_proves(self, evidence: dict[str, Any], bound: Bound, most: float) -> bool:
        grid, geod, layout = evidence["graticule"], self._question.survey.geod, self._layout
        if geod is None or not isinstance(layout, Degrees):
            return False
        layers = self._layers(grid, evidence, bound, lambda spots: spots, layout.edges)
        return PricedGraticule(self._question, geod, float(grid["side"]), layers).proves(bound.count, most)

    def _layers(
        self,
        grid: dict[str, Any],
        evidence: dict[str, Any],
        bound: Bound,
        placed: Callable[[Floats], Floats],
        outlined: Callable[[BaseGeometry, float], Floats],
    ) -> list[Layer]:
        """`placed` takes spots to the grid's coordinates, and `outlined` a shape with its share."""
        survey = self._question.survey
        limits = np.array([layer["weight"] for layer in grid["layers"]], dtype=float)
        if not ((limits > 0).all() and (np.diff(limits) > 0).all() and 0 < grid["side"] < math.inf):
            raise ValueError(grid["side"])
        layers = []
        for number, listed in enumerate(grid["layers"]):
            low, high = np.r_[limits, np.inf][number : number + 2] * (1 - 1e-12)
            own = (low <= self.points[:, 2]) & (self.points[:, 2] < high)
            points = np.column_stack([placed(survey.spots(self.points[own, :2])), self.shares[own]])
            edges = [
                outlined(shape.geometry, share)
                for shape, share in zip(self._shapes, self._shape_shares)
                if share > 0 and low <= shape.weight < high
            ]
            squares = np.column_stack([listed["columns"], listed["rows"]]).astype(np.int64)
            radius = bound.radius / low
            layers.append(
                Layer(
                    radius,
                    points,
                    np.vstack([np.empty((0, 6)), *edges]),
                    squares,
                    prices_in(listed, evidence),
                )
            )
        return layers


class _Plane:
    """Lays shapes in a `Flat`, and measures them back on the ground."""

    def __init__(self, survey: Survey, flat: Flat) -> None:
        self._survey, self._flat = survey, flat

    def holds_discs(self, sites: Floats, radius: float) -> bool:
        """Whether those that matter stay clear of the far side of the globe."""
        geod, away, spans = self._survey.geod, lengths(self._flat.of(sites)), self._spans(sites, radius)
        farthest = (away + spans)[away - spans <= self._flat.extent].max(initial=0)
        return geod is None or bool(farthest < _FARTHEST_RIM * geod.b)

    def laid(self, part: BaseGeometry) -> BaseGeometry:
        first, *holes = (self._flat.of(path) for path in trace(self._survey.frame, part))
        if part.geom_type != "Polygon":
            return LineString(first)
        polygon = Polygon(first, holes)
        return polygon if polygon.is_valid else only(repair(polygon), polygon)

    def discs(self, sites: Floats, radius: float) -> BaseGeometry:
        geod, turns = self._survey.geod, np.linspace(0, 360, _CORNERS, endpoint=False)
        rings = []
        for site, span in zip(sites, self._spans(sites, radius)):
            self._survey.clock.check()
            if lengths(self._flat.of(site[None]))[0] - span > self._flat.extent:
                continue
            if geod is None:
                rings.append(
                    site + span * np.column_stack([np.cos(np.radians(turns)), np.sin(np.radians(turns))])
                )
            else:
                rings.append(travel(geod, np.tile(site, (_CORNERS, 1)), turns, np.full(_CORNERS, span)))
        return unary_union([Polygon(self._flat.of(ring)).buffer(0) for ring in rings])

    def size(self, geometry: BaseGeometry) -> float:
        geod, size = self._survey.geod, 0.0
        if geod is None:
            return float(geometry.area or geometry.length)
        for part in parts(geometry):
            paths = [columns(self._flat.spots(uv)) for uv in coordinate_lists(part)]
            if part.geom_type == "Polygon":
                shell, *holes = (abs(geod.polygon_area_perimeter(*path)[0]) for path in paths)
                size += shell - sum(holes)
            else:
                size += geod.line_length(*paths[0])
        return size

    def edges(self, geometry: BaseGeometry, share: float, flat: Flat) -> Floats:
        """Rows of both ends, with any area to the left, and the share per unit of area and of length."""
        ends = flat.of(self._flat.spots(edges_of(geometry).reshape(-1, 2))).reshape(-1, 4)
        if geometry.area > 0:
            area = ((ends[:, 0] + ends[:, 2]) / 2 - ends[0, 0]) @ (ends[:, 3] - ends[:, 1])
            return np.hstack([ends, np.tile([share / area, 0], (len(ends), 1))])
        return np.hstack(
            [ends, np.tile([0, share / lengths(ends[:, 2:] - ends[:, :2]).sum()], (len(ends), 1))]
        )

    def _spans(self, sites: Floats, radius: float) -> Floats:
        """A circle that holds all the demand need be no larger."""
        enough = (lengths(self._flat.of(sites)) + self._flat.extent) * 1.01
        return np.asarray(np.minimum(radius / math.cos(math.pi / _CORNERS), enough))


def _is_wide(survey: Survey, geometries: list[BaseGeometry]) -> bool:
    """Whether some of them lie beyond a quarter of the globe from their middle."""
    if survey.geod is None:
        return False
    pieces = Pieces(geometries, np.ones(len(geometries)))
    inner = vertices(part.representative_point() for part, _ in pieces.polygons)
    # The corners alone would miss an edge that goes round the world.
    along = (pieces.edges[:, :2] * (1 - share) + pieces.edges[:, 2:4] * share for share in (0, 1 / 3, 2 / 3))
    spots = survey.spots(np.vstack([pieces.points[:, :2], inner, *along]))
    return bool(lengths(Flat.about(survey, spots).of(spots)).max() > survey.convex_range)


def _merged(members: list[BaseGeometry]) -> BaseGeometry:
    return members[0] if len(members) == 1 else unary_union(members)


def _apart(shapes: list[_Shape]) -> list[_Shape]:
    """Where shapes overlap they count once, with their largest weight."""
    groups, apart = defaultdict(list), []
    has_area = any(shape.geometry.area > 0 for shape in shapes)
    for shape in shapes:
        if (shape.geometry.area > 0) == has_area:
            groups[shape.weight].append(shape.geometry)
    heavier: BaseGeometry = Polygon()
    for weight in sorted(groups, reverse=True):
        whole = unary_union(groups[weight])
        if not (rest := only(whole.difference(heavier), whole)).is_empty:
            apart.append(_Shape(rest, 0, weight))
        heavier = heavier.union(whole) if len(groups) > 1 else heavier
    return apart
