"""Travel in straight lines, measured on the ellipsoid itself and never in the solver's plane."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import csr_matrix
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from ...arrays import Bools, Floats, Ints
from ...geodesy.distances import distances, in_space
from ...geodesy.measures import trace
from ...geometry.shapes import vertices
from ...result import Result
from ..bound import Bound, Witness
from ..ground.metric import TOLERANCE, pairs_within
from ..ground.pieces import Pieces, batches
from ..instance import Instance
from ..travel import Nearest, Travel
from .area import area_exceeds, globe_exceeds
from .dominating_set import dominating_set
from .hexagons import hexagon_count
from .mean.parts import priced_parts
from .mean.priced import PricedGround
from .mean.quadrature import means
from .radius import RadiusCheck
from .shares.population import GroundPopulation
from .sweep import most_collected
from .witness import witness_in_demand

_BATCH = 500


class StraightTravel(Travel):
    """A point is x, y and weight."""

    tolerance, has_ties = TOLERANCE, False

    def __init__(self, instance: Instance, result: Result) -> None:
        super().__init__(instance, result)
        # The input error may have moved both ends of a distance.
        self._demand, self.slack = instance.pieces, 2 * instance.metric.slack

    def nearest(self, first: int = 0) -> Nearest:
        metric = self.metric
        sites, spots = metric.spots(self.sites[first:]), metric.spots(self._demand.points[:, :2])
        costs = metric.nearest(sites, spots)[1][:, 0]
        most, tree = self.interval(costs)[1], cKDTree(in_space(metric.geod, sites))
        rows, near = pairs_within(tree, in_space(metric.geod, spots), most)
        ties = distances(metric.geod, spots[rows], sites[near]) <= most[rows]
        table = csr_matrix((np.ones(ties.sum()), (rows[ties], near[ties])), (len(spots), len(sites)))
        return Nearest(self._demand.owners, costs, table)

    def require_sites(self) -> None:
        """Any place will do."""

    def require_within(self, radius: float, weights: Floats) -> None:
        instance = self.instance
        demand = self._demand if weights is instance.weights else Pieces(instance.geometries, weights)
        RadiusCheck(self.metric, self.sites, radius, instance.backups).require_cover(demand)

    def witness_points(self, bound: Bound) -> Witness:
        return witness_in_demand(self.metric, self._demand, bound.witness, bound.radius)

    def existing_in_reach(self, points: Floats, bound: Bound) -> Ints:
        spots, reaches, _ = self._circles(points, bound)
        counts = np.zeros(len(points), dtype=int)
        for sites in batches(self.metric.spots(self.instance.existing), _BATCH):
            counts += self._reached(sites, spots, reaches).sum(axis=0)
        return counts

    def reach_tables(self, points: Floats, bound: Bound) -> Iterator[Bools]:
        # Places are found for the smaller circles and judged by slightly larger ones, so rounding loses none.
        spots, reaches, margins = self._circles(points, bound)
        for found in dominating_set(self.metric, self.instance.permitted, spots, reaches, margins / 2):
            for sites in batches(found, _BATCH):
                yield self._reached(sites, spots, reaches + margins)

    def area_exceeds(self, bound: Bound) -> bool:
        # With backups the discs must cover the demand several times over. More at one place add nothing.
        times, counts = self.instance.backups + 1, Counter(map(tuple, self.instance.existing.tolist()))
        discs = (bound.count + sum(min(count, times) for count in counts.values())) / times
        if area_exceeds(self.metric, self._demand, discs, bound.radius):
            return True
        if globe_exceeds(self.metric, self._demand, bound.count + len(counts), bound.radius):
            return True
        return self.needed_apart(np.empty((0, 3)), bound) > bound.count

    def needed_apart(self, points: Floats, bound: Bound) -> int:
        return hexagon_count(self.metric, self._demand, self.instance.existing, points, bound.radius)

    def most_collected(self, points: Floats, prices: Floats, bound: Bound) -> float:
        spots, reaches, margins = self._circles(points, bound)
        return most_collected(self.metric, spots, reaches + margins, prices)

    @cached_property
    def population(self) -> GroundPopulation:
        return GroundPopulation(self.instance, self.sites, self.result.radius)

    def means(self) -> Iterator[tuple[float, float]]:
        return means(self.metric, self.population, self.sites)

    def priced(self, evidence: dict[str, Any]) -> Iterator[PricedGround]:
        for parts in priced_parts(self.metric, self.population, evidence):
            yield PricedGround(self.instance, self.population.plane, parts)

    def _farthest_costs(self, sites: Ints) -> tuple[Ints, Floats]:
        """Within a quarter of the globe, the distance along a geodesic peaks at an end."""
        metric, numbers, paths = self.metric, np.flatnonzero(self.instance.is_demand), []
        for shape in (self.instance.geometries[number] for number in numbers):
            metric.clock.check()
            paths.append(
                np.vstack(trace(metric.frame, shape)) if shape.length else metric.spots(vertices([shape]))
            )
        spots, firsts = np.vstack(paths), np.cumsum([0, *map(len, paths[:-1])])
        costs = np.empty((len(numbers), len(sites)))
        for column, site in enumerate(metric.spots(self.instance.fixed_sites[sites])):
            metric.clock.check()
            costs[:, column] = np.maximum.reduceat(distances(metric.geod, site[None], spots), firsts)
        return numbers, costs

    def _circles(self, points: Floats, bound: Bound) -> tuple[Floats, Floats, Floats]:
        """Their spots, their radii less the tolerance, and half of that tolerance."""
        full = bound.radius / points[:, 2]
        margins = full * TOLERANCE / 2 + self.metric.slack
        return self.metric.spots(points[:, :2]), np.maximum(full - 2 * margins, 0), margins

    def _reached(self, sites: Floats, spots: Floats, reaches: Floats) -> Bools:
        """A row for each site and a column for each spot. Chords settle all but the close calls."""
        geod = self.metric.geod
        at, inner = in_space(geod, sites), in_space(geod, spots)
        from_box = np.linalg.norm(inner - np.clip(inner, at.min(axis=0), at.max(axis=0)), axis=1)
        near = np.flatnonzero(from_box <= reaches)
        spots, reaches, chords = spots[near], reaches[near], cdist(at, inner[near])
        reached = chords <= reaches
        rows, columns = np.nonzero(reached & (self.metric.longest_arc(chords) > reaches))
        reached[rows, columns] = distances(geod, sites[rows], spots[columns]) <= reaches[columns]
        table = np.zeros((len(sites), len(inner)), dtype=bool)
        table[:, near] = reached
        return table
