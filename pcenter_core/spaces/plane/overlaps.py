"""Sites that cover a set of points as well as any can: one in each deepest overlap of the points' discs.

Walking around a disc's rim, a deepest overlap begins where we enter one disc and ends where we next leave
one. The set of discs met anywhere else on a rim lies within a larger set.
"""

from __future__ import annotations

import numpy as np

from ...arrays import Floats, Ints, lengths, polar_angles, set_tags
from ...geometry.distances import Sites, arc_half_angles


def deepest_places(xy: Floats, reaches: Floats) -> Floats:
    own, other = Sites(xy).overlapping(reaches)
    spokes = xy[other] - xy[own]
    half = arc_half_angles(lengths(spokes), reaches[own], reaches[other])
    rims, angles, alone = deepest_arcs(len(xy), own, other, polar_angles(spokes), half, half)
    places = xy[rims] + reaches[rims, None] * np.column_stack([np.cos(angles), np.sin(angles)])
    return np.vstack([places, xy[alone]])


def deepest_arcs(
    count: int, own: Ints, other: Ints, heading: Floats, before: Floats, after: Floats, once: bool = True
) -> tuple[Ints, Floats, Ints]:
    """A rim and an angle in each deepest overlap, and the discs whose rim no other crosses.

    Each `other` disc holds the arc of its `own` rim from `heading - before` to `heading + after` radians.
    Unless they are asked for `once`, an overlap in several parts has an arc in each.
    """
    tags, is_inside = set_tags(count), before + after == 2 * np.pi
    crossing = (before + after > 0) & ~is_inside
    enter, leave = heading - before, heading + after
    around = is_inside | (crossing & ((enter < -np.pi) | (leave > np.pi)))
    at_start = np.zeros(count, np.uint64)
    np.add.at(at_start, own[around], tags[other[around]])

    own, other, enter, leave = own[crossing], other[crossing], enter[crossing], leave[crossing]
    angles = np.concatenate([enter + 2 * np.pi * (enter < -np.pi), leave - 2 * np.pi * (leave > np.pi)])
    order = angles.argsort()
    rims = np.concatenate([own, own]).astype(np.min_scalar_type(count))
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
    arcs = np.sort(np.flatnonzero(is_deepest)[firsts[~outdone] if once else slice(None)])
    middles = (angles[arcs] + angles[following[arcs]]) / 2 + np.pi * (following[arcs] < arcs)
    return rims[arcs], middles, np.flatnonzero(np.bincount(rims, minlength=count) == 0)
