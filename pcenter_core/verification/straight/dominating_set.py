"""A finite dominating set: places for a center among which one is as good as any permitted place.

The places that reach a given set of points form a region. It has a corner, where two circles or a
circle and the permitted area's boundary cross, or else it holds one of the points or a whole ring.
On the globe it may also be a band, which holds a large circle's whole rim.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from pyproj import Geod
from scipy.spatial import cKDTree

from ...arrays import Bools, Floats
from ...geodesy.distances import distances, in_space, travel
from ...geodesy.frame import geodesics
from ..ground.metric import Metric
from ..ground.permitted import Permitted
from ..ground.pieces import batches
from .sweep import opposite_angle

_BATCH = 20_000
_CORRECTIONS = 12
# From this fraction of the way round the globe, two circles and the way between their centers are too unlike
# those on a sphere: they may cross four times.
_WIDE = 0.9


def dominating_set(
    metric: Metric, permitted: Permitted, spots: Floats, reaches: Floats, error: Floats
) -> Iterator[Floats]:
    """Batches of spots. Each misses the corner that it stands for by less than the circle's `error`."""
    if permitted.candidates is not None:
        yield metric.spots(permitted.admitted_xy)
        return
    yield metric.spots(permitted.ring_starts)
    yield spots[permitted.admits_spots(spots)]
    if metric.geod and (is_large := reaches >= _WIDE * metric.convex_range).any():
        rims = travel(metric.geod, spots[is_large], np.zeros(is_large.sum()), reaches[is_large])
        yield rims[permitted.admits_spots(rims)]
    tree = cKDTree(in_space(metric.geod, spots))
    for own, place in enumerate(tree.data):
        metric.clock.check()
        pairs = np.array(
            [(own, other) for other in tree.query_ball_point(place, reaches[own] + reaches.max())]
        )
        for found in _circle_crossings(metric, spots[pairs], reaches[pairs], error[pairs]):
            yield found[permitted.admits_spots(found)]
    yield from _edge_crossings(metric, permitted.edges, spots, reaches, float(error.min()))


def _circle_crossings(metric: Metric, spots: Floats, reaches: Floats, error: Floats) -> Iterator[Floats]:
    """One crossing of each pair of circles that has any. The same pair reversed gives the other."""
    geod = metric.geod
    apart = distances(geod, spots[:, 0], spots[:, 1])
    meet = (apart <= reaches.sum(axis=1)) & (apart > np.ptp(reaches, axis=1))
    is_wide = apart + reaches.sum(axis=1) > _WIDE * 4 * metric.convex_range
    unsettled, rows = np.flatnonzero(meet & is_wide), np.flatnonzero(meet & ~is_wide)
    here, there, apart, (near, far) = spots[rows, 0], spots[rows, 1], apart[rows], reaches[rows].T
    if geod is None:
        angles = np.arctan2(*(there - here).T[::-1]) + opposite_angle(near, apart, far, None)
        yield here + near[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])
        return
    azimuths, aim = geodesics(geod, here, there)[0], far
    # The ellipsoid is so nearly a sphere that correcting the aim by the miss converges at once.
    for _ in range(_CORRECTIONS):
        found = travel(geod, here, azimuths + np.degrees(opposite_angle(near, apart, aim, geod.a)), near)
        miss = distances(geod, found, there) - far
        if (is_found := np.abs(miss) <= error[rows, 1]).all():
            break
        aim = aim - miss
    yield found
    rows = np.r_[unsettled, rows[~is_found]]
    yield from _rim_crossings(metric, geod, spots[rows], reaches[rows], error[rows].min(axis=1))


def _rim_crossings(
    metric: Metric, geod: Geod, spots: Floats, reaches: Floats, error: Floats
) -> Iterator[Floats]:
    """Halves each first circle's rim for as long as it may cross the second, however wide they are.

    An arc is the number of its pair, its middle's azimuth, and half its angle.
    """
    # A turn of one degree moves the end of a geodesic no farther than on the flattest sphere that fits.
    speeds = np.radians(np.minimum(reaches[:, 0], geod.a**2 / geod.b))
    waiting = batches(np.column_stack([np.arange(len(spots)), np.full((len(spots), 2), 180.0)]), _BATCH)
    while waiting:
        metric.clock.check()
        arcs = waiting.pop()
        pairs = arcs[:, 0].astype(int)
        middles = travel(geod, spots[pairs, 0], arcs[:, 1], reaches[pairs, 0])
        sizes = arcs[:, 2] * speeds[pairs]
        may_cross = np.abs(distances(geod, middles, spots[pairs, 1]) - reaches[pairs, 1]) <= sizes
        is_short = sizes <= error[pairs]
        yield middles[may_cross & is_short]
        arcs = arcs[may_cross & ~is_short] * [1, 1, 0.5]
        waiting += batches(np.vstack([arcs + np.outer(arcs[:, 2], [0, side, 0]) for side in (-1, 1)]), _BATCH)


def _edge_crossings(
    metric: Metric, edges: Floats, spots: Floats, reaches: Floats, error: float
) -> Iterator[Floats]:
    """Each edge is paired with every circle that it may cross, whose number is added to its row."""

    def may_cross(pairs: Floats, middles: Floats, sizes: Floats) -> Bools:
        circles = pairs[:, 4].astype(int)
        return np.abs(distances(metric.geod, middles, spots[circles]) - reaches[circles]) <= sizes

    for batch in batches(edges, _BATCH):
        middles, sizes = metric.middles_and_sizes(batch)
        inner, pairs = in_space(metric.geod, middles), []
        for number, (place, reach) in enumerate(zip(in_space(metric.geod, spots), reaches)):
            metric.clock.check()
            chords = np.linalg.norm(inner - place, axis=1)
            is_near = (chords - sizes <= reach) & (metric.longest_arc(chords) + sizes >= reach)
            pairs.append(np.insert(batch[is_near], 4, number, axis=1))
        yield from metric.points_along(np.vstack(pairs), error, may_cross)
