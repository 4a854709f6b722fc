"""How some sites serve every place of a graph, where the cost that counts is that of the k-th nearest."""

from __future__ import annotations

import numpy as np

from ....arrays import Floats, Ints, largest_per_key
from .arcs import Arcs
from .graph import cost_of, edges_of, in_order
from .service import Service, Spans, roots


class BackupService:
    """Like a `Service`, with one more search for each rank. Where there is no way, the site is -1.

    `costs`, `parents` and `owners` are those of the last rank.
    """

    def __init__(self, nearest: Service, rank: int) -> None:
        self.graph, self.sites, self.rank, self._nearest = nearest.graph, nearest.sites, rank, nearest
        self.costs, self.parents, self.owners = nearest.costs, nearest.parents, nearest.owners
        self._node_costs, self._node_sites = self.costs[:, None], self.owners[:, None]
        for _ in range(rank - 1):
            self._search_next()
            self._node_costs = np.column_stack([self._node_costs, self.costs])
            self._node_sites = np.column_stack([self._node_sites, self.owners])

    def ranked(self, points: Floats) -> tuple[Floats, Ints]:
        """The costs and indices of each point's nearest sites, nearest first."""
        graph, (nodes, entries) = self.graph, self.graph.entries(points)
        order = np.argsort(in_order(self.sites))
        following = np.searchsorted(in_order(self.sites[order]), in_order(points))
        beside = order[(following[:, None] + np.arange(-self.rank, self.rank)).clip(0, len(order) - 1)]
        direct = graph.direct(edges_of(points)[:, None], self.sites[beside, 1], points[:, 1:2])
        direct[self.sites[beside, 0] != points[:, :1]] = np.inf
        costs = np.hstack([*(self._node_costs[nodes] + entries[:, :, None]), direct])
        sites, rows = np.hstack([*self._node_sites[nodes], beside]), np.arange(len(points))
        least, nearest = np.empty((len(points), self.rank)), np.empty((len(points), self.rank), dtype=int)
        for column in range(self.rank):
            best = costs.argmin(axis=1)
            least[:, column], nearest[:, column] = costs[rows, best], sites[rows, best]
            costs[sites == nearest[:, [column]]] = np.inf  # a site counts once, by its best way
        return least, np.where(np.isfinite(least), nearest, -1)

    def spans(self, edges: Ints) -> Spans:
        """These edges, which are sorted, cut at the sites and wherever the cost stops falling.

        A place is short of sites within some cost if that lets only the first i of them in at the lower end,
        and at the upper end only so many that both make fewer than the rank. So the cost is the highest of
        one tent for each i, which rises from the lower end's next site and falls to the upper end's.
        """
        graph, whole = self.graph, self._nearest.spans(edges)
        (rising, lower_sites), (upper_costs, upper_sites) = (self._at_end(whole, end) for end in (0, 1))
        forward, backward = graph.forward[whole.edges], graph.backward[whole.edges]
        falling, falling_sites = _falling(lower_sites, upper_costs, upper_sites)
        start, sizes = whole.offsets[0], whole.offsets[1] - whole.offsets[0]
        is_one_tent = graph.is_oneway[whole.edges] | np.isinf(rising[:, -1])

        def meeting(rise: Floats, fall: Floats) -> Floats:
            with np.errstate(invalid="ignore"):
                return np.asarray((fall - rise + sizes * backward) / (forward + backward))

        tents, high = [], sizes
        for tent in range(self.rank):
            rise, fall, is_last = rising[:, tent], falling[:, tent], tent == self.rank - 1
            low = np.zeros(len(sizes))
            if not is_last:
                is_hidden = is_one_tent | (falling[:, tent + 1] == fall)
                low = np.where(is_hidden, high, meeting(rise, falling[:, tent + 1]).clip(0, high))
            peak = np.where(
                is_one_tent, np.where(np.isinf(rise), high / 2, high), meeting(rise, fall).clip(low, high)
            )
            costs = np.array([rise + low * forward, fall + cost_of(sizes - high, backward)])
            offsets = np.array([start + low, np.where(high < sizes, start + high, whole.offsets[1])])
            sites = np.array([lower_sites[:, tent], falling_sites[:, tent]])
            spans = Spans(
                whole.edges,
                offsets,
                costs,
                sites,
                np.minimum(start + peak, offsets[1]),
                rise + peak * forward,
            )
            tents.append(spans.take(np.flatnonzero((low < high) | is_last)))
            high = low
        spans = Spans(*(np.concatenate(column, axis=-1) for column in zip(*tents)))
        return spans.take(np.argsort(spans.edges, kind="stable"))

    def _at_end(self, spans: Spans, end: int) -> tuple[Floats, Ints]:
        """`ranked` at the lower (0) or upper (1) ends."""
        graph, offsets = self.graph, spans.offsets[end]
        nodes = (graph.tails, graph.heads)[end][spans.edges]
        costs, sites = self._node_costs[nodes], self._node_sites[nodes]
        inside = np.flatnonzero((offsets > 0) & (offsets < graph.lengths[spans.edges]))
        costs[inside], sites[inside] = self.ranked(np.column_stack([spans.edges[inside], offsets[inside]]))
        return costs, sites

    def _search_next(self) -> None:
        """Finds each node's nearest site beyond those that it has.

        Between nodes that have the same sites, the next one's way goes on. On any other arc a site of its
        start is new to its end, and a way sets out from there.
        """
        arcs, known = self.graph.links, self._node_sites
        cells = np.sort(known, axis=1)
        is_inner = (cells[arcs.froms] == cells[arcs.tos]).all(axis=1)
        froms, exits = arcs.froms[~is_inner], self.graph.exits(self.sites)
        nodes = np.r_[arcs.tos[~is_inner].repeat(known.shape[1]), exits[0].ravel()].astype(int)
        costs = np.r_[(self._node_costs[froms] + arcs.costs[~is_inner, None]).ravel(), exits[1].ravel()]
        sites = np.r_[known[froms].ravel(), np.tile(np.arange(len(self.sites)), 2)]
        new = np.flatnonzero((known[nodes] != sites[:, None]).all(axis=1) & np.isfinite(costs))
        new = new[largest_per_key(nodes[new], -costs[new])]
        self.costs, self.parents = Arcs(arcs.take(is_inner), len(known), False).tree(nodes[new], costs[new])
        owners = np.full(len(known), -1)
        owners[nodes[new]] = sites[new]
        self.owners = np.where(np.isfinite(self.costs), owners[roots(self.parents)], -1)


def _falling(lower_sites: Ints, upper_costs: Floats, upper_sites: Ints) -> tuple[Floats, Ints]:
    """For each count of the lower end's sites, the upper end's cost and site that complete the rank."""
    rank, columns = lower_sites.shape[1], []
    is_new = np.ones(upper_sites.shape, dtype=bool)
    for count in range(rank):
        columns.append((is_new.cumsum(axis=1) >= rank - count).argmax(axis=1))
        is_new &= (upper_sites != lower_sites[:, [count]]) | (upper_sites < 0)
    index = np.arange(len(is_new))[:, None], np.array(columns).T
    return upper_costs[index], upper_sites[index]
