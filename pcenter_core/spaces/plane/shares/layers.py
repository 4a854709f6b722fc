"""The population carried into the plane, in a few layers of like weight."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ....arrays import Floats, Ints, crosses, lengths
from ....geometry.paths import Paths
from ....geometry.raster import Raster
from ...apportionment import Apportionment
from ...surface.cells import layers_by_weight
from ...surface.edges import EDGE_TOLERANCE, project_paths
from ..study import PlaneStudy

# Grid lines keep off round coordinates, where demand often lies. In squares.
GRID_SHIFT = np.array([0.381966, 0.236068])


class Layer(NamedTuple):
    """Demand of the `lightest` weight or a little more.

    The paths' weights are shares per unit of area or length. `points` are x, y and a share.
    """

    lightest: float
    usual: float
    paths: Paths | None
    points: Floats

    def raster(self, side: float, parts: int) -> Raster:
        """On squares of this side, cut into so many parts each way: a power of two, so that they nest."""
        points = np.column_stack([on_grid(self.points[:, :2], side, parts), self.points[:, 2]])
        if self.paths is None:
            return Raster(None, points)
        unit = np.where(self.paths.polygon >= 0, (side / parts) ** 2, side / parts)
        moved = replace(self.paths, xy=on_grid(self.paths.xy, side, parts), weights=self.paths.weights * unit)
        return Raster(moved, points)


def on_grid(xy: Floats, side: float, parts: int) -> Floats:
    return (xy / side + GRID_SHIFT) * parts


class Layers:
    """Where the plane leaves a share s unreached, the ground leaves at least s / `stretch` - `edge_error`."""

    def __init__(self, study: PlaneStudy, apportionment: Apportionment, points: Floats) -> None:
        self.stretch, self.edge_error, self.error = 1.0, 0.0, 0.0
        self.area = self.length = 0.0
        weights = np.r_[points[:, 2], apportionment.shape_weights / study.weight_scale]
        shares = np.r_[apportionment.point_shares, apportionment.shape_shares]
        paths, owners = None, np.empty(0, dtype=int)
        if apportionment.shapes:
            paths, owners = self._project(study, apportionment)
        loose = np.column_stack([points[:, :2], apportionment.point_shares])
        self.layers = []
        for own, lightest, usual in layers_by_weight(weights, shares):
            vertices = np.flatnonzero(own[len(points) + owners])
            shapes = paths.take(vertices) if paths is not None and len(vertices) else None
            self.layers.append(Layer(lightest, usual, shapes, loose[own[: len(points)]]))
        self.usual_weight = float(np.exp(shares @ np.log(weights)))

    def _project(self, study: PlaneStudy, apportionment: Apportionment) -> tuple[Paths, Ints]:
        """The shapes with their densities, and the shape of each vertex."""
        numbered = Paths.of((shape, number) for number, shape in enumerate(apportionment.shapes))
        projected = project_paths(study.projection, numbered, EDGE_TOLERANCE)
        paths = projected.plane.at(projected.plane.xy / study.scale)
        owners, is_ring = paths.weights.astype(int), paths.polygon >= 0
        ends = paths.xy[paths.after(np.arange(len(owners)))]
        anchors = paths.xy[np.unique(owners, return_index=True)[1]][owners]
        spans, swept = lengths(ends - paths.xy), crosses(paths.xy - anchors, ends - anchors) / 2
        sizes = np.maximum(np.bincount(owners, np.where(is_ring, swept, spans)), 1e-30)
        # The true edge lies off its chord, which changes both the part that is missed and the whole.
        doubts = 2 * np.bincount(owners, projected.strays / study.scale * np.where(is_ring, spans, 2)) / sizes
        self.edge_error = float(apportionment.shape_shares @ np.minimum(doubts, 1))
        self.error = projected.error / study.scale
        self.stretch = study.projection.stretch(study.extent * study.scale)
        self.area, self.length = swept[is_ring].sum(), spans[~is_ring].sum()
        return replace(paths, weights=(apportionment.shape_shares / sizes)[owners]), owners
