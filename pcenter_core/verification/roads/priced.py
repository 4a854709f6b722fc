"""The priced population along roads. Half of a link's people stand at either end.

Along a link without a site the cost is concave, so that understates the mean. The cost of an end is concave
in a site's place too, so only nodes need to be tried as sites (Hakimi, 1964).
"""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy.sparse import csr_matrix, diags
from scipy.sparse.csgraph import dijkstra
from scipy.sparse.linalg import spsolve
from scipy.spatial import cKDTree

from ...arrays import Floats, Ints
from ..priced import Priced, Search, prices_of
from ..travel import Travel
from .network import Network
from .population import RoadPopulation

# Toward the nearest listed price, as a fraction of the pull of a node's neighbours.
_LEAST_PULL = 1e-12


class PricedRoads(Priced):
    def __init__(
        self, travel: Travel, network: Network, people: RoadPopulation, evidence: dict[str, Any], cuts: Floats
    ) -> None:
        """The `cuts` are the places on streets that the evidence prices."""
        instance, metric = travel.instance, travel.metric
        graph, site_connectors, open_links = people.with_sites(cuts)
        on_points, links, weights, on_links = people.shares_on(graph)
        halves = np.bincount(links, weights * on_links / 2, len(graph.links))
        links, points = np.flatnonzero(halves), np.flatnonzero(on_points)
        nodes, firsts, ends = np.unique(graph.links[links], return_index=True, return_inverse=True)

        known = metric.cartesian(np.c_[evidence["x"], evidence["y"]].astype(float))
        count = evidence["on_streets"]
        listed, on_streets = prices_of(evidence), np.empty(0)
        if len(links):
            places = metric.cartesian(graph.xy(links[firsts // 2], firsts % 2))
            pieces = ends.reshape(-1, 2), graph.lengths(links)
            on_streets = _on_streets(places, 2 * network.resolution, *pieces, cKDTree(known[:count]), listed)
        places = metric.cartesian(instance.pieces.points[points, :2])
        nearest = cKDTree(known[count:]).query(places)[1] if len(points) else points
        prices = np.r_[on_streets, listed[count:][nearest]]
        connectors, at_points = people.points[points, 2], on_points[points] * people.points[points, 3]
        amounts = np.r_[np.bincount(ends.ravel(), halves[links].repeat(2)), at_points]
        self._parts = np.r_[nodes, graph.nodes[0][points]], np.r_[np.zeros(len(nodes)), connectors]

        sites = np.unique(graph.links[open_links])
        self._sites = np.r_[sites, graph.nodes[1]], np.r_[np.zeros(len(sites)), site_connectors]
        self._graph, count = graph, len(sites) + len(instance.permitted.admitted)
        # A link that holds a site may cost its own people nothing. Its ends then count for at most this.
        losses = np.minimum(prices[ends.reshape(-1, 2)].sum(axis=1), graph.costs[links].max(axis=1))
        error = np.sort((losses * halves[links])[np.isin(links, open_links)])[::-1][: travel.result.p].sum()
        super().__init__(instance.clock, amounts, prices, 0 * prices, count, people.is_finite, float(error))

    def costs_within(self, limits: Floats) -> Search:
        """A search goes on only while some part is within its limit. For that, each arc's cost is raised by
        the fall along it of the largest budget that is left (Johnson, 1977)."""
        (nodes, connectors), (parts, offsets) = self._sites, self._parts
        listed, arcs = slice(self.site_count), self._graph.adjacency().tocoo()
        # No route costs as much, and a far larger budget would round the costs away.
        own = np.minimum(limits - offsets, 2 * arcs.data.sum())
        most = float(own.max(initial=0))
        budgets = np.maximum(most - self._graph.from_sites(parts, most - own, backward=True), 0)
        arcs.data = np.maximum(arcs.data + budgets[arcs.row] - budgets[arcs.col], np.finfo(float).tiny)
        arcs = arcs.tocsr()

        def search(site: int) -> tuple[Floats, Floats]:
            budget = budgets[nodes[site]]
            found = dijkstra(arcs, indices=nodes[site], limit=budget) + budgets + (connectors[site] - budget)
            return found[parts] + offsets, found[nodes[listed]] - connectors[listed]

        return search


def _on_streets(
    places: Floats, width: float, ends: Ints, lengths: Floats, known: cKDTree, listed: Floats
) -> Floats:
    """The price of each node. It runs evenly between the listed ones. `ends` has the nodes of each link.

    At a bridge, nodes of two streets may share a place. Their neighbours then show which price is whose.
    """
    own, (away, nearest) = cKDTree(places), known.query(places)
    prices, is_shared = listed[nearest], own.query(places, k=2)[0][:, 1] <= width
    if len(unknown := np.flatnonzero(is_shared | (away > width))):
        pulls = csr_matrix((1 / lengths, tuple(ends.T)), (len(places),) * 2)
        pulls = (diags(np.ravel((pulls + pulls.T).sum(axis=1))) - pulls - pulls.T).tocsr()[unknown]
        # A street without any listed price keeps about the nearest.
        held = pulls[:, unknown] + diags(_LEAST_PULL * pulls[:, unknown].diagonal())
        prices[unknown] = np.maximum(prices[unknown] - spsolve(held.tocsc(), pulls @ prices), 0)
    for node in np.flatnonzero(is_shared):
        choices = listed[known.query_ball_point(places[node], width)]
        if len(choices) >= len(own.query_ball_point(places[node], width)):
            prices[node] = choices[np.abs(choices - prices[node]).argmin()]
    return prices
