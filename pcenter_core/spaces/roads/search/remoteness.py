"""Which places of a network are remote and which carry its traffic, judged from a few random placements."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ....arrays import Floats, Ints, largest_per_key
from ....geometry.sampling import cell_keys
from ....stopping import check_stop
from ..edges import Edges
from ..routing.graph import Graph
from ..routing.service import Service, Spans

Sampler = Callable[[int, np.random.Generator], Floats]

_PLACEMENTS = 4
# With so many sites a placement's costs tell dead ends from through roads, and not one town from another.
_SITES_FOR_REMOTENESS = 300
# The side of the squares is corrected so many times for those that hold no street.
_SIZINGS = 4


class RemotePoints:
    """A point on each piece of the demand."""

    def __init__(self, edges: Edges, sample: Sampler, peak_points: Callable[[Spans, Ints], Floats]) -> None:
        graph, rng = edges.graph, np.random.default_rng(0)
        totals = np.zeros(graph.node_count)
        for _ in range(_PLACEMENTS):
            check_stop()
            service = Service(graph, sample(_SITES_FOR_REMOTENESS, rng)[:, :2])
            totals += service.costs
        spans = service.spans(edges.demanded)
        self._points = peak_points(spans, np.arange(len(spans.edges)))
        nodes, entries = graph.entries(self._points)
        self._costs = (totals[nodes] / _PLACEMENTS + entries).min(axis=0) * self._points[:, 2]
        self._xy = flattened(edges.positions(self._points))

    def spread(self, side: float, most: int) -> Floats:
        """The most remote point in each square of so many metres, or of more if that gives too many."""
        if len(np.unique(squares := _squares(self._xy, side))) > most:
            squares = about_so_many_squares(self._xy, most)
        return self._points[largest_per_key(squares, self._costs)]


def traffic(graph: Graph, sample: Sampler, p: int, rng: np.random.Generator) -> Floats:
    """For each node, a measure of how many others are reached through it from p sites."""
    count = graph.node_count
    totals = np.zeros(count)
    for _ in range(_PLACEMENTS):
        check_stop()
        above = Service(graph, sample(p, rng)[:, :2]).parents
        # Each pass adds the nodes up to twice as far below. One more node takes in what passes a root.
        above, below = np.r_[np.where(above == np.arange(count), count, above), count], np.ones(count + 1)
        while above.min() < count:
            below, above = below + np.bincount(above, below, count + 1), above[above]
        totals += np.log(below[:-1])
    return totals


def flattened(positions: Floats) -> Floats:
    """Cartesian coordinates along the two directions in which they vary most, from 0."""
    positions = positions - positions.mean(axis=0)
    xy = positions @ np.linalg.eigh(positions.T @ positions)[1][:, -2:]
    return np.asarray(xy - xy.min(axis=0))


def about_so_many_squares(xy: Floats, count: int) -> Ints:
    """For each point, the key of its square."""
    side = xy.max() / np.sqrt(count) or 1.0
    for _ in range(_SIZINGS):
        side *= np.sqrt(len(np.unique(_squares(xy, side))) / count)
    return _squares(xy, side)


def _squares(xy: Floats, side: float) -> Ints:
    return cell_keys(xy, max(side, 1e-9 * xy.max()) or 1.0)
