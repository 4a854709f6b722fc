"""The served streets, laid end to end so that one number names any place on them.

A *street* is a run of segments with no junction and no change of speed, direction or kind. A *mark* is a
number of metres along the line of all streets, on which gaps keep one street's end apart from the next one's
start.
"""

from __future__ import annotations

import numpy as np

from ....arrays import Bools, Floats, Ints, expand
from ....geodesy.frame import Frame
from ....notes import Note
from ....stopping import check_stop
from ....translation import tr
from .components import count_groups, near_misses, served
from .segments import LineSegments, Segments
from .snapping import Snapper

# A demand point lies on a through road if it was placed on its line, to the rounding of six decimals of a
# degree. A few metres off, it is as likely a house above a tunnel, unless no other street is near.
_ON_THE_LINE_METRES = 0.1
_BESIDE_THE_LINE_METRES = 5.0
_NO_STREET_NEAR_METRES = 50.0
# A point belongs to a road that was left out if the served streets are so many times as far, and not near.
_MUCH_FARTHER = 4


class Network:
    """It holds nothing of pyproj, so any thread may use it.

    For each served segment: `shapes`, `lengths`, and the `marks` of its ends. For each street: the
    `street_marks` and `junctions` of its ends, its `paces` forward and backward, and whether it `is_through`.
    For each segment as `drawn`: the `drawn_marks` of its ends, or NaN where it is not served.
    """

    def __init__(self, segments: Segments, frame: Frame) -> None:
        check_stop()
        is_served = served(segments)
        check_stop()
        kept = np.flatnonzero(is_served)
        self.resolution, self.drawn = segments.resolution, segments.drawn
        self.shapes, self.lengths = segments.shapes.take(kept), segments.lengths[kept]
        self.disconnected = segments.shapes.take(np.flatnonzero(~is_served))
        self.notes = [] if is_served.all() else [_disconnected_note(segments, ~is_served)]
        # Without a CRS, nothing says how long a metre is.
        if frame.geod is not None and len(loose_ends := near_misses(segments, frame)):
            self.notes.append(_near_misses_note(loose_ends))

        tails, heads, paces = segments.tails[kept], segments.heads[kept], segments.paces[kept]
        goes_on = (heads[:-1] == tails[1:]) & (np.bincount(np.r_[tails, heads])[tails[1:]] == 2)
        goes_on &= ((paces[:-1] == paces[1:]) & (self.shapes.ends[:-1] == self.shapes.starts[1:])).all(axis=1)
        is_through = segments.is_through[kept]
        goes_on &= is_through[:-1] == is_through[1:]
        is_first, is_last = np.r_[True, ~goes_on], np.r_[~goes_on, True]
        gaps = is_first * 2.0 ** np.ceil(np.log2(self.lengths.mean()))
        self.marks = np.cumsum(np.column_stack([gaps, self.lengths])).reshape(-1, 2)
        self.street_marks = np.column_stack([self.marks[is_first, 0], self.marks[is_last, 1]])
        ends = np.column_stack([tails[is_first], heads[is_last]])
        self.junctions = np.unique(ends.ravel(), return_inverse=True)[1].reshape(-1, 2)
        self.paces, self.is_through = paces[is_first], is_through[is_first]

        # The last row stands for the segments of no length.
        marks = np.full((len(is_served) + 1, 2), np.nan)
        marks[kept] = self.marks
        marks = marks[segments.merged_into]
        self.drawn_marks = np.where(segments.is_turned[:, None], marks[:, ::-1], marks)

        def snapper(shapes: LineSegments, lengths: Floats, is_among: Bools) -> Snapper:
            return Snapper(shapes, lengths, np.flatnonzero(is_among), self.resolution, frame)

        self._snapper = snapper(self.shapes, self.lengths, ~is_through)
        self._through = snapper(self.shapes, self.lengths, is_through) if is_through.any() else None
        self._left_out = None if is_served.all() else snapper(segments.shapes, segments.lengths, ~is_served)

    def snap(self, xy: Floats, frame: Frame) -> tuple[Floats, Floats]:
        """The mark to which each point snaps, through roads aside, and the metres of its connector."""
        segments, fractions, connectors = self._snapper.find(xy, frame)
        return between(self.marks[segments], fractions), connectors

    def snap_demand(self, xy: Floats, frame: Frame) -> tuple[Floats, Floats]:
        """The same for demand points, which snap to a through road if they plainly lie on it."""
        marks, metres = self.snap(xy, frame)
        if self._through is not None and len(xy):
            near = self._through.maybe_within(xy, _BESIDE_THE_LINE_METRES, frame)
            segments, fractions, away = self._through.find(xy[near], frame)
            # The resolution keeps rounding from deciding a tie.
            to_road, to_street = away - self.resolution, metres[near] - self.resolution
            is_on = (to_road <= _ON_THE_LINE_METRES) & (to_street > away)
            is_on |= (to_road <= _BESIDE_THE_LINE_METRES) & (to_street > _NO_STREET_NEAR_METRES)
            marks[near[is_on]] = between(self.marks[segments], fractions)[is_on]
            metres[near[is_on]] = away[is_on]
        return marks, metres

    def on_left_out_roads(self, xy: Floats, metres: Floats, frame: Frame) -> Ints:
        """Of points that snapped over so many metres, those that are much nearer a road that was left out."""
        far = np.flatnonzero(metres > _NO_STREET_NEAR_METRES)
        if self._left_out is None or len(far) == 0:
            return far[:0]
        far = far[self._left_out.maybe_within(xy[far], metres[far] / _MUCH_FARTHER, frame)]
        return far[self._left_out.find(xy[far], frame)[2] < metres[far] / _MUCH_FARTHER]

    def streets_at(self, marks: Floats) -> Ints:
        return np.searchsorted(self.street_marks[:, 0], marks, side="right") - 1

    def xy_at(self, marks: Floats) -> Floats:
        segments = (np.searchsorted(self.marks[:, 0], marks + self.resolution / 2, side="right") - 1).clip(0)
        first, last = self.marks[segments].T
        return self.shapes.at(segments, ((marks - first) / (last - first)).clip(0, 1))

    def paths(self, starts: Floats, ends: Floats) -> list[Floats]:
        """The coordinates from each start to its end, which is a mark on the same street."""
        low, high = np.minimum(starts, ends), np.maximum(starts, ends)
        firsts = np.searchsorted(self.marks[:, 0], low, side="right")
        sizes = (np.searchsorted(self.marks[:, 0], high) - firsts).clip(0) + 2
        path, rank = expand(sizes)
        rank = np.where((starts > ends)[path], sizes[path] - 1 - rank, rank)
        xy = self.shapes.starts[(firsts[path] + rank - 1).clip(max=len(self.marks) - 1)]
        lasts = np.cumsum(sizes)
        xy[lasts - sizes], xy[lasts - 1] = self.xy_at(starts), self.xy_at(ends)
        return [xy[last - size : last] for last, size in zip(lasts.tolist(), sizes.tolist())]


def between(marks: Floats, fractions: Floats) -> Floats:
    """The marks at these fractions of the way between each pair, exact at both ends."""
    return np.where(fractions == 1, marks[:, 1], marks[:, 0] + fractions * (marks[:, 1] - marks[:, 0]))


def _near_misses_note(xy: Floats) -> Note:
    text = tr(
        "Roads that end within about 1 m of another road without joining it: {0:,}. The first is at "
        "({1:.9g}, {2:.9g}). If they should meet, join vertices within a tolerance of 1 m. Where the other "
        "road has no vertex there, add one."
    )
    return Note(text.format(len(xy), *xy[0]), "roads_that_nearly_meet")


def _disconnected_note(segments: Segments, is_disconnected: Bools) -> Note:
    text = tr(
        "Disconnected roads, which the main network has no way to, were left out: {0:,}, with {1:.2g}% of "
        "the roads' length."
    ).format(
        count_groups(segments, is_disconnected),
        100 * segments.lengths[is_disconnected].sum() / segments.lengths.sum(),
    )
    return Note(text, "disconnected_roads")
