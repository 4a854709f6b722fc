"""Travel along roads: every point of every demanded street, and sites anywhere along the permitted ones."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import csr_matrix, vstack

from ...arrays import Bools, Floats, Ints, expand
from ...errors import PCenterError
from ...result import Result
from ...translation import tr
from ..bound import Bound, Witness
from ..ground.metric import TOLERANCE
from ..ground.pieces import batches
from ..instance import Instance
from ..travel import Nearest, Travel
from ..verdict import RejectedError, beyond_reach
from . import stretches
from .graph import Graph
from .network import Network
from .population import RoadPopulation
from .priced import PricedRoads

# Each place on a route may have moved by the resolution, so costs are compared to so many times that.
_SLACK = 20
_BATCH = 500
_NO_STRETCHES = np.empty((0, 3))


class RoadTravel(Travel):
    """A point is a street, the fraction along it, the cost of its connector, and its weight."""

    tolerance = TOLERANCE

    def __init__(self, instance: Instance, result: Result) -> None:
        super().__init__(instance, result)
        if instance.input_error:
            raise PCenterError(
                tr(
                    "Along roads there can be no input error, since the least shift can change the street "
                    "that a point joins. Check the result in the CRS that it was made in."
                )
            )
        self._network = network = Network(instance, instance.travel)
        self.slack = _SLACK * network.resolution * float(network.paces.max())
        self._xy, self._owners = instance.pieces.points[:, :2], instance.pieces.owners

    # These wait for their first use, so that Stop and the time limit end a check and not the call.
    @cached_property
    def _points(self) -> Floats:
        return np.column_stack([self._network.snap_demand(self._xy), self.instance.weights[self._owners]])

    @cached_property
    def _demanded(self) -> tuple[Floats, Ints]:
        """Geometries are kept apart where each has its own population or its own site."""
        instance = self.instance
        counts_people = self.is_partial or self.result.mean_lower_bound is not None
        apart = instance.capacities is not None or (counts_people and instance.population is not None)
        found = stretches.demanded(self._network, instance.pieces, apart)
        if len(found[0]) + len(self._xy) == 0:
            raise PCenterError(tr("The demand holds no street. Give the demand and roads that were solved."))
        return found

    @cached_property
    def _permitted(self) -> Floats:
        return stretches.permitted(self._network, self.instance.permitted)

    def require_sites(self) -> None:
        if self.instance.permitted.candidates is None:
            rows = self._on(self._permitted, self.result.centers)[0]
            if len(strays := np.delete(self.result.centers, rows, axis=0)):
                raise RejectedError(tr("The center at {} is not on a permitted street."), strays[0])

    def nearest(self, first: int = 0) -> Nearest:
        sites, connectors = self._network.snap_sites(self.sites[first:]), self._points[:, 2]
        graph = Graph(self._network, [sites, self._points], _NO_STRETCHES)
        costs = graph.from_sites(graph.nodes[0], sites[:, 2])[graph.nodes[1]] + connectors
        most = np.where(np.isfinite(costs), self.interval(costs)[1], -1)
        tables = graph.from_each(graph.nodes[0], sites[:, 2], most.max(initial=0))
        ties = [csr_matrix(table[:, graph.nodes[1]] + connectors <= most, dtype=float) for table in tables]
        return Nearest(self._owners, costs, vstack(ties or [csr_matrix((0, len(costs)))]).T.tocsr())

    def require_within(self, radius: float, weights: Floats) -> None:
        sites, (demanded, owners) = self._network.snap_sites(self.sites), self._demanded
        graph = Graph(self._network, [sites, self._points], demanded)
        spanning, links = graph.spans
        most = radius / weights[np.concatenate([self._owners, owners[spanning]])]
        limits = np.minimum(self.interval(most)[1], np.finfo(float).max)
        if backups := self.instance.backups:
            counts, fractions = _least_counts(graph, sites[:, 2], self._points[:, 2], limits)
            # Only whether the last backup is within the limit is known.
            costs = np.where(counts <= backups, np.inf, 0)
        else:
            reached = graph.from_sites(graph.nodes[0], sites[:, 2])
            fractions, peaks = _peaks(reached[graph.links[links]], graph.costs[links])
            costs = np.concatenate([reached[graph.nodes[1]] + self._points[:, 2], peaks])
        if (costs > limits).any():
            worst, places = (costs - limits).argmax(), np.vstack([self._xy, graph.xy(links, fractions)])
            raise beyond_reach(places[worst], costs[worst], most[worst], self.format, backups)

    def witness_points(self, bound: Bound) -> Witness:
        weights, (demanded, owners) = self.instance.weights, self._demanded
        near, points = self.metric.coinciding(self._xy, bound.witness, self._network.resolution)
        rows, numbers, fractions = self._on(demanded, bound.witness)
        if len(lost := np.delete(bound.witness, sources := np.r_[rows, near], axis=0)):
            raise RejectedError(tr("The witness point at {} is not part of the demand."), lost[0])
        on_streets = [demanded[numbers, 0], fractions, np.zeros(len(rows)), weights[owners[numbers]]]
        found = np.vstack([np.column_stack(on_streets), self._points[points]])
        return Witness.of(found, sources, found[:, 3])

    def existing_in_reach(self, points: Floats, bound: Bound) -> Ints:
        tables = self._from_fixed(self.instance.existing, points, bound)
        return sum((table.sum(axis=0) for table in tables), np.zeros(len(points), dtype=int))

    def reach_tables(self, points: Floats, bound: Bound) -> Iterator[Bools]:
        permitted = self.instance.permitted
        if permitted.candidates is not None:
            yield from self._from_fixed(permitted.admitted_xy, points, bound)
            return
        graph = Graph(self._network, [points], self._permitted)
        remaining, links = graph.remaining(graph.nodes[0], self._budgets(points, bound)), graph.spans[1]
        for nodes in batches(np.unique(graph.links[links]), _BATCH):
            yield remaining[nodes].toarray() > 0
        # Inside a one-way link, a site reaches nothing that one at the end ahead of it does not.
        for batch in batches(links[np.isfinite(graph.costs[links]).all(axis=1)], _BATCH):
            self.instance.clock.check()
            yield from _from_inside(remaining, graph.links[batch], graph.costs[batch])

    @cached_property
    def population(self) -> RoadPopulation:
        return RoadPopulation(self, self._network, self._points, *self._demanded)

    def means(self) -> Iterator[tuple[float, float]]:
        """The cost rises evenly from either end of a link to its peak."""
        sites, points = self._network.snap_sites(self.sites), self._points
        graph = Graph(self._network, [sites, points], self._demanded[0])
        on_points, links, weights, on_links = self.population.shares_on(graph)
        reached = graph.from_sites(graph.nodes[0], sites[:, 2])
        fractions, peaks = _peaks(ends := reached[graph.links[links]], graph.costs[links])
        nearer = np.where(fractions[:, None] == [0, 1], 0, ends) * np.c_[fractions, 1 - fractions]
        costs = np.r_[reached[graph.nodes[1]] + points[:, 2], (nearer.sum(axis=1) + peaks) / 2]
        amounts = np.r_[on_points * points[:, 3], on_links * weights]
        mean = float(amounts[amounts > 0] @ costs[amounts > 0])
        yield mean, mean

    def priced(self, evidence: dict[str, Any]) -> Iterator[PricedRoads]:
        demanded, cuts = self._demanded[0], np.empty((0, 2))
        if len(xy := np.c_[evidence["x"], evidence["y"]][: evidence["on_streets"]].astype(float)):
            _, numbers, fractions = self._on(demanded, xy)
            cuts = np.column_stack([demanded[numbers, 0], fractions])
        yield PricedRoads(self, self._network, self.population, evidence, cuts)

    def _farthest_costs(self, sites: Ints) -> tuple[Ints, Floats]:
        snapped = self._network.snap_sites(self.instance.fixed_sites[sites])
        graph, owners, links = self._links([snapped, self._points])
        numbers, rows = np.unique(np.r_[self._owners, owners], return_inverse=True)
        costs = np.zeros((len(numbers), len(sites)))
        tables = graph.from_each(graph.nodes[0], snapped[:, 2], np.inf)
        for column, reached in enumerate(row for table in tables for row in table):
            peaks = _peaks(reached[graph.links[links]], graph.costs[links])[1]
            at_points = reached[graph.nodes[1]] + self._points[:, 2]
            np.maximum.at(costs[:, column], rows, np.r_[at_points, peaks])
        return numbers, costs

    def _sizes(self) -> tuple[Ints, Floats]:
        """Lines and areas count by the length of their streets."""
        if len(self._demanded[0]) == 0:
            return self._owners, np.ones(len(self._owners))
        graph, owners, links = self._links([])
        return owners, graph.lengths(links)

    def _links(self, places: list[Floats]) -> tuple[Graph, Ints, Ints]:
        """A graph, with each pair of a geometry and a link that it demands."""
        graph = Graph(self._network, places, self._demanded[0])
        owners, links = np.unique([self._demanded[1][graph.spans[0]], graph.spans[1]], axis=1)
        return graph, owners, links

    def format(self, cost: float) -> str:
        return self.metric.format(cost) if self.instance.travel.speeds is None else f"{cost:,.9g} s"

    def _budgets(self, points: Floats, bound: Bound) -> Floats:
        """The most that travel may cost to where each point snaps."""
        return self.reaches(bound, points[:, 3]) - points[:, 2]

    def _from_fixed(self, xy: Floats, points: Floats, bound: Bound) -> Iterator[Bools]:
        if len(xy):
            sites = self._network.snap_sites(xy)
            graph = Graph(self._network, [points, sites], _NO_STRETCHES)
            remaining = graph.remaining(graph.nodes[0], self._budgets(points, bound))
            for rows in batches(np.arange(len(xy)), _BATCH):
                left = remaining[graph.nodes[1][rows]].toarray()
                yield (left > 0) & (left >= sites[rows, 2:])

    def _on(self, known: Floats, xy: Floats) -> tuple[Ints, Ints, Floats]:
        """Pairs of a place and a stretch that it lies on, with the fraction along the street."""
        network = self._network
        # The resolution, and as much again for the rounding of the place's coordinates.
        width = 2 * network.resolution
        rows, streets, fractions, away = network.streets.near(xy, width)
        order = np.argsort(known[:, 0])
        first, end = (np.searchsorted(known[order, 0], streets + step) for step in (0, 1))
        pairs, ranks = expand(end - first)
        numbers = order[first[pairs] + ranks]
        held = fractions[pairs].clip(known[numbers, 1], known[numbers, 2])
        is_on = np.hypot(away[pairs], (held - fractions[pairs]) * network.lengths[streets[pairs]]) <= width
        return rows[pairs[is_on]], numbers[is_on], held[is_on]


def _peaks(reached: Floats, costs: Floats) -> tuple[Floats, Floats]:
    """Where on each link the cost is highest, as a fraction, and that cost, from those of its two ends."""
    through = reached + costs
    fractions, peaks = (through[:, 0] <= through[:, 1]).astype(float), through.min(axis=1)
    both = np.isfinite(through).all(axis=1)
    fractions[both] = ((through[both, 1] - reached[both, 0]) / costs[both].sum(axis=1)).clip(0, 1)
    peaks[both] = reached[both, 0] + fractions[both] * costs[both, 0]
    return fractions, peaks


def _least_counts(
    graph: Graph, site_connectors: Floats, connectors: Floats, limits: Floats
) -> tuple[Ints, Floats]:
    """How many sites reach each point and then each link's worst place, and that place's fraction.

    A site reaches a link from its two ends, and so misses at most one gap. The worst place is in most gaps.
    """
    links, at_points, (point_limits, link_limits) = graph.spans[1], 0, np.split(limits, [len(connectors)])
    reaching, gaps = np.zeros(len(links), dtype=int), [np.empty((0, 3))]
    for costs in graph.from_each(graph.nodes[0], site_connectors, limits.max()):
        at_points += (costs[:, graph.nodes[1]] + connectors <= point_limits).sum(axis=0)
        remaining = link_limits[:, None] - costs[:, graph.links[links]]
        sites, rows = np.nonzero((remaining > 0).any(axis=2))
        reached = remaining[sites, rows].clip(0) / graph.costs[links[rows]]
        reaching += np.bincount(rows, minlength=len(links))
        gaps.append(np.column_stack([rows, reached[:, 0], 1 - reached[:, 1]]))
    found = np.vstack(gaps)
    rows, starts, stops = found[found[:, 1] < found[:, 2]].T
    # The sort is stable, so at one fraction the gaps that end come first.
    rows, fractions = np.tile(rows.astype(int), 2), np.concatenate([stops, starts])
    order = np.lexsort((fractions, rows))
    rows, fractions, depths = rows[order], fractions[order], np.cumsum(np.where(order < len(stops), -1, 1))
    deepest, worst = np.zeros(len(links), dtype=int), np.full(len(links), 0.5)
    np.maximum.at(deepest, rows, depths)
    steps = np.flatnonzero(depths == deepest[rows])
    worst[rows[steps]] = (fractions[steps] + fractions[steps + 1]) / 2
    return np.r_[at_points, reaching - deepest], worst


def _from_inside(remaining: csr_matrix, links: Ints, costs: Floats) -> Iterator[Bools]:
    """What sites inside two-way links reach.

    A site that moves along a link loses the points behind it and gains those ahead. So the places where it
    has just gained one are as good as any.
    """
    behind, ahead = (remaining[links[:, end]].toarray() for end in (0, 1))
    lost = np.where(behind > 0, behind / costs[:, 1:], -1)
    gained = np.where(ahead > 0, 1 - ahead / costs[:, :1], 2)
    for found in batches(np.argwhere((gained > 0) & (gained < 1) & (gained > lost)), _BATCH):
        rows, fractions = found[:, 0], gained[found[:, 0], found[:, 1], None]
        yield (lost[rows] >= fractions) | (gained[rows] <= fractions)
