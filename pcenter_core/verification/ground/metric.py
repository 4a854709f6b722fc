"""Distances on the ellipsoid, or in planar coordinates."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from itertools import chain

import numpy as np
from scipy.spatial import cKDTree
from shapely.geometry import Point
from shapely.geometry.base import BaseGeometry
from shapely.ops import nearest_points

from ...arrays import Bools, Floats, Ints
from ...clock import Clock
from ...geodesy.distances import distances, in_space, spots_of
from ...geodesy.frame import Frame
from .pieces import batches, halved
from .wrap import Wrap

# Every claim is checked to this fraction of its value.
TOLERANCE = 1e-6
# No way between two spots is longer than this many times their chord.
ARC_PER_CHORD = 1.6
_BATCH = 20_000


class Metric:
    """A "spot" is a longitude and latitude, or the coordinates themselves where they are planar."""

    def __init__(self, frame: Frame, wrap: Wrap, xy: Floats, error: float, clock: Clock) -> None:
        """`xy` shows how large the coordinates are, and `error` is how far off the input may be."""
        self.frame, self.geod, self.wrap, self.clock = frame, frame.geod, wrap, clock
        # Coordinates cannot be written, or transformed, more finely than this.
        rounding = 1e-6 if self.geod else 8 * float(np.spacing(np.abs(xy).max()))
        self.slack = error + rounding
        # Within this distance of a spot, the distance from it is convex along every geodesic.
        self.convex_range = math.pi / 2 * self.geod.b if self.geod else math.inf

    def spots(self, xy: Floats) -> Floats:
        return spots_of(self.frame, xy)

    def cartesian(self, xy: Floats) -> Floats:
        return in_space(self.geod, self.spots(xy))

    def chords(self, starts: Floats, ends: Floats) -> Floats:
        return np.linalg.norm(in_space(self.geod, starts) - in_space(self.geod, ends), axis=1)

    def coinciding(self, known: Floats, xy: Floats, width: float) -> tuple[Ints, Ints]:
        """Pairs of a place and a known one within the width of it."""
        return pairs_within(cKDTree(self.cartesian(known)), self.cartesian(xy), width)

    def middles_and_sizes(self, edges: Floats) -> tuple[Floats, Floats]:
        """No point of an edge is farther from its middle than its size."""
        middles = self.spots((edges[:, :2] + edges[:, 2:4]) / 2)
        halves = (self.chords(middles, self.spots(end)) for end in (edges[:, :2], edges[:, 2:4]))
        return middles, ARC_PER_CHORD * np.maximum(*halves)

    def points_along(
        self, edges: Floats, spacing: float, matter: Callable[[Floats, Floats, Floats], Bools] | None = None
    ) -> Iterator[Floats]:
        """Batches of spots on the edges, with one within `spacing` of every point of them.

        Parts of edges are skipped unless they `matter`, which is given their rows, middles and sizes.
        """
        waiting = batches(edges, _BATCH)
        while waiting:
            self.clock.check()
            middles, sizes = self.middles_and_sizes(edges := waiting.pop())
            is_kept = matter is None or matter(edges, middles, sizes)
            yield middles[is_kept & (sizes <= spacing)]
            waiting += batches(halved(edges[is_kept & (sizes > spacing)]), _BATCH)

    def short_of(self, reach: Floats | float) -> Floats:
        """The distance at which a bound is checked."""
        return np.maximum(reach * (1 - TOLERANCE) - self.slack, 0)

    def longest_arc(self, chord: Floats) -> Floats:
        """No geodesic over such a chord is longer."""
        return chord * (1 + (chord / self.geod.b) ** 2 / 6) if self.geod else chord

    def nearest(self, sites: Floats, spots: Floats, count: int = 1) -> tuple[Ints, Floats]:
        """Each spot's nearest `count` sites, and its distances to them (infinite past the last)."""
        tree, places = cKDTree(in_space(self.geod, sites)), in_space(self.geod, spots)
        owners, found = np.zeros((len(spots), count), dtype=int), np.full((len(spots), count), np.inf)
        rows, tried = np.arange(len(spots) if len(sites) else 0), count
        while len(rows):
            tried = min(tried, len(sites))
            chords, ranked = tree.query(places[rows], k=list(range(1, tried + 2)))
            away = np.column_stack([distances(self.geod, sites[k], spots[rows]) for k in ranked.T[:-1]])
            owners[rows, :tried] = np.take_along_axis(ranked, away.argsort(axis=1)[:, :count], axis=1)
            found[rows, :tried] = np.sort(away, axis=1)[:, :count]
            # A site not yet measured is at least its chord away.
            rows, tried = rows[chords[:, -1] < found[rows, -1]], 2 * tried
        return owners, found

    def distance_to(self, xy: Floats, geometry: BaseGeometry) -> float:
        """How far one place is on the ground from the geometry's point that is nearest in the CRS."""
        west, _, east, _ = geometry.bounds
        copies = self.wrap.copies(xy[None], (west + east) / 2)
        found = np.array([nearest_points(geometry, Point(at))[0].coords[0] for (at,) in copies])
        return float(distances(self.geod, self.spots(xy[None]), self.spots(found)).min())

    def format(self, amount: float) -> str:
        return f"{amount:,.9g} m" if self.geod else f"{amount:.9g}"


def pairs_within(tree: cKDTree, places: Floats, widths: Floats | float) -> tuple[Ints, Ints]:
    """Each place, paired with each of the tree's points that is within its width."""
    # SciPy 1.5 fails on no places.
    found = tree.query_ball_point(places, widths) if len(places) else []
    rows = np.repeat(np.arange(len(places)), np.fromiter(map(len, found), int))
    return rows, np.fromiter(chain.from_iterable(found), int)
