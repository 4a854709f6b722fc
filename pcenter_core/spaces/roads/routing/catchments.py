"""The places from which a demand point is reached within some cost."""

from __future__ import annotations

from collections import OrderedDict
from typing import NamedTuple

import numpy as np

from ....arrays import Bools, Floats, Ints
from ....stopping import check_stop
from .graph import Graph, edges_of

# A search goes this much further than asked, since the next radius is seldom the same.
_HEADROOM = 1.2
# The nodes that all kept catchments may hold together, at about 20 bytes each.
_MOST_NODES = 12_000_000


class EdgeRanges(NamedTuple):
    """The permitted edges that lie `whole` within a cost, and the rows of two offsets on other `edges`."""

    whole: Ints
    edges: Ints
    offsets: Floats


class Catchment:
    """One search against the direction of travel, from one point and as far as `limit`."""

    def __init__(self, graph: Graph, point: Floats, limit: float) -> None:
        self._graph, self.limit = graph, limit
        self.edge, self.offset = int(point[0]), float(point[1])
        nodes, entries = graph.entries(point[None])
        costs = graph.inward.costs(nodes.ravel(), entries.ravel(), limit)
        self.nodes = np.flatnonzero(np.isfinite(costs)).astype(np.int32)
        self.costs = costs[self.nodes]
        self._last: tuple[float, EdgeRanges] | None = None

    def node_costs(self) -> Floats:
        """From every node to the point. Those beyond the limit may be infinite."""
        costs = np.full(self._graph.node_count, np.inf)
        costs[self.nodes] = self.costs
        return costs

    def site_costs(self, sites: Floats, exits: tuple[Ints, Floats]) -> Floats:
        """The same from sites, given their `Graph.exits`."""
        costs = np.minimum(*(self.node_costs()[exits[0]] + exits[1]))
        if len(own := np.flatnonzero(sites[:, 0] == self.edge)):
            direct = self._graph.direct(edges_of(sites[own]), sites[own, 1], np.array(self.offset))
            costs[own] = np.minimum(costs[own], direct)
        return np.asarray(costs)

    def within(self, cost: float, is_permitted: Bools) -> EdgeRanges:
        """No two of the offsets' ranges overlap."""
        if self._last is None or self._last[0] != cost:
            self._last = cost, self._within(cost, is_permitted)
        return self._last[1]

    def _within(self, cost: float, is_permitted: Bools) -> EdgeRanges:
        graph, spare = self._graph, cost - self.node_costs()
        is_near = spare >= 0
        is_touched = is_near[graph.tails] | is_near[graph.heads]
        is_touched[self.edge] = True
        edges = np.flatnonzero(is_touched & is_permitted)
        sizes, at_tail, at_head = graph.lengths[edges], spare[graph.tails[edges]], spare[graph.heads[edges]]
        # A site reaches the point through the tail up to one offset, and through the head from another.
        until = np.where(at_tail >= 0, at_tail.clip(0) / graph.backward[edges], -np.inf)
        since = sizes - at_head / graph.forward[edges]
        is_whole = (until >= np.minimum(since, sizes)) | (since <= 0)
        is_plain = ~is_whole & (edges != self.edge)
        first, last = np.flatnonzero(is_plain & (until >= 0)), np.flatnonzero(is_plain & (at_head >= 0))
        rows = [
            np.column_stack([edges[first], np.zeros(len(first)), until[first]]),
            np.column_stack([edges[last], since[last], sizes[last]]),
        ]
        for own in np.flatnonzero(~is_whole & ~is_plain):
            rows.append(self._on_own_edge(cost, until[own], since[own] if at_head[own] >= 0 else np.inf))
        found = np.vstack(rows)
        return EdgeRanges(edges[is_whole].astype(np.int32), edges_of(found), found[:, 1:])

    def _on_own_edge(self, cost: float, until: float, since: float) -> Floats:
        graph, edge = self._graph, self.edge
        size = graph.lengths[edge]
        around = self.offset - cost / graph.forward[edge], self.offset + cost / graph.backward[edge]
        merged: list[list[float]] = []
        for low, high in sorted([(0.0, until), (max(around[0], 0.0), min(around[1], size)), (since, size)]):
            if merged and low <= merged[-1][2]:
                merged[-1][2] = max(merged[-1][2], high)
            elif low <= high:
                merged.append([edge, low, high])
        return np.array(merged)


class Catchments:
    """Keeps the searches that were used last. No answer may depend on how far past its limit one went."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._kept: OrderedDict[tuple[float, float], Catchment] = OrderedDict()
        self._nodes = 0

    def of(self, point: Floats, limit: float) -> Catchment:
        check_stop()
        key = (point[0], point[1])
        found = self._kept.pop(key, None)
        self._nodes -= 0 if found is None else _size(found)
        if found is None or found.limit < limit:
            found = Catchment(self._graph, point, _HEADROOM * limit)
        self._kept[key] = found
        self._nodes += _size(found)
        while self._nodes > _MOST_NODES:
            self._nodes -= _size(self._kept.popitem(last=False)[1])
        return found


def _size(catchment: Catchment) -> int:
    """An empty one takes as much memory as a hundred nodes."""
    return len(catchment.nodes) + 100
