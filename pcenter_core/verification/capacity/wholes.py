"""What it costs to serve each geometry whole from each site, for each kind of travel."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...arrays import Bools, Floats, Ints
from ...geodesy.distances import distances
from ...geodesy.measures import ground_area, ground_length, trace
from ...geometry.shapes import parts, vertices
from ...translation import tr
from ..claims import Bound
from ..ground.survey import TOLERANCE
from ..question import Question
from ..roads.graph import Graph
from ..roads.network import Network
from ..verdict import UndecidedError

# What a product, or the sum along a route, can lose.
_ROUNDING = 1e-12


class Wholes(NamedTuple):
    """`costs` has a row for each of the `geometries` that hold demand, and a column for each site asked for.

    Each is that of the geometry's worst-served point, and is true to `tolerance` of itself and `slack`.
    `sizes` has each geometry's count of points, length and area.
    """

    geometries: Ints
    costs: Floats
    sizes: Callable[[], Floats]
    tolerance: float = _ROUNDING
    slack: float = 0.0
    has_ties: bool = True

    def at_most(self, claimed: Floats) -> Floats:
        """The highest costs that bear these out."""
        return claimed * (1 + self.tolerance) + 2 * self.slack

    def within(self, bound: Bound, weights: Floats) -> Bools:
        """The pairs that an assignment may use and still refute the bound."""
        full = bound.radius / weights[:, None]
        if bound.is_about_count and self.has_ties:
            return self.costs <= full * (1 + _ROUNDING / 10)
        return self.costs <= np.maximum(full * (1 - self.tolerance) - 2 * self.slack, 0)


def on_matrix(question: Question, costs: Floats) -> Wholes:
    """`costs` has a row for each site."""
    numbers = np.flatnonzero(question.is_demand)
    return Wholes(numbers, costs[:, numbers].T, lambda: ground_sizes(question, numbers))


def in_straight_lines(question: Question, xy: Floats) -> Wholes:
    """Within a quarter of the globe, the distance along a geodesic peaks at an end."""
    survey, numbers = question.survey, np.flatnonzero(question.is_demand)
    sites, costs = survey.spots(xy), np.empty((len(numbers), len(xy)))
    paths, has_edges = [], np.zeros(len(numbers), dtype=bool)
    for row, number in enumerate(numbers):
        question.clock.check()
        shape = question.geometries[number]
        has_edges[row] = shape.length > 0
        paths.append(
            np.vstack(trace(survey.frame, shape)) if has_edges[row] else survey.spots(vertices([shape]))
        )
    spots, firsts = np.vstack(paths), np.cumsum([0, *map(len, paths[:-1])])
    for column, site in enumerate(sites):
        question.clock.check()
        costs[:, column] = np.maximum.reduceat(distances(survey.geod, site[None], spots), firsts)
    return Wholes(numbers, costs, lambda: ground_sizes(question, numbers), TOLERANCE, survey.slack, False)


def require_convex(question: Question, geometries: Ints, costs: Floats) -> None:
    """Farther than this in a straight line, a cost is only the least that the worst point's can be."""
    far = geometries[costs > (question.survey.convex_range if question.travel is None else math.inf)]
    if any(question.geometries[number].length > 0 for number in far):
        raise UndecidedError(tr("a line or an area is over a quarter of the globe from its site"))


def along_roads(
    network: Network,
    sites: Floats,
    points: tuple[Floats, Ints],
    stretches: tuple[Floats, Ints],
    peaks: Callable[[Floats, Floats], tuple[Floats, Floats]],
    slack: float,
) -> Wholes:
    """`sites` are feet. The demand's `points`, as feet, and its `stretches` come with their geometries."""
    (feet, point_owners), graph = points, Graph(network, [sites, points[0]], stretches[0])
    owners, links = np.unique([stretches[1][graph.spans[0]], graph.spans[1]], axis=1)
    numbers, rows = np.unique(np.r_[point_owners, owners], return_inverse=True)
    costs, column = np.zeros((len(numbers), len(sites))), 0
    for batch in graph.from_each(graph.nodes[0], sites[:, 2], math.inf):
        for reached in batch:
            on_links = peaks(reached[graph.links[links]], graph.costs[links])[1]
            np.maximum.at(costs[:, column], rows, np.r_[reached[graph.nodes[1]] + feet[:, 2], on_links])
            column += 1
    streets, starts, stops = graph.stretches[links].T
    own = np.r_[np.ones(len(feet)), (stops - starts) * network.lengths[streets.astype(int)]]
    sizes = np.zeros((len(numbers), 3))
    np.add.at(sizes, (rows, (np.arange(len(rows)) >= len(feet)).astype(int)), own)
    return Wholes(numbers, costs, lambda: sizes, TOLERANCE, slack)


def ground_sizes(question: Question, numbers: Ints) -> Floats:
    sizes, frame = np.zeros((len(numbers), 3)), question.survey.frame
    for row, number in enumerate(numbers):
        question.clock.check()
        for part in parts(question.geometries[number]):
            if "Point" in part.geom_type:
                sizes[row, 0] += len(vertices([part]))
            elif part.geom_type == "Polygon":
                sizes[row, 2] += ground_area(frame, part)
            else:
                sizes[row, 1] += ground_length(frame, part)
    return sizes
