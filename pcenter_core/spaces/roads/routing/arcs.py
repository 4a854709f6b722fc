"""Shortest ways in one direction of travel.

Most nodes of a road network have few neighbours. They are taken out, level by level, and shortcuts keep the
costs between the rest. Dijkstra's search then climbs from its sources to that small core, and each level on
the way down takes its costs from the levels above it, all nodes at once.
"""

from __future__ import annotations

from copy import copy
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from ....arrays import Bools, Floats, Ints, expand, largest_per_key, pair_keys
from ....stopping import check_stop

# A node with more arcs in or out than this stays, since its shortcuts would cost more than it does.
_MOST_ARCS = 4
# A level costs about as much as searching so many nodes does.
_SMALLEST_LEVEL = 100


class Links(NamedTuple):
    froms: Ints
    tos: Ints
    costs: Floats

    def take(self, index: Ints | Bools) -> Links:
        return Links(self.froms[index], self.tos[index], self.costs[index])

    def turned(self) -> Links:
        return Links(self.tos, self.froms, self.costs)

    def cheapest(self, count: int) -> Ints:
        """The cheapest of any parallel links, which SciPy would add up, sorted by their nodes."""
        return largest_per_key(pair_keys(self.froms, self.tos, count), -self.costs)


class _Level(NamedTuple):
    """Nodes, and a column for each of the nodes that lead to it and their costs, padded with infinity."""

    nodes: Ints
    froms: Ints
    costs: Floats


class Arcs:
    """Searches that set out from many nodes, each at a cost of its own."""

    def __init__(self, links: Links, count: int, is_searched_often: bool) -> None:
        self._count = count
        self._levels: list[_Level] = []
        links, climbing = links.take(links.cheapest(count)), []
        while is_searched_often and (is_out := _independent(links, count)).sum() >= _SMALLEST_LEVEL:
            check_stop()
            entering, leaving = links.take(is_out[links.tos]), links.take(is_out[links.froms])
            self._levels.insert(0, _level(entering))
            climbing.append(leaving)
            links = _joined(
                [links.take(~is_out[links.tos] & ~is_out[links.froms]), _shortcuts(entering, leaving)]
            )
            links = links.take(links.cheapest(count))
        self.core_count = len(np.unique(links.froms))
        links = _joined([links, *climbing])
        links = links.take(np.argsort(links.froms, kind="stable"))
        # There is room for the arcs of a search's source, which spares copying the others.
        self._tos = np.r_[links.tos, np.zeros(count)].astype(np.int32)
        self._costs = np.r_[links.costs, np.zeros(count)]
        self._firsts = np.searchsorted(links.froms, np.arange(count + 2)).astype(np.int32)

    def only_to(self, nodes: Ints) -> Arcs:
        """A copy for quicker searches, whose costs are right at these nodes and may be high elsewhere."""
        other, is_needed = copy(self), np.zeros(self._count, dtype=bool)
        other._levels, is_needed[nodes] = [], True
        for level in self._levels[::-1]:
            kept = np.flatnonzero(is_needed[level.nodes])
            froms = level.froms.take(kept, axis=1)
            other._levels.insert(0, _Level(level.nodes[kept], froms, level.costs.take(kept, axis=1)))
            is_needed[froms] = True
        return other

    def costs(self, nodes: Ints, costs: Floats, limit: float) -> Floats:
        """The least cost at each node. Beyond the limit it is infinite."""
        least = dijkstra(self._with_source(nodes, costs), indices=self._count, limit=limit)[:-1]
        for level in self._levels:
            through = least.take(level.froms)
            through += level.costs
            least[level.nodes] = np.minimum(least.take(level.nodes), through.min(axis=0))
        least[least > limit] = np.inf
        return np.asarray(least)

    def tree(self, nodes: Ints, costs: Floats) -> tuple[Floats, Ints]:
        """Also an earlier node on each one's way, or itself where a way begins or there is none.

        Unless the arcs are searched often, that is the node just before.
        """
        least, parents = dijkstra(
            self._with_source(nodes, costs), indices=self._count, return_predecessors=True
        )
        least, parents = least[:-1], parents[:-1]
        parents = np.where((parents < 0) | (parents == self._count), np.arange(self._count), parents)
        for level in self._levels:
            best, earlier = least[level.nodes], parents[level.nodes]
            for froms, through in zip(level.froms, least[level.froms] + level.costs):
                earlier, best = np.where(through < best, froms, earlier), np.minimum(through, best)
            least[level.nodes], parents[level.nodes] = best, earlier
        return least, parents

    def _with_source(self, nodes: Ints, costs: Floats) -> csr_matrix:
        """The arcs, and one more node that leads to each of these. It is valid until the next call."""
        kept = largest_per_key(nodes, -costs)
        kept = kept[np.isfinite(costs[kept])]
        first, end = self._firsts[-2], self._firsts[-2] + len(kept)
        self._tos[first:end], self._costs[first:end], self._firsts[-1] = nodes[kept], costs[kept], end
        return csr_matrix((self._costs[:end], self._tos[:end], self._firsts), (self._count + 1,) * 2)


def _independent(links: Links, count: int) -> Bools:
    """Nodes with few arcs, no two of which are neighbours. Those with the fewest go first."""
    ins, outs = np.bincount(links.tos, minlength=count), np.bincount(links.froms, minlength=count)
    is_free = (np.maximum(ins, outs) <= _MOST_ARCS) & (ins + outs > 0)
    ranks = pair_keys(ins * outs - ins - outs, np.random.default_rng(0).permutation(count), count)
    is_out = np.zeros(count, dtype=bool)
    while is_free.any():
        links = links.take(is_free[links.froms] & is_free[links.tos])
        is_first = is_free.copy()
        is_first[np.where(ranks[links.froms] > ranks[links.tos], links.froms, links.tos)] = False
        is_out |= is_first
        is_free &= ~is_first
        is_free[links.tos[is_first[links.froms]]] = is_free[links.froms[is_first[links.tos]]] = False
    return is_out


def _level(entering: Links) -> _Level:
    entering = entering.take(np.argsort(entering.tos, kind="stable"))
    nodes, counts = np.unique(entering.tos, return_counts=True)
    column, row = expand(counts)
    shape = (counts.max(initial=1), len(nodes))
    froms, costs = np.zeros(shape, dtype=int), np.full(shape, np.inf)
    froms[row, column], costs[row, column] = entering.froms, entering.costs
    return _Level(nodes, froms, costs)


def _shortcuts(entering: Links, leaving: Links) -> Links:
    """Each way into a node with each way out of it. `leaving` is sorted by its nodes."""
    firsts = np.searchsorted(leaving.froms, entering.tos)
    into, rank = expand(np.searchsorted(leaving.froms, entering.tos, side="right") - firsts)
    out = firsts[into] + rank
    shortcuts = Links(entering.froms[into], leaving.tos[out], entering.costs[into] + leaving.costs[out])
    return shortcuts.take(shortcuts.froms != shortcuts.tos)


def _joined(parts: list[Links]) -> Links:
    return Links(*(np.concatenate(column) for column in zip(*parts)))
