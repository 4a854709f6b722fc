"""Trips in straight lines. Few points are parts of their own, and anything else is gathered into cells."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from ...arrays import Floats
from ...covering.median.prices import Parts
from ...covering.median.table import Table
from ...geodesy.distances import distances, in_space, nearest, spots_of
from ...stopping import check_stop
from ..apportionment import Apportionment
from ..study import Located
from ..trips import SUM_ROUNDING, Trips
from .edges import GEODESIC_ERROR_METRES
from .quadrature import Quadrature
from .study import SurfaceStudy

# More points than this are gathered into cells too.
MOST_PARTS = 30_000
# The mean is measured on so many pieces for each cell, which leaves it a fraction of the cells' error.
_PIECES_PER_PART = 10
# So many neighbouring sites are measured together, to the parts that any of them may reach.
_SITES_PER_BLOCK = 32


class SurfaceTrips(Trips):
    """For candidates. The cost to a point is its geodesic, and to a cell the chord through the globe."""

    study: SurfaceStudy

    def __init__(self, study: SurfaceStudy, part_count: int) -> None:
        self.study, problem = study, study.problem
        held, self._geod = Apportionment(problem), problem.frame.geod
        self._are_points = not held.shapes and len(held.points) <= MOST_PARTS
        self.is_exact = self._are_points and study.space.has_candidates
        if self._are_points:
            xy, first, part = np.unique(held.points, axis=0, return_index=True, return_inverse=True)
            self._amounts = np.bincount(part.ravel(), held.point_shares * held.point_weights).astype(float)
            self._spots, self._radii = spots_of(problem.frame, xy), np.zeros(len(xy))
            self.parts, self._places = Parts(self._amounts), self._places_of(self._spots)
            # A place is named by a geometry and a rank there, which hold in any CRS.
            names = {"geometries": held.point_geometries[first], "parts": held.point_ranks[first]}
            self._relative_error = 0.0
            self._where: dict[str, Any] = {key: numbers.tolist() for key, numbers in names.items()}
        else:
            self._gather(held, part_count)
        site_error = problem.input_error + (0 if self._geod is None else GEODESIC_ERROR_METRES)
        rounding = 4 * np.spacing(np.abs(self._spots).max()) * (self._geod is None)
        self.error += float(self._amounts.sum()) * (site_error + rounding)
        candidates = study.space.candidate_sites
        # In the order of a tree, any run of sites lies close together.
        self.sites = (
            candidates[cKDTree(self._site_places(candidates)).indices] if len(candidates) else candidates
        )

    def table(self, sites: Floats, limits: Floats) -> Table:
        if len(sites) == 0:
            return Table.stacked([])
        places, blocks = self._site_places(sites), []
        order = cKDTree(places).indices
        for rows in np.array_split(order, 1 + len(sites) // _SITES_PER_BLOCK):
            check_stop()
            middle = places[rows].mean(axis=0, keepdims=True)
            # By the triangle inequality, with 1% to spare for rounding.
            near = np.flatnonzero(
                cdist(middle, self._places)[0] < limits + 1.01 * cdist(middle, places[rows]).max()
            )
            blocks.append(Table.below(cdist(places[rows], self._places[near]), limits[near], near))
        table = Table.stacked(blocks).take(np.argsort(order))
        if self.is_exact and self._geod is not None and len(table.parts):
            table = table._replace(
                costs=distances(self._geod, self.study.spots(sites)[table.rows], self._spots[table.parts])
            )
        return table

    def nearest(self, sites: Floats) -> Floats:
        return cKDTree(self._site_places(sites)).query(self._places)[0]

    def mean(self, located: Located) -> float:
        """A piece is on average no farther than the root of its mean square distance."""
        problem = self.study.problem
        away = nearest(
            self._geod, spots_of(problem.frame, np.vstack([located.xy, problem.existing])), self._spots
        )[1]
        total = float(self._amounts @ np.hypot(away, self._radii))
        if total == 0 and problem.input_error == 0:
            return 0.0
        return total * (1 + self._relative_error + SUM_ROUNDING) + self.error

    def true_bound(self, bound: float, prices: Floats, p: int) -> float:
        return super().true_bound(bound, prices, p) * (1 - self._relative_error)

    def evidence(self, prices: Floats) -> dict[str, Any]:
        return {**self._where, "prices": prices.tolist()}

    def _gather(self, held: Apportionment, count: int) -> None:
        projection = getattr(self.study, "projection", None)
        pieces = Quadrature(self.study.problem, held, projection, _PIECES_PER_PART * count)
        leaf, quadtree = pieces.leaves(count)
        self._amounts, self._radii, self._where = pieces.amounts, pieces.radii, {"quadtree": quadtree}
        self.error, self._relative_error = pieces.error, pieces.relative_error
        self._spots = (
            pieces.projection.unproject(pieces.uv)
            if self._geod is None
            else pieces.projection.to_lonlat(pieces.uv)
        )
        places, amounts = self._places_of(self._spots), np.bincount(leaf, pieces.amounts).astype(float)
        self._places = np.column_stack(
            [np.bincount(leaf, pieces.amounts / amounts[leaf] * column) for column in places.T]
        )
        spreads = np.zeros(len(amounts))
        np.maximum.at(spreads, leaf, np.linalg.norm(places - self._places[leaf], axis=1) + pieces.radii)
        self.parts = Parts(amounts, spreads)

    def _places_of(self, spots: Floats) -> Floats:
        """Cartesian coordinates, between which the costs are measured."""
        return in_space(self._geod, spots)

    def _site_places(self, sites: Floats) -> Floats:
        return self._places_of(self.study.spots(sites))
