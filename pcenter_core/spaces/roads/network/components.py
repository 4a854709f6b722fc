"""Which segments are served, and which are disconnected from the main network."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import breadth_first_order, connected_components

from ....arrays import Bools, Floats, Ints, no_points, pair_keys
from ....errors import PCenterError
from ....geodesy.frame import Frame
from ....translation import tr
from .overlay import meetings, near_points
from .segments import LineSegments, Segments

# A part is large from this fraction of the longest part. Car parks and clipped ends are far below it.
_LARGE = 0.05
# Roads were never noded if so many parts meet without joining, and none has this fraction of their length.
# A few bridges between separate networks stay below that.
_UNNODED_PARTS = 5
_UNNODED_FRACTION = 1 / 3
# Ends within this many times the resolution of another line were meant to meet it. That is 1 m.
_MEETING_RESOLUTIONS = 1e5


def served(segments: Segments) -> Bools:
    # Through roads add nothing to a part's size, or one long ferry route would outweigh a town.
    tails, heads, lengths = segments.tails, segments.heads, segments.lengths * ~segments.is_through
    count = int(max(tails.max(), heads.max())) + 1
    parts = _groups(tails, heads, count)[tails]
    part_sizes = np.bincount(parts, lengths).astype(float)
    _require_noded(segments, parts, part_sizes)
    large = _LARGE * part_sizes.max()

    forward, backward = np.isfinite(segments.paces).T
    froms, tos = np.r_[tails[forward], heads[backward]], np.r_[heads[forward], tails[backward]]
    strong = connected_components(_links(froms, tos, count), connection="strong")[1]
    sizes = np.bincount(strong[tails], lengths * (strong[tails] == strong[heads]), count)
    in_cores = np.flatnonzero(sizes[strong] >= large)
    # One more vertex leads to all the cores, so that one search finds all that they reach.
    links = _links(np.r_[froms, np.full(len(in_cores), count)], np.r_[tos, in_cores], count + 1)
    is_reached = np.zeros(count + 1, dtype=bool)
    is_reached[breadth_first_order(links, count, return_predecessors=False)] = True
    is_driven = (is_reached[tails] & forward) | (is_reached[heads] & backward)

    groups = _groups(tails[~is_driven], heads[~is_driven], count)[tails]
    # A motorway that only enters the map can be large, yet no station in the town has a way to it.
    least = np.maximum(large, np.bincount(parts, lengths * is_driven)[parts])
    return is_driven | (np.bincount(groups, lengths * ~is_driven)[groups] >= least)


def near_misses(segments: Segments, frame: Frame) -> Floats:
    """The dead ends that lie within about a metre of a segment that they are not connected to there."""
    vertices, shapes = np.r_[segments.tails, segments.heads], segments.shapes
    dead = np.flatnonzero(np.bincount(vertices)[vertices] == 1)
    if len(dead) == 0:
        return no_points()
    xy = np.vstack([shapes.starts, shapes.ends])[dead]
    # A degree of longitude is shorter on the ground than one of latitude.
    scale = np.array([np.cos(np.radians(xy[:, 1].mean())) if frame.is_angular else 1.0, 1.0])
    roads = LineSegments(shapes.starts * scale, shapes.ends * scale, shapes.owners)
    near, end = near_points(roads, segments.lengths, xy * scale, _MEETING_RESOLUTIONS * segments.resolution)
    # Each end gets a small graph of its own, of the segments near it, which includes its last segment.
    keys = (
        np.r_[end, end, np.arange(len(dead))],
        np.r_[segments.tails[near], segments.heads[near], vertices[dead]],
    )
    nodes = np.unique(pair_keys(*keys, int(vertices.max()) + 1), return_inverse=True)[1]
    tails, heads, own = np.split(nodes, [len(end), 2 * len(end)])
    groups = _groups(tails, heads, int(nodes.max()) + 1)
    is_apart = groups[tails] != groups[own[end]]
    # A street may well end above a tunnel. A through road that ends beside another line is still suspect.
    is_suspect = ~segments.is_through[near] | np.tile(segments.is_through, 2)[dead[end]]
    return xy[np.unique(end[is_apart & is_suspect])]


def count_groups(segments: Segments, is_counted: Bools) -> int:
    tails, heads = segments.tails[is_counted], segments.heads[is_counted]
    return len(np.unique(_groups(tails, heads, int(max(tails.max(), heads.max())) + 1)[tails]))


def _links(froms: Ints, tos: Ints, count: int) -> csr_matrix:
    return csr_matrix((np.ones(len(froms)), (froms, tos)), shape=(count, count))


def _groups(tails: Ints, heads: Ints, count: int) -> Ints:
    return np.asarray(connected_components(_links(tails, heads, count), directed=False)[1])


def _require_noded(segments: Segments, parts: Ints, sizes: Floats) -> None:
    if sizes.max() > _UNNODED_FRACTION * sizes.sum():
        return
    first, second = meetings(segments.shapes, segments.lengths, _MEETING_RESOLUTIONS * segments.resolution)
    merged = _groups(parts[first], parts[second], len(sizes))
    members = sizes[(merged == np.bincount(merged, sizes).argmax()) & (sizes > 0)]
    if len(members) >= _UNNODED_PARTS and members.max() <= _UNNODED_FRACTION * members.sum():
        raise PCenterError(
            tr(
                "The roads fall into {0:,} separate parts, and the longest has {1:.0%} of their length: "
                "their lines cross or touch without sharing a vertex. Split them where they meet, as "
                "'Split with lines' does, but not at bridges, or give a tolerance that closes the gaps "
                "between their ends."
            ).format(np.count_nonzero(sizes), sizes.max() / sizes.sum())
        )
