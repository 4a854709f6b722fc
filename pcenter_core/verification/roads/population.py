"""The population along roads."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import cKDTree

from ...arrays import Floats, Ints, expand, largest_per_key, pair_keys
from ...clock import Clock
from ...translation import tr
from ..bound import Bound
from ..population import Population, looked_up, prices_in, spread
from ..travel import Travel
from ..verdict import UndecidedError
from . import stretches
from .graph import Graph
from .network import Network

_MOST_CUTS = 2_000_000
# A part of a link that is this short stands for one site.
_SHORTEST = 1e-7


class RoadPopulation(Population):
    def __init__(
        self, travel: Travel, network: Network, points: Floats, demanded: Floats, owners: Ints
    ) -> None:
        """`owners` has the geometry of each of the `demanded` stretches."""
        self._travel, self._instance, self._network = travel, travel.instance, network
        self.points, self._demanded, self._owners = points, demanded, owners
        self._xy = travel.instance.pieces.points[:, :2]
        self.shares, _, _, on_links = self.shares_on(Graph(network, [points], demanded))
        self.is_finite = not on_links.any()

    @cached_property
    def covered(self) -> float:
        if len(sites := self._network.snap_sites(self._travel.sites)) == 0:
            return 0.0
        graph = Graph(self._network, [self.points, sites], self._demanded)
        on_points, links, weights, on_links = self.shares_on(graph)
        costs, radius = graph.from_sites(graph.nodes[1], sites[:, 2]), self._travel.result.radius
        to_points, to_links = (self._travel.interval(radius / own)[1] for own in (self.points[:, 3], weights))
        is_reached = costs[graph.nodes[0]] + self.points[:, 2] <= to_points
        ends = _from_ends(graph, links, costs, to_links)
        return float(on_points[is_reached].sum() + on_links @ ends.sum(axis=1).clip(0, 1))

    def point_prices(self, evidence: dict[str, Any]) -> Floats:
        """A point has the price of the nearest one of its weight in the evidence, if that is where it is."""
        prices, xy = prices_in(evidence, evidence), np.column_stack([evidence["x"], evidence["y"]])
        if len(prices) == 0:
            return np.zeros(len(self.points))
        metric, resolution = self._network.metric, self._network.resolution
        # The last coordinate keeps weights apart that differ by one part in a billion.
        known = np.column_stack(
            [metric.cartesian(xy.astype(float)), 1e9 * resolution * np.log(evidence["weights"])]
        )
        own = np.column_stack([metric.cartesian(self._xy), 1e9 * resolution * np.log(self.points[:, 3])])
        away, nearest = cKDTree(known).query(own)
        return np.asarray(prices[nearest] * (away <= resolution))

    def grid_proves(self, evidence: dict[str, Any], bound: Bound, most: float) -> bool:
        grid, network, instance = evidence["street_grid"], self._network, self._instance
        corner, sides = (np.array(grid[name], dtype=float).reshape(2) for name in ("corner", "sides"))
        if not (np.isfinite(corner).all() and (sides > 0).all()):
            raise ValueError(sides)
        cuts = _crossings((network.streets.ends - np.tile(corner, 2)) / np.tile(sides, 2))
        graph, connectors, open_links = self.with_sites(cuts)
        on_points, links, weights, on_links = self.shares_on(graph)
        middles = graph.xy(np.arange(len(graph.links)), 0.5)
        squares = np.floor((np.vstack([self._xy, middles[links]]) - corner) / sides).astype(np.int64)
        prices = looked_up(
            squares, np.column_stack([grid["columns"], grid["rows"]]), prices_in(grid, evidence)
        )
        at_points, at_links = np.split(prices * np.r_[on_points, on_links], [len(on_points)])
        to_points, to_links = (self._travel.reaches(bound, own) for own in (self.points[:, 3], weights))
        priced = _Priced(graph, links, at_links, to_links, at_points, to_points - self.points[:, 2])
        sites, new = graph.nodes[1], len(instance.permitted.admitted)
        present = priced.collected(graph.from_sites(sites[new:], connectors[new:])) if len(sites) > new else 0
        surplus = at_points.sum() + at_links.sum() - present - (1 - most)
        if bound.count == 0 or surplus < 0:
            return bool(surplus >= 0)
        each = surplus / bound.count
        if instance.permitted.candidates is None:
            return priced.none_exceeds(open_links, network.metric.cartesian(middles), each, instance.clock)
        tables = graph.from_each(sites[:new], connectors[:new], priced.limit)
        return all(priced.collected(costs) <= each for table in tables for costs in table)

    def with_sites(self, cuts: Floats) -> tuple[Graph, Floats, Ints]:
        """A graph whose second nodes are the usable sites, their connectors, and the links for free ones."""
        network, permitted = self._network, self._instance.permitted
        fixed = network.snap_sites(self._instance.fixed_sites[self._instance.usable_sites])
        free = stretches.permitted(network, permitted) if permitted.candidates is None else np.empty((0, 3))
        graph = Graph(network, [self.points, fixed, cuts], np.vstack([self._demanded, free]))
        return graph, fixed[:, 2], np.unique(graph.spans[1][graph.spans[0] >= len(self._demanded)])

    def shares_on(self, graph: Graph) -> tuple[Floats, Ints, Floats, Floats]:
        """The share of each point, and the demanded links with a weight and a share each."""
        instance, is_demanded = self._instance, graph.spans[0] < len(self._demanded)
        owners, links = self._owners[graph.spans[0][is_demanded]], graph.spans[1][is_demanded]
        keys = pair_keys(links, 0 if instance.population is None else owners, len(instance.weights))
        once = largest_per_key(keys, instance.weights[owners])
        owners, links = owners[once], links[once]
        sizes = np.r_[np.ones(len(self._xy)), graph.lengths(links)]
        dimensions = (np.arange(len(sizes)) >= len(self._xy)).astype(int)
        shares = spread(sizes, dimensions, np.r_[instance.pieces.owners, owners], instance.population)
        return shares[: len(self._xy)], links, instance.weights[owners], shares[len(self._xy) :]


class _Priced:
    """What the priced links and points pay, with the cost within which each is reached."""

    def __init__(
        self, graph: Graph, links: Ints, at_links: Floats, limits: Floats, at_points: Floats, budgets: Floats
    ) -> None:
        self._graph, self._at_points, self._budgets = graph, at_points, budgets
        is_priced = at_links > 0
        self._links, self._at_links, self._limits = links[is_priced], at_links[is_priced], limits[is_priced]
        self._firsts, self._seconds = graph.links[self._links].T
        self.limit = float(np.r_[0, self._limits, budgets].max())

    def collected(self, costs: Floats, on: Ints | None = None, low: float = 0.0, high: float = 1.0) -> float:
        """Given each node's cost, from sites that may also stand from `low` to `high` on the links `on`."""
        graph, is_near = self._graph, np.isfinite(costs)
        is_own = self._links == (on[0] if on is not None else -1)  # its nodes may be out of reach
        near = np.flatnonzero(is_near[self._firsts] | is_near[self._seconds] | is_own)
        links, limits = self._links[near], self._limits[near]
        ends = _from_ends(graph, links, costs, limits)
        parts = ends.sum(axis=1)
        if on is not None:
            own = np.isin(links, on)
            ahead, back = (limits[own, None] / graph.costs[links[own]]).T
            parts[own] += (
                np.minimum(high + ahead, 1 - ends[own, 1]) - np.maximum(low - back, ends[own, 0])
            ).clip(0)
        return float(
            self._at_links[near] @ parts.clip(0, 1)
            + self._at_points @ (costs[graph.nodes[0]] <= self._budgets)
        )

    def none_exceeds(self, links: Ints, positions: Floats, most: float, clock: Clock) -> bool:
        """Halves groups of links, and then single links, until no site in any can collect more."""
        graph, arcs, waiting = self._graph, self._graph.adjacency(), [(links, 0.0, 1.0)]
        while waiting:
            clock.check()
            group, low, high = waiting.pop()
            if len(group) > 1:
                costs = dijkstra(arcs, indices=np.unique(graph.links[group]), limit=self.limit, min_only=True)
            else:
                ahead, back = graph.costs[group[0]]
                exits = [[low * back if low > 0 else 0.0], [(1 - high) * ahead if high < 1 else 0.0]]
                costs = (dijkstra(arcs, indices=graph.links[group[0]], limit=self.limit) + exits).min(axis=0)
            if self.collected(costs, group, low, high) <= most:
                continue
            if len(group) > 1:
                order = group[positions[group, np.ptp(positions[group], axis=0).argmax()].argsort()]
                waiting += [(half, 0.0, 1.0) for half in np.array_split(order, 2)]
            elif high - low < _SHORTEST:
                return False
            else:
                waiting += [(group, low, (low + high) / 2), (group, (low + high) / 2, high)]
        return True


def _from_ends(graph: Graph, links: Ints, costs: Floats, limits: Floats) -> Floats:
    """How much of each link is reached through each of its two nodes."""
    return np.asarray((limits[:, None] - costs[graph.links[links]]).clip(0) / graph.costs[links])


def _crossings(ends: Floats) -> Floats:
    """Each street and fraction at which these streets pass a whole x or y."""
    found = []
    for first, last in (ends[:, 0::2].T, ends[:, 1::2].T):
        if (counts := np.abs(np.floor(last) - np.floor(first))).sum() > _MOST_CUTS:
            raise UndecidedError(tr("its grid is too fine for its circles"))
        street, rank = expand(counts.astype(int))
        lines = np.floor(np.minimum(first, last))[street] + rank + 1
        found.append(np.column_stack([street, (lines - first[street]) / (last - first)[street]]))
    return np.vstack(found)
