"""Trips in straight lines from centers that may stand anywhere. Costs are measured in the plane."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy.spatial import cKDTree

from ...arrays import Floats, Ints, first_of_each, lengths
from ...covering.median.table import Table
from ...stopping import check_stop
from ..surface.trips import SurfaceTrips
from ..trips import Survey
from .study import PlaneStudy

_CORNERS = np.array([[-1.0, -1.0], [-1.0, 1.0], [1.0, -1.0], [1.0, 1.0]])
# Squares are halved in batches with about so many pairs of a square and a part.
_PAIRS_PER_BATCH = 100_000
# Where many places collect alike, the number of squares grows with the inverse of the tolerance.
_LEAST_TOLERANCE = 1e-6
# Weiszfeld's iteration converges slowly, and the sites are refined again in every round.
_REFINING_STEPS = 30


class PlaneTrips(SurfaceTrips):
    study: PlaneStudy

    def __init__(self, study: PlaneStudy, part_count: int) -> None:
        super().__init__(study, part_count)
        sites = study.space.nearest_permitted(self._places / study.scale)
        self.sites = sites[first_of_each(sites)]
        # The edge of the permitted area may lie so far from its place in the plane.
        self._edge_error = study.allowance * study.scale / study.space.demand.heaviest

    def survey(self, prices: Floats, p: int, known: Floats, tolerance: float) -> Survey:
        """Branch and bound over squares. Sites may coincide, so p of them collect p times the most of one."""
        study, allowed = self.study, self.study.space.allowed
        everywhere = self._places if allowed is None else allowed.paths.xy * study.scale
        low, high = everywhere.min(axis=0), everywhere.max(axis=0)
        paying = np.flatnonzero(self.parts.reaches(prices) > 0)
        waiting = [
            (
                (low + high)[None] / 2,
                float((high - low).max()) / 2,
                Table(np.array([0, len(paying)]), paying, prices[paying]),
            )
        ]
        most = best = float(known.max(initial=0))
        sites, values, tolerance = [], [], max(tolerance, _LEAST_TOLERANCE * p * best)
        while waiting:
            check_stop()
            middles, half, table = waiting.pop()
            collected, bounds, table = self._on_squares(middles, half, table, prices)
            permitted = study.space.pulled_in(middles / study.scale)
            away = lengths(permitted * study.scale - middles) * (allowed is not None)
            collected -= np.maximum(away - self._edge_error, 0) * table.sums(self.parts.amounts[table.parts])
            bounds[away > half * 2**0.5 + self._edge_error] = 0
            best = max(best, float(collected.max()))
            is_open = bounds > best + tolerance / p
            most = max(most, float(bounds[~is_open].max(initial=0)))
            sites.append(permitted)
            values.append(collected)
            rows: Ints = np.flatnonzero(is_open)
            for batch in np.array_split(rows, 1 + 4 * int(table.sizes[rows].sum()) // _PAIRS_PER_BATCH):
                if len(batch):
                    quarters = (middles[batch, None] + half / 2 * _CORNERS).reshape(-1, 2)
                    waiting.append((quarters, half / 2, table.take(np.repeat(batch, 4))))
        return Survey(p * most, np.vstack(sites), np.concatenate(values))

    def true_bound(self, bound: float, prices: Floats, p: int) -> float:
        bound -= float(self.parts.amounts.sum()) * self._edge_error
        return super().true_bound(bound / self._stretch(prices), prices, p)

    def evidence(self, prices: Floats) -> dict[str, Any]:
        return super().evidence(prices / self._stretch(prices))

    def refined(self, centers: Floats) -> Floats:
        """Each center moves toward the median of its parts, by Weiszfeld's iteration."""
        space, amounts, places = self.study.space, self.parts.amounts, self._places / self.study.scale
        spreads = 0 if self.parts.spreads is None else self.parts.spreads / self.study.scale / 2
        for _ in range(_REFINING_STEPS if len(centers) else 0):
            check_stop()
            sites = np.vstack([centers, space.existing])
            away, owners = cKDTree(sites).query(places)
            away = np.hypot(away, spreads)
            # A part on its center would hold it there. It only resists the move (Vardi and Zhang, 2000).
            pulls = amounts / np.where(away > 0, away, np.inf)
            held = np.bincount(owners, amounts * (away == 0), len(sites))
            forces = np.column_stack(
                [np.bincount(owners, pulls * way, len(sites)) for way in (places - sites[owners]).T]
            )
            steps = np.maximum(1 - held / np.maximum(np.hypot(*forces.T), 1e-300), 0)
            steps /= np.maximum(np.bincount(owners, pulls, len(sites)), 1e-300)
            centers = space.nearest_permitted((sites + steps[:, None] * forces)[: len(centers)])
        return centers

    def _on_squares(
        self, middles: Floats, half: float, table: Table, prices: Floats
    ) -> tuple[Floats, Floats, Table]:
        """What each middle collects, the most that any place in its square does, and the parts that may pay.

        Distance is convex, so its tangent plane understates it. What a site collects by those tangents is
        convex in its place, and so largest at a corner.
        """
        ways = middles[table.rows] - self._places[table.parts]
        away = lengths(ways)
        is_near = away - half * 2**0.5 < self.parts.reaches(prices)[table.parts]
        table, ways, away = table.where(is_near), ways[is_near], away[is_near]
        parts, amounts = table.parts, self.parts.amounts[table.parts]
        excesses, slopes = prices[parts] - away, ways * (half / np.maximum(away, 1e-300))[:, None]
        rises = slopes[:, 0] + slopes[:, 1], slopes[:, 0] - slopes[:, 1]
        corners = [excesses + sign * rise for rise in rises for sign in (-1, 1)]
        at_middle, *at_corners = (
            table.sums(amounts * self.parts.margins(parts, each)) for each in (excesses, *corners)
        )
        return at_middle, np.max(at_corners, axis=0), table

    def _stretch(self, prices: Floats) -> float:
        """The most that the plane lengthens a trip that is shorter than its price."""
        longest = float(self.parts.reaches(prices).max()) / self.study.scale
        return 1 + self.study.projection_gap(longest * self.study.space.demand.lightest)

    def _places_of(self, spots: Floats) -> Floats:
        projection = self.study.projection
        return projection.project(spots) if self._geod is None else projection.from_lonlat(spots)

    def _site_places(self, sites: Floats) -> Floats:
        return sites * self.study.scale
