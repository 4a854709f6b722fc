"""Geometry taken apart into weighted points, edges and polygons."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from shapely.geometry.base import BaseGeometry

from ...arrays import Floats
from ...geometry.shapes import coordinate_lists, parts


class Pieces:
    """Rows of `points` are x, y and weight; rows of `edges` are both ends and the weight."""

    def __init__(self, geometries: Iterable[BaseGeometry], weights: Iterable[float]) -> None:
        self.shapes: list[tuple[BaseGeometry, float]] = []
        points, edges = [np.empty((0, 3))], [np.empty((0, 5))]
        for geometry, weight in zip(geometries, weights):
            for part in parts(geometry) if weight > 0 else ():
                paths = coordinate_lists(part)
                if "Point" in part.geom_type:
                    points.append(np.insert(paths[0], 2, weight, axis=1))
                    continue
                self.shapes.append((part, float(weight)))
                edges += [np.insert(np.hstack([xy[:-1], xy[1:]]), 4, weight, axis=1) for xy in paths]
        self.points: Floats = np.vstack(points)
        self.edges: Floats = np.vstack(edges)
        self.polygons = [(part, weight) for part, weight in self.shapes if part.geom_type == "Polygon"]


def halved(edges: Floats) -> Floats:
    """Both halves of each row that begins with an edge's two ends."""
    first, second = edges.copy(), edges.copy()
    first[:, 2:4] = second[:, :2] = (edges[:, :2] + edges[:, 2:4]) / 2
    return np.vstack([first, second])


def batches(rows: np.ndarray, size: int) -> list[np.ndarray]:
    return [rows[start : start + size] for start in range(0, len(rows), size)]
