"""The population in straight lines. Shapes are overlaid in a plane of this check's own, and measured back."""

from __future__ import annotations

import math
import re
from collections import defaultdict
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
from ..claims import Bound, Cover
from ..ground.survey import TOLERANCE
from ..question import Question
from .priced_grid import Flat, Layer, PricedGrid
from .tally import Tally, looked_up, prices_in, spread

# A polygon with so many corners around a circle is larger by 3 parts in a million.
_CORNERS = 1024


class _Shape(NamedTuple):
    geometry: BaseGeometry
    owner: int
    weight: float


class GroundTally(Tally):
    def __init__(self, question: Question) -> None:
        self._question, survey = question, question.survey
        counts = question.is_demand & (True if question.population is None else question.population > 0)
        numbers = np.flatnonzero(counts)
        spots = survey.spots(vertices([question.geometries[number] for number in numbers]))
        self._flat = Flat.about(survey, spots)
        runs, labels, self._shapes = [no_points()], [], []
        for number in numbers.tolist():
            question.clock.check()
            found = list(parts(question.geometries[number]))
            runs += [xy := vertices(part for part in found if "Point" in part.geom_type)]
            labels += [(number, rank) for rank in range(len(xy))]
            for kind in ("Polygon", "LineString"):
                if members := [self._laid(part) for part in found if kind[:4] in part.geom_type[:4]]:
                    self._shapes.append(_Shape(_merged(members), number, float(question.weights[number])))
        if question.population is None:
            self._shapes = _apart(self._shapes)
        self._labels = np.array(labels, dtype=int).reshape(-1, 2)
        owners = np.r_[self._labels[:, 0], [shape.owner for shape in self._shapes]].astype(int)
        self._sizes = np.array([self._size(shape.geometry) for shape in self._shapes])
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
                    discs[shape.weight] = self._discs(sites, radius / shape.weight + survey.slack)
                missed = only(shape.geometry.difference(discs[shape.weight]), shape.geometry)
                reached += share * (1 - self._size(missed) / max(size, 1e-200))
        return reached

    def point_prices(self, evidence: dict[str, Any]) -> Floats:
        known = np.column_stack([evidence["geometries"], evidence["parts"]])
        return looked_up(self._labels, known, prices_in(evidence, evidence))

    def grid_proves(self, evidence: dict[str, Any], bound: Bound, most: float) -> bool:
        grid, survey = evidence["grid"], self._question.survey
        origin = np.zeros(2)
        if survey.geod:
            origin = np.array(
                [float(re.findall(rf"\+{name}_0=(\S+)", grid["plane"])[0]) for name in ("lon", "lat")]
            )
        flat = Flat(survey, origin)
        limits = np.array([layer["weight"] for layer in grid["layers"]], dtype=float)
        if not ((limits > 0).all() and (np.diff(limits) > 0).all() and 0 < grid["side"] < math.inf):
            raise ValueError(grid["side"])
        layers = []
        for number, listed in enumerate(grid["layers"]):
            low, high = np.r_[limits, np.inf][number : number + 2] * (1 - 1e-12)
            own = (low <= self.points[:, 2]) & (self.points[:, 2] < high)
            points = np.column_stack([flat.of(survey.spots(self.points[own, :2])), self.shares[own]])
            edges = [
                self._edges(shape.geometry, share, flat)
                for shape, share in zip(self._shapes, self._shape_shares)
                if share > 0 and low <= shape.weight < high
            ]
            squares = np.column_stack([listed["columns"], listed["rows"]]).astype(int)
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
        corner = np.array(grid["corner"], dtype=float).reshape(2)
        return PricedGrid(self._question, flat, corner, float(grid["side"]), layers).proves(bound.count, most)

    def _laid(self, part: BaseGeometry) -> BaseGeometry:
        first, *holes = (self._flat.of(path) for path in trace(self._question.survey.frame, part))
        if part.geom_type != "Polygon":
            return LineString(first)
        polygon = Polygon(first, holes)
        return polygon if polygon.is_valid else only(repair(polygon), polygon)

    def _discs(self, sites: Floats, radius: float) -> BaseGeometry:
        geod, turns = self._question.survey.geod, np.linspace(0, 360, _CORNERS, endpoint=False)
        # A circle that holds all the demand need be no larger, and stays clear of the far side of the globe.
        spans = np.minimum(
            radius / math.cos(math.pi / _CORNERS), (lengths(self._flat.of(sites)) + self._flat.extent) * 1.01
        )
        rings = []
        for site, span in zip(sites, spans):
            self._question.clock.check()
            if lengths(self._flat.of(site[None]))[0] - span > self._flat.extent:
                continue
            if geod is None:
                rings.append(
                    site + span * np.column_stack([np.cos(np.radians(turns)), np.sin(np.radians(turns))])
                )
            else:
                rings.append(travel(geod, np.tile(site, (_CORNERS, 1)), turns, np.full(_CORNERS, span)))
        return unary_union([Polygon(self._flat.of(ring)).buffer(0) for ring in rings])

    def _size(self, geometry: BaseGeometry) -> float:
        geod, size = self._question.survey.geod, 0.0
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

    def _edges(self, geometry: BaseGeometry, share: float, flat: Flat) -> Floats:
        """Rows of both ends, with any area to the left, and the share per unit of area and of length."""
        rows = []
        for part in parts(geometry):
            for rank, uv in enumerate(coordinate_lists(part)):
                uv = flat.of(self._flat.spots(uv))
                is_backwards = part.geom_type == "Polygon" and Polygon(uv).exterior.is_ccw == (rank > 0)
                uv = uv[::-1] if is_backwards else uv
                rows.append(np.hstack([uv[:-1], uv[1:]]))
        ends = np.vstack(rows)
        if geometry.area > 0:
            area = ((ends[:, 0] + ends[:, 2]) / 2 - ends[0, 0]) @ (ends[:, 3] - ends[:, 1])
            return np.hstack([ends, np.tile([share / area, 0], (len(ends), 1))])
        return np.hstack(
            [ends, np.tile([0, share / lengths(ends[:, 2:] - ends[:, :2]).sum()], (len(ends), 1))]
        )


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
