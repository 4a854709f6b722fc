"""Shares along roads, measured on every street from one search."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ....arrays import Floats
from ....clock import Clock
from ....errors import PCenterError
from ....translation import tr
from ...population import CLEARANCE, SHARE_ROUNDING, Cells, PointCells, Population, least_reach
from ...study import TIE, Located
from ..routing.service import spans_of_each
from ..study import RoadStudy
from .cells import EdgeShares, StreetCells

# Listing circles keeps a search from each point. These limit the points, and points times nodes.
_MOST_LISTED_POINTS = 2_000
_MOST_LISTED_NODES = 10_000_000
_REACH_PRECISION = 1e-12
_MOST_HALVINGS = 100


class RoadPopulation(Population):
    """A geometry's population lies on its streets, else its points. Without one, a street counts once."""

    study: RoadStudy

    def __init__(self, study: RoadStudy) -> None:
        self.study, edges, problem = study, study.edges, study.problem
        if problem.population is None:
            held = study.space.demanded
            weights, owners = edges.weights[held], np.zeros(len(held), dtype=int)
        else:
            held, owners = edges.demand_edges, edges.demand_owners
            weights = problem.weights[owners]
        is_connector = edges.is_connector[held]
        has_streets = np.bincount(owners, ~is_connector)[owners] > 0
        sizes = np.where(is_connector, ~has_streets, edges.graph.lengths[held])
        amounts = sizes / np.bincount(owners, sizes)[owners]
        amounts *= 1 if problem.population is None else problem.population[owners]
        if not amounts.any():
            raise PCenterError(
                tr("None of the population lives along the main road network. Check that the layers overlap.")
            )
        counts = amounts > 0
        self.held = EdgeShares(held[counts], weights[counts], amounts[counts] / amounts.sum())
        self._is_connector = is_connector[counts]
        self.is_finite = bool(self._is_connector.all())
        connectors = self.held.edges[self._is_connector]
        self._points = np.column_stack(
            [connectors, edges.graph.lengths[connectors] / 2, self.held.weights[self._is_connector]]
        )
        self._exact: Cells | None = None
        if self.is_finite and len(connectors) <= min(
            _MOST_LISTED_POINTS, _MOST_LISTED_NODES / edges.graph.node_count
        ):
            x, y = study.demand_xy(self._points).T
            self._exact = _Points(
                study, self._points, self.held.shares, {"x": x, "y": y, "weights": self._points[:, 2]}
            )

    def share_within(self, located: Located, reach: float) -> float:
        return self._measurer(located)(reach * TIE)

    def reach_for(self, located: Located, share: float, clock: Clock) -> float:
        if self.is_finite:
            return least_reach(self._services(located), self.held.shares, share)
        share_within, least = self._measurer(located), share - SHARE_ROUNDING / 2
        low, high = 0.0, min(located.placement.radius * TIE, self.study.longest_reach)
        if share_within(high) < least:
            return np.inf
        for _ in range(_MOST_HALVINGS):
            middle = (low + high) / 2
            low, high = (low, middle) if share_within(middle) >= least else (middle, high)
            if high - low <= _REACH_PRECISION * high:
                break
        return high

    def cells(self, reach: float, level: int) -> Cells:
        return self._exact or StreetCells(self.study, self.held, reach, level)

    def next_reach(self, reach: float) -> float:
        if reach >= self.study.longest_reach:
            return np.inf
        return reach if self._exact is None else self.study.space.next_radius(self._points, reach)

    def _sites(self, located: Located) -> Floats:
        return np.vstack([located.placement.centers, self.study.space.existing])

    def _services(self, located: Located) -> Floats:
        return self.study.space.served_by(self._sites(located)).at(self._points) * self._points[:, 2]

    def _measurer(self, located: Located) -> Callable[[float], float]:
        """The share within any reach."""
        graph, services = self.study.edges.graph, self._services(located)
        streets, weights, shares = (column[~self._is_connector] for column in self.held)
        point_shares = self.held.shares[self._is_connector]
        if len(streets) == 0:
            return lambda reach: max(1 - float(point_shares[services > reach].sum()), 0.0)
        spans = self.study.space.served_by(self._sites(located)).spans(np.unique(streets))
        own, street = spans_of_each(spans, streets)
        densities, weights = (shares / graph.lengths[streets])[street], weights[street]

        def share_within(reach: float) -> float:
            missed, (low, high) = own.beyond(graph, reach / weights)
            lost = densities[missed] @ (high - low) + point_shares[services > reach].sum()
            return max(1 - float(lost), 0.0)

        return share_within


class _Points(PointCells):
    def settled(self, centers: Floats, reach: float) -> Floats:
        """A listed site may stand just beyond the true reach of some of its points."""
        space, moved = self._study.space, centers.copy()
        if space.has_candidates:
            return centers
        for center, reached in enumerate(self.reached(centers, reach).toarray() > 0):
            own = self.points[reached]
            if len(own) and space.distances(centers[[center]], own).max() > reach * TIE:
                circles = space.circles(own, reach * (1 - CLEARANCE))
                moved[center] = np.vstack(
                    [circles.sites[circles.matrix.getnnz(axis=1) == len(own)], moved[center]]
                )[0]
        return moved
