"""Finitely many sites along the edges that cover given points as well as any can."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ....arrays import Floats, set_tags
from .catchments import EdgeRanges
from .graph import Graph

# On a one-way edge a site stands this fraction into its range. Further on, it would miss the street just
# behind it, and each round of the relaxation would move it back only slightly.
_ONEWAY_FRACTION = 1 / 16


def maximal_sites(graph: Graph, reaches: Sequence[EdgeRanges]) -> Floats:
    """One site for each set of points that a walk along any edge finds no way to enlarge.

    The sets are known by the sums of their points' tags. Along an edge, a point's tag is added where its
    reach begins and taken off where it ends, so a set is largest between a beginning and an end.
    """
    tags, shared = set_tags(len(reaches)), np.zeros(len(graph.lengths), dtype=np.uint64)
    for tag, reach in zip(tags, reaches):
        shared[reach.whole] += tag
    edges = np.tile(np.concatenate([reach.edges for reach in reaches]), 2)
    offsets = np.vstack([reach.offsets for reach in reaches]).T.ravel()
    steps = np.repeat(tags, [len(reach.edges) for reach in reaches])
    # The sort is stable, so at one offset the beginnings come first.
    order = np.lexsort((offsets, edges))
    edges, offsets, is_end = edges[order], offsets[order], order >= len(steps)
    sets = shared[edges] + np.cumsum(np.concatenate([steps, -steps])[order])
    is_largest = np.zeros(len(sets), dtype=bool)
    is_largest[:-1] = ~is_end[:-1] & is_end[1:]
    largest = np.flatnonzero(is_largest)

    shared[edges] = 0
    even = np.flatnonzero(shared)
    found, firsts = np.unique(np.concatenate([sets[largest], shared[even]]), return_index=True)
    kept = firsts[~np.isin(found, sets[~is_largest])]
    edges = np.r_[edges[largest], even][kept]
    lows = np.r_[offsets[largest], np.zeros(len(even))][kept]
    highs = np.r_[offsets[largest + 1], graph.lengths[even]][kept]
    fractions = np.where(graph.is_oneway[edges], _ONEWAY_FRACTION * (lows > 0), 0.5)
    return np.column_stack([edges, lows + fractions * (highs - lows)])
