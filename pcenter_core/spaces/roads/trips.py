"""Trips along roads. A populated street is cut into pieces, and half of each piece stands at either end.

Along a piece without a site the cost is concave, so that understates the mean. The cost of those ends is
concave in a site's place too, so only the ends need to be tried as sites (Hakimi, 1964).
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ...arrays import Floats, Ints, first_of_each
from ...covering.median.prices import Parts, largest
from ...covering.median.table import Table
from ..study import Located
from ..trips import SUM_ROUNDING, Survey, Trips
from .network.overlay import pieces
from .routing.service import spans_of_each
from .shares.population import RoadPopulation
from .study import RoadStudy

# A site on a one-way piece may gain its whole price, and not just its length, so those pieces are shorter.
_ONEWAY_REFINEMENT = 2
# This fraction of a one-way street's last piece is cut off as a piece of its own.
_LAST_FRACTION = 0.05
# Sites are searched from so many at a time, since a search takes a while to set up.
_SITES_PER_BATCH = 32
# One site's search bounds what its neighbours collect, up to this fraction of the highest price away.
_NEIGHBOURHOOD = 0.4
# That bound is convex in the distance, so it is taken at these fractions of it and interpolated.
_DISTANCE_STEPS = np.array([0, 0.03, 0.1, 0.3, 1])


class RoadTrips(Trips):
    study: RoadStudy

    def __init__(self, study: RoadStudy, part_count: int) -> None:
        self.study, edges, graph = study, study.edges, study.edges.graph
        held = RoadPopulation(study).held
        amounts = np.bincount(held.edges, held.shares * held.weights, len(graph.lengths)).astype(float)
        self._amounts = amounts
        on_streets = amounts * ~edges.is_connector
        self.is_exact = not on_streets.any()
        streets = np.flatnonzero(edges.is_permitted | (on_streets > 0))
        sizes = on_streets * np.where(graph.is_oneway, _ONEWAY_REFINEMENT, 1)
        piece, starts, ends = pieces(sizes[streets], on_streets.sum() / part_count or 1.0)
        # The head of a one-way street may be reached far sooner than the street, so its last piece is short.
        last = np.flatnonzero((ends == 1) & (graph.is_oneway & (on_streets > 0))[streets[piece]])
        cuts = 1 - _LAST_FRACTION * (1 - starts[last])
        edge = streets[np.insert(piece, last, piece[last])]
        fractions = np.array([np.insert(starts, last + 1, cuts), np.insert(ends, last, cuts)])
        # An end of a piece that is a node has the node's number. The others are numbered after the nodes.
        inner = graph.node_count + np.arange(len(edge))
        nodes = np.where(fractions == [[0], [1]], [graph.tails[edge], graph.heads[edge]], [inner - 1, inner])
        places = np.column_stack([np.tile(edge, 2), (fractions * graph.lengths[edge]).ravel()])
        halves = on_streets[edge] * (fractions[1] - fractions[0]) / 2

        connectors = np.flatnonzero(amounts * edges.is_connector)
        held_at = np.flatnonzero(np.tile(halves, 2) > 0)
        _, first, part = np.unique(nodes.ravel()[held_at], return_index=True, return_inverse=True)
        middles = np.column_stack([connectors, graph.lengths[connectors] / 2])
        self._points = np.vstack([places[held_at[first]], middles])
        self.parts = Parts(np.r_[np.bincount(part, np.tile(halves, 2)[held_at]), amounts[connectors]])

        is_permitted = np.tile(edges.is_permitted[edge], 2)
        free = places[is_permitted][first_of_each(nodes.ravel()[is_permitted])]
        self.sites = np.vstack([study.space.candidates, free])
        can_hold = edges.is_permitted[edge][halves > 0]
        paces = np.maximum(graph.forward, graph.backward)[edge]
        self._halves, self._ends = halves[halves > 0] * can_hold, part.reshape(2, -1)
        self._piece_costs = (paces * graph.lengths[edge] * (fractions[1] - fractions[0]))[halves > 0]
        self._rng = np.random.default_rng(0)

    def table(self, sites: Floats, limits: Floats) -> Table:
        rows = self.study.edges.graph.costs_from(sites, self._points, limits.max()) if len(sites) else ()
        return Table.stacked(Table.below(costs[None], limits) for costs in rows)

    def nearest(self, sites: Floats) -> Floats:
        return self.study.space.served_by(sites).at(self._points)

    def mean(self, located: Located) -> float:
        space, amounts = self.study.space, self._amounts
        service = space.served_by(np.vstack([located.placement.centers, space.existing]))
        lengths, is_connector = space.graph.lengths, self.study.edges.is_connector
        connectors, streets = (np.flatnonzero(amounts * kind) for kind in (is_connector, ~is_connector))
        total = amounts[connectors] @ service.at(np.column_stack([connectors, lengths[connectors] / 2]))
        if len(streets):
            spans = spans_of_each(service.spans(streets), streets)[0]
            if np.isinf(spans.peak_costs).any():
                return np.inf
            # The cost rises evenly from either end to the peak, so each side is a trapezoid.
            sides = np.abs(spans.offsets - spans.peaks) * (
                np.minimum(spans.costs, spans.peak_costs) + spans.peak_costs
            )
            total += amounts[spans.edges] / lengths[spans.edges] @ sides.sum(axis=0) / 2
        return float(total) * (1 + SUM_ROUNDING)

    def survey(self, prices: Floats, p: int, known: Floats, tolerance: float) -> Survey:
        """No site collects more than another would if all its costs were less by the way between them."""
        amounts, count = self.parts.amounts, len(self._points)
        steps, places = _DISTANCE_STEPS * _NEIGHBOURHOOD * prices.max(), np.vstack([self._points, self.sites])
        values, is_searched = (
            np.full(len(self.sites), amounts @ prices),
            np.zeros(len(self.sites), dtype=bool),
        )
        # A site that cannot collect more than the p-th best needs no search.
        enough = np.sort(known)[-p:][:1].sum() * (len(known) >= p) + tolerance / p
        while len(waiting := np.flatnonzero(~is_searched & (values > enough))):
            batch = self._rng.choice(waiting, min(_SITES_PER_BATCH, len(waiting)), replace=False)
            searches = self.study.edges.graph.costs_from(self.sites[batch], places, prices.max() + steps[-1])
            for site, costs in zip(batch, searches):
                near: Ints = np.flatnonzero(costs[:count] < prices + steps[-1])
                collected = np.maximum(prices[near] - costs[near] + steps[:, None], 0) @ amounts[near]
                near = np.flatnonzero(costs[count:] <= steps[-1])
                values[near] = np.minimum(values[near], np.interp(costs[count + near], steps, collected))
                values[site] = collected[0]
            is_searched[batch] = True
            if len(found := values[is_searched]) >= p:
                enough = max(enough, found[largest(found, p)].min() + tolerance / p)
        most = float(values[largest(values, p)].sum())
        # The exact solver needs a value for every site. The search is better served by true ones.
        kept = is_searched | self.is_exact
        return Survey(most, self.sites[kept], values[kept])

    def true_bound(self, bound: float, prices: Floats, p: int) -> float:
        """A piece that holds a site may cost its own people nothing. Its ends then pay at most this."""
        losses = self._halves * np.minimum(prices[self._ends].sum(axis=0), self._piece_costs)
        return super().true_bound(bound, prices, p) - float(losses[largest(losses, p)].sum())

    def evidence(self, prices: Floats) -> dict[str, Any]:
        """Demand points at one place have the same costs, so their mean price proves no less."""
        xy, count = self.study.demand_xy(self._points), int(self._ends.max(initial=-1)) + 1
        places, place = np.unique(xy[count:] @ [1, 1j], return_inverse=True)
        amounts = self.parts.amounts[count:]
        means = np.bincount(place, amounts * prices[count:]) / np.bincount(place, amounts)
        x, y = np.vstack([xy[:count], np.c_[places.real, places.imag]]).T.tolist()
        return {"x": x, "y": y, "prices": np.r_[prices[:count], means].tolist(), "on_streets": count}
