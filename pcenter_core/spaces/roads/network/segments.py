"""Lines taken apart into segments, and joined at their vertices."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from pyproj import Transformer
from pyproj.exceptions import ProjError
from scipy.spatial import cKDTree
from shapely.geometry.base import BaseGeometry

from ....arrays import Bools, Floats, Ints, pair_keys
from ....errors import PCenterError
from ....geodesy.distances import distances, in_space, spots_of
from ....geodesy.frame import Frame, columns
from ....geodesy.longitudes import Longitudes
from ....geometry.shapes import line_coordinates
from ....limits import MAX_JOINED_PAIRS
from ....stopping import check_stop
from ....translation import tr

# Thousands of times the rounding of a coordinate, and far below what any survey tells apart.
_RESOLUTION_METRES = 1e-5
_RELATIVE_RESOLUTION = 1e-11


@dataclass(frozen=True, eq=False)
class LineSegments:
    """Segments in the order drawn, with the index of the geometry that each is of."""

    starts: Floats
    ends: Floats
    owners: Ints

    @classmethod
    def of(cls, lines: Sequence[BaseGeometry], owners: Sequence[int]) -> LineSegments:
        """None of the lines is empty."""
        xy, sizes, numbers = line_coordinates(lines)
        return cls.of_coordinates(xy, sizes, np.array(owners, dtype=int)[numbers])

    @classmethod
    def of_coordinates(cls, xy: Floats, sizes: Ints, owners: Ints) -> LineSegments:
        """`xy` holds one path after another. Each path has a count of vertices and an owner."""
        path = np.repeat(np.arange(len(sizes)), sizes)
        firsts = np.flatnonzero((path[:-1] == path[1:]) & (xy[:-1] != xy[1:]).any(axis=1))
        return cls(xy[firsts], xy[firsts + 1], owners[path[firsts]])

    def take(self, index: Ints) -> LineSegments:
        return LineSegments(self.starts[index], self.ends[index], self.owners[index])

    def at(self, index: Ints, fractions: Floats) -> Floats:
        """Places along these segments, exact at both ends."""
        starts, ends = self.starts[index], self.ends[index]
        return np.where(fractions[:, None] == 1, ends, starts + fractions[:, None] * (ends - starts))


@dataclass(frozen=True, eq=False)
class Segments:
    """Distinct segments, from the vertices `tails` to `heads`, which lie as `shapes` has them.

    `paces` are the costs of a metre forward and backward, infinite where there is no way. For each segment
    as `drawn`, `merged_into` has the one that it became, or -1, and `is_turned` whether it runs against it.
    A segment `is_through` if all the lines that share it are through roads.
    """

    shapes: LineSegments
    tails: Ints
    heads: Ints
    lengths: Floats
    paces: Floats
    is_through: Bools
    drawn: LineSegments
    merged_into: Ints
    is_turned: Any
    resolution: float


def transformed(drawn: LineSegments, source: Any, target: Any, frame: Frame) -> LineSegments:
    """The segments in the target CRS, whose frame is given."""
    if (Frame(source).geod is None) != (frame.geod is None):
        raise PCenterError(tr("Of the roads and the demand, only one has a map CRS. Give both their CRS."))
    if frame.geod is None:
        return drawn
    try:
        transformer = Transformer.from_crs(source, target, always_xy=True)
        xy = np.column_stack(transformer.transform(*columns(np.vstack([drawn.starts, drawn.ends]))))
    except ProjError:
        xy = np.full((2, 2), np.inf)
    if not np.isfinite(xy).all():
        raise PCenterError(
            tr("The roads cannot be shown in '{}'. Assign them the CRS that they are really in.").format(
                frame.name
            )
        )
    return LineSegments(xy[: len(xy) // 2], xy[len(xy) // 2 :], drawn.owners)


def join(drawn: LineSegments, paces: Floats, through: Bools, tolerance: float, frame: Frame) -> Segments:
    """`paces` and `through` have a row for each line."""
    xy, ends = _distinct(np.stack([drawn.starts, drawn.ends], axis=1).reshape(-1, 2))
    check_stop()
    spots = spots_of(frame, xy)
    resolution = _RELATIVE_RESOLUTION * float(np.abs(xy).max()) if frame.geod is None else _RESOLUTION_METRES
    tails, heads = _moves(in_space(frame.geod, spots), max(tolerance, resolution))[ends].reshape(-1, 2).T
    check_stop()
    real = np.flatnonzero(tails != heads)
    if len(real) == 0:
        raise PCenterError(tr("No road is longer than the tolerance. Give a smaller tolerance."))
    keys = pair_keys(np.minimum(tails, heads), np.maximum(tails, heads), len(xy))
    firsts, merged = _by_first_use(keys[real])
    kept, merged_into = real[firsts], np.full(len(tails), -1)
    merged_into[real] = merged
    is_turned = tails != tails[kept][merged_into]
    own, least = paces[drawn.owners], np.full((len(kept), 2), np.inf)
    np.minimum.at(least, merged, np.where(is_turned[:, None], own[:, ::-1], own)[real])
    is_through = np.bincount(merged, ~through[drawn.owners[real]]) == 0
    if is_through.all():
        raise PCenterError(
            tr(
                "Every road is a through road, such as a motorway or a tunnel, on which no site can stand. "
                "Add the other streets, or do not mark these as through roads."
            )
        )
    tails, heads, longitudes = tails[kept], heads[kept], Longitudes.of(frame)
    shapes = LineSegments(xy[tails], longitudes.near(xy[heads], xy[tails, 0]), drawn.owners[kept])
    drawn = replace(drawn, ends=longitudes.near(drawn.ends, drawn.starts[:, 0]))
    check_stop()
    metres = distances(frame.geod, spots[tails], spots[heads])
    return Segments(
        shapes, tails, heads, metres, least, is_through, drawn, merged_into, is_turned, resolution
    )


def _distinct(xy: Floats) -> tuple[Floats, Ints]:
    firsts, numbers = _by_first_use(xy[:, 0] + 1j * xy[:, 1])
    return xy[firsts], numbers


def _by_first_use(keys: Any) -> tuple[Ints, Ints]:
    """Where each distinct key is first used, in that order, and each key's number among them."""
    _, firsts, numbers = np.unique(keys, return_index=True, return_inverse=True)
    order = np.argsort(firsts)
    return firsts[order], np.argsort(order)[numbers]


def _moves(places: Floats, tolerance: float) -> Ints:
    """For each vertex, the nearest earlier one within the tolerance that stayed, or itself."""
    tree = cKDTree(places, balanced_tree=False)
    some = places[:: len(places) // 1000 + 1]
    neighbours = tree.query_ball_point(some, tolerance, return_length=True).mean() - 1
    if neighbours * len(places) / 2 > MAX_JOINED_PAIRS:
        raise PCenterError(
            tr("A tolerance of {:g} would join whole streets, not their ends. Give a smaller one.").format(
                tolerance
            )
        )
    earlier, later = tree.query_pairs(tolerance, output_type="ndarray").T
    order = np.lexsort((earlier, np.linalg.norm(places[earlier] - places[later], axis=1), later))
    moves = list(range(len(places)))
    for onto, vertex in zip(earlier[order].tolist(), later[order].tolist()):
        if moves[vertex] == vertex and moves[onto] == onto:
            moves[vertex] = onto
    return np.array(moves)
