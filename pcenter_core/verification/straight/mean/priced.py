"""The priced population in straight lines. No distance is below its chord, which is convex in both ends."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from ....arrays import Bools, Floats, Ints
from ....geodesy.distances import distances, in_space
from ...ground.azimuthal import AzimuthalPlane
from ...ground.metric import ARC_PER_CHORD, Metric
from ...instance import Instance
from ...priced import Priced, nearest_prices, paid, prices_of
from ..shares.population import GroundPopulation
from .quadrature import DEPTH, FIRST_LIMIT, Quadtree, quadrature, square_keys

_QUARTERS = np.array([[-1, -1], [-1, 1], [1, -1], [1, 1]])
# Pairs of a square and a part that are halved at once.
_PAIRS = 50_000
# Squares are halved down to this fraction of the first.
_FINEST = 1e-12


class PricedGround(Priced):
    """The parts are the points, or else the leaves of the certificate's quadtree."""

    def __init__(self, instance: Instance, people: GroundPopulation, evidence: dict[str, Any]) -> None:
        self._metric, self._permitted, self._plane = instance.metric, instance.permitted, people.plane
        metric, points, error = instance.metric, people.points[people.shares > 0], 0.0
        amounts, self._spots = people.shares[people.shares > 0] * points[:, 2], metric.spots(points[:, :2])
        if are_points := "quadtree" not in evidence:
            known = np.c_[evidence["x"], evidence["y"]].astype(float)
            prices, spreads = nearest_prices(points[:, :2], known, prices_of(evidence)), np.zeros(len(points))
            self._places = in_space(metric.geod, self._spots)
        else:
            amounts, prices, spreads, self._places, error = _leaves(
                metric, people, evidence, amounts, self._spots
            )
        self._sites = metric.spots(np.vstack([self._permitted.admitted_xy, instance.existing]))
        self._site_places = in_space(metric.geod, self._sites)
        is_exact = are_points and people.is_finite and self._permitted.candidates is not None
        super().__init__(
            metric.clock, amounts, prices, spreads, len(self._permitted.admitted), is_exact, error
        )

    def costs(self, site: int, limits: Floats) -> tuple[Floats, Floats]:
        metric, at = self._metric, self._site_places[site, None]
        costs, savings = cdist(at, self._places)[0], cdist(at, self._site_places[: self.site_count])[0]
        if self.is_exact and metric.geod is not None and len(near := np.flatnonzero(costs < limits)):
            costs[near] = distances(metric.geod, self._sites[site, None], self._spots[near])
            savings = np.where(savings < metric.geod.b, metric.longest_arc(savings), np.inf)
        return costs, savings

    def collect_at_most(self, p: int, most: float) -> bool:
        """Free sites may coincide, so no one place may collect more than its part. Squares are halved until
        each is cleared or a site fails."""
        if self._permitted.candidates is not None:
            return super().collect_at_most(p, most)
        geod, plane, reaches = self._metric.geod, self._plane, self.prices + self.spreads
        # No site beyond the first square collects anything.
        away = cdist(in_space(geod, plane.spots(np.zeros((1, 2)))), self._places)[0]
        half = min(ARC_PER_CHORD * float((away + reaches).max()), np.pi * geod.a if geod else np.inf)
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
            east, north = (
                np.einsum("ij,ij->i", ways, self._across(plane, middles, step)[rows])
                / np.maximum(away, 1e-300)
                for step in half * np.eye(2)
            )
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
            found = found[may]
            for batch in np.array_split(
                found, 1 + np.bincount(rows, None, len(middles))[found].sum() // _PAIRS
            ):
                if len(batch):
                    numbers = np.full(len(middles), -1)
                    numbers[batch] = np.arange(len(batch))
                    own = np.flatnonzero(numbers[rows] >= 0)
                    quarters = (middles[batch, None] + half / 2 * _QUARTERS).reshape(-1, 2)
                    pairs = (4 * numbers[rows[own], None] + np.arange(4)).ravel(), parts[own].repeat(4)
                    waiting.append((quarters, half / 2, *pairs))
        return True

    def _across(self, plane: AzimuthalPlane, middles: Floats, step: Floats) -> Floats:
        ahead, behind = (in_space(self._metric.geod, plane.spots(middles + way)) for way in (step, -step))
        return (ahead - behind) / 2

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


def _leaves(
    metric: Metric, people: GroundPopulation, evidence: dict[str, Any], amounts: Floats, spots: Floats
) -> tuple[Floats, Floats, Floats, Floats, float]:
    """The amounts, prices, spreads and centroids of the leaves, and their error. The points are given."""
    listed = evidence["quadtree"]
    levels, squares = (
        np.array(listed["levels"], np.int64),
        np.c_[listed["columns"], listed["rows"]].astype(np.int64),
    )
    corner, side = np.array(listed["corner"], dtype=float).reshape(2), float(listed["side"])
    if not (np.isfinite(corner).all() and 0 < side < np.inf and ((levels >= 0) & (levels <= DEPTH)).all()):
        raise ValueError(side)
    plane, places, radii, error = (
        AzimuthalPlane.named(metric.geod, listed["plane"]),
        in_space(metric.geod, spots),
        0 * amounts,
        0.0,
    )
    deepest = ((plane.of(spots) - corner) / side * 2**DEPTH).clip(0, 2**DEPTH - 1).astype(np.int64)
    if not people.is_finite:
        split = [square_keys(k, squares[levels > k] >> (levels[levels > k, None] - k)) for k in range(DEPTH)]
        tree = Quadtree(plane, corner, side, np.unique(np.concatenate(split)))
        pieces = quadrature(metric, people, tree, FIRST_LIMIT)
        amounts, places, error = (
            np.r_[amounts, pieces.amounts],
            np.vstack([places, pieces.centroids]),
            pieces.error,
        )
        radii, deepest = np.r_[radii, pieces.radii], np.vstack([deepest, pieces.squares])
    keys, leaves = square_keys(levels, squares), np.full(len(amounts), -1)
    order = keys.argsort()
    for level in np.unique(levels):
        own = square_keys(int(level), deepest >> (DEPTH - level))
        found = order[np.searchsorted(keys[order], own).clip(0, len(keys) - 1)]
        leaves = np.where(keys[found] == own, found, leaves)
    # What lies in no leaf has no price, and is left out.
    held = np.flatnonzero((leaves >= 0) & (amounts > 0))
    numbers, leaf = np.unique(leaves[held], return_inverse=True)
    totals, spreads = np.bincount(leaf, amounts[held]), np.zeros(len(numbers))
    centroids = np.column_stack([np.bincount(leaf, amounts[held] / totals[leaf] * x) for x in places[held].T])
    np.maximum.at(spreads, leaf, np.linalg.norm(places[held] - centroids[leaf], axis=1) + radii[held])
    return totals, prices_of(evidence)[numbers], spreads, centroids, error
