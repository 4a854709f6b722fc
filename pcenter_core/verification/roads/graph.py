"""The streets cut at given places, and the costs of travel between those."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_matrix, vstack
from scipy.sparse.csgraph import dijkstra

from ...arrays import Floats, Ints, expand
from ...translation import tr
from ..ground.pieces import along, batches
from ..verdict import UndecidedError
from .network import Network

# Sparse matrices lose their zeros, so this stands for a cost of 0.
_NOTHING = np.finfo(float).tiny
_CELLS_AT_ONCE = 4_000_000
_MOST_ENTRIES = 40_000_000
_NO_COSTS = np.empty(0)


class Graph:
    """Its nodes are the vertices and the cuts, and a "link" is the piece of street between two nodes.

    `links` has each link's nodes, `costs` its cost from each, and `stretches` where it lies.
    `nodes` has an array for each array of places that was given, and `spans` lists the links of stretches.
    """

    def __init__(self, network: Network, places: list[Floats], stretches: Floats) -> None:
        """A place is a row that begins with a street and the fraction along it."""
        self._network, self._clock = network, network.metric.clock
        numbers = np.arange(len(network.lengths))
        given = [rows[:, :2] for rows in places] + [stretches[:, [0, 1]], stretches[:, [0, 2]]]
        ends = [np.column_stack([numbers, np.full(len(numbers), fraction)]) for fraction in (0.0, 1.0)]
        streets, fractions, ranks = _distinct(network, np.vstack(given + ends))
        is_inner = (fractions > 0) & (fractions < 1)
        self.size = network.vertex_count + int(is_inner.sum())
        nodes = network.junctions[streets, fractions.astype(int)]
        nodes[is_inner] = np.arange(network.vertex_count, self.size)
        firsts = np.flatnonzero(fractions < 1)
        self.links = np.column_stack([nodes[firsts], nodes[firsts + 1]])
        self.stretches = np.column_stack([streets[firsts], fractions[firsts], fractions[firsts + 1]])
        self.costs = network.costs[streets[firsts]] * (fractions[firsts + 1] - fractions[firsts])[:, None]

        *own, starts, stops, _ = np.split(ranks, np.cumsum([len(rows) for rows in given]))
        self.nodes = [nodes[rows] for rows in own]
        owners, steps = expand(stops - starts)
        self.spans: tuple[Ints, Ints] = owners, np.searchsorted(firsts, starts[owners] + steps)

    def xy(self, links: Ints, fractions: Floats | float) -> Floats:
        streets, starts, stops = self.stretches[links].T
        return along(self._network.streets.ends[streets.astype(int)], starts + fractions * (stops - starts))

    def lengths(self, links: Ints) -> Floats:
        streets, starts, stops = self.stretches[links].T
        return np.asarray((stops - starts) * self._network.lengths[streets.astype(int)])

    def from_sites(self, nodes: Ints, connectors: Floats, backward: bool = False) -> Floats:
        """Each node's cost from the nearest site, or `backward` to it."""
        first = np.full(self.size, np.inf)
        np.minimum.at(first, nodes, np.maximum(connectors, _NOTHING))
        return dijkstra(self.adjacency(backward, first), indices=self.size)

    def from_each(self, nodes: Ints, connectors: Floats, limit: float) -> Iterator[Floats]:
        """Each node's cost from each site, in batches of rows. Those beyond the limit may be infinite."""
        adjacency = self.adjacency()
        for rows in batches(np.arange(len(nodes)), _CELLS_AT_ONCE // (self.size + len(self.spans[1])) + 1):
            self._clock.check()
            yield dijkstra(adjacency, indices=nodes[rows], limit=limit) + connectors[rows, None]

    def remaining(self, nodes: Ints, budgets: Floats) -> csr_matrix:
        """What is left of each budget after travel from each node to that budget's node, where any is.

        There is a row for each node and a column for each budget.
        """
        backward = self.adjacency(backward=True)
        found, entries = [], 0
        for rows in batches(np.arange(len(nodes)), _CELLS_AT_ONCE // self.size + 1):
            self._clock.check()
            left = budgets[rows, None] - dijkstra(
                backward, indices=nodes[rows], limit=max(budgets[rows].max(), 0)
            )
            found.append(csr_matrix(np.where(left >= 0, np.maximum(left, _NOTHING), 0)))
            if (entries := entries + found[-1].nnz) > _MOST_ENTRIES:
                raise UndecidedError(tr("the witness is too large"))
        return vstack(found).T.tocsr()

    def adjacency(self, backward: bool = False, first: Floats = _NO_COSTS) -> csr_matrix:
        """With one node more, which leads to the others at the costs in `first`."""
        links = self.links[:, ::-1] if backward else self.links
        more = np.column_stack([np.full(len(first), self.size), np.arange(len(first))])
        arcs = np.vstack([links, links[:, ::-1], more]).astype(np.int32)
        costs = np.concatenate([*self.costs.T, first])
        is_open = np.isfinite(costs)
        return csr_matrix((costs[is_open], tuple(arcs[is_open].T)), (self.size + 1, self.size + 1))


def _distinct(network: Network, places: Floats) -> tuple[Ints, Floats, Ints]:
    """The streets and fractions of the places that lie apart, in order, and each given one's rank."""
    streets, fractions = places[:, 0].astype(int), places[:, 1]
    gaps = network.resolution / network.lengths[streets]
    fractions = np.where(np.minimum(fractions, 1 - fractions) <= gaps, fractions.round(), fractions)
    order = np.lexsort((fractions, streets))
    streets, fractions, steps = streets[order], fractions[order], np.diff(fractions[order], prepend=np.inf)
    is_new = (steps < 0) | (steps > gaps[order]) | ((steps > 0) & (fractions == 1))
    ranks = np.empty(len(order), dtype=int)
    ranks[order] = np.cumsum(is_new) - 1
    return streets[is_new], fractions[is_new], ranks
