"""Travel along roads: every point of every demanded street, and sites anywhere along the permitted ones."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from scipy.sparse import csr_matrix, vstack
from scipy.spatial import cKDTree

from ...arrays import Bools, Floats, Ints, expand
from ...errors import PCenterError
from ...spaces.roads.roads import Roads
from ...translation import tr
from ..capacity.wholes import Wholes, along_roads
from ..claims import Bound, Cover
from ..ground.pieces import batches
from ..ground.survey import TOLERANCE
from ..question import Question
from ..shares.on_roads import RoadTally
from ..travel import Nearest, Travel, Witness
from ..verdict import RejectedError, beyond_reach, too_few_sites
from . import stretches
from .graph import Graph
from .network import Network
from .segments import at, inner

# Each place on a route may have moved by a grain, so costs are compared to so many.
_SLACK_GRAINS = 20
# What adding up a route's costs can lose. A cost that equals a reach must still count as within it.
_ROUNDING = 1e-13
_BATCH = 500
_NO_STRETCHES = np.empty((0, 3))


class RoadTravel(Travel):
    """A point is a street, the share along it, the cost of its leg, and its weight."""

    def __init__(self, question: Question, roads: Roads) -> None:
        if question.input_error:
            raise PCenterError(
                tr(
                    "Along roads there can be no input error, since the least shift can change the street "
                    "that a point joins. Check the result in the CRS that it was made in."
                )
            )
        self._question, self._is_timed = question, roads.speeds is not None
        self._network = network = Network(question, roads)
        self.slack = _SLACK_GRAINS * network.grain * float(network.paces.max())
        self._xy, self._xy_owners = question.points
        self.tolerance = TOLERANCE

    # These wait for their first use, so that Stop and the time limit end a check and not the call.
    @cached_property
    def _feet(self) -> Floats:
        return self._network.snap_demand(self._xy)

    @cached_property
    def _demanded(self) -> tuple[Floats, Ints]:
        found = stretches.demanded(self._network, self._question)
        if len(found[0]) + len(self._xy) == 0:
            raise PCenterError(tr("The demand holds no street. Give the demand and roads that were solved."))
        return found

    @cached_property
    def _permitted(self) -> Floats:
        return stretches.permitted(self._network, self._question)

    def require_sites(self, cover: Cover) -> None:
        if self._question.permitted.candidates is None:
            rows = self._on(self._permitted, cover.centers)[0]
            if len(strays := np.delete(cover.centers, rows, axis=0)):
                raise RejectedError(tr("The center at {} is not on a permitted street."), strays[0])

    def nearest(self, cover: Cover) -> Nearest:
        sites, legs = (
            self._network.feet(np.vstack([cover.centers, self._question.existing])),
            self._feet[:, 2],
        )
        graph = Graph(self._network, [sites, self._feet], _NO_STRETCHES)
        costs = graph.from_sites(graph.nodes[0], sites[:, 2])[graph.nodes[1]] + legs
        most = np.where(np.isfinite(costs), self.interval(costs)[1], -1)
        tables = graph.from_each(graph.nodes[0], sites[:, 2], most.max(initial=0))
        ties = [csr_matrix(table[:, graph.nodes[1]] + legs <= most, dtype=float) for table in tables]
        return Nearest(self._xy_owners, costs, vstack(ties or [csr_matrix((0, len(legs)))]).T.tocsr())

    def require_within(self, cover: Cover, radius: float, weights: Floats) -> None:
        network, (demanded, owners) = self._network, self._demanded
        sites = network.feet(np.vstack([cover.centers, self._question.existing]))
        graph = Graph(network, [sites, self._feet], demanded)
        spanning, links = graph.spans
        most = radius / weights[np.concatenate([self._xy_owners, owners[spanning]])]
        limits = np.minimum(most * (1 + TOLERANCE) + self.slack, np.finfo(float).max)

        def places(shares: Floats) -> Floats:
            streets, starts, stops = graph.stretches[links].T
            along = starts + shares * (stops - starts)
            return np.vstack([self._xy, at(network.streets.ends[streets.astype(int)], along)])

        if backups := self._question.backups:
            counts, shares = _least_counts(graph, sites[:, 2], self._feet[:, 2], limits)
            if counts[(worst := counts.argmin())] <= backups:
                raise too_few_sites(places(shares)[worst], backups, most[worst], self.say)
            return
        reached = graph.from_sites(graph.nodes[0], sites[:, 2])
        shares, peaks = _peaks(reached[graph.links[links]], graph.costs[links])
        costs = np.concatenate([reached[graph.nodes[1]] + self._feet[:, 2], peaks])
        if (costs > limits).any():
            worst = (costs - limits).argmax()
            raise beyond_reach(places(shares)[worst], costs[worst], most[worst], self.say)

    def witness_points(self, bound: Bound) -> Witness:
        survey, weights, (demanded, owners) = self._network.survey, self._question.weights, self._demanded
        tree = cKDTree(inner(survey, self._xy))
        near = tree.query_ball_point(inner(survey, bound.witness), self._network.grain)
        rows, numbers, shares = self._on(demanded, bound.witness)
        is_lost = np.array([not points for points in near])
        is_lost[rows] = False
        if is_lost.any():
            raise RejectedError(
                tr("The witness point at {} is not part of the demand."), bound.witness[is_lost][0]
            )
        points = np.array([point for points in near for point in points], dtype=int)
        on_streets = [demanded[numbers, 0], shares, np.zeros(len(rows)), weights[owners[numbers]]]
        off_streets = [self._feet[points], weights[self._xy_owners[points]]]
        found = np.vstack([np.column_stack(on_streets), np.column_stack(off_streets)])
        sources = np.r_[rows, np.repeat(np.arange(len(near)), list(map(len, near)))]
        return Witness.of(found, sources, found[:, 3])

    def existing_in_reach(self, points: Floats, bound: Bound) -> Ints:
        tables = self._from_fixed(self._question.existing, points, bound)
        return sum((table.sum(axis=0) for table in tables), np.zeros(len(points), dtype=int))

    def reach_tables(self, points: Floats, bound: Bound) -> Iterator[Bools]:
        permitted = self._question.permitted
        if permitted.candidates is not None:
            yield from self._from_fixed(permitted.candidates[permitted.admitted], points, bound)
            return
        graph = Graph(self._network, [points], self._permitted)
        spare, links = graph.spare(graph.nodes[0], self._budgets(points, bound)), graph.spans[1]
        for nodes in batches(np.unique(graph.links[links]), _BATCH):
            yield spare[nodes].toarray() > 0
        # Inside a one-way link, a site reaches nothing that one at the end ahead of it does not.
        for batch in batches(links[np.isfinite(graph.costs[links]).all(axis=1)], _BATCH):
            self._question.clock.check()
            yield from _from_inside(spare, graph.links[batch], graph.costs[batch])

    def tally(self) -> RoadTally:
        return RoadTally(self._question, self._network, self._xy, self._xy_owners, self.slack)

    def wholes(self, sites: Ints) -> Wholes:
        network, question = self._network, self._question
        feet, demanded = (
            network.feet(question.fixed_sites[sites]),
            stretches.demanded(network, question, True),
        )
        return along_roads(network, feet, (self._feet, self._xy_owners), demanded, _peaks, self.slack)

    def say(self, amount: float) -> str:
        return f"{amount:,.9g} s" if self._is_timed else self._network.survey.say(amount)

    def _budgets(self, points: Floats, bound: Bound) -> Floats:
        """The most that travel to each point's foot may cost."""
        full = bound.radius / points[:, 3]
        reaches = full * (1 + _ROUNDING) if bound.is_about_count else full * (1 - TOLERANCE) - self.slack
        return np.maximum(reaches, 0) - points[:, 2]

    def _from_fixed(self, xy: Floats, points: Floats, bound: Bound) -> Iterator[Bools]:
        if len(xy):
            sites = self._network.feet(xy)
            graph = Graph(self._network, [points, sites], _NO_STRETCHES)
            spare = graph.spare(graph.nodes[0], self._budgets(points, bound))
            for rows in batches(np.arange(len(xy)), _BATCH):
                left = spare[graph.nodes[1][rows]].toarray()
                yield (left > 0) & (left >= sites[rows, 2:])

    def _on(self, known: Floats, xy: Floats) -> tuple[Ints, Ints, Floats]:
        """Pairs of a place and a stretch that it lies on, with the share along the street."""
        network = self._network
        # A grain, and as much again for the rounding of the place's coordinates.
        width = 2 * network.grain
        rows, streets, shares, away = network.streets.near(xy, width)
        order = np.argsort(known[:, 0])
        first, end = (np.searchsorted(known[order, 0], streets + step) for step in (0, 1))
        pairs, ranks = expand(end - first)
        numbers = order[first[pairs] + ranks]
        held = shares[pairs].clip(known[numbers, 1], known[numbers, 2])
        is_on = np.hypot(away[pairs], (held - shares[pairs]) * network.lengths[streets[pairs]]) <= width
        return rows[pairs[is_on]], numbers[is_on], held[is_on]


def _peaks(reached: Floats, costs: Floats) -> tuple[Floats, Floats]:
    """Where on each link the cost is highest, as a share, and that cost, from those of its two ends."""
    through = reached + costs
    shares, peaks = (through[:, 0] <= through[:, 1]).astype(float), through.min(axis=1)
    both = np.isfinite(through).all(axis=1)
    shares[both] = ((through[both, 1] - reached[both, 0]) / costs[both].sum(axis=1)).clip(0, 1)
    peaks[both] = reached[both, 0] + shares[both] * costs[both, 0]
    return shares, peaks


def _least_counts(graph: Graph, site_legs: Floats, legs: Floats, limits: Floats) -> tuple[Ints, Floats]:
    """The sites within the limit of each point and then of each link's worst place, and that place's share.

    A site reaches a link from its two ends, and so misses at most one gap. The worst place is in most gaps.
    """
    links, at_points, (point_limits, link_limits) = graph.spans[1], 0, np.split(limits, [len(legs)])
    reaching, gaps = np.zeros(len(links), dtype=int), [np.empty((0, 3))]
    for costs in graph.from_each(graph.nodes[0], site_legs, limits.max()):
        at_points += (costs[:, graph.nodes[1]] + legs <= point_limits).sum(axis=0)
        spare = link_limits[:, None] - costs[:, graph.links[links]]
        sites, rows = np.nonzero((spare > 0).any(axis=2))
        reached = spare[sites, rows].clip(0) / graph.costs[links[rows]]
        reaching += np.bincount(rows, minlength=len(links))
        gaps.append(np.column_stack([rows, reached[:, 0], 1 - reached[:, 1]]))
    found = np.vstack(gaps)
    rows, starts, stops = found[found[:, 1] < found[:, 2]].T
    # The sort is stable, so at one share the gaps that end come first.
    rows, shares = np.tile(rows.astype(int), 2), np.concatenate([stops, starts])
    order = np.lexsort((shares, rows))
    rows, shares, depths = rows[order], shares[order], np.cumsum(np.where(order < len(stops), -1, 1))
    deepest, worst = np.zeros(len(links), dtype=int), np.full(len(links), 0.5)
    np.maximum.at(deepest, rows, depths)
    steps = np.flatnonzero(depths == deepest[rows])
    worst[rows[steps]] = (shares[steps] + shares[steps + 1]) / 2
    return np.r_[at_points, reaching - deepest], worst


def _from_inside(spare: csr_matrix, links: Ints, costs: Floats) -> Iterator[Bools]:
    """What sites inside two-way links reach.

    A site that moves along a link loses the points behind it and gains those ahead. So the places where it
    has just gained one are as good as any.
    """
    behind, ahead = (spare[links[:, end]].toarray() for end in (0, 1))
    lost = np.where(behind > 0, behind / costs[:, 1:], -1)
    gained = np.where(ahead > 0, 1 - ahead / costs[:, :1], 2)
    for found in batches(np.argwhere((gained > 0) & (gained < 1) & (gained > lost)), _BATCH):
        rows, shares = found[:, 0], gained[found[:, 0], found[:, 1], None]
        yield (lost[rows] >= shares) | (gained[rows] <= shares)
