"""The population along roads in cells: a cell is what lies in one square of a grid in the caller's CRS."""

from __future__ import annotations

import heapq
from itertools import count
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_matrix
from scipy.spatial import cKDTree

from ....arrays import Floats, Ints, expand, largest_per_key
from ....clock import Clock
from ....geodesy.distances import distances, spots_of
from ....geometry.raster import grid_crossings
from ...population import Cells, DualBound, in_parts
from ...study import TIE
from ..edges import Edges
from ..network.network import between
from ..network.overlay import pieces
from ..routing.graph import cost_of, edges_of
from ..study import RoadStudy

# For each level: the squares along a reach, and the searches that one bound may take.
_LEVELS = ((6, 400), (12, 1_200), (24, 3_000))
_MOST_EXTRA_PIECES, _MOST_IDLE_STREETS = 50_000, 20
# Grid lines keep off the streets' own coordinates. In squares.
_GRID_SHIFT = 0.381966
_FIRST_SITES_PER_REACH, _MOST_FIRST_SITES = 3, 1_500
_NEAR_SITES = 3
# Groups of sites are halved until none may collect more than this above a site that is known.
_TOLERANCE = 1.002
# More than the relative rounding of a sum of costs, or of shares.
_ROUNDING = 1 + 1e-10
_MOST_REMEMBERED = 20_000


class EdgeShares(NamedTuple):
    """Edges with a weight and a share of the population. An edge may be among them several times."""

    edges: Ints
    weights: Floats
    shares: Floats


class StreetCells(Cells):
    """A *stretch* is a row of an edge and two offsets. That of a point or a candidate has no length."""

    def __init__(self, study: RoadStudy, held: EdgeShares, reach: float, level: int) -> None:
        self._study, edges, graph = study, study.edges, study.edges.graph
        per_reach, self._searches = _LEVELS[level]
        is_connector, sizes = edges.is_connector[held.edges], graph.lengths[held.edges]
        # The metres that a reach of 1 usually spans.
        self._pace = 1 / float(np.exp(held.shares @ np.log(held.weights * graph.forward[held.edges])))
        span = float(
            np.linalg.norm(np.ptp(edges.positions(np.column_stack([held.edges, sizes / 2])), axis=0))
        )
        self._longest = (span + sizes.max()) / self._pace or 1.0
        # The whole network is crossed with the grid, though only the demand is cut.
        shortest = (
            max(sizes[~is_connector].sum(), edges.network.lengths.sum() / _MOST_IDLE_STREETS)
            / _MOST_EXTRA_PIECES
        )
        side = max(self._metres(reach) / per_reach, shortest)
        busiest = study.demand_xy(np.column_stack([held.edges, sizes / 2])[[held.shares.argmax()]])[0]
        self._sides = side * _units_per_metre(study, busiest)
        self._corner = busiest - _GRID_SHIFT * self._sides
        own, low, high = _cut_on_grid(edges, held.edges, self._corner, self._sides)
        self._edges: Ints = held.edges[own]
        self._weights, self._is_point = held.weights[own], is_connector[own]
        self._piece_shares = held.shares[own] * np.where(
            self._is_point, 1, (high - low) / np.maximum(sizes[own], 1e-300)
        )
        self._low, self._high = (np.where(self._is_point, sizes[own] / 2, at) for at in (low, high))
        self._tails, self._heads = graph.tails[self._edges], graph.heads[self._edges]
        middles = np.column_stack([self._edges, (self._low + self._high) / 2, self._weights])
        xy = study.demand_xy(middles)
        squares = np.floor((xy - self._corner) / self._sides).astype(np.int64)
        self._squares, cell = np.unique(squares, axis=0, return_inverse=True)
        self._cell = cell.ravel()
        self.shares = np.bincount(self._cell, self._piece_shares).astype(float)
        self.points = middles[largest_per_key(self._cell, self._piece_shares)]
        self._stretches = _permitted(study, side)
        self._sites = np.column_stack([self._stretches[:, 0], self._stretches[:, 1:].mean(axis=1)])
        self._positions = edges.positions(self._sites)
        self._index = cKDTree(self._positions)
        self._rows: dict[tuple[float, float, float], tuple[Ints, Floats]] = {}

    def reached(self, sites: Floats, reach: float) -> csr_matrix:
        rows = [self._row(edge, offset, reach) for edge, offset in sites.tolist()]
        cells = np.concatenate([np.empty(0, dtype=np.int32), *(row[0] for row in rows)])
        parts = np.concatenate([np.empty(0, dtype=np.float32), *(row[1] for row in rows)])
        firsts = np.cumsum([0, *(len(row[0]) for row in rows)])
        return csr_matrix((parts, cells, firsts), (len(sites), len(self.points)))

    def dual_bound(self, prices: Floats, reach: float, likely: float, clock: Clock) -> DualBound:
        paid, existing = prices[self._cell] * self._piece_shares, self._study.space.existing

        def collected(stretches: Floats) -> float:
            clock.check()
            touched, parts = self._touched(stretches, reach * TIE * _ROUNDING)
            return float(paid[touched] @ parts) * _ROUNDING

        # The group that may collect most is halved, for as long as the level allows.
        order, groups = count(), [(-collected(self._stretches), -1, self._stretches, self._positions)]
        while -groups[0][0] > likely * _TOLERANCE and (number := next(order)) < self._searches // 2:
            if not (halves := _halves(*groups[0][2:])):
                break
            heapq.heappop(groups)
            for rank, (stretches, positions) in enumerate(halves):
                heapq.heappush(groups, (-collected(stretches), 2 * number + rank, stretches, positions))
        best = [group[2][len(group[2]) // 2] for group in heapq.nsmallest(self._searches // 8, groups)]
        sites = np.array([(edge, (low + high) / 2) for edge, low, high in best])
        present = collected(existing[:, [0, 1, 1]]) if len(existing) else 0.0
        return DualBound(1 - float(paid.sum()) + present, -groups[0][0], sites)

    def evidence(self, prices: Floats) -> dict[str, Any]:
        columns, rows = self._squares[prices > 0].T.tolist()
        squares = {"columns": columns, "rows": rows, "prices": in_parts(prices[prices > 0])}
        return {"street_grid": {"corner": self._corner.tolist(), "sides": self._sides.tolist(), **squares}}

    def first_sites(self, reach: float) -> Floats:
        spots = self._study.edges.positions(self.points)
        spacing = self._metres(reach) / _FIRST_SITES_PER_REACH
        while True:
            blocks = np.unique(np.floor(spots / spacing), axis=0, return_inverse=True)[1].ravel()
            if blocks.max() < _MOST_FIRST_SITES:
                break
            spacing *= 1.5
        near = self._index.query(spots[largest_per_key(blocks, self.shares)])[1]
        return self._sites if len(self._sites) <= _MOST_FIRST_SITES / 3 else self._sites[np.unique(near)]

    def near(self, sites: Floats, step: float, rng: np.random.Generator) -> Floats:
        if len(sites) == 0:
            return sites
        spots = np.repeat(self._study.edges.positions(sites), _NEAR_SITES, axis=0)
        aims = spots + rng.normal(0, self._metres(step), spots.shape)
        found = self._index.query(aims)[1]
        if self._study.space.has_candidates:
            return self._sites[np.unique(found)]
        # A junction often serves better than the middle of a street, and a place beside the last one too.
        edges, low, high = self._stretches[found].T
        ends = np.column_stack([edges, np.where(rng.random(len(found)) < 0.5, low, high)])
        is_long = self._study.edges.graph.lengths[edges_of(sites)] > 2 * self._metres(step)
        slid = sites[is_long & self._study.edges.is_permitted[edges_of(sites)]].repeat(2, axis=0)
        slid[:, 1] += np.resize([-1, 1], len(slid)) * self._metres(step)
        slid[:, 1] = slid[:, 1].clip(0, self._study.edges.graph.lengths[edges_of(slid)])
        return np.unique(np.vstack([ends, slid]), axis=0)

    def _metres(self, reach: float) -> float:
        return min(reach, self._longest) * self._pace

    def _row(self, edge: float, offset: float, reach: float) -> tuple[Ints, Floats]:
        if (key := (edge, offset, reach)) not in self._rows:
            if len(self._rows) >= _MOST_REMEMBERED:
                self._rows.clear()
            touched, parts = self._touched(np.array([[edge, offset, offset]]), reach * TIE)
            amounts = np.bincount(self._cell[touched], self._piece_shares[touched] * parts)
            cells = np.flatnonzero(amounts).astype(np.int32)
            self._rows[key] = cells, np.minimum(amounts[cells] / self.shares[cells], 1).astype(np.float32)
        return self._rows[key]

    def _touched(self, stretches: Floats, reach: float) -> tuple[Ints, Floats]:
        """The pieces near these stretches, and at most how much of each is reached from anywhere on them."""
        graph, on = self._study.edges.graph, edges_of(stretches)
        back = cost_of(stretches[:, 1], graph.backward[on])
        ahead = (graph.lengths[on] - stretches[:, 2]) * graph.forward[on]
        nodes = np.concatenate([graph.tails[on], graph.heads[on]])
        costs = graph.outward.costs(nodes, np.concatenate([back, ahead]), reach / self._weights.min())
        is_near, is_own = np.isfinite(costs), np.zeros(len(graph.lengths), dtype=bool)
        is_own[on] = True
        touched = np.flatnonzero(is_near[self._tails] | is_near[self._heads] | is_own[self._edges])
        edges, low, high = self._edges[touched], self._low[touched], self._high[touched]
        limits = reach / self._weights[touched]
        forward = graph.forward[edges]
        backward = graph.backward[edges]
        until = (limits - costs[self._tails[touched]]) / forward
        since = graph.lengths[edges] - np.maximum(limits - costs[self._heads[touched]], 0) / backward
        metres = np.maximum(until - low, 0) + np.maximum(high - since, 0)
        if len(own := np.flatnonzero(is_own[edges])):
            order = np.argsort(on, kind="stable")
            distinct, firsts = np.unique(on[order], return_index=True)
            slot = np.searchsorted(distinct, edges[own])
            first = np.minimum.reduceat(stretches[order, 1], firsts)[slot] - limits[own] / backward[own]
            last = np.maximum.reduceat(stretches[order, 2], firsts)[slot] + limits[own] / forward[own]
            # What is reached through the nodes is not counted again.
            first, last = np.maximum(first, until[own]), np.minimum(last, since[own])
            metres[own] += np.maximum(np.minimum(last, high[own]) - np.maximum(first, low[own]), 0)
        is_point = self._is_point[touched]
        return touched, np.where(
            is_point, until >= low, np.minimum(metres / np.where(is_point, 1, high - low), 1)
        )


def _cut_on_grid(edges: Edges, numbers: Ints, corner: Floats, sides: Floats) -> tuple[Ints, Floats, Floats]:
    """Pieces of these edges that each lie in one square: the index of its edge, and its two offsets."""
    network, sizes = edges.network, edges.graph.lengths[numbers]
    segment, fractions = grid_crossings(
        *((xy - corner) / sides for xy in (network.shapes.starts, network.shapes.ends))
    )
    marks = np.unique(between(network.marks[segment], fractions))
    tails, heads = edges.marks(numbers, np.zeros(len(numbers))), edges.marks(numbers, sizes)
    first = np.searchsorted(marks, np.minimum(tails, heads) + network.resolution)
    edge, rank = expand(
        (np.searchsorted(marks, np.maximum(tails, heads) - network.resolution) - first).clip(0)
    )
    own = np.r_[np.arange(len(numbers)), edge]
    low = np.r_[0 * sizes, np.abs(marks[first[edge] + rank] - tails[edge])]
    order = np.lexsort((low, own))
    own, low = own[order], low[order]
    return own, low, np.where(np.diff(own, append=-1) == 0, np.roll(low, -1), sizes[own])


def _permitted(study: RoadStudy, longest: float) -> Floats:
    """Stretches that hold all the permitted sites."""
    if study.space.has_candidates:
        return study.space.candidates[:, [0, 1, 1]]
    edges = np.flatnonzero(study.edges.is_permitted)
    sizes = study.edges.graph.lengths[edges]
    own, starts, ends = pieces(sizes, max(longest, sizes.sum() / _MOST_EXTRA_PIECES))
    return np.column_stack([edges[own], starts * sizes[own], ends * sizes[own]])


def _halves(stretches: Floats, positions: Floats) -> list[tuple[Floats, Floats]]:
    """Across the group's widest side, or along its only stretch. A single place has none."""
    if len(stretches) > 1:
        order = positions[:, np.ptp(positions, axis=0).argmax()].argsort()
        return [(stretches[half], positions[half]) for half in np.array_split(order, 2)]
    edge, low, high = stretches[0]
    middle = (low + high) / 2
    return [(np.array([[edge, *ends]]), positions) for ends in ((low, middle), (middle, high)) if low < high]


def _units_per_metre(study: RoadStudy, xy: Floats) -> Floats:
    """Along x and along y of the CRS, at this place."""
    frame = study.problem.frame
    if frame.geod is None:
        return np.ones(2)
    steps = np.eye(2) * -np.copysign(1e-6 if frame.is_angular else 1.0, xy)
    return np.abs(steps.diagonal()) / distances(
        frame.geod, spots_of(frame, xy[None]), spots_of(frame, xy + steps)
    )
