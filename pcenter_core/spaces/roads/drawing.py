"""The streets by site and by cost, for a map. Coordinates are in the demand's CRS."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from shapely.geometry import LineString, MultiLineString

from ...arrays import Floats, Ints, expand
from ...errors import PCenterError
from ...inputs import clean_points
from ...model.problem import Problem
from ...translation import tr
from .edges import Edges
from .network.stretches import demand_on
from .roads import Roads
from .routing.service import Service


class Stretch(NamedTuple):
    """A line along which the plain cost from one site rises evenly. With no way, the site is -1."""

    xy: Floats
    site: int
    start_cost: float
    end_cost: float
    weight: float


class StreetMap:
    """The demand on the roads. Making one is the slow part, so keep it while sites move."""

    def __init__(self, demand: Any, roads: Roads, *, crs: Any = None, weights: Any = None) -> None:
        self._problem = Problem(demand, crs=crs, weights=weights, travel=roads)
        self._network = roads.network(crs, self._problem.frame)
        self._demand = demand_on(self._network, self._problem)

    @cached_property
    def disconnected(self) -> MultiLineString:
        """The streets that are left out."""
        disconnected = self._network.disconnected
        firsts = np.flatnonzero((disconnected.starts[1:] != disconnected.ends[:-1]).any(axis=1)) + 1
        runs = zip(np.split(disconnected.starts, firsts), np.split(disconnected.ends, firsts))
        return MultiLineString([np.vstack([starts, ends[-1:]]) for starts, ends in runs if len(starts)])

    def service(self, sites: Any, breaks: Sequence[float] = ()) -> StreetService:
        """How these sites serve the demand. Stretches are also cut at the plain costs in `breaks`."""
        xy = clean_points(sites, tr("sites"))
        if len(xy) == 0:
            raise PCenterError(tr("There are no sites to evaluate. Give at least one."))
        return StreetService(Edges(self._network, self._problem, self._demand, xy, False), xy, breaks)


class StreetService:
    """`radius` is weighted. `lengths` are each site's metres of street."""

    def __init__(self, edges: Edges, sites: Floats, breaks: Sequence[float]) -> None:
        self._edges, self._sites, self._breaks = edges, sites, np.unique(np.array(breaks, dtype=float))
        self._service = Service(edges.graph, edges.existing)
        self._spans = spans = self._service.spans(edges.demanded)
        values = spans.peak_costs * edges.weights[spans.edges]
        self._worst = spans.take(np.array([values.argmax()]))
        self.radius = float(values.max())
        x, y = edges.xy(np.column_stack([self._worst.edges, self._worst.peaks]))[0].tolist()
        self.farthest = (x, y)

        # Each span is served from both its ends, as far as its peak.
        metres = np.abs(spans.peaks - spans.offsets)
        is_street = ~edges.is_connector[spans.edges]
        self._is_drawn = (metres > edges.network.resolution) & is_street
        self._owners = np.where(np.isfinite(spans.peak_costs), spans.sites, -1)
        self.lengths = np.bincount(self._owners.ravel() + 1, (metres * is_street).ravel(), len(sites) + 1)[1:]

    @cached_property
    def streets(self) -> list[Stretch]:
        """The demanded streets, cut at junctions, at the borders of the zones and at the breaks."""
        spans, (ends, index) = self._spans, np.nonzero(self._is_drawn)
        costs = np.array([spans.costs[ends, index], spans.peak_costs[index]])
        costs[0, np.isinf(costs[1])] = np.inf
        half, costs, fractions = _cut(costs, self._breaks)
        ends, index = ends[half], index[half]
        edges, start = spans.edges[index], spans.offsets[ends, index]
        marks = (
            self._edges.marks(edges, start + fraction * (spans.peaks[index] - start))
            for fraction in fractions
        )
        paths, sites = self._edges.network.paths(*marks), self._owners[ends, index]
        return list(map(Stretch, paths, sites.tolist(), *costs.tolist(), self._edges.weights[edges].tolist()))

    @cached_property
    def connectors(self) -> list[Stretch]:
        """From where each demand point snaps to the point itself."""
        edges = self._edges
        connectors = self._spans.take(np.flatnonzero(self._edges.is_connector[self._spans.edges]))
        snapped = edges.network.xy_at(edges.marks(connectors.edges, connectors.peaks))
        paths = np.stack([snapped, edges.connector_xy[connectors.edges - edges.street_count]], axis=1)
        weights = edges.weights[connectors.edges]
        columns = connectors.sites[0], connectors.costs[0], connectors.peak_costs, weights
        return list(map(Stretch, paths, *(column.tolist() for column in columns)))

    @cached_property
    def route(self) -> LineString:
        """From its site to the worst-served point, or empty where there is no way."""
        graph, worst = self._edges.graph, self._worst
        if np.isinf(self.radius):
            return LineString()
        start, way, is_forward = graph.way_to(int(graph.tails[worst.edges[0]]), self._edges.existing)
        edges = np.r_[way, worst.edges]
        offsets = np.c_[graph.lengths[way] * [~is_forward, is_forward], [0.0, worst.peaks[0]]]
        paths = self._edges.network.paths(*(self._edges.marks(edges, row) for row in offsets))
        site = self._sites[self._service.owners[start]]
        xy = np.vstack([site, *paths, self.farthest])
        return LineString(self._edges.longitudes.joined_line(xy))


def _cut(costs: Floats, breaks: Floats) -> tuple[Ints, Floats, Floats]:
    """Cuts two rows of ranges at the breaks: each piece's range, costs, and fractions of that range."""
    firsts = np.searchsorted(breaks, costs[0], side="right")
    index, rank = expand((np.searchsorted(breaks, costs[1]) - firsts).clip(0) + 1)
    limits = np.r_[-np.inf, breaks, np.inf][firsts[index] + rank + [[0], [1]]]
    low, high = costs[:, index]
    cut = limits.clip(low, high)
    with np.errstate(invalid="ignore"):
        return index, cut, np.where(np.isfinite(high) & (high > low), (cut - low) / (high - low), [[0], [1]])
