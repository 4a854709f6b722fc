"""Edges between nodes, and the shortest ways along them.

A *place* is a row of an edge and an offset from its tail, in metres. Sites and demand points are places.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from ...arrays import Floats, Ints, largest_per_key

# Nominal seconds of a search: to set out, and for each node that it reaches.
_SEARCH_EFFORT = 3e-4
_NODE_EFFORT = 3e-7


def edges_of(places: Floats) -> Ints:
    return places[:, 0].astype(int)


def in_order(places: Floats) -> np.ndarray:
    """Keys that sort by edge and then by offset, as complex numbers do."""
    return places[:, 0] + 1j * places[:, 1]


def cost_of(metres: Floats, paces: Floats) -> Floats:
    """Going nowhere is free, even where there is no way."""
    return np.where(metres > 0, paces, 0.0) * metres


class Arcs:
    """One direction of travel, ready for searches that set out from many nodes at costs of their own."""

    def __init__(self, froms: Ints, tos: Ints, costs: Floats, count: int) -> None:
        # SciPy would add up parallel arcs.
        self.cheapest = largest_per_key(froms * count + tos, -costs)
        self._keys = (froms * count + tos)[self.cheapest]
        self._costs, self._tos = costs[self.cheapest], tos[self.cheapest].astype(np.int32)
        self._firsts = np.searchsorted(froms[self.cheapest], np.arange(count + 2)).astype(np.int32)
        self._count = count

    def costs(self, nodes: Ints, costs: Floats, limit: float = np.inf) -> Floats:
        """The least cost at each node, or infinity beyond the limit."""
        return np.asarray(dijkstra(self._with_source(nodes, costs), indices=self._count, limit=limit))[:-1]

    def tree(self, nodes: Ints, costs: Floats, limit: float) -> tuple[Floats, Ints]:
        """Also the node before each on its way, which is itself where a way begins or there is none."""
        least, before = dijkstra(
            self._with_source(nodes, costs), indices=self._count, limit=limit, return_predecessors=True
        )
        before = before[:-1]
        return least[:-1], np.where((before < 0) | (before == self._count), np.arange(self._count), before)

    def between(self, froms: Ints, tos: Ints) -> Ints:
        """The index, as given, of the cheapest arc between each pair of nodes."""
        return self.cheapest[np.searchsorted(self._keys, froms * self._count + tos)]

    def _with_source(self, nodes: Ints, costs: Floats) -> csr_matrix:
        kept = largest_per_key(nodes, -costs)
        kept = kept[np.isfinite(costs[kept])]
        firsts = self._firsts.copy()
        firsts[-1] += len(kept)
        tos = np.concatenate([self._tos, nodes[kept].astype(np.int32)])
        return csr_matrix((np.concatenate([self._costs, costs[kept]]), tos, firsts), (self._count + 1,) * 2)


class Graph:
    """`forward` and `backward` are each edge's costs of a metre. Only `backward` can be infinite."""

    def __init__(self, tails: Ints, heads: Ints, lengths: Floats, forward: Floats, backward: Floats) -> None:
        self.tails, self.heads, self.lengths = tails, heads, lengths
        self.forward, self.backward = forward, backward
        self.is_oneway = np.isinf(backward)
        self.node_count = int(max(tails.max(), heads.max())) + 1
        ahead = np.flatnonzero(tails != heads)
        back = ahead[~self.is_oneway[ahead]]
        self.arc_edges = np.r_[ahead, back]
        self._froms, self._tos = np.r_[tails[ahead], heads[back]], np.r_[heads[ahead], tails[back]]
        self._costs = lengths[self.arc_edges] * np.r_[forward[ahead], backward[back]]

    @cached_property
    def outward(self) -> Arcs:
        return Arcs(self._froms, self._tos, self._costs, self.node_count)

    @cached_property
    def inward(self) -> Arcs:
        return Arcs(self._tos, self._froms, self._costs, self.node_count)

    def search_effort(self, share: float = 1.0) -> float:
        """The nominal seconds of a search that reaches this share of the nodes."""
        return _SEARCH_EFFORT + _NODE_EFFORT * self.node_count * (share + 0.05)

    def either_way(self) -> Graph:
        """The same edges, each at its lower cost in both directions."""
        paces = np.minimum(self.forward, self.backward)
        return Graph(self.tails, self.heads, self.lengths, paces, paces)

    def exits(self, sites: Floats) -> tuple[Ints, Floats]:
        """The tails and the heads of the sites' edges, as two rows, and the costs from the sites to them."""
        edges, offsets = edges_of(sites), sites[:, 1]
        costs = [
            cost_of(offsets, self.backward[edges]),
            (self.lengths[edges] - offsets) * self.forward[edges],
        ]
        return np.array([self.tails[edges], self.heads[edges]]), np.array(costs)

    def entries(self, points: Floats) -> tuple[Ints, Floats]:
        """The same for the costs from those nodes to the points."""
        edges, offsets = edges_of(points), points[:, 1]
        costs = [offsets * self.forward[edges], cost_of(self.lengths[edges] - offsets, self.backward[edges])]
        return np.array([self.tails[edges], self.heads[edges]]), np.array(costs)

    def direct(self, edges: Ints, starts: Floats, ends: Floats) -> Floats:
        """The costs between offsets, without leaving their edge."""
        paces = np.where(ends > starts, self.forward[edges], self.backward[edges])
        return cost_of(np.abs(ends - starts), paces)
