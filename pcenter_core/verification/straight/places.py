"""A finite list of places for a center that is as good as all permitted ones.

The places that reach a given set of points form a region. It has a corner, where two circles or a
circle and the permitted area's boundary cross, or else it holds one of the points or a whole ring.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy.spatial import cKDTree

from ...arrays import Floats
from ...geodesy.distances import distances, in_space, travel
from ...geodesy.frame import geodesics
from ...translation import tr
from ..ground.permitted import Permitted
from ..ground.pieces import batches, halved
from ..ground.survey import ARC_PER_CHORD, Survey
from ..verdict import UndecidedError

_BATCH = 20_000


def places(
    survey: Survey, permitted: Permitted, spots: Floats, reaches: Floats, error: Floats
) -> Iterator[Floats]:
    """Batches of spots. Each misses the corner that it stands for by less than the circle's `error`."""
    if permitted.candidates is not None:
        yield survey.spots(permitted.candidates[permitted.admitted])
        return
    yield survey.spots(permitted.ring_starts)
    yield _admitted(survey, permitted, spots)
    tree = cKDTree(in_space(survey.geod, spots))
    for own, place in enumerate(tree.data):
        survey.clock.check()
        pairs = np.array(
            [(own, other) for other in tree.query_ball_point(place, reaches[own] + reaches.max())]
        )
        yield _admitted(
            survey, permitted, _circle_crossings(survey, spots[pairs], reaches[pairs], error[pairs])
        )
    yield from _edge_crossings(survey, permitted.edges, spots, reaches, float(error.min()))


def _admitted(survey: Survey, permitted: Permitted, spots: Floats) -> Floats:
    return spots[permitted.admits(survey.frame.from_lonlat(spots) if survey.geod else spots)]


def _circle_crossings(survey: Survey, spots: Floats, reaches: Floats, error: Floats) -> Floats:
    """One crossing of each pair of circles that has any. The same pair reversed gives the other."""
    geod = survey.geod
    apart = distances(geod, spots[:, 0], spots[:, 1])
    rows = np.flatnonzero((apart <= reaches.sum(axis=1)) & (apart > np.ptp(reaches, axis=1)))
    here, there, apart, (near, far) = spots[rows, 0], spots[rows, 1], apart[rows], reaches[rows].T

    def turn(opposite: Floats) -> Floats:
        """The angle at the first center, by the half-angle formula of a sphere or a plane."""
        halves = np.array([opposite + apart - near, opposite - apart + near, near + apart + opposite])
        halves = np.vstack([halves, near + apart - opposite]) / 2
        sines = np.maximum(np.sin(halves / geod.a) if geod else halves, 0)
        return 2 * np.arctan2(np.sqrt(sines[0] * sines[1]), np.sqrt(sines[2] * sines[3]))

    if geod is None:
        angles = np.arctan2(*(there - here).T[::-1]) + turn(far)
        return here + near[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])
    azimuths, aim = geodesics(geod, here, there)[0], far
    # The ellipsoid is so nearly a sphere that correcting the aim by the miss converges at once.
    for _ in range(12):
        found = travel(geod, here, azimuths + np.degrees(turn(aim)), near)
        miss = distances(geod, found, there) - far
        if (np.abs(miss) <= error[rows, 1]).all():
            return found
        aim = aim - miss
    raise UndecidedError(tr("its circles span too much of the globe"))


def _edge_crossings(
    survey: Survey, edges: Floats, spots: Floats, reaches: Floats, error: float
) -> Iterator[Floats]:
    """Halves each edge for as long as it may cross a circle, whose number rides along with it."""
    for batch in batches(edges, _BATCH):
        middles, sizes = _middles_and_sizes(survey, batch)
        inner, waiting = in_space(survey.geod, middles), []
        for number, (place, reach) in enumerate(zip(in_space(survey.geod, spots), reaches)):
            survey.clock.check()
            chords = np.linalg.norm(inner - place, axis=1)
            may_cross = (chords - sizes <= reach) & (survey.longest_arc(chords) + sizes >= reach)
            waiting.append(np.insert(batch[may_cross], 4, number, axis=1))
        waiting = batches(np.vstack(waiting), _BATCH)
        while waiting:
            survey.clock.check()
            pieces = waiting.pop()
            circles = pieces[:, 4].astype(int)
            middles, sizes = _middles_and_sizes(survey, pieces)
            may_cross = np.abs(distances(survey.geod, middles, spots[circles]) - reaches[circles]) <= sizes
            is_short = sizes <= error
            yield middles[may_cross & is_short]
            waiting += batches(halved(pieces[may_cross & ~is_short]), _BATCH)


def _middles_and_sizes(survey: Survey, edges: Floats) -> tuple[Floats, Floats]:
    """No point of an edge is farther from its middle than its size."""
    middles = survey.spots((edges[:, :2] + edges[:, 2:4]) / 2)
    halves = (survey.chords(middles, survey.spots(end)) for end in (edges[:, :2], edges[:, 2:4]))
    return middles, ARC_PER_CHORD * np.maximum(*halves)
