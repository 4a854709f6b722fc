"""Segments that run straight in the demand's CRS, measured on the ground. A row holds both ends."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ...arrays import Floats, Ints, expand, pair_keys
from ...geodesy.distances import distances
from ..ground.metric import ARC_PER_CHORD, Metric, pairs_within
from ..ground.pieces import along

# A segment is so nearly straight in space that each projection gains several digits.
_PROJECTIONS = 4


def lengths(metric: Metric, ends: Floats) -> Floats:
    return distances(metric.geod, metric.spots(ends[:, :2]), metric.spots(ends[:, 2:]))


def closest(metric: Metric, xy: Floats, ends: Floats) -> tuple[Floats, Floats]:
    """How far along each segment it comes nearest to its place, as a fraction, and how near."""
    places, fractions = metric.cartesian(xy), np.full(len(xy), 0.5)
    for _ in range(_PROJECTIONS if metric.geod else 1):
        behind, here, ahead = (metric.cartesian(along(ends, fractions + step)) for step in (-0.5, 0, 0.5))
        squares = np.maximum(((ahead - behind) ** 2).sum(axis=1), np.finfo(float).tiny)
        fractions = np.clip(fractions + ((places - here) * (ahead - behind)).sum(axis=1) / squares, 0, 1)
    return fractions, distances(metric.geod, metric.spots(xy), metric.spots(along(ends, fractions)))


class Segments:
    """Finds the segments near to something, by sample points along them."""

    def __init__(self, metric: Metric, ends: Floats) -> None:
        self._metric, self.ends = metric, ends
        self._step = float(lengths(metric, ends).mean())
        # No point of a segment is farther than this from one of its samples.
        self._spacing = ARC_PER_CHORD * self._step / 2
        self._owners, samples = self._samples(ends)
        self._tree = cKDTree(samples)

    def near(self, xy: Floats, margin: float) -> tuple[Ints, Ints, Floats, Floats]:
        """Each place with the segments within `margin` of its nearest, and the fractions and distances."""
        places = self._metric.cartesian(xy)
        radii = self._metric.longest_arc(self._tree.query(places)[0]) + self._spacing + margin
        rows, index = self._pairs(np.arange(len(xy)), places, radii)
        fractions, away = closest(self._metric, xy[rows], self.ends[index])
        least = np.full(len(xy), np.inf)
        np.minimum.at(least, rows, away)
        is_near = away <= least[rows] + margin
        return rows[is_near], index[is_near], fractions[is_near], away[is_near]

    def beside(self, ends: Floats, margin: float) -> tuple[Ints, Ints]:
        """Pairs of a given segment and one of these, with all that come within `margin` of each other."""
        owners, samples = self._samples(ends)
        return self._pairs(owners, samples, 2 * self._spacing + margin)

    def _samples(self, ends: Floats) -> tuple[Ints, Floats]:
        counts = (lengths(self._metric, ends) // self._step).astype(int) + 1
        owners, ranks = expand(counts)
        return owners, self._metric.cartesian(along(ends[owners], (ranks + 0.5) / counts[owners]))

    def _pairs(self, numbers: Ints, places: Floats, radii: Floats | float) -> tuple[Ints, Ints]:
        """Each place's number, with each segment that has a sample within its radius. In order, and once."""
        rows, samples = pairs_within(self._tree, places, radii)
        keys = pair_keys(numbers[rows], self._owners[samples], len(self.ends))
        return np.divmod(np.unique(keys), len(self.ends))
