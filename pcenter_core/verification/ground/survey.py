"""Measuring on the ground, against the clock."""

from __future__ import annotations

import math
from itertools import chain

import numpy as np
from scipy.spatial import cKDTree
from shapely.geometry import Point
from shapely.geometry.base import BaseGeometry
from shapely.ops import nearest_points

from ...arrays import Floats, Ints
from ...clock import Clock
from ...geodesy.distances import distances, in_space, spots_of
from ...geodesy.frame import Frame
from .sheet import Sheet

# Every claim is checked to this share of its value.
TOLERANCE = 1e-6
# No way between two spots is longer than this many times their chord.
ARC_PER_CHORD = 1.6


class Survey:
    """A "spot" is a longitude and latitude, or the coordinates themselves where they are planar."""

    def __init__(self, frame: Frame, sheet: Sheet, xy: Floats, error: float, clock: Clock) -> None:
        """`xy` shows how large the coordinates are, and `error` is how far off the input may be."""
        self.frame, self.geod, self.sheet, self.clock = frame, frame.geod, sheet, clock
        # Coordinates cannot be written, or transformed, more finely than this.
        rounding = 1e-6 if self.geod else 8 * float(np.spacing(np.abs(xy).max()))
        self.slack = error + rounding
        # Within this distance of a spot, the distance from it is convex along every geodesic.
        self.convex_range = math.pi / 2 * self.geod.b if self.geod else math.inf

    def spots(self, xy: Floats) -> Floats:
        return spots_of(self.frame, xy)

    def chords(self, starts: Floats, ends: Floats) -> Floats:
        return np.linalg.norm(in_space(self.geod, starts) - in_space(self.geod, ends), axis=1)

    def are_at(self, xy: Floats, others: Floats) -> bool:
        """Whether each place is where the other one of its number is."""
        return bool((self.chords(self.spots(xy), self.spots(others)) <= self.slack).all())

    def are_same_places(self, xy: Floats, others: Floats) -> bool:
        """In any order."""
        own, other = self.spots(xy), self.spots(others)
        apart = (self.nearest(*pair)[1].max(initial=0) for pair in ((own, other), (other, own)))
        return len(own) == len(other) and max(apart) <= self.slack

    def middles_and_sizes(self, edges: Floats) -> tuple[Floats, Floats]:
        """No point of an edge is farther from its middle than its size."""
        middles = self.spots((edges[:, :2] + edges[:, 2:4]) / 2)
        halves = (self.chords(middles, self.spots(end)) for end in (edges[:, :2], edges[:, 2:4]))
        return middles, ARC_PER_CHORD * np.maximum(*halves)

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

    def snap(self, xy: Floats, geometry: BaseGeometry) -> tuple[Floats, float]:
        """The geometry's point nearest to one place, and how far away it is on the ground."""
        west, _, east, _ = geometry.bounds
        spellings = self.sheet.spellings(xy[None], (west + east) / 2)
        found = np.array([nearest_points(geometry, Point(at))[0].coords[0] for (at,) in spellings])
        away = distances(self.geod, self.spots(xy[None]), self.spots(found))
        return found[away.argmin()], float(away.min())

    def say(self, amount: float) -> str:
        return f"{amount:,.9g} m" if self.geod else f"{amount:.9g}"


def pairs_within(tree: cKDTree, places: Floats, widths: Floats) -> tuple[Ints, Ints]:
    """Each place, paired with each of the tree's points that is within its width."""
    found = tree.query_ball_point(places, widths) if len(places) else []
    rows = np.repeat(np.arange(len(places)), np.fromiter(map(len, found), int))
    return rows, np.fromiter(chain.from_iterable(found), int)
