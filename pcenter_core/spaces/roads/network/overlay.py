"""Where segments cross or run along each other, in the plane of their CRS."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ....arrays import Floats, Ints, crosses, expand, lengths, pair_keys
from ....geometry.distances import segment_fractions
from ....stopping import check_stop
from .segments import LineSegments

# A crossing at the very end of a segment must not be lost to rounding, and one too many does no harm.
_PAST_THE_END = 1e-9
# Segments that differ more than this in direction, as a sine, cross rather than run along each other.
_PARALLEL = 0.1
# Pairs are found for so many pieces at a time, which bounds the memory.
_BLOCK = 100_000


class Overlaps(NamedTuple):
    """Pairs of a road and another segment, with two fractions of each between which they run together."""

    roads: Ints
    others: Ints
    road_fractions: Floats
    other_fractions: Floats


def pieces(sizes: Floats, step: float) -> tuple[Ints, Floats, Floats]:
    """Segments of these sizes in pieces of at most a step: each one's segment, and two fractions of it."""
    counts = np.maximum(np.ceil(sizes / step), 1).astype(int)
    index, rank = expand(counts)
    return index, rank / counts[index], (rank + 1) / counts[index]


def close_pairs(roads: LineSegments, others: LineSegments, margin: float) -> tuple[Ints, Ints]:
    """All pairs of a road and another segment that come within the margin, and some more."""
    sizes = [lengths(drawn.ends - drawn.starts) for drawn in (roads, others)]
    step = float(np.concatenate(sizes).mean())
    (road, *road_fractions), (other, *other_fractions) = (pieces(size, step) for size in sizes)
    tree = cKDTree(roads.at(road, np.mean(road_fractions, axis=0)), balanced_tree=False)
    middles, keys = others.at(other, np.mean(other_fractions, axis=0)), [np.empty(0, dtype=int)]
    for first in range(0, len(middles), _BLOCK):
        check_stop()
        block = cKDTree(middles[first : first + _BLOCK], balanced_tree=False)
        found = tree.sparse_distance_matrix(block, step * (1 + _PAST_THE_END) + margin, output_type="ndarray")
        keys.append(np.unique(pair_keys(road[found["i"]], other[first + found["j"]], len(others.starts))))
    return np.divmod(np.unique(np.concatenate(keys)), max(len(others.starts), 1))


def crossings(roads: LineSegments, others: LineSegments, pairs: tuple[Ints, Ints]) -> tuple[Ints, Floats]:
    """Which of the pairs cross, and at what fraction of the road."""
    road, other = pairs
    ahead, aside = (roads.ends - roads.starts)[road], (others.ends - others.starts)[other]
    apart = others.starts[other] - roads.starts[road]
    with np.errstate(divide="ignore", invalid="ignore"):
        fractions = np.array([crosses(apart, aside), crosses(apart, ahead)]) / crosses(ahead, aside)
        found = np.flatnonzero((np.abs(fractions - 0.5) <= 0.5 + _PAST_THE_END).all(axis=0))
    return found, fractions[0, found].clip(0, 1)


def overlaps(roads: LineSegments, others: LineSegments, pairs: tuple[Ints, Ints], slack: Floats) -> Overlaps:
    """Where the pairs run along each other, within each road's slack."""
    road, other = pairs
    ahead, aside = (roads.ends - roads.starts)[road], (others.ends - others.starts)[other]
    is_parallel = np.abs(crosses(ahead, aside)) <= _PARALLEL * lengths(ahead) * lengths(aside)
    road, other = road[is_parallel], other[is_parallel]
    on_road = np.column_stack([_nearest(roads, road, end[other])[0] for end in (others.starts, others.ends)])
    back = [_nearest(others, other, roads.at(road, fractions)) for fractions in on_road.T]
    is_along = (np.maximum(back[0][1], back[1][1]) <= slack[road]) & (on_road[:, 0] != on_road[:, 1])
    on_other = np.column_stack([fractions for fractions, _ in back])
    return Overlaps(road[is_along], other[is_along], on_road[is_along], on_other[is_along])


def in_crs_units(roads: LineSegments, metres: Floats, distance: float) -> Floats:
    """A distance on the ground as each road's CRS shows it, given the roads' own lengths on the ground."""
    return distance * lengths(roads.ends - roads.starts) / metres


def meetings(roads: LineSegments, metres: Floats, distance: float) -> tuple[Ints, Ints]:
    """The pairs of roads that cross, or of which one ends within the distance of the other."""
    slack = in_crs_units(roads, metres, distance)
    first, second = pairs = close_pairs(roads, roads, float(slack.max()))
    gaps = np.minimum(*(_nearest(roads, first, end[second])[1] for end in (roads.starts, roads.ends)))
    do_meet = gaps <= slack[first]
    do_meet[crossings(roads, roads, pairs)[0]] = True
    return first[do_meet], second[do_meet]


def near_points(roads: LineSegments, metres: Floats, xy: Floats, distance: float) -> tuple[Ints, Ints]:
    """The pairs of a road and a point that lies within about this distance of it."""
    slack = in_crs_units(roads, metres, distance)
    road, point = close_pairs(roads, LineSegments(xy, xy, np.arange(len(xy))), float(slack.max()))
    is_near = _nearest(roads, road, xy[point])[1] <= slack[road]
    return road[is_near], point[is_near]


def _nearest(drawn: LineSegments, index: Ints, xy: Floats) -> tuple[Floats, Floats]:
    """The fraction of each segment that is nearest to its place, and how near."""
    fractions = segment_fractions(drawn.starts[index], drawn.ends[index], xy)
    return fractions, lengths(drawn.at(index, fractions) - xy)
