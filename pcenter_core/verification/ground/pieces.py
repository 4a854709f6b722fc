"""Geometries taken apart into weighted points, edges and polygons."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from shapely.geometry.base import BaseGeometry
from shapely.geometry.polygon import orient

from ...arrays import Floats, Ints
from ...geometry.shapes import coordinate_lists, parts


class Pieces:
    """Rows of `points` are x, y and weight, and rows of `edges` both ends and weight. Weight 0 is left out.

    `owners` has the number of each point's geometry, and `lines` and `polygons` pair each part with its own.
    """

    def __init__(self, geometries: Sequence[BaseGeometry], weights: Floats) -> None:
        self.lines: list[tuple[BaseGeometry, int]] = []
        self.polygons: list[tuple[BaseGeometry, int]] = []
        self.polygons_by_weight: dict[float, list[BaseGeometry]] = {}
        points = []
        for number in np.flatnonzero(weights > 0).tolist():
            for part in parts(geometries[number]):
                if "Point" in (kind := part.geom_type):
                    points.append((coordinate_lists(part)[0], number))
                elif kind == "Polygon":
                    self.polygons.append((part, number))
                    self.polygons_by_weight.setdefault(float(weights[number]), []).append(part)
                else:
                    self.lines.append((part, number))
        xy, self.owners = stacked(points, 2)
        edges, owners = stacked([(edges_of(part), number) for part, number in self.lines + self.polygons], 4)
        self.points = np.column_stack([xy, weights[self.owners]])
        self.edges = np.column_stack([edges, weights[owners]])
        self.vertices = np.vstack([xy, edges.reshape(-1, 2)])
        self.weights, self.is_all_points = weights, not (self.lines or self.polygons)


def stacked(arrays: Sequence[tuple[Floats, int]], columns: int) -> tuple[Floats, Ints]:
    """The rows of all the numbered arrays, and the number of each row."""
    numbers = np.array([number for _, number in arrays], dtype=int).repeat([len(rows) for rows, _ in arrays])
    return np.vstack([np.empty((0, columns)), *(rows for rows, _ in arrays)]), numbers


def edges_of(geometry: BaseGeometry) -> Floats:
    """Rows of both ends, along its lines and rings."""
    paths = (xy for part in parts(geometry) for xy in coordinate_lists(part))
    return np.vstack([np.empty((0, 4)), *(np.hstack([xy[:-1], xy[1:]]) for xy in paths)])


def oriented_edges(geometry: BaseGeometry) -> Floats:
    """Rows of both ends, with any area to the left."""
    edges = (edges_of(orient(part) if part.geom_type == "Polygon" else part) for part in parts(geometry))
    return np.vstack([np.empty((0, 4)), *edges])


def along(edges: Floats, fractions: Floats) -> Floats:
    return edges[:, :2] + fractions[:, None] * (edges[:, 2:4] - edges[:, :2])


def halved(edges: Floats) -> Floats:
    """Both halves of each row that begins with an edge's two ends."""
    first, second = edges.copy(), edges.copy()
    first[:, 2:4] = second[:, :2] = (edges[:, :2] + edges[:, 2:4]) / 2
    return np.vstack([first, second])


def batches(rows: np.ndarray, size: int) -> list[np.ndarray]:
    return [rows[start : start + size] for start in range(0, len(rows), size)]
