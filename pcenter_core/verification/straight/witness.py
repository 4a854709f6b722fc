"""Is the witness part of the demand?"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy.spatial import cKDTree

from ...arrays import Floats, Ints, largest_per_key, pair_keys
from ...geodesy.distances import distances, in_space
from ...geometry.shapes import contains
from ...translation import tr
from ..bound import Witness
from ..ground.metric import Metric, pairs_within
from ..ground.pieces import Pieces, batches
from ..verdict import RejectedError

# A witness point may miss the demand by this fraction of its reach, since it is then moved onto it.
_NEAR = 1e-4
_BATCH = 5_000


def witness_in_demand(metric: Metric, demand: Pieces, witness: Floats, radius: float) -> Witness:
    """Rows of x, y and weight that truly are demand: for each witness point, the nearest of each weight."""

    def allowed(weights: Floats) -> Floats:
        return _NEAR * radius / weights + 2 * metric.slack

    spots = metric.spots(witness)
    tree = cKDTree(in_space(metric.geod, spots))
    near, owners = pairs_within(tree, metric.cartesian(demand.points[:, :2]), allowed(demand.points[:, 2]))
    found = [(owners, demand.points[near]), *_in_polygons(metric, demand, witness)]
    for edges in batches(demand.edges, _BATCH):
        metric.clock.check()
        middles, sizes = metric.middles_and_sizes(edges)
        near, owners = pairs_within(tree, in_space(metric.geod, middles), sizes + allowed(edges[:, 4]))
        found += [(owners, snapped) for snapped in _snapped(metric, edges[near], witness[owners])]
    owners, rows = (np.concatenate(column) for column in zip(*found))
    away = distances(metric.geod, spots[owners], metric.spots(rows[:, :2]))
    is_near = away <= allowed(rows[:, 2])
    owners, rows, away = owners[is_near], rows[is_near], away[is_near]
    if len(lost := np.delete(witness, owners, axis=0)):
        raise RejectedError(tr("The witness point at {} is not part of the demand."), lost[0])
    kinds = np.unique(rows[:, 2], return_inverse=True)[1]
    nearest = largest_per_key(pair_keys(kinds, owners, len(witness)), -away)
    return Witness.of(rows[nearest], owners[nearest], rows[nearest, 2])


def _in_polygons(metric: Metric, demand: Pieces, witness: Floats) -> Iterator[tuple[Ints, Floats]]:
    for polygon, number in demand.polygons:
        metric.clock.check()
        for rows, xy in metric.wrap.within_bounds(witness, polygon):
            if (is_in := contains(polygon, xy)).any():
                yield rows[is_in], np.insert(xy[is_in], 2, demand.weights[number], axis=1)


def _snapped(metric: Metric, edges: Floats, places: Floats) -> Iterator[Floats]:
    """Each edge's point that is nearest to its place in the CRS, for each copy of that place."""
    starts, steps = edges[:, :2], edges[:, 2:4] - edges[:, :2]
    squares = np.maximum((steps**2).sum(axis=1), np.finfo(float).tiny)
    for xy in metric.wrap.copies(places, starts[:, 0] + steps[:, 0] / 2):
        fractions = ((xy - starts) * steps).sum(axis=1).clip(0, squares) / squares
        yield np.column_stack([starts + fractions[:, None] * steps, edges[:, 4]])
