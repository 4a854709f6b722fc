"""Segments that run straight in the demand's CRS, measured on the ground. A row holds both ends."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from scipy.spatial import cKDTree

from ...arrays import Floats, Ints, expand, pair_keys
from ...geodesy.distances import distances, in_space
from ..ground.survey import ARC_PER_CHORD, Survey

# A segment is so nearly straight in space that each projection gains several digits.
_PROJECTIONS = 4


def at(ends: Floats, shares: Floats) -> Floats:
    return ends[:, :2] + shares[:, None] * (ends[:, 2:] - ends[:, :2])


def inner(survey: Survey, xy: Floats) -> Floats:
    return in_space(survey.geod, survey.spots(xy))


def lengths(survey: Survey, ends: Floats) -> Floats:
    return distances(survey.geod, survey.spots(ends[:, :2]), survey.spots(ends[:, 2:]))


def closest(survey: Survey, xy: Floats, ends: Floats) -> tuple[Floats, Floats]:
    """How far along each segment it comes nearest to its place, as a share, and how near."""
    places, shares = inner(survey, xy), np.full(len(xy), 0.5)
    for _ in range(_PROJECTIONS if survey.geod else 1):
        behind, here, ahead = (inner(survey, at(ends, shares + step)) for step in (-0.5, 0, 0.5))
        squares = np.maximum(((ahead - behind) ** 2).sum(axis=1), np.finfo(float).tiny)
        shares = np.clip(shares + ((places - here) * (ahead - behind)).sum(axis=1) / squares, 0, 1)
    return shares, distances(survey.geod, survey.spots(xy), survey.spots(at(ends, shares)))


class Segments:
    """Finds the segments near to something, by marks set along them."""

    def __init__(self, survey: Survey, ends: Floats) -> None:
        self._survey, self.ends = survey, ends
        self._step = float(lengths(survey, ends).mean())
        # No point of a segment is farther than this from one of its marks.
        self._blur = ARC_PER_CHORD * self._step / 2
        self._owners, marks = self._marks(ends)
        self._tree = cKDTree(marks)

    def near(self, xy: Floats, spare: float) -> tuple[Ints, Ints, Floats, Floats]:
        """Each place with the segments within `spare` of its nearest, the share along and the distance."""
        places = inner(self._survey, xy)
        radii = self._survey.longest_arc(self._tree.query(places)[0]) + self._blur + spare
        rows, index = self._pairs(np.arange(len(xy)), self._near(places, radii))
        shares, away = closest(self._survey, xy[rows], self.ends[index])
        least = np.full(len(xy), np.inf)
        np.minimum.at(least, rows, away)
        is_near = away <= least[rows] + spare
        return rows[is_near], index[is_near], shares[is_near], away[is_near]

    def beside(self, ends: Floats, spare: float) -> tuple[Ints, Ints]:
        """Pairs of a given segment and one of these, with all that come within `spare` of each other."""
        owners, marks = self._marks(ends)
        return self._pairs(owners, self._near(marks, 2 * self._blur + spare))

    def _near(self, places: Floats, radii: Floats | float) -> list[list[int]]:
        """SciPy 1.5 fails on no places."""
        return list(self._tree.query_ball_point(places, radii)) if len(places) else []

    def _marks(self, ends: Floats) -> tuple[Ints, Floats]:
        counts = (lengths(self._survey, ends) // self._step).astype(int) + 1
        owners, ranks = expand(counts)
        return owners, inner(self._survey, at(ends[owners], (ranks + 0.5) / counts[owners]))

    def _pairs(self, askers: Ints, found: Iterable[list[int]]) -> tuple[Ints, Ints]:
        """In order, and each once."""
        rows = np.repeat(askers, [len(marks) for marks in found])
        owners = self._owners[np.array([mark for marks in found for mark in marks], dtype=int)]
        return np.divmod(np.unique(pair_keys(rows, owners, len(self.ends))), len(self.ends))
