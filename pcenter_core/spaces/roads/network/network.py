"""The served streets, laid end to end so that one number names any place on them.

A *street* is a run of segments with no junction and no change of speed or direction. A *mark* is a number of
metres along the line of all streets, on which gaps keep one street's end apart from the next one's start.
"""

from __future__ import annotations

import numpy as np

from ....arrays import Bools, Floats, Ints, expand
from ....geodesy.frame import Frame
from ....stopping import check_stop
from ....translation import tr
from .feet import FootFinder
from .scraps import count_groups, served
from .segments import Segments


class Network:
    """It holds nothing of pyproj, so any thread may use it.

    For each served segment: `shapes`, `lengths`, and the `marks` of its ends. For each street: the
    `street_marks` and `junctions` of its ends, and its `paces` forward and backward. For each segment as
    `drawn`: the `drawn_marks` of its ends, or NaN where it is not served.
    """

    def __init__(self, segments: Segments, frame: Frame) -> None:
        check_stop()
        is_served = served(segments)
        check_stop()
        kept = np.flatnonzero(is_served)
        self.grain, self.drawn = segments.grain, segments.drawn
        self.shapes, self.lengths = segments.shapes.take(kept), segments.lengths[kept]
        self.scraps = segments.shapes.take(np.flatnonzero(~is_served))
        self.notes = [] if is_served.all() else [_scraps_note(segments, ~is_served)]

        tails, heads, paces = segments.tails[kept], segments.heads[kept], segments.paces[kept]
        goes_on = (heads[:-1] == tails[1:]) & (np.bincount(np.r_[tails, heads])[tails[1:]] == 2)
        goes_on &= ((paces[:-1] == paces[1:]) & (self.shapes.ends[:-1] == self.shapes.starts[1:])).all(axis=1)
        is_first, is_last = np.r_[True, ~goes_on], np.r_[~goes_on, True]
        gaps = is_first * 2.0 ** np.ceil(np.log2(self.lengths.mean()))
        self.marks = np.cumsum(np.column_stack([gaps, self.lengths])).reshape(-1, 2)
        self.street_marks = np.column_stack([self.marks[is_first, 0], self.marks[is_last, 1]])
        ends = np.column_stack([tails[is_first], heads[is_last]])
        self.junctions = np.unique(ends.ravel(), return_inverse=True)[1].reshape(-1, 2)
        self.paces = paces[is_first]

        # The last row stands for the segments of no length.
        marks = np.full((len(is_served) + 1, 2), np.nan)
        marks[kept] = self.marks
        marks = marks[segments.merged_into]
        self.drawn_marks = np.where(segments.is_turned[:, None], marks[:, ::-1], marks)
        self._finder = FootFinder(self.shapes, self.lengths, self.grain, frame)

    def feet(self, xy: Floats, frame: Frame) -> tuple[Floats, Floats]:
        """The mark at which each point joins the streets, and the metres of its leg."""
        segments, shares, legs = self._finder.find(xy, frame)
        return between(self.marks[segments], shares), legs

    def streets_at(self, marks: Floats) -> Ints:
        return np.searchsorted(self.street_marks[:, 0], marks, side="right") - 1

    def xy_at(self, marks: Floats) -> Floats:
        segments = (np.searchsorted(self.marks[:, 0], marks + self.grain / 2, side="right") - 1).clip(0)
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


def between(marks: Floats, shares: Floats) -> Floats:
    """The marks at these shares of the way between each pair, exact at both ends."""
    return np.where(shares == 1, marks[:, 1], marks[:, 0] + shares * (marks[:, 1] - marks[:, 0]))


def _scraps_note(segments: Segments, is_scrap: Bools) -> str:
    return tr(
        "Scraps of road that the main network has no way to were left out: {0:,}, with {1:.2g}% of the "
        "roads' length."
    ).format(
        count_groups(segments, is_scrap), 100 * segments.lengths[is_scrap].sum() / segments.lengths.sum()
    )
