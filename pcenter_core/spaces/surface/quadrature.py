"""The population in small pieces with known centroids, and those gathered into the leaves of a quadtree."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ...arrays import Floats, Ints, crosses, lengths, pair_keys
from ...covering.median.prices import largest
from ...errors import TooWideError
from ...geodesy.projection import Projection
from ...geometry import moments
from ...geometry.paths import Paths
from ...geometry.shapes import vertices
from ...model.problem import Problem
from ...stopping import check_stop
from ...translation import tr
from ..apportionment import Apportionment
from .edges import EDGE_TOLERANCE, project_paths

# The quadtree has so many levels below its root, so that a level, a column and a row fit in one integer.
_DEPTH = 28
# The root's corner, in sides. It keeps grid lines off round coordinates, where demand often lies.
_CORNER = np.array([-0.481966, -0.516068])
# The root's side over the largest coordinate. With that corner, the root then holds all the demand.
_ROOT_SIDE = 2.2
# A centroid is kept this fraction of a side inside its square, so that it is counted there.
_INSET = 1e-6
# A piece's centroid on the ground is off by less than this times its radius squared over the globe's.
_BENDING = 3.0
# Leaves are split together if their error is at least this fraction of the largest.
_LIKE_ERROR = 0.25


class Quadrature:
    """Each piece has its share times its weight as its amount, and lies within a radius of its centroid.

    `uv` are the centroids, in a plane that shortens no distance. A sum of distances over the pieces is off
    by at most `error` and the fraction `relative_error`, besides what their radii account for.
    """

    def __init__(
        self, problem: Problem, held: Apportionment, projection: Projection | None, count: int
    ) -> None:
        self.projection = projection or Projection.around(
            problem.frame, np.vstack([held.points, vertices(held.shapes)])
        )
        self.error = self.relative_error = 0.0
        self.uv, self.amounts = self.projection.project(held.points), held.point_shares * held.point_weights
        self.radii, self._levels = np.zeros(len(self.uv)), np.full(len(self.uv), _DEPTH)
        self._side = _ROOT_SIDE * float(np.abs(self.uv).max(initial=0)) or 1.0
        if held.shapes:
            self._add_shapes(held, count)

    def leaves(self, count: int) -> tuple[Ints, dict[str, Any]]:
        """The leaf of each piece, among about so many, and their description for the certificate."""
        squares = np.floor((self.uv / self._side - _CORNER) * 2**_DEPTH).astype(np.int64)
        levels = np.zeros(len(squares), dtype=np.int64)
        while True:
            check_stop()
            columns, rows = squares.T >> (_DEPTH - levels)
            keys = pair_keys(pair_keys(levels, columns, 2**_DEPTH), rows, 2**_DEPTH)
            _, first, leaf = np.unique(keys, return_index=True, return_inverse=True)
            # No piece is split, and a leaf with one piece gains nothing.
            can_split = (np.bincount(leaf, self._levels <= levels) == 0) & (np.bincount(leaf) > 1)
            errors = np.bincount(leaf, self.amounts) / 4.0 ** levels[first] * can_split
            # A split adds up to three leaves. The last twentieth of the count is not worth more passes.
            if (room := (count - len(first)) // 3) <= count // 20 or not errors.any():
                break
            worst = largest(errors, room)
            levels += np.isin(leaf, worst[errors[worst] >= _LIKE_ERROR * errors.max()])
        corner = _CORNER * self._side + (self.projection.origin if self.projection.frame.geod is None else 0)
        listed = {"levels": levels, "columns": columns, "rows": rows}
        root = {"plane": self.projection.definition, "corner": corner.tolist(), "side": self._side}
        return leaf, {**root, **{name: column[first].tolist() for name, column in listed.items()}}

    def _add_shapes(self, held: Apportionment, count: int) -> None:
        numbered = Paths.of((shape, number) for number, shape in enumerate(held.shapes))
        projected = project_paths(self.projection, numbered, EDGE_TOLERANCE / 10)
        paths, amounts = projected.plane, held.shape_shares * held.shape_weights
        self._side = max(self._side * bool(len(self.uv)), _ROOT_SIDE * float(np.abs(paths.xy).max()))
        shape, is_ring = paths.weights.astype(int), paths.polygon >= 0
        first, ends = np.unique(shape, return_index=True)[1], paths.xy[paths.after(np.arange(len(shape)))]
        anchors, spans, is_polygon = paths.xy[first][shape], lengths(ends - paths.xy), is_ring[first]
        rims = np.bincount(shape, spans)
        sizes = np.where(
            is_polygon, np.bincount(shape, crosses(paths.xy - anchors, ends - anchors) / 2), rims
        )
        sizes = np.maximum(sizes, 1e-300)

        # A shape gets pieces for its people and for its size, and a thin one no more than its rim allows.
        widths = np.where(is_polygon, sizes, 0) / (sizes @ is_polygon or 1) + ~is_polygon * rims / rims.sum()
        counts = np.maximum(count * (amounts / amounts.sum() + widths) / 2, 1)
        sides = np.where(is_polygon, np.maximum(np.sqrt(sizes / counts), rims / counts / 4), rims / counts)
        levels = np.rint(np.log2(self._side / np.maximum(sides, 1e-300))).clip(0, _DEPTH).astype(int)
        sides, corner = self._side / 2.0**levels, _CORNER * self._side
        on_grid = replace(paths, xy=(paths.xy - corner) / sides[shape, None])

        def ground_lengths(shapes: Ints, middles: Floats, along: Floats) -> Floats:
            uv = middles * sides[shapes, None] + corner
            across = crosses(uv, along) / np.maximum(lengths(uv), 1e-300)
            return np.sqrt(np.maximum(lengths(along) ** 2 - across**2 * (1 - self._stretches(uv) ** -2), 0))

        kinds = [moments.of_polygons(on_grid.take(np.flatnonzero(is_ring)))] if is_ring.any() else []
        if not is_ring.all():
            kinds.append(moments.of_lines(on_grid.take(np.flatnonzero(~is_ring)), ground_lengths))
        shapes, squares, pieces, centroids = (np.concatenate(column) for column in zip(*kinds))
        centroids = squares + np.clip(centroids - squares, _INSET, 1 - _INSET)
        uv = centroids * sides[shapes, None] + corner
        pieces = np.maximum(pieces, 1e-300) / np.where(is_polygon[shapes], self._stretches(uv), 1)
        pieces *= (amounts / np.bincount(shapes, pieces))[shapes]
        radii = lengths(0.5 + np.abs(centroids - squares - 0.5)) * sides[shapes]
        self.uv, self.amounts = np.vstack([self.uv, uv]), np.r_[self.amounts, pieces]
        self.radii, self._levels = np.r_[self.radii, radii], np.r_[self._levels, levels[shapes]]

        self.error = 2 * _INSET * float(pieces @ sides[shapes])
        if (geod := self.projection.frame.geod) is not None:
            if (stretch := self.projection.stretch(float(lengths(paths.xy).max()))) == np.inf:
                raise TooWideError(
                    tr(
                        "For the least mean, lines and areas must lie within one half of the globe. Solve "
                        "the parts separately, or give the demand as points."
                    )
                )
            # The people between an edge and its chord may belong anywhere in their shape.
            astray = 2 * np.bincount(shape, projected.strays * np.where(is_ring, spans, 2)) / sizes
            across = 2 * np.maximum.reduceat(
                lengths(paths.xy - anchors)[np.argsort(shape)],
                np.cumsum(np.bincount(shape)) - np.bincount(shape),
            )
            self.error += float(amounts @ (np.minimum(astray, 1) * across + projected.error))
            self.error += _BENDING * float(pieces @ radii**2) / geod.b
            # The plane's scale is taken as on a sphere, from which the ellipsoid's differs by its flattening.
            self.relative_error = 6 * geod.f * (stretch - 1) + (radii.max() / geod.b) ** 2

    def _stretches(self, uv: Floats) -> Floats:
        """The plane's scale across the lines from its origin. Along them it is 1."""
        if (geod := self.projection.frame.geod) is None:
            return np.ones(len(uv))
        return 1 / np.sinc(lengths(uv) / geod.a / np.pi)
