"""A problem's graph: the streets, cut wherever demand or permission changes or a point joins them."""

from __future__ import annotations

import numpy as np

from ...arrays import Bools, Floats, Ints, expand, no_points, pair_keys
from ...errors import PCenterError
from ...geodesy.distances import in_space, spots_of
from ...geometry.shapes import polygons
from ...model.problem import Problem
from ...stopping import check_stop
from ...translation import tr
from .network.network import Network
from .network.stretches import RoadDemand, Stretches, inside
from .routing.graph import Graph, edges_of


class Edges:
    """The edges along the streets come first, then the connectors of demand points, candidates and sites.

    A connector is a loop from the street to its point and back, with the point at the middle, so that routing
    treats it like any edge. `weights` are 0 where an edge is no demand. `demand_edges` and `demand_owners`
    pair each edge with each geometry that demands it. `existing` and `candidates` are places, the latter for
    `Problem.permitted`.
    """

    def __init__(
        self, network: Network, problem: Problem, demand: RoadDemand, existing: Floats, places_centers: bool
    ) -> None:
        self.network, self._frame, self.longitudes = network, problem.frame, problem.longitudes
        candidates = no_points() if problem.candidates is None else problem.candidates[problem.permitted]
        site_snapped, site_connectors = network.snap(np.vstack([candidates, existing]), problem.frame)
        self.connector_xy = np.vstack([demand.xy, candidates, existing])
        self.connector_metres = np.r_[demand.connectors, site_connectors]
        snapped = np.r_[demand.snapped, site_snapped]
        is_free = places_centers and problem.candidates is None
        allowed, excluded = (
            inside(network, polygons(area) if is_free and area is not None else [], problem.longitudes)
            for area in (problem.allowed, problem.excluded)
        )
        self._cut(np.r_[snapped, np.vstack([demand.stretches.marks, allowed.marks, excluded.marks]).ravel()])
        check_stop()
        self.graph = self._graph(snapped, places_centers)
        self.street_count = len(self._lower_cuts)
        self.is_connector = np.arange(len(self.graph.lengths)) >= self.street_count

        connectors = np.flatnonzero(self.is_connector)
        middles = np.column_stack([connectors, self.connector_metres])
        _, self.candidates, self.existing = np.split(middles, np.cumsum([len(demand.xy), len(candidates)]))
        edges, owners = self._edges_in(demand.stretches)
        keys = pair_keys(
            np.r_[edges, connectors[: len(demand.xy)]], np.r_[owners, demand.owners], len(problem.weights)
        )
        self.demand_edges, self.demand_owners = np.divmod(np.unique(keys), len(problem.weights))
        self.weights = np.zeros(len(self.is_connector))
        np.maximum.at(self.weights, self.demand_edges, problem.weights[self.demand_owners])
        self.demanded = np.flatnonzero(self.weights > 0)

        self.is_permitted: Bools = ~self.is_connector & (is_free and problem.allowed is None)
        self.is_permitted[self._edges_in(allowed)[0]] = True
        self.is_permitted[self._edges_in(excluded)[0]] = False
        self.is_through = network.is_through[network.streets_at(self._origins)]
        self.is_permitted &= ~self.is_through
        _require_streets(self, places_centers)

    def _cut(self, marks: Floats) -> None:
        """Sets the sorted `_cuts`, which hold the streets' ends, and the lower cut of each edge."""
        network, ends = self.network, self.network.street_marks.ravel()
        marks = np.unique(marks)
        marks = marks[np.abs(marks - ends[_nearest(ends, marks)]) > network.resolution]
        self._cuts = np.sort(np.r_[ends, marks[np.diff(marks, prepend=-np.inf) > network.resolution]])
        self._streets = network.streets_at(self._cuts)
        self._lower_cuts = np.flatnonzero(self._streets[:-1] == self._streets[1:])

    def _graph(self, snapped: Floats, is_searched_often: bool) -> Graph:
        network, cuts, lower = self.network, self._cuts, self._lower_cuts
        nodes = np.full(len(cuts), -1)
        nodes[np.searchsorted(cuts, network.street_marks)] = network.junctions
        nodes[nodes < 0] = network.junctions.max() + 1 + np.arange(np.count_nonzero(nodes < 0))
        paces = network.paces[self._streets[lower]]
        # Every edge can be driven forward.
        is_turned = np.isinf(paces[:, 0])
        paces = np.where(is_turned[:, None], paces[:, ::-1], paces)
        tails, heads, joints = lower + is_turned, lower + ~is_turned, _nearest(cuts, snapped)
        tails, heads = np.r_[tails, joints], np.r_[heads, joints]
        self._origins, self._signs = cuts[tails], np.sign(heads - tails)
        connector_paces = network.paces[self._streets[joints]].min(axis=1)
        lengths = np.r_[cuts[lower + 1] - cuts[lower], 2 * self.connector_metres]
        paces = np.array([np.r_[column, connector_paces] for column in paces.T])
        return Graph(nodes[np.array([tails, heads])], lengths, paces, is_searched_often)

    def _edges_in(self, stretches: Stretches) -> tuple[Ints, Ints]:
        firsts, lasts = np.searchsorted(self._lower_cuts, _nearest(self._cuts, stretches.marks)).T
        stretch, rank = expand(lasts - firsts)
        return firsts[stretch] + rank, stretches.owners[stretch]

    def marks(self, edges: Ints, offsets: Floats) -> Floats:
        """On a connector, the mark at which it meets the street."""
        return self._origins[edges] + self._signs[edges] * offsets

    def xy(self, places: Floats) -> Floats:
        edges = edges_of(places)
        xy = self.network.xy_at(self.marks(edges, places[:, 1]))
        xy[self.is_connector[edges]] = self.connector_xy[edges[self.is_connector[edges]] - self.street_count]
        return xy

    def positions(self, places: Floats) -> Floats:
        """Cartesian coordinates, in metres."""
        return in_space(self._frame.geod, spots_of(self._frame, self.xy(places)))

    def join(self, xy: Floats) -> Floats:
        """The places on the streets' edges to which these points snap."""
        marks, cuts = self.network.snap(xy, self._frame)[0], self._cuts
        near = cuts[_nearest(cuts, marks)]
        marks = np.where(np.abs(marks - near) <= self.network.resolution, near, marks)
        edges = np.searchsorted(cuts[self._lower_cuts], marks, side="right") - 1
        return np.column_stack([edges, np.abs(marks - self._origins[edges])])


def _nearest(ordered: Floats, values: Floats) -> Ints:
    above = np.searchsorted(ordered, values).clip(1, len(ordered) - 1)
    return np.asarray(above - (values - ordered[above - 1] <= ordered[above] - values))


def _require_streets(edges: Edges, places_centers: bool) -> None:
    if not edges.weights.any():
        raise PCenterError(
            tr(
                "The demand holds no street of the main road network. Check that the layers overlap, or "
                "give only the roads around the demand."
            )
        )
    if places_centers and len(edges.candidates) == 0 and not edges.is_permitted.any():
        raise PCenterError(
            tr(
                "No street of the main road network lies inside the allowed area and outside the excluded "
                "one. Loosen the restriction, or give candidate sites."
            )
        )
