"""How some sites serve every place of a graph."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ....arrays import Floats, Ints, expand, largest_per_key
from .graph import Graph, edges_of, in_order


class Spans(NamedTuple):
    """Parts of edges with no site inside. Each has two rows: for its lower end, and for its upper one.

    The cost rises from both ends to `peak_costs` at the offset `peaks`. On a one-way edge that is the upper
    end, which is only approached. Where there is no way the cost is infinite, and the site is -1.
    """

    edges: Ints
    offsets: Floats
    costs: Floats
    sites: Ints
    peaks: Floats
    peak_costs: Floats

    def take(self, index: Ints) -> Spans:
        edges, offsets, costs, sites, peaks, peak_costs = self
        ends = offsets[:, index], costs[:, index], sites[:, index]
        return Spans(edges[index], *ends, peaks[index], peak_costs[index])

    def beyond(self, graph: Graph, limits: Floats) -> tuple[Ints, Floats]:
        """Which spans pass their limit, and two rows of the offsets between which they do."""
        missed = np.flatnonzero(self.peak_costs > limits)
        edges, spare = self.edges[missed], (limits - self.costs)[:, missed].clip(0)
        moves = np.array([spare[0] / graph.forward[edges], -spare[1] / graph.backward[edges]])
        return missed, self.offsets[:, missed] + moves


def spans_of_each(spans: Spans, edges: Ints) -> tuple[Spans, Ints]:
    """The spans on each of these edges, which may repeat, and for each span its index among the edges."""
    firsts = np.searchsorted(spans.edges, edges)
    index, rank = expand(np.searchsorted(spans.edges, edges, side="right") - firsts)
    return spans.take(firsts[index] + rank), index


def roots(parents: Ints) -> Ints:
    """Where each node's chain of parents ends."""
    while not np.array_equal(above := parents[parents], parents):
        parents = above
    return parents


class Service:
    """One search from all the sites. `costs`, `parents` and `owners` have an entry for each node."""

    def __init__(self, graph: Graph, sites: Floats) -> None:
        self.graph, self.sites = graph, sites[:, :2]
        nodes, costs = graph.exits(sites)
        self._exits, self._exit_costs = nodes.ravel(), costs.ravel()
        self.costs, self.parents = graph.outward.tree(self._exits, self._exit_costs)
        # Of sites at one place, the first serves.
        self._keys, self._sorted = np.unique(in_order(sites), return_index=True)

    @cached_property
    def owners(self) -> Ints:
        """The nearest site, or -1."""
        numbers = np.tile(np.arange(len(self.sites)), 2)
        order = np.argsort(-numbers, kind="stable")
        nearest = order[largest_per_key(self._exits[order], -self._exit_costs[order])]
        owners = np.full(len(self.costs), -1)
        owners[self._exits[nearest]] = numbers[nearest]
        return np.where(np.isfinite(self.costs), owners[roots(self.parents)], -1)

    def at(self, points: Floats) -> Floats:
        """The cost of each point."""
        return np.asarray(self._ways(points)[0].min(axis=0))

    def nearest(self, points: Floats) -> tuple[Ints, Floats]:
        """The site of each point, or -1, and the cost."""
        costs, nodes, neighbours = self._ways(points)
        sites = np.vstack([self.owners[nodes], neighbours])[costs.argmin(axis=0), np.arange(len(points))]
        return np.where(np.isfinite(costs.min(axis=0)), sites, -1), costs.min(axis=0)

    def _ways(self, points: Floats) -> tuple[Floats, Ints, Ints]:
        """Four rows of costs: through the edge's two nodes, and from the sites before and after on it."""
        nodes, entries = self.graph.entries(points)
        following = np.searchsorted(self._keys, in_order(points))
        neighbours = self._sorted[np.array([following - 1, following]).clip(0, len(self._keys) - 1)]
        direct = self.graph.direct(edges_of(points), self.sites[neighbours, 1], points[:, 1])
        direct[self.sites[neighbours, 0] != points[:, 0]] = np.inf
        return np.vstack([self.costs[nodes] + entries, direct]), nodes, neighbours

    def spans(self, edges: Ints) -> Spans:
        """These edges, which are sorted, cut at the sites."""
        graph = self.graph
        nodes = np.array([graph.tails[edges], graph.heads[edges]])
        offsets = np.array([np.zeros(len(edges)), graph.lengths[edges]])
        costs, sites = self.costs[nodes], self.owners[nodes]

        on, at = edges_of(self.sites[self._sorted]), self.sites[self._sorted, 1]
        slots = np.searchsorted(edges, on).clip(max=len(edges) - 1)
        is_inside = (edges[slots] == on) & (at > 0) & (at < graph.lengths[on])
        slots, at, cutting = slots[is_inside], at[is_inside], self._sorted[is_inside]

        def cut(rows: np.ndarray, values: np.ndarray | float) -> np.ndarray:
            return np.array([np.insert(rows[0], slots + 1, values), np.insert(rows[1], slots, values)])

        edges = np.insert(edges, slots, edges[slots])
        offsets, costs, sites = cut(offsets, at), cut(costs, 0.0), cut(sites, cutting)
        sizes, forward, backward = offsets[1] - offsets[0], graph.forward[edges], graph.backward[edges]
        with np.errstate(invalid="ignore"):
            rises = ((costs[1] - costs[0] + sizes * backward) / (forward + backward)).clip(0, sizes)
        rises = np.where(np.isinf(costs[0]), sizes / 2, np.where(graph.is_oneway[edges], sizes, rises))
        peaks = np.minimum(offsets[0] + rises, offsets[1])
        return Spans(edges, offsets, costs, sites, peaks, costs[0] + rises * forward)
