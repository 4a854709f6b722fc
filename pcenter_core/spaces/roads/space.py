"""A graph as a space. A site is a place on it, and a point is a place followed by its weight."""

from __future__ import annotations

import math
from collections.abc import Iterable
from functools import cached_property

import numpy as np
from scipy.sparse import csr_matrix

from ...arrays import Bools, Floats, Ints, expand, largest_per_key
from ...covering.dominance import distinct_rows
from ..space import Circles, LocalSearch, Peaks, Placement, Radii, Space
from .edges import Edges
from .routing.backups import BackupService
from .routing.catchments import Catchments
from .routing.graph import edges_of
from .routing.listing import maximal_sites
from .routing.service import Service, Spans, roots
from .search.remoteness import RemotePoints

# A site's shortest-path tree is cut at this fraction of its radius, and each branch gives one peak. More
# peaks of one branch, or more than a few of one site, add little to the proof.
_BRANCHING_FRACTION = 0.5
_PEAKS_PER_SITE = 4
# A peak at the open end of a one-way edge stands so many times the resolution short of it, since the end
# itself may be reached sooner by another street.
OPEN_END_RESOLUTIONS = 4
# More than the rounding of a sum of costs along the longest way.
_RELATIVE_ROUNDING = 2e-12
# Up to so many points, `covered` searches from each point and keeps the result. Beyond, from each site.
_MOST_CATCHMENTS = 1000
# The fraction of a network that one point's search typically reaches.
_CATCHMENT_FRACTION = 0.1


class RoadSpace(Space):
    """Where there is no way, the weighted cost is `no_way`. Every other is at most `longest`."""

    def __init__(self, edges: Edges, search_type: type[LocalSearch], backups: int = 0) -> None:
        self.search_type, self.backups = search_type, backups
        self.edges, self.graph = edges, edges.graph
        self.existing = edges.existing
        self.candidates = self.candidate_sites = edges.candidates
        self.has_candidates = len(self.candidates) > 0
        self.demanded = edges.demanded
        if edges.is_connector[self.demanded].all():
            self.point_count = len(self.demanded)
        graph = self.graph
        slowest = np.where(graph.is_oneway, graph.forward, np.maximum(graph.forward, graph.backward))
        self.longest = float(2 * graph.lengths @ slowest * edges.weights.max())
        self.no_way = 4 * self.longest
        self.rounding = (_RELATIVE_ROUNDING, 1e-14 * float((graph.lengths * slowest).max()))
        self.catchments = Catchments(graph)
        self._last_service: Service | None = None
        self._backup_services: dict[str, BackupService] = {}
        self.point_effort = graph.search_effort(_CATCHMENT_FRACTION) / 2

    @property
    def is_discrete(self) -> bool:
        """On a graph, the optimum is set by a few ways between nodes, of which there are finitely many."""
        return True

    def with_sites(self, existing: Floats, backups: int = 0) -> RoadSpace:
        other = super().with_sites(existing, backups)
        other._backup_services = {}
        if not np.array_equal(existing, self.existing):
            vars(other).pop("_present", None)
        return other

    def served_by(self, sites: Floats) -> Service:
        if np.array_equal(sites, self.existing):
            return self._present
        if self._last_service is None or not np.array_equal(self._last_service.sites, sites):
            self._last_service = Service(self.graph, sites.copy())
        return self._last_service

    def backed_by(self, sites: Floats) -> Service | BackupService:
        """The service whose cost counts: that of the nearest site, or of the last backup."""
        return self._ranked(sites) if self.backups else self.served_by(sites)

    def several_nearest(self, sites: Floats, points: Floats, count: int) -> tuple[Floats, Ints]:
        costs, nearest = self._ranked(sites).ranked(points)
        costs, nearest = costs[:, :count], nearest[:, :count]
        for column in nearest.T:  # where there is no way, any other site is as near
            is_named = (nearest[column < 0, :, None] == np.arange(count)).any(axis=1)
            column[column < 0] = is_named.argmin(axis=1)
        return self.weighted(costs, points[:, 2:]), nearest

    def _ranked(self, sites: Floats) -> BackupService:
        kind = "candidates" if sites is self.candidates else "existing" if sites is self.existing else "last"
        if kind not in self._backup_services or not np.array_equal(self._backup_services[kind].sites, sites):
            self._backup_services[kind] = BackupService(self.served_by(sites), self.rank)
        return self._backup_services[kind]

    def measure(self, centers: Floats, floor: float = 0.3) -> Placement:
        service = self.backed_by(np.vstack([centers, self.existing]))
        spans = service.spans(self.demanded)
        values = self.weighted(spans.peak_costs, self.edges.weights[spans.edges])
        high = self._distinct_peaks(service, spans, values)
        high = high[values[high] >= floor * values.max()]
        owners = spans.sites[0, high, None].clip(0)
        peaks = Peaks(self.peak_points(spans, high), values[high], owners, np.ones((len(high), 1)))
        return Placement(centers, peaks, float(values.max()))

    def weighted(self, costs: Floats, weights: Floats) -> Floats:
        return np.minimum(costs * weights, self.no_way)

    def peak_points(self, spans: Spans, index: Ints) -> Floats:
        edges, (low, high) = spans.edges[index], spans.offsets[:, index]
        short = high - np.minimum(OPEN_END_RESOLUTIONS * self.edges.network.resolution, (high - low) / 2)
        offsets = np.minimum(spans.peaks[index], np.where(self.graph.is_oneway[edges], short, np.inf))
        offsets = np.where(self.edges.is_connector[edges], high / 2, offsets)
        return np.column_stack([edges, offsets, self.edges.weights[edges]])

    def _distinct_peaks(self, service: Service | BackupService, spans: Spans, values: Floats) -> Ints:
        # Zone 0 is the demand with no way.
        zones, worst = spans.sites[0] + 1, np.zeros(len(service.sites) + 1)
        for floor in (0.8 * values.max(), 0.0):
            # Most zones are settled by their highest values, which spares sorting the others.
            open_ = np.flatnonzero((values >= floor) & (worst[zones] == 0))
            np.maximum.at(worst, zones[open_], values[open_])
        high = np.flatnonzero(values >= _BRANCHING_FRACTION * worst[zones])
        tops = high[values[high] == worst[zones[high]]]
        forks = np.zeros(len(worst))
        forks[zones[tops]] = _BRANCHING_FRACTION * spans.peak_costs[tops]
        is_fork = service.costs[service.parents] < forks[service.owners + 1]
        branches = roots(np.where(is_fork, np.arange(len(is_fork)), service.parents))
        tails = self.graph.tails[spans.edges[high]]
        # A peak that lies before any fork is a branch of its own.
        is_early = spans.costs[0, high] < forks[zones[high]]
        high = high[largest_per_key(np.where(is_early, -1 - high, branches[tails]), values[high])]
        high = high[np.lexsort((-values[high], zones[high]))]
        return high[expand(np.bincount(zones[high]))[1] < _PEAKS_PER_SITE]

    def distances(self, sites: Floats, points: Floats) -> Floats:
        return self.weighted(self.served_by(sites).at(points), points[:, 2])

    def covered(self, sites: Floats, points: Floats, radius: Radii) -> csr_matrix:
        limits = self.widened(radius, points) / points[:, 2]
        if len(points) > max(len(sites), _MOST_CATCHMENTS):
            rows = (costs <= limits for costs in self.graph.costs_from(sites, points, limits.max()))
            return _marking(rows, len(points)).T.tocsr()
        return self._covered_by(sites, points, limits)

    def _covered_by(self, sites: Floats, points: Floats, limits: Floats) -> csr_matrix:
        exits = self.graph.exits(sites)
        rows = (
            self.catchments.of(point, limit).site_costs(sites, exits) <= limit
            for point, limit in zip(points, limits)
        )
        return _marking(rows, len(sites))

    def circles(self, points: Floats, radius: float) -> Circles:
        limits = self.widened(radius, points) / points[:, 2]
        sites = self.candidates
        if not self.has_candidates:
            # Sites are listed halfway into the margin, so that rounding takes no point from them.
            halfway = (limits + radius / points[:, 2]) / 2
            reaches = [
                self.catchments.of(point, limit).within(cost, self.edges.is_permitted)
                for point, limit, cost in zip(points, limits, halfway)
            ]
            sites = maximal_sites(self.graph, reaches)
        matrix = self._covered_by(sites, points, limits).T.tocsr()
        kept = distinct_rows(matrix, self.most_alike)
        return Circles(sites[kept], matrix[kept])

    def best_sites(self, points: Floats) -> tuple[Floats, Floats]:
        sites, costs = points[:, :2].copy(), np.zeros(len(points))
        if len(off := np.flatnonzero(~self.edges.is_permitted[edges_of(points)])):
            nearest, costs[off] = self.best_possible.nearest(points[off])
            sites[off] = self.best_possible.sites[nearest]
        return sites, self.weighted(costs, points[:, 2])

    def sample(self, count: int, rng: np.random.Generator) -> Floats:
        graph, is_connector = self.graph, self.edges.is_connector[self.demanded]
        connectors = rng.permutation(self.demanded[is_connector])[:count]
        streets = self.demanded[~is_connector]
        if len(streets):
            streets = rng.choice(streets, count, p=graph.lengths[streets] / graph.lengths[streets].sum())
        edges = np.r_[connectors, streets]
        fractions = np.r_[np.full(len(connectors), 0.5), rng.uniform(0.01, 0.99, len(streets))]
        return np.column_stack([edges, fractions * graph.lengths[edges], self.edges.weights[edges]])

    def separations(self, points: Floats, point: Floats) -> Floats:
        """The ways from one site to two points make a way between them, if directions are ignored."""
        (apart,) = self.graph.either_way.costs_from(point[None], points)
        return self.weighted(apart, points[:, 2] * point[2] / (points[:, 2] + point[2]))

    def next_radius(self, points: Floats, radius: float) -> float:
        if radius >= self.longest:
            return self.no_way
        if not self.has_candidates:
            return radius
        # Looks a little further only, since the searches were made for this radius.
        least, exits = 1.1 * radius, self.graph.exits(self.candidates)
        for point in points:
            costs = self.catchments.of(point, least / point[2]).site_costs(self.candidates, exits) * point[2]
            least = costs[costs > radius].min(initial=least)
        present = self._leading(self.existing, points) if self.backups else self.existing_service(points)
        return max(float(present[present > radius].min(initial=least)) * (1 - _RELATIVE_ROUNDING), radius)

    def workload(self, points: Floats, radius: float) -> int:
        return len(points) * math.isqrt(self.graph.node_count)

    def spread(self, radius: float, spacing: float, most: int) -> Floats:
        metres = spacing * radius / (self.typical_pace * np.median(self.edges.weights[self.demanded]))
        return self._remote.spread(metres, most)

    @cached_property
    def best_possible(self) -> Service:
        """The service of all permitted sites together, to the edges that hold none."""
        edges = np.flatnonzero(self.edges.is_permitted)
        ends = np.column_stack([np.tile(edges, 2), np.r_[np.zeros(len(edges)), self.graph.lengths[edges]]])
        return Service(self.graph, np.vstack([self.candidates, ends]))

    @cached_property
    def typical_pace(self) -> float:
        is_street = ~self.edges.is_connector
        return float(np.average(self.graph.forward[is_street], weights=self.graph.lengths[is_street]))

    @cached_property
    def _remote(self) -> RemotePoints:
        return RemotePoints(self.edges, self.sample, self.peak_points)

    @cached_property
    def _present(self) -> Service:
        return Service(self.graph, self.existing)


def _marking(rows: Iterable[Bools], width: int) -> csr_matrix:
    marked = [np.flatnonzero(row).astype(np.int32) for row in rows]
    firsts = np.cumsum([0, *map(len, marked)])
    columns = np.concatenate([np.empty(0, dtype=np.int32), *marked])
    return csr_matrix((np.ones(len(columns), np.float32), columns, firsts), (len(marked), width))
