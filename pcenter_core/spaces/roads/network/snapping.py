"""Snapping: the place on the streets that is nearest to a point, on the ground."""

from __future__ import annotations

from itertools import chain

import numpy as np
from scipy.spatial import cKDTree

from ....arrays import Floats, Ints, largest_per_key
from ....geodesy.distances import distances, in_space, spots_of
from ....geodesy.frame import Frame
from ....stopping import check_stop
from .overlay import pieces
from .segments import LineSegments

# Points are joined so many at a time, which bounds the memory.
_BLOCK = 20_000
# Each Newton step gains three digits or more, on a segment that bends as a map bends it.
_STEPS = 3
# A segment's direction is taken over so many metres each way.
_TANGENT_METRES = 1.0
# A piece's middle is at most this fraction of a step from its ends, though the map's scale varies along it.
_HALF_A_STEP = 0.6


class Snapper:
    """Compares chords through the Earth, which rank short distances as geodesics do."""

    def __init__(
        self, shapes: LineSegments, lengths: Floats, among: Ints, resolution: float, frame: Frame
    ) -> None:
        """It snaps to the segments whose indices are `among`, of which there is at least one."""
        self._shapes, self._lengths, self._resolution = shapes, lengths, resolution
        self._step = 2 * float(lengths[among].mean())
        index, starts, ends = pieces(lengths[among], self._step)
        self._segments, self._fractions = among[index], (starts + ends) / 2
        self._tree = cKDTree(self._places(self._segments, self._fractions, frame), balanced_tree=False)

    def find(self, xy: Floats, frame: Frame) -> tuple[Ints, Floats, Floats]:
        """For each point: the segment, the fraction of the way along it, and the metres to there."""
        if len(xy) == 0:
            return np.empty(0, dtype=int), np.empty(0), np.empty(0)
        spots = spots_of(frame, xy)
        places = in_space(frame.geod, spots)
        found = [self._nearest(places[first : first + _BLOCK], frame) for first in range(0, len(xy), _BLOCK)]
        segments, fractions = (np.concatenate(column) for column in zip(*found))
        connectors = distances(frame.geod, spots, spots_of(frame, self._shapes.at(segments, fractions)))
        at_vertex = np.minimum(fractions, 1 - fractions) * self._lengths[segments] <= self._resolution
        fractions = np.where(at_vertex, fractions.round(), fractions)
        return segments, fractions, np.where(connectors > self._resolution, connectors, 0.0)

    def maybe_within(self, xy: Floats, metres: Floats | float, frame: Frame) -> Ints:
        """The indices of all points within so many metres of a segment, and some more. It is quick."""
        limits = metres + _HALF_A_STEP * self._step
        places = in_space(frame.geod, spots_of(frame, xy))
        return np.flatnonzero(self._tree.query(places, distance_upper_bound=np.max(limits))[0] <= limits)

    def _nearest(self, places: Floats, frame: Frame) -> tuple[Ints, Floats]:
        check_stop()
        near = self._tree.query_ball_point(places, self._tree.query(places)[0] + _HALF_A_STEP * self._step)
        asked = np.repeat(np.arange(len(places)), [len(found) for found in near])
        piece = np.fromiter(chain.from_iterable(near), int, len(asked))
        segments, fractions = self._segments[piece], self._fractions[piece]
        for _ in range(1 if frame.geod is None else _STEPS):
            fractions, away = self._toward(places[asked], segments, fractions, frame)
            least = np.minimum.reduceat(away, np.searchsorted(asked, np.arange(len(places))))[asked]
            # A first step errs by far less than a hundredth of a piece.
            kept = away <= least + self._step / 100
            asked = asked[kept]
            segments = segments[kept]
            fractions = fractions[kept]
            behind = (away - least)[kept]
        tied = np.flatnonzero(behind <= self._resolution)
        first = tied[largest_per_key(asked[tied], -segments[tied].astype(float))]
        return segments[first], fractions[first]

    def _toward(
        self, places: Floats, segments: Ints, fractions: Floats, frame: Frame
    ) -> tuple[Floats, Floats]:
        """One step of Newton's method: fractions that are nearer to the places, and how near."""
        span = 1.0 if frame.geod is None else _TANGENT_METRES / self._lengths[segments]
        before, after = (fractions - span).clip(0, 1), (fractions + span).clip(0, 1)
        ahead = self._places(segments, after, frame) - self._places(segments, before, frame)
        apart = places - self._places(segments, fractions, frame)
        moves = (apart * ahead).sum(axis=1) / (ahead * ahead).sum(axis=1) * (after - before)
        fractions = (fractions + moves).clip(0, 1)
        return fractions, np.linalg.norm(places - self._places(segments, fractions, frame), axis=1)

    def _places(self, segments: Ints, fractions: Floats, frame: Frame) -> Floats:
        return in_space(frame.geod, spots_of(frame, self._shapes.at(segments, fractions)))
