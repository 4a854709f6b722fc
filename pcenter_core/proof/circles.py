"""A finite list of circles that covers a set of points as well as any circles of that radius can."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_matrix
from scipy.spatial import cKDTree

from ..arrays import Bools, Floats, Ints, lengths
from ..planar.distances import Sites, arc_half_angles
from ..planar.problem import Problem

_RELATIVE_SLACK = 2e-11
_SLACK = 2e-14


@dataclass(frozen=True, eq=False)
class Circles:
    """`matrix` has a row for each center, marking the points that it covers."""

    centers: Floats
    matrix: csr_matrix


def generous(radius: float, points: Floats, times: float = 2.0) -> Floats:
    """Each point's reach, widened so that rounding can only help a cover and never a proof."""
    return radius / points[:, 2] * (1 + times * _RELATIVE_SLACK) + times * _SLACK


def open_points(problem: Problem, points: Floats, radius: float) -> Bools:
    """Which points the existing sites leave uncovered."""
    return problem.served_within(points) / points[:, 2] > generous(radius, points)


def overlaps(points: Floats, radius: float) -> int:
    """How many pairs of discs `circles_for` would look at, which sets its time and memory."""
    xy, reaches = points[:, :2], radius / points[:, 2]
    if len(xy) < 500:
        return len(xy) ** 2
    return int(cKDTree(xy).query_ball_point(xy, reaches + reaches.max(), return_length=True).sum())


def circles_for(problem: Problem, points: Floats, radius: float) -> Circles:
    """Whatever any permitted site covers of the rows of x, y and weight, one of these circles covers too."""
    xy, reaches = points[:, :2], generous(radius, points, times=1.0)
    centers = _deepest_places(xy, reaches) if problem.candidates is None else problem.candidates.xy
    if problem.allowed is not None:
        # Where the discs of some points overlap the allowed area, the overlap lies wholly inside it,
        # or its edge enters one of the discs there, or one of its rings starts there.
        paths = problem.allowed.paths
        inside = centers[problem.allowed.weight_at(centers) > 0]
        centers = np.vstack([inside, problem.allowed.tree.entries(xy, reaches), paths.xy[~paths.joined]])
    matrix = Sites(centers).within(xy, generous(radius, points)).T.tocsr()
    if not problem.is_restricted:
        return Circles(centers, matrix)
    kept = distinct_rows(matrix)
    return Circles(centers[kept], matrix[kept])


def distinct_rows(matrix: csr_matrix) -> Ints:
    """One of each different row that is not empty."""
    totals = np.concatenate([np.zeros(1, np.uint64), np.cumsum(_tags(matrix.shape[1])[matrix.indices])])
    _, firsts = np.unique(np.diff(totals[matrix.indptr]), return_index=True)
    return np.sort(firsts[np.diff(matrix.indptr)[firsts] > 0])


def _tags(count: int) -> np.ndarray:
    """Random numbers whose sums tell sets apart."""
    return np.random.default_rng(0).integers(0, 2**64, count, dtype=np.uint64)


def _deepest_places(xy: Floats, reaches: Floats) -> Floats:
    """A place in each overlap of the points' discs that no further disc enters.

    Walking around a disc's rim, such an overlap begins where we enter one disc and ends where we leave
    one. A set of discs that is met anywhere else on a rim lies within a larger set.
    """
    near = Sites(xy).within(xy, reaches + reaches.max())
    own, other = np.repeat(np.arange(len(xy)), np.diff(near.indptr)), near.indices
    spokes = xy[other] - xy[own]
    apart = lengths(spokes)
    half = arc_half_angles(apart, reaches[own], reaches[other])
    tags = _tags(len(xy))
    crossing = (half > 0) & (half < np.pi)
    heading = np.arctan2(spokes[:, 1], spokes[:, 0])
    enter, leave = heading - half, heading + half
    around = (half == np.pi) | (crossing & ((enter < -np.pi) | (leave > np.pi)))
    at_start = np.zeros(len(xy), np.uint64)
    np.add.at(at_start, own[around], tags[other[around]])

    own, other, enter, leave = own[crossing], other[crossing], enter[crossing], leave[crossing]
    angles = np.concatenate([enter + 2 * np.pi * (enter < -np.pi), leave - 2 * np.pi * (leave > np.pi)])
    order = angles.argsort()
    rims = np.concatenate([own, own]).astype(np.min_scalar_type(len(xy)))
    order = order[rims[order].argsort(kind="stable")]
    angles, rims, entering = angles[order], rims[order].astype(int), order < len(own)
    sets = at_start[rims] + np.cumsum(np.concatenate([tags[other], -tags[other]])[order])

    following = np.arange(1, len(rims) + 1)
    lasts = np.flatnonzero(np.diff(rims, append=-1))
    following[lasts] = np.r_[0, lasts[:-1] + 1][: len(lasts)]
    is_deepest = entering & ~entering[following]
    distinct, firsts = np.unique(sets[is_deepest], return_index=True)
    lesser = np.sort(sets[~is_deepest])
    outdone = np.searchsorted(lesser, distinct, "left") < np.searchsorted(lesser, distinct, "right")
    arcs = np.sort(np.flatnonzero(is_deepest)[firsts[~outdone]])
    middles = (angles[arcs] + angles[following[arcs]]) / 2 + np.pi * (following[arcs] < arcs)
    places = xy[rims[arcs]] + reaches[rims[arcs], None] * np.column_stack([np.cos(middles), np.sin(middles)])
    return np.vstack([places, xy[np.bincount(rims, minlength=len(xy)) == 0]])
