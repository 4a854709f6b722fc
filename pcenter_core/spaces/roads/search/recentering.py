"""Better placements on a graph: each center moves to the best site for the worst points of its zone."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ....arrays import Floats, Ints, expand, first_of_each, no_points
from ....clock import Clock
from ...space import Keep, LocalSearch, Peaks, Placement
from ...starts import spare_sites
from ..routing.catchments import Catchment
from ..routing.graph import edges_of, in_order
from ..space import RoadSpace
from .clusters import cluster_middles
from .hubs import HubSearch, are_hubs_worthwhile

# On streets, a cover more than this fraction below the cutoff will soon be beaten, so it is not repaired.
_LAST_GAINS = 0.01
_MOST_ROUNDS = 12
# A round often fails because its moves raise new peaks. The next round includes those, and may gain.
_FRUITLESS_ROUNDS = 2
# The best placements then settle by moves of at most this fraction of the radius, which raise no new peaks.
_SETTLING_FRACTION = 0.01
# A center is placed for so many of its zone's worst points, on the edges that come nearest to serving them.
_POINTS_PER_ZONE = 8
_EDGES_TRIED = 12
# Zones whose radius is below this fraction of the largest are left as they are.
_TIGHT_ZONE = 0.85
# A first placement comes from clusters of so many points. Above this count, that takes too long.
_POINTS_PER_CLUSTER = 200
_MOST_CLUSTERS = 100
# Points in a cell this fraction of the radius wide stand for each other.
_NEIGHBOURHOOD = 0.35
# Measuring to one more backup takes about as long as so many searches.
_SEARCHES_PER_BACKUP = 8


class Recentering(LocalSearch):
    space: RoadSpace

    def __init__(self, space: RoadSpace, clock: Clock, keep: Keep) -> None:
        super().__init__(space, clock, keep)
        self.distances_from_effort = 2 * space.graph.search_effort()
        self._hubs: HubSearch | None = None
        self._are_hubs_spent = False

    def goes_first(self, p: int) -> bool:
        return not self._are_hubs_spent and are_hubs_worthwhile(self.space, p)

    def measure(self, centers: Floats) -> Placement:
        self.clock.check()
        self.effort += (2 + _SEARCHES_PER_BACKUP * self.space.backups) * self.space.graph.search_effort()
        return self.space.measure(centers)

    def repair(self, placement: Placement, cutoff: float) -> Placement:
        least = 0.0 if self.space.is_finite else cutoff * (1 - _LAST_GAINS)
        return self._settle(self._descend(placement)) if least <= placement.radius < cutoff else placement

    def explore(self, best: Placement, p: int, rng: np.random.Generator) -> None:
        """Searches among the hubs, and later gives the worst-served point a site and closes another."""
        space = self.space
        if self.goes_first(p):
            with self.clock.interruptible():
                self._hubs = self._hubs or HubSearch(space, self, best, p, rng)
            if not self._hubs.is_spent:
                self._hubs.move(best)
                return
            self._hubs, self._are_hubs_spent = None, True
            self._settle(self._descend(best))
            return
        added = spare_sites(space, self.aims(best.peaks.worst_first())[:1], best.centers)[0]
        centers = np.vstack([added, rng.permutation(best.centers)])
        if space.most_alike > 1:
            centers = centers[np.sort(first_of_each(centers))]
        self._descend(self.measure(centers[:p]))

    def first_sites(self, p: int) -> Floats:
        """The middles of even clusters of the demand, unless they leave some of it with no way."""
        space = self.space
        if space.backups or not 0 < p <= _MOST_CLUSTERS:
            return no_points()
        points = space.sample(_POINTS_PER_CLUSTER * p, np.random.default_rng(0))
        middles = cluster_middles(space.edges.positions(points), space.edges.positions(space.existing), p)
        sites = np.unique(space.best_sites(points[middles])[0], axis=0)
        return sites if space.measure(sites).radius < space.no_way else no_points()

    def aims(self, peaks: Peaks) -> Floats:
        """A site at a one-way peak would not serve the street just behind it, so it stands further back."""
        graph, points, edges = self.space.graph, peaks.points.copy(), edges_of(peaks.points)
        is_set_back = graph.is_oneway[edges] & self.space.edges.is_permitted[edges]
        halfway = peaks.values / 2 / (graph.forward[edges] * points[:, 2])
        points[:, 1] -= is_set_back * np.minimum(points[:, 1], halfway)
        return points

    def distances_from(self, site: Floats, points: Floats) -> Floats:
        (costs,) = self.space.graph.costs_from(site[None], points)
        return np.minimum(costs, self.space.no_way / points[:, 2])

    def nearest_equivalents(self, sites: Floats, among: Floats) -> Ints:
        if len(sites) == 0 or len(among) == 0:
            return np.full(len(sites), -1)
        positions = self.space.edges.positions
        return np.asarray(cKDTree(positions(among)).query(positions(sites))[1])

    def grid_keys(self, points: Floats, radius: float) -> Ints:
        width = _NEIGHBOURHOOD * radius / (points[:, 2:] * self.space.typical_pace)
        cells = np.floor(self.space.edges.positions(points) / width)
        return np.unique(cells, axis=0, return_inverse=True)[1].ravel()

    def _descend(self, placement: Placement) -> Placement:
        best, known, fruitless = placement, placement.peaks.points, 0
        self.keep(best)
        for _ in range(_MOST_ROUNDS):
            centers = self._recentered(placement, known)
            if fruitless >= _FRUITLESS_ROUNDS or np.array_equal(centers, placement.centers):
                break
            placement = self.measure(centers)
            known = np.unique(np.vstack([known, placement.peaks.points]), axis=0)
            fruitless = 0 if placement.radius < best.radius else fruitless + 1
            if not fruitless:
                self.keep(best := placement)
        return best

    def _settle(self, best: Placement) -> Placement:
        for _ in range(0 if self.space.has_candidates else _MOST_ROUNDS):
            centers = self._recentered(best, best.peaks.points, _SETTLING_FRACTION)
            moved = best if np.array_equal(centers, best.centers) else self.measure(centers)
            if moved.radius >= best.radius:
                break
            self.keep(best := moved)
        return best

    def _recentered(self, placement: Placement, known: Floats, max_move: float | None = None) -> Floats:
        """With a `max_move`, no center moves further than that fraction of the radius."""
        space, centers = self.space, placement.centers.copy()
        sites = np.vstack([centers, space.existing])
        if space.backups:  # a point is in the zones of all the sites that count for it
            values, owners = (column.ravel() for column in space.several_nearest(sites, known, space.rank))
            known, owners = known.repeat(space.rank, axis=0), np.where(values < space.no_way, owners, -1)
        else:
            owners, costs = space.served_by(sites).nearest(known)
            values = costs * known[:, 2]
        order = np.lexsort((-values, owners))
        order = order[expand(np.bincount(owners + 1))[1] < _POINTS_PER_ZONE]
        least = (_TIGHT_ZONE if max_move is None else 1 - max_move) * placement.radius
        is_tight = (owners >= 0) & (owners < len(centers)) & (values >= least)
        for center in np.unique(owners[is_tight]):
            self.clock.check()
            own = order[owners[order] == center]
            self.effort += len(own) * space.graph.search_effort(1 / len(centers)) / 2
            taken = centers if space.most_alike > 1 else centers[:0]
            points = known[own]
            if max_move is not None:  # the present site is one more point, whose weight keeps the center near
                points = np.vstack([points, [*centers[center], points[:, 2].max() / max_move]])
            centers[center] = self._center_of(points, float(values[own[0]]), centers[center], taken)
        return centers

    def _center_of(self, points: Floats, radius: float, present: Floats, taken: Floats) -> Floats:
        """The best site that is found for the points, which the present one serves within the radius."""
        space, weights = self.space, points[:, 2:]
        catchments = [space.catchments.of(point, radius / point[2]) for point in points]
        sites = space.candidates if space.has_candidates else self._sites_between(catchments, weights, radius)
        exits = space.graph.exits(sites)
        worst = (np.array([each.site_costs(sites, exits) for each in catchments]) * weights).max(axis=0)
        worst[np.isin(in_order(sites), in_order(taken))] = np.inf
        return sites[worst.argmin()] if worst.min(initial=radius) < radius else present

    def _sites_between(self, catchments: list[Catchment], weights: Floats, radius: float) -> Floats:
        """On promising edges: the ends, the points, and wherever one point's cost rises past another's."""
        graph = self.space.graph
        costs = np.array([each.node_costs() for each in catchments]) * weights
        costs[costs > radius] = np.inf
        edges = self._promising_edges(costs, catchments)
        sizes, forward, backward = graph.lengths[edges], graph.forward[edges], graph.backward[edges]
        is_own = np.array([each.edge for each in catchments])[:, None] == edges
        own = np.where(is_own, np.array([each.offset for each in catchments])[:, None], np.nan)
        with np.errstate(invalid="ignore"):
            # Each cost is a line in the offset, given here by its value at the tail.
            rising = np.vstack([costs[:, graph.tails[edges]], -own * backward * weights])
            falling = np.vstack(
                [costs[:, graph.heads[edges]] + sizes * forward * weights, own * forward * weights]
            )
            both = np.vstack([weights, weights])
            crossings = (falling[:, None] - rising) / (both[:, None] * forward + both * backward)
            offsets = np.vstack([np.zeros(len(edges)), sizes, own, crossings.reshape(len(both) ** 2, -1)])
            rows, columns = np.nonzero((offsets >= 0) & (offsets <= sizes))
        return np.column_stack([edges[columns], offsets[rows, columns]])

    def _promising_edges(self, costs: Floats, catchments: list[Catchment]) -> Ints:
        graph, is_permitted = self.space.graph, self.space.edges.is_permitted
        is_near = np.isfinite(costs[0])
        edges = np.flatnonzero((is_near[graph.tails] | is_near[graph.heads]) & is_permitted)
        least = np.minimum(costs[:, graph.tails[edges]], costs[:, graph.heads[edges]]).max(axis=0)
        own = np.array([each.edge for each in catchments])
        return np.union1d(edges[np.argsort(least, kind="stable")[:_EDGES_TRIED]], own[is_permitted[own]])
