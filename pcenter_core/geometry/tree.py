"""Nested bounding discs over the vertices of paths, so that a query skips most of a detailed outline."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints, largest_per_key, lengths
from .distances import circle_entries, segment_fractions
from .paths import Paths

_BRANCHING = 8
_ROUNDING = 1e-14


@dataclass(frozen=True, eq=False)
class Level:
    """Runs of consecutive segments, each within `radii` of one of its own vertices, at `xy`."""

    xy: Floats
    weights: Floats
    radii: Floats
    heaviest: Floats
    size_below: int

    def above(self) -> Level:
        firsts = np.arange(0, len(self.xy), _BRANCHING)
        middles = (firsts + np.minimum(firsts + _BRANCHING, len(self.xy))) // 2
        spans = (
            lengths(self.xy - np.repeat(self.xy[middles], _BRANCHING, axis=0)[: len(self.xy)]) + self.radii
        )
        radii, heaviest = (
            np.maximum.reduceat(values, firsts) for values in (spans + _ROUNDING, self.heaviest)
        )
        return Level(self.xy[middles], self.weights[middles], radii, heaviest, len(self.xy))

    def children(self, runs: Ints) -> tuple[Ints, Ints]:
        """The runs one level down, and for each the position of its parent in `runs`."""
        below = (runs[:, None] * _BRANCHING + np.arange(_BRANCHING)).ravel()
        real = np.flatnonzero(below < self.size_below)
        return below[real], real // _BRANCHING


class PathTree:
    """`levels` lead from a single run down to runs of a few segments."""

    def __init__(self, paths: Paths) -> None:
        self.paths = paths
        self._ends = paths.xy[paths.after(np.arange(len(paths.xy)))]
        spans = lengths(self._ends - paths.xy) + _ROUNDING
        below = Level(paths.xy, paths.weights, spans, paths.weights, 0)
        self.levels: list[Level] = []
        while not self.levels or len(below.xy) > 1:
            below = below.above()
            self.levels.insert(0, below)

    def nearest(self, points: Floats) -> tuple[Ints, Floats]:
        """For each point, the nearest segment and how far along it the nearest place lies."""
        asked, runs = self._from_the_top(points)
        for level in self.levels:
            away = lengths(points[asked] - level.xy[runs])
            least = np.minimum.reduceat(away, np.searchsorted(asked, np.arange(len(points))))
            near = away - level.radii[runs] <= least[asked]
            runs, parents = level.children(runs[near])
            asked = asked[near][parents]
        fractions, away = self._approach(points[asked], runs)
        best = largest_per_key(asked, -away)
        return runs[best], fractions[best]

    def heaviest_within(self, points: Floats, distance: float, known: Floats) -> Floats:
        """The largest weight within the distance of each point, or `known` where that is larger."""
        asked, runs = self._from_the_top(points)
        known = known.copy()
        for level in self.levels:
            away = lengths(points[asked] - level.xy[runs])
            np.maximum.at(known, asked[away <= distance], level.weights[runs[away <= distance]])
            near = (away - level.radii[runs] <= distance) & (level.heaviest[runs] > known[asked])
            runs, parents = level.children(runs[near])
            asked = asked[near][parents]
        near = self._approach(points[asked], runs)[1] <= distance
        np.maximum.at(known, asked[near], self.paths.weights[runs[near]])
        return known

    def entries(self, middles: Floats, radii: Floats) -> Floats:
        """Every point at which a path enters one of these circles."""
        asked, runs = self.near_rims(middles, radii)
        return circle_entries(self.paths.xy[runs], self._ends[runs], middles[asked], radii[asked])

    def near_rims(self, middles: Floats, radii: Floats) -> tuple[Ints, Ints]:
        """Pairs of a circle and a segment that may cross it."""
        asked, runs = self._from_the_top(middles)
        for level in self.levels:
            near = np.abs(lengths(middles[asked] - level.xy[runs]) - radii[asked]) <= level.radii[runs]
            runs, parents = level.children(runs[near])
            asked = asked[near][parents]
        return asked[self.paths.joined[runs]], runs[self.paths.joined[runs]]

    def _approach(self, points: Floats, segments: Ints) -> tuple[Floats, Floats]:
        fractions = segment_fractions(self.paths.xy[segments], self._ends[segments], points)
        return fractions, lengths(points - self.paths.between(segments, fractions))

    @staticmethod
    def _from_the_top(points: Floats) -> tuple[Ints, Ints]:
        return np.arange(len(points)), np.zeros(len(points), dtype=int)
