"""Edges between nodes, and the shortest ways along them.

A *place* is a row of an edge and an offset from its tail, in metres. Sites and demand points are places.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ....arrays import Bools, Floats, Ints, pair_keys
from ....stopping import check_stop
from .arcs import Arcs, Links

# Nominal seconds of a search: to set out, for each node of the core that it reaches, and for every node.
_SEARCH_EFFORT = 6e-4
_CORE_EFFORT = 5e-7
_NODE_EFFORT = 6e-8


def edges_of(places: Floats) -> Ints:
    return places[:, 0].astype(int)


def in_order(places: Floats) -> np.ndarray:
    """Keys that sort by edge and then by offset, as complex numbers do."""
    return places[:, 0] + 1j * places[:, 1]


def cost_of(metres: Floats, paces: Floats) -> Floats:
    """Going nowhere is free, even where there is no way."""
    return np.where(metres > 0, paces, 0.0) * metres


class Graph:
    """`forward` and `backward` are each edge's costs of a metre. Only `backward` can be infinite.

    A graph that `is_searched_often` is first made quicker to search.
    """

    def __init__(self, nodes: Ints, lengths: Floats, paces: Floats, is_searched_often: bool) -> None:
        """`nodes` and `paces` have two rows: tails and heads, and forward and backward."""
        self.tails, self.heads = nodes
        self.forward, self.backward = paces
        self.lengths, self.is_oneway = lengths, np.isinf(self.backward)
        self.node_count, self._is_searched_often = int(nodes.max()) + 1, is_searched_often
        self._sides, self._edges = np.nonzero((self.tails != self.heads) & np.isfinite(paces))
        arcs = self._sides, self._edges
        self.links = Links(nodes[arcs], nodes[::-1][arcs], (lengths * paces)[arcs])

    @cached_property
    def outward(self) -> Arcs:
        return Arcs(self.links, self.node_count, self._is_searched_often)

    @cached_property
    def inward(self) -> Arcs:
        return Arcs(self.links.turned(), self.node_count, self._is_searched_often)

    @cached_property
    def either_way(self) -> Graph:
        """The same edges, each at its lower cost in both directions."""
        paces = np.tile(np.minimum(self.forward, self.backward), (2, 1))
        return Graph(np.array([self.tails, self.heads]), self.lengths, paces, self._is_searched_often)

    def way_to(self, node: int, sites: Floats) -> tuple[int, Ints, Bools]:
        """From the nearest site's first node to this one: that first node, the edges, and their sense."""
        starts, costs = self.exits(sites)
        plain = Arcs(self.links, self.node_count, False) if self._is_searched_often else self.outward
        parents, way = plain.tree(starts.ravel(), costs.ravel())[1], [node]
        while parents[way[-1]] != way[-1]:
            way.append(int(parents[way[-1]]))
        nodes, cheapest = np.array(way[::-1]), self.links.cheapest(self.node_count)
        keys = pair_keys(self.links.froms, self.links.tos, self.node_count)[cheapest]
        arcs = cheapest[np.searchsorted(keys, pair_keys(nodes[:-1], nodes[1:], self.node_count))]
        return way[-1], self._edges[arcs], self._sides[arcs] == 0

    def search_effort(self, fraction: float = 1.0) -> float:
        """The nominal seconds of a search that reaches this fraction of the nodes."""
        return (
            _SEARCH_EFFORT
            + _CORE_EFFORT * self.outward.core_count * fraction
            + _NODE_EFFORT * self.node_count
        )

    def costs_from(self, sites: Floats, points: Floats, limit: float = np.inf) -> Iterator[Floats]:
        """From each site in turn to each point. Those beyond the limit may be infinite."""
        entries, entry_costs = self.entries(points)
        arcs = self.outward.only_to(entries.ravel())
        for site, exits, exit_costs in zip(sites, *(each.T for each in self.exits(sites))):
            check_stop()
            costs = np.minimum(*(arcs.costs(exits, exit_costs, limit)[entries] + entry_costs))
            own = np.flatnonzero(points[:, 0] == site[0])
            costs[own] = np.minimum(costs[own], self.direct(edges_of(points[own]), site[1:2], points[own, 1]))
            yield costs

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
