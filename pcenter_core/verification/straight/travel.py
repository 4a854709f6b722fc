"""Travel in straight lines, measured on the ellipsoid itself and never in the solver's plane."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_matrix
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from ...arrays import Bools, Floats, Ints
from ...geodesy.distances import distances, in_space
from ..capacity.wholes import Wholes, in_straight_lines
from ..claims import Bound, Cover
from ..ground.pieces import Pieces, batches
from ..ground.survey import TOLERANCE, pairs_within
from ..question import Question
from ..shares.on_ground import GroundTally
from ..travel import Nearest, Travel, Witness
from .area import area_exceeds, globe_exceeds
from .hexagons import hexagon_count
from .places import places
from .radius import RadiusCheck
from .sweep import most_collected
from .witness import witness_in_demand

_BATCH = 500


class StraightTravel(Travel):
    """A point is x, y and weight."""

    def __init__(self, question: Question) -> None:
        self._question, self._survey = question, question.survey
        self._demand = Pieces(question.geometries, question.weights)
        self.tolerance, self.slack = TOLERANCE, question.survey.slack

    def nearest(self, cover: Cover) -> Nearest:
        survey, (xy, owners) = self._survey, self._question.points
        sites, spots = survey.spots(np.vstack([cover.centers, self._question.existing])), survey.spots(xy)
        costs = survey.nearest(sites, spots)[1][:, 0]
        most, tree = self.interval(costs)[1], cKDTree(in_space(survey.geod, sites))
        rows, near = pairs_within(tree, in_space(survey.geod, spots), most)
        ties = distances(survey.geod, spots[rows], sites[near]) <= most[rows]
        table = csr_matrix((np.ones(ties.sum()), (rows[ties], near[ties])), (len(spots), len(sites)))
        return Nearest(owners, costs, table)

    def require_sites(self, cover: Cover) -> None:
        """Any place will do."""

    def require_within(self, cover: Cover, radius: float, weights: Floats) -> None:
        question = self._question
        demand = self._demand if weights is question.weights else Pieces(question.geometries, weights)
        sites = np.vstack([cover.centers, question.existing])
        RadiusCheck(self._survey, sites, radius, question.backups).require_cover(demand)

    def witness_points(self, bound: Bound) -> Witness:
        return witness_in_demand(self._survey, self._demand, bound.witness, bound.radius)

    def existing_in_reach(self, points: Floats, bound: Bound) -> Ints:
        spots, reaches, _ = self._circles(points, bound)
        counts = np.zeros(len(points), dtype=int)
        for sites in batches(self._survey.spots(self._question.existing), _BATCH):
            counts += self._reached(sites, spots, reaches).sum(axis=0)
        return counts

    def reach_tables(self, points: Floats, bound: Bound) -> Iterator[Bools]:
        # Places are found for the smaller circles and judged by slightly larger ones, so rounding loses none.
        spots, reaches, margins = self._circles(points, bound)
        for found in places(self._survey, self._question.permitted, spots, reaches, margins / 2):
            for sites in batches(found, _BATCH):
                yield self._reached(sites, spots, reaches + margins)

    def area_exceeds(self, bound: Bound) -> bool:
        # With backups the discs must cover the demand several times over. More at one place add nothing.
        times, counts = self._question.backups + 1, Counter(map(tuple, self._question.existing.tolist()))
        discs = (bound.count + sum(min(count, times) for count in counts.values())) / times
        if area_exceeds(self._survey, self._demand, discs, bound.radius):
            return True
        if globe_exceeds(self._survey, self._demand, bound.count + len(counts), bound.radius):
            return True
        return self.needed_apart(np.empty((0, 3)), bound) > bound.count

    def needed_apart(self, points: Floats, bound: Bound) -> int:
        return hexagon_count(self._survey, self._demand, self._question.existing, points, bound.radius)

    def most_collected(self, points: Floats, prices: Floats, bound: Bound) -> float:
        spots, reaches, margins = self._circles(points, bound)
        return most_collected(self._survey, spots, reaches + margins, prices)

    def tally(self) -> GroundTally:
        return GroundTally(self._question)

    def wholes(self, sites: Ints) -> Wholes:
        return in_straight_lines(self._question, self._question.fixed_sites[sites])

    def say(self, amount: float) -> str:
        return self._survey.say(amount)

    def _circles(self, points: Floats, bound: Bound) -> tuple[Floats, Floats, Floats]:
        """Their spots, their radii less the tolerance, and half of that tolerance."""
        full = bound.radius / points[:, 2]
        margins = full * TOLERANCE / 2 + self._survey.slack
        return self._survey.spots(points[:, :2]), np.maximum(full - 2 * margins, 0), margins

    def _reached(self, sites: Floats, spots: Floats, reaches: Floats) -> Bools:
        """A row for each site and a column for each spot. Chords settle all but the close calls."""
        geod = self._survey.geod
        at, inner = in_space(geod, sites), in_space(geod, spots)
        from_box = np.linalg.norm(inner - np.clip(inner, at.min(axis=0), at.max(axis=0)), axis=1)
        near = np.flatnonzero(from_box <= reaches)
        spots, reaches, chords = spots[near], reaches[near], cdist(at, inner[near])
        reached = chords <= reaches
        rows, columns = np.nonzero(reached & (self._survey.longest_arc(chords) > reaches))
        reached[rows, columns] = distances(geod, sites[rows], spots[columns]) <= reaches[columns]
        table = np.zeros((len(sites), len(inner)), dtype=bool)
        table[:, near] = reached
        return table
