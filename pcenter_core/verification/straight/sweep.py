"""The most that any place collects of the prices on some circles, by a sweep around each circle's rim."""

from __future__ import annotations

import math

import numpy as np
from scipy.spatial import cKDTree

from ...arrays import Floats, lengths
from ...geodesy.distances import in_space
from ...geodesy.frame import geodesics
from ..ground.metric import Metric, pairs_within
from ..ground.pieces import batches

_BATCH = 200


def most_collected(metric: Metric, spots: Floats, reaches: Floats, prices: Floats) -> float:
    """The places that collect most form a region, whose edge runs along a rim.

    On the ellipsoid it errs high: no angle of a triangle is wider there than on the sphere of the polar
    radius, which is everywhere as curved. That holds within the convex range.
    """
    if reaches.max() >= metric.convex_range:
        return math.inf
    geod, most = metric.geod, 0.0
    tree = cKDTree(in_space(geod, spots))
    for rims in batches(np.arange(len(spots)), _BATCH):
        metric.clock.check()
        rows, others = pairs_within(tree, tree.data[rims], reaches[rims] + reaches.max())
        if geod is None:
            steps = spots[others] - spots[rims[rows]]
            angles, apart = np.arctan2(*steps.T), lengths(steps)
        else:
            azimuths, apart = geodesics(geod, spots[rims[rows]], spots[others])
            angles = np.radians(azimuths)
        near, far = reaches[rims[rows]], reaches[others]
        holds_rim = apart + near <= far
        always = np.bincount(rows[holds_rim], prices[others[holds_rim]], len(rims))
        crosses = ~holds_rim & (np.abs(apart - near) <= far)
        turns = opposite_angle(near[crosses], apart[crosses], far[crosses], geod.b if geod else None)
        rows, amounts = rows[crosses], prices[others[crosses]]
        starts = (angles[crosses] - turns) % math.tau
        stops = starts + 2 * turns
        wraps = stops >= math.tau
        always = always + np.bincount(rows[wraps], amounts[wraps], len(rims))
        # The sort is stable, so at one angle the arcs that begin come first. Each rim's changes add up to 0.
        order = np.lexsort((np.r_[starts, stops - math.tau * wraps], np.r_[rows, rows]))
        collected = always[np.r_[rows, rows][order]] + np.cumsum(np.r_[amounts, -amounts][order])
        most = max(most, float(always.max()), float(collected.max(initial=0)))
    return most


def opposite_angle(first: Floats, second: Floats, opposite: Floats, radius: float | None) -> Floats:
    """The angle between two sides of a triangle, on a sphere of that radius or in the plane."""
    doubled = [opposite + second - first, opposite - second + first, first + second + opposite]
    halves = np.array([*doubled, first + second - opposite]) / 2
    sines = np.maximum(halves if radius is None else np.sin(halves / radius), 0)
    return 2 * np.arctan2(np.sqrt(sines[0] * sines[1]), np.sqrt(sines[2] * sines[3]))
