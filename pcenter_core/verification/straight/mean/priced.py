"""The priced population in straight lines. No distance is below its chord, which is convex in both ends."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from ....arrays import Bools, Floats, Ints
from ....geodesy.distances import distances, in_space
from ...ground.azimuthal import AzimuthalPlane
from ...ground.metric import ARC_PER_CHORD
from ...instance import Instance
from ...priced import Priced, Search, paid
from .parts import Parts

_QUARTERS = np.array([[-1, -1], [-1, 1], [1, -1], [1, 1]])
_SIDES = np.array([[1, 0], [-1, 0], [0, 1], [0, -1]])
# Pairs of a square and a part that are halved at once.
_PAIRS = 50_000
# Squares are halved down to this fraction of the first.
_FINEST = 1e-12


class PricedGround(Priced):
    def __init__(self, instance: Instance, plane: AzimuthalPlane, parts: Parts) -> None:
        self._metric, self._permitted, self._plane = instance.metric, instance.permitted, plane
        amounts, prices, spreads, self._places, error, self._spots = parts
        is_exact = self._spots is not None and self._permitted.candidates is not None
        count = len(self._permitted.admitted)
        super().__init__(instance.clock, amounts, prices, spreads, count, is_exact, error)
        self._sites = instance.metric.spots(np.vstack([self._permitted.admitted_xy, instance.existing]))

    def costs_within(self, limits: Floats) -> Search:
        metric, spots, places = self._metric, self._spots, in_space(self._metric.geod, self._sites)

        def search(site: int) -> tuple[Floats, Floats]:
            costs, savings = (
                cdist(places[site, None], ends)[0] for ends in (self._places, places[: self.site_count])
            )
            if spots is not None and metric.geod is not None and len(near := np.flatnonzero(costs < limits)):
                costs[near] = distances(metric.geod, self._sites[site, None], spots[near])
                savings = np.where(savings < metric.geod.b, metric.longest_arc(savings), np.inf)
            return costs, savings

        return search

    def collect_at_most(self, p: int, most: float) -> bool:
        """Free sites may coincide, so no one place may collect more than its part. Squares are halved until
        each is cleared or a site fails."""
        if self._permitted.candidates is not None:
            return super().collect_at_most(p, most)
        if most < 0:
            return False
        geod, plane, reaches = self._metric.geod, self._plane, self.prices + self.spreads
        # No site beyond the first square collects anything.
        away = cdist(in_space(geod, plane.spots(np.zeros((1, 2)))), self._places)[0]
        half = min(ARC_PER_CHORD * float((away + reaches).max(initial=0)), np.pi * geod.a if geod else np.inf)
        least = _FINEST * half
        paying = np.flatnonzero(reaches > 0)
        waiting: list[tuple[Floats, float, Ints, Ints]] = [(np.zeros((1, 2)), half, 0 * paying, paying)]
        while waiting:
            self.clock.check()
            middles, half, rows, parts = waiting.pop()
            spots, radius = plane.spots(middles), half * 2**0.5
            ways = in_space(geod, spots)[rows] - self._places[parts]
            away = np.sqrt(np.einsum("ij,ij->i", ways, ways))
            near = np.flatnonzero(away - radius < reaches[parts])
            rows, parts, ways, away = rows[near], parts[near], ways[near], away[near]
            # Tangents understate distance. What they let a site collect is convex, so largest at a corner.
            sides = [in_space(geod, plane.spots(middles + half * way)) for way in _SIDES]
            axes = ((ahead - behind)[rows] / 2 for ahead, behind in (sides[:2], sides[2:]))
            east, north = (np.einsum("ij,ij->i", ways, axis) / np.maximum(away, 1e-300) for axis in axes)
            # On the ellipsoid, a square bends away from its corners' parallelogram by less than this.
            excesses, bend = self.prices[parts] - away, radius**2 / geod.b if geod else 0.0
            amounts, spreads = self.amounts[parts], self.spreads[parts]
            at_middle, *at_corners = (
                np.bincount(rows, amounts * paid(excesses + rise, spreads), len(middles))
                for rise in (0, *(x * east + y * north + bend for x, y in _QUARTERS))
            )
            found = np.flatnonzero(np.max(at_corners, axis=0) > most / p)
            may, does = self._hold_sites(spots[found], radius)
            if (at_middle[found[does]] > most / p).any() or (may.any() and not half > least):
                return False
            count = np.bincount(rows, None, len(middles))[found[may]].sum()
            for batch in np.array_split(found[may], 1 + count // _PAIRS):
                if len(batch):
                    numbers = np.full(len(middles), -1)
                    numbers[batch] = np.arange(len(batch))
                    own = np.flatnonzero(numbers[rows] >= 0)
                    quarters = (middles[batch, None] + half / 2 * _QUARTERS).reshape(-1, 2)
                    pairs = (4 * numbers[rows[own], None] + np.arange(4)).ravel(), parts[own].repeat(4)
                    waiting.append((quarters, half / 2, *pairs))
        return True

    def _hold_sites(self, spots: Floats, radius: float) -> tuple[Bools, Bools]:
        """The spots that may have a permitted place within the radius, and those that are one."""
        metric, edges = self._metric, self._permitted.edges
        does = self._permitted.admits_spots(spots) if len(spots) else np.zeros(0, dtype=bool)
        if does.all() or len(edges) == 0:
            return does, does
        tree, may = cKDTree(in_space(metric.geod, spots[~does])), does.copy()

        def is_near(_: Floats, middles: Floats, sizes: Floats) -> Bools:
            return np.asarray(tree.query(in_space(metric.geod, middles))[0] <= sizes + radius)

        outline = in_space(metric.geod, np.vstack(list(metric.points_along(edges, radius / 2, is_near))))
        may[~does] = len(outline) and cKDTree(outline).query(tree.data)[0] <= 1.5 * radius
        return may, does
