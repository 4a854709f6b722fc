"""Ever smaller covers among the *hubs* of a large network: the busiest junction of each neighbourhood.

Listing the sites of all its streets takes as long as thousands of swaps on a table of hubs and far points.
"""

from __future__ import annotations

import numpy as np

from ....arrays import Floats, Ints, largest_per_key
from ....covering.swaps import swap_effort, swap_search
from ...space import LocalSearch, Placement
from ..space import RoadSpace
from .remoteness import about_so_many_squares, flattened, traffic

# Hubs are then about an eighth of a radius apart.
_HUBS_PER_CENTER = 150
_MOST_HUBS = 5000
# Among fewer hubs than this to a center, no cover is good. With fewer streets to a hub, listing is as quick.
_LEAST_HUBS_PER_CENTER = 40
_LEAST_STREETS_PER_HUB = 20
# The table's cells, of 4 bytes each.
_LARGEST_TABLE = 9_000_000
# Each cover is asked to be this much smaller than the best. A failure halves that, down to the second.
_FIRST_STEP = 0.08
_LEAST_STEP = 0.004
_SWAPS_PER_CENTER = 40
_CENTERING_ROUNDS = 3
# Choosing the hubs takes about as long as so many searches.
_SEARCHES_TO_BEGIN = 15


def are_hubs_worthwhile(space: RoadSpace, p: int) -> bool:
    count = min(_HUBS_PER_CENTER * p, _MOST_HUBS)
    is_large = np.count_nonzero(space.edges.is_permitted) >= _LEAST_STREETS_PER_HUB * count
    return is_large and count >= _LEAST_HUBS_PER_CENTER * p > 0 and not space.backups


class HubSearch:
    """Counts its effort on the local search, and hands its placements to that."""

    def __init__(
        self, space: RoadSpace, search: LocalSearch, best: Placement, p: int, rng: np.random.Generator
    ) -> None:
        self._space, self._search, self._rng = space, search, rng
        graph, permitted = space.graph, np.flatnonzero(space.edges.is_permitted)
        nodes, firsts = np.unique(np.r_[graph.tails[permitted], graph.heads[permitted]], return_index=True)
        offsets = np.r_[np.zeros(len(permitted)), graph.lengths[permitted]]
        junctions = np.column_stack([np.tile(permitted, 2), offsets])[firsts]
        count = min(_HUBS_PER_CENTER * p, _MOST_HUBS)
        squares = about_so_many_squares(flattened(space.edges.positions(junctions)), count)
        chosen = largest_per_key(squares, traffic(graph, space.sample, p, rng)[nodes])
        self._hubs, self._nodes = junctions[chosen], nodes[chosen]
        self._inward = graph.inward.only_to(self._nodes)
        search.effort += _SEARCHES_TO_BEGIN * graph.search_effort()
        # A row of weighted costs for each point that a cover has missed.
        self._costs = np.empty((0, len(chosen)), np.float32)
        self._present: Floats = np.empty(0)
        heirs = search.nearest_equivalents(best.centers, self._hubs)
        self._cover: Ints = np.r_[heirs, rng.integers(len(chosen), size=p - len(heirs))]
        self._step = _FIRST_STEP

    @property
    def is_spent(self) -> bool:
        return self._step < _LEAST_STEP or self._costs.size > _LARGEST_TABLE

    def move(self, best: Placement) -> None:
        """Covers the known points at a smaller radius, and learns what else that cover misses."""
        search, p, radius = self._search, len(self._cover), best.radius / (1 + self._step)
        costs = self._costs[self._present > radius]
        table = np.ascontiguousarray((costs <= radius).T, np.float32)
        cover, steps = swap_search(table, self._cover, _SWAPS_PER_CENTER * p, self._rng, search.clock)
        search.effort += steps * swap_effort(table, p) + 1e-8 * table.size
        if cover is None:
            self._step /= 2
            return
        self._cover = _centered(costs, cover)
        placement = search.measure(self._hubs[self._cover])
        search.keep(placement)
        peaks = placement.peaks.worst_first()
        self._add(peaks.points[peaks.values > radius][:p], best.radius)

    def _add(self, points: Floats, radius: float) -> None:
        rows = [self._costs]
        for point, nodes, entries in zip(points, *(each.T for each in self._space.graph.entries(points))):
            self._search.clock.check()
            costs = self._inward.costs(nodes, entries, radius / point[2])[self._nodes]
            rows.append((costs * point[2]).astype(np.float32))
        self._search.effort += len(points) * self._space.point_effort
        self._costs = np.vstack(rows)
        self._present = np.r_[self._present, self._space.existing_service(points)]


def _centered(costs: Floats, cover: Ints) -> Ints:
    """Moves each center to the hub that is best for its own points, so that it misses less between them."""
    cover = cover.copy()
    for _ in range(_CENTERING_ROUNDS):
        owners = costs[:, cover].argmin(axis=1)
        for center in np.unique(owners):
            cover[center] = costs[owners == center].max(axis=0).argmin()
    return cover
