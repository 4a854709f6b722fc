"""A problem along roads, with the way back to coordinates."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
from shapely.geometry import GeometryCollection, MultiLineString, MultiPoint
from shapely.geometry.base import BaseGeometry

from ...arrays import Floats, Ints, first_of_each
from ...errors import PCenterError
from ...model.problem import Problem
from ...notes import Note
from ...stopping import check_stop
from ...translation import tr
from ..sample import Sample
from ..space import Placement
from ..study import TIE, Located, Study
from .edges import Edges
from .network.overlay import pieces
from .network.stretches import demand_on
from .roads import Roads
from .routing.backups import BackupService
from .routing.graph import edges_of
from .routing.service import Service, spans_of_each
from .search.recentering import Recentering
from .space import OPEN_END_RESOLUTIONS, RoadSpace

# A longer connector suggests that roads are missing there, or that a layer is misplaced.
_LONG_CONNECTOR_METRES = 500.0
# A center on a bridge that would snap to the street below moves along by so many times the resolution.
_NUDGE_RESOLUTIONS = 8
# Long streets are cut until there are so many pieces, which puts a mean within about 0.1%.
_SAMPLE_PIECES = 20_000


class RoadStudy(Study):
    space: RoadSpace

    def __init__(self, problem: Problem, roads: Roads, places_centers: bool) -> None:
        if problem.input_error:
            raise PCenterError(
                tr(
                    "Along roads the input is taken as exact, since the least shift can change the street "
                    "that a point joins. Leave `input_error` out."
                )
            )
        self.problem = problem
        network = roads.network(problem.crs, problem.frame)
        self.edges = Edges(network, problem, demand_on(network, problem), problem.existing, places_centers)
        self.travel_notes = [*self.edges.network.notes, *_notes(self.edges, problem)]
        self.space = RoadSpace(self.edges, Recentering, problem.backups)
        self.longest_reach = self.space.longest
        self.no_way_advice = tr(
            "join the separate parts of the road network: check its one-way streets, add the missing roads, "
            "or give a tolerance that closes their gaps"
        )
        self.unit_name = " s" if roads.speeds is not None else "" if problem.frame.geod is None else " m"
        resolution = self.edges.network.resolution * self.edges.graph.forward.max() * self.edges.weights.max()
        self.resolution = float(resolution * (1 if self.space.is_finite else 4 * OPEN_END_RESOLUTIONS))

    def sites_at(self, xy: Floats) -> Floats:
        places = self.edges.join(xy)
        sites = self.space.best_sites(np.column_stack([places, np.ones(len(places))]))[0]
        # A start at a candidate's coordinates is that candidate, though another's connector may be shorter.
        candidates = self.space.candidates
        index = {tuple(at): number for number, at in enumerate(self.edges.xy(candidates).tolist())}
        numbers = np.array([index.get(tuple(at), -1) for at in xy.tolist()], dtype=int)
        sites[numbers >= 0] = candidates[numbers[numbers >= 0]]
        return sites[first_of_each(sites)] if self.space.most_alike > 1 else sites

    def locate(self, placement: Placement) -> Located:
        space, centers = self.space, placement.centers
        sites = centers[first_of_each(centers, 1 if space.has_candidates else space.rank)]
        if space.has_candidates:
            chosen = self.problem.permitted[edges_of(sites) - int(space.candidates[0, 0])]
            return Located(self.edges.xy(sites), chosen, space.measure(sites))
        xy = self.edges.xy(self._off_bridges(sites))
        xy = xy[np.sort(first_of_each(xy, space.rank))] if len(xy) else xy
        return Located(xy, None, space.measure(self.edges.join(xy)))

    def _off_bridges(self, sites: Floats) -> Floats:
        """The same sites, moved a hair where their coordinates would join another street."""
        graph, resolution, sites = self.edges.graph, self.edges.network.resolution, sites.copy()
        joined = self.edges.join(self.edges.xy(sites))
        is_astray = (joined[:, 0] != sites[:, 0]) & (self._nodes_at(joined) != self._nodes_at(sites, -2))
        sizes, offsets = graph.lengths[edges_of(sites[is_astray])], sites[is_astray, 1]
        nudge = _NUDGE_RESOLUTIONS * resolution
        sites[is_astray, 1] = np.minimum(offsets + np.where(offsets > nudge, -nudge, nudge), sizes)
        return sites

    def _nodes_at(self, places: Floats, inside: int = -1) -> Ints:
        graph, edges, resolution = self.edges.graph, edges_of(places), self.edges.network.resolution
        at_head = np.where(places[:, 1] >= graph.lengths[edges] - resolution, graph.heads[edges], inside)
        return np.where(places[:, 1] <= resolution, graph.tails[edges], at_head)

    def demand_xy(self, points: Floats) -> Floats:
        return self.edges.xy(points)

    def plain_distance(self, placement: Placement, radius: float) -> float:
        service = self.space.backed_by(np.vstack([placement.centers, self.space.existing]))
        return float(service.spans(self.space.demanded).peak_costs.max())

    def spread_demand(self) -> Sample:
        """The middles of pieces of the demanded streets, and the points."""
        edges, is_connector = self.edges.demand_edges, self.edges.is_connector[self.edges.demand_edges]
        metres = self.edges.graph.lengths[edges]
        index, starts, ends = pieces(
            metres * ~is_connector, metres[~is_connector].sum() / _SAMPLE_PIECES or 1.0
        )
        owners, is_connector, metres = self.edges.demand_owners[index], is_connector[index], metres[index]
        points = np.column_stack([edges[index], (starts + ends) / 2 * metres, self.problem.weights[owners]])
        sizes = np.where(is_connector, 1.0, (ends - starts) * metres)
        return Sample(points, owners, sizes, (~is_connector).astype(int), is_exact=self.space.is_finite)

    def nearest_sites(self, located: Located, points: Floats) -> tuple[Ints, Floats]:
        sites, costs = self._service(located.placement).nearest(points)
        return sites.clip(0), costs

    def farthest_distances(self, located: Located) -> Floats:
        return self._farthest(self._service(located.placement))

    def site_distances(self) -> tuple[Floats, Floats]:
        space, columns = self.space, []
        for site in np.vstack([space.candidates, space.existing]):
            check_stop()
            columns.append(self._farthest(Service(space.graph, site[None])))
        costs = np.column_stack(columns)
        return np.maximum(costs * (1 - space.rounding[0]) - space.rounding[1], 0), costs

    def _farthest(self, service: Service) -> Floats:
        spans = service.spans(self.space.demanded)
        worst, distances = np.zeros(len(self.edges.weights)), np.zeros(len(self.problem.geometries))
        np.maximum.at(worst, spans.edges, spans.peak_costs)
        np.maximum.at(distances, self.edges.demand_owners, worst[self.edges.demand_edges])
        return distances

    def covered_shares(self, geometries: Ints, reach: float) -> Floats:
        edges, problem = self.edges, self.problem
        is_asked = np.isin(edges.demand_owners, geometries) & ~edges.is_connector[edges.demand_edges]
        streets, owners = edges.demand_edges[is_asked], edges.demand_owners[is_asked]
        # A street may be in several geometries, each with its own weight.
        spans = self.space.backed_by(self.space.existing).spans(np.unique(streets))
        spans, street = spans_of_each(spans, streets)
        owners = owners[street]
        missed, (low, high) = spans.beyond(edges.graph, reach * TIE / problem.weights[owners])
        lost = np.bincount(owners[missed], high - low, len(problem.weights))
        whole = np.bincount(owners, spans.offsets[1] - spans.offsets[0], len(problem.weights))
        return (1 - lost[geometries] / whole[geometries]).clip(0)

    def true_bound(self, bound: float) -> float:
        return bound if bound <= self.space.longest else math.inf

    def bound_for(self, true_bound: float) -> float:
        return min(true_bound, self.space.no_way * (1 - 1e-3))

    def shortfall(self, reach: float) -> tuple[BaseGeometry, float]:
        edges, demanded = self.edges, self.space.demanded
        missed, offsets = self._beyond(self.space.backed_by(self.space.existing), demanded, reach)
        if length := edges.graph.lengths[demanded[~edges.is_connector[demanded]]].sum():
            share = (offsets[1] - offsets[0])[~edges.is_connector[missed]].sum() / length
        else:
            share = len(missed) / len(demanded)
        return self._geometry(missed, offsets), max(1 - float(share), 0.0)

    def unreachable(self, reach: float, placement: Placement) -> BaseGeometry:
        space = self.space
        barred = space.demanded[~self.edges.is_permitted[space.demanded]]
        if len(barred) == 0:
            return GeometryCollection()
        copies = 1 if space.has_candidates else space.rank
        service = space.backed_by(np.vstack([*[space.best_possible.sites] * copies, space.existing]))
        return self._geometry(*self._beyond(service, barred, reach))

    def _service(self, placement: Placement) -> Service:
        return self.space.served_by(np.vstack([placement.centers, self.space.existing]))

    def _beyond(self, service: Service | BackupService, edges: Ints, reach: float) -> tuple[Ints, Floats]:
        """The edges with demand beyond the reach, and two rows of the offsets between which it lies."""
        spans = service.spans(edges)
        missed, offsets = spans.beyond(self.edges.graph, reach * TIE / self.edges.weights[spans.edges])
        return spans.edges[missed], offsets

    def _geometry(self, edges: Ints, offsets: Floats) -> BaseGeometry:
        is_connector = self.edges.is_connector[edges]
        paths = self.edges.network.paths(*(self.edges.marks(edges, row)[~is_connector] for row in offsets))
        points = self.edges.connector_xy[edges[is_connector] - self.edges.street_count]
        kinds = [kind(rows) for kind, rows in ((MultiLineString, paths), (MultiPoint, points)) if len(rows)]
        return kinds[0] if len(kinds) == 1 else GeometryCollection(kinds)


def _notes(edges: Edges, problem: Problem) -> Iterator[Note]:
    xy, metres = edges.connector_xy, edges.connector_metres
    if len(idle := np.setdiff1d(np.flatnonzero(problem.is_demand), edges.demand_owners)):
        text = tr("Demand features that hold no street of the main road network were left out: {:,}.")
        text = text.format(len(idle))
        if problem.population is not None and (lost := problem.population[idle].sum()):
            text += " " + tr("No share or load counts their population of {:,.10g}.").format(lost)
        yield Note(text, "demand_without_streets")
    if len(on_through := xy[edges.is_through[edges.is_connector]]):
        text = tr(
            "Demand points on a through road, such as a motorway: {0:,}. They are reached along it, so move "
            "any that do not belong there. The first is at ({1:.9g}, {2:.9g})."
        )
        yield Note(text.format(len(on_through), *on_through[0]), "demand_on_through_roads")
    if problem.frame.geod is None:
        return
    if len(cut_off := edges.network.on_left_out_roads(xy, metres, problem.frame)):
        worst = cut_off[metres[cut_off].argmax()]
        text = tr(
            "Points on a disconnected road: {0:,}. They join the main network in a straight line, even over "
            "water. The longest is {1:,.0f} m, from ({2:.9g}, {3:.9g}). Connect their road, as by a ferry, "
            "or leave them out."
        )
        yield Note(text.format(len(cut_off), metres[worst], *xy[worst]), "demand_on_disconnected_roads")
    if far := np.count_nonzero(metres > _LONG_CONNECTOR_METRES):
        text = tr(
            "Points more than {0:,.0f} m from the nearest street: {1:,}, the farthest {2:,.0f} m away at "
            "({3:.9g}, {4:.9g}). That way counts as a straight line, so check that the roads reach them."
        ).format(_LONG_CONNECTOR_METRES, far, metres.max(), *xy[metres.argmax()])
        yield Note(text, "demand_far_from_roads")
