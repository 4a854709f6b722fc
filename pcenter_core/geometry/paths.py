"""Rings, lines and loose points as one run of vertices."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import cKDTree
from shapely.geometry import Point
from shapely.geometry.base import BaseGeometry

from ..arrays import Bools, Floats, Ints, crosses, expand, lengths
from .shapes import LINES, coordinate_lists, line_coordinates, parts, point_coordinates


@dataclass(frozen=True, eq=False)
class Paths:
    """Vertex i starts a segment to vertex i + 1 where `joined[i]`.

    `polygon` numbers the polygon that a vertex bounds, or is -1. Shells run anticlockwise and
    holes clockwise. Vertices that are near in the run are mostly near on the map.
    """

    xy: Floats
    joined: Bools
    weights: Floats
    polygon: Ints

    @classmethod
    def of(cls, weighted: Iterable[tuple[BaseGeometry, float]]) -> Paths:
        runs: list[Floats] = []
        labels: list[tuple[float, int, bool]] = []
        points: list[Point] = []
        point_weights: list[float] = []
        weighted = list(weighted)
        lines = {index: shape for index, (shape, _) in enumerate(weighted) if isinstance(shape, LINES)}
        lines = {index: shape for index, shape in lines.items() if not shape.is_empty}
        along, counts, owners = line_coordinates(list(lines.values()))
        line_runs: dict[int, list[Floats]] = {index: [] for index in lines}
        for index, count, end in zip(np.array(list(lines), int)[owners].tolist(), counts, counts.cumsum()):
            line_runs[index].append(along[end - count : end])
        for index, (geometry, weight) in enumerate(weighted):
            if index in lines:
                runs += line_runs[index]
                labels += [(weight, -1, True)] * len(line_runs[index])
                continue
            if isinstance(geometry, Point) and not geometry.is_empty:
                points.append(geometry)
                point_weights.append(weight)
                continue
            for part in parts(geometry):
                kind = part.geom_type
                polygon = len(runs) if kind == "Polygon" else -1
                for ring_number, xy in enumerate(coordinate_lists(part)):
                    backwards = polygon >= 0 and (_swept_areas(xy - xy[0]).sum() > 0) != (ring_number == 0)
                    runs.append(xy[::-1] if backwards else xy)
                    labels.append((weight, polygon, "Point" not in kind))
        sizes = np.array([len(run) for run in runs] + [1] * len(points))
        labels += [(weight, -1, False) for weight in point_weights]
        weights, polygons, joined = (np.repeat(column, sizes) for column in zip(*labels))
        joined[np.cumsum(sizes) - 1] = False
        return cls(
            np.vstack([*runs, point_coordinates(points)]), joined, weights, polygons
        )._in_spatial_order()

    def _in_spatial_order(self) -> Paths:
        firsts = np.flatnonzero(np.r_[True, ~self.joined[:-1]])
        order = cKDTree(self.xy[firsts], leafsize=2).indices
        run, rank = expand(np.diff(np.r_[firsts, len(self.xy)])[order])
        return self.take(firsts[order][run] + rank)

    def take(self, index: Ints) -> Paths:
        return Paths(self.xy[index], self.joined[index], self.weights[index], self.polygon[index])

    def at(self, xy: Floats) -> Paths:
        """The same paths through other coordinates."""
        return replace(self, xy=xy)

    def after(self, index: Ints) -> Ints:
        """The end of the segment that each vertex starts; itself where it starts none."""
        return index + self.joined[index]

    def between(self, index: Ints, fractions: Floats) -> Floats:
        """Points along the segments that these vertices start, exact at both ends."""
        starts, ends = self.xy[index], self.xy[self.after(index)]
        return np.where(fractions[:, None] == 1, ends, starts + fractions[:, None] * (ends - starts))

    @property
    def length(self) -> float:
        return float(lengths(np.diff(self.xy, axis=0)) @ self.joined[:-1])

    def evenly_along(self, fractions: Floats) -> tuple[Ints, Floats]:
        """The segments at these fractions of the whole length, and how far along each."""
        travelled = np.cumsum(np.r_[0, lengths(np.diff(self.xy, axis=0)) * self.joined[:-1]])
        stops = fractions * travelled[-1]
        segments = np.minimum(np.searchsorted(travelled, stops, side="right"), len(travelled) - 1) - 1
        return segments, (stops - travelled[segments]) / np.maximum(np.diff(travelled)[segments], 1e-300)

    def split(self, pieces: Ints) -> Paths:
        """Each segment cut into its number of equal pieces."""
        index, rank = expand(pieces)
        return self.take(index).at(self.between(index, rank / pieces[index]))

    def areas_by_weight(self) -> tuple[Floats, Floats]:
        """The distinct weights, and the polygon area under each."""
        distinct, group = np.unique(self.weights, return_inverse=True)
        swept = _swept_areas(self.xy) * (self.joined & (self.polygon >= 0))[:-1]
        return distinct, np.abs(np.bincount(group[:-1], swept, len(distinct)))


def _swept_areas(xy: Floats) -> Floats:
    return crosses(xy[:-1], xy[1:]) / 2
