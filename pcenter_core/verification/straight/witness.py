"""Is the witness part of the demand?"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy.spatial import cKDTree

from ...arrays import Floats, Ints, largest_per_key, pair_keys
from ...geodesy.distances import distances, in_space
from ...geometry.shapes import contains
from ...translation import tr
from ..ground.pieces import Pieces, batches
from ..ground.survey import Survey, pairs_within
from ..travel import Witness
from ..verdict import RejectedError

# A witness point may miss the demand by this share of its reach, since it is then moved onto it.
_NEAR = 1e-4
_BATCH = 5_000


def witness_in_demand(survey: Survey, demand: Pieces, witness: Floats, radius: float) -> Witness:
    """Rows of x, y and weight that truly are demand: for each witness point, the nearest of each weight."""

    def allowed(weights: Floats) -> Floats:
        return _NEAR * radius / weights + 2 * survey.slack

    spots = survey.spots(witness)
    tree = cKDTree(in_space(survey.geod, spots))
    near, owners = pairs_within(
        tree, in_space(survey.geod, survey.spots(demand.points[:, :2])), allowed(demand.points[:, 2])
    )
    found = [(owners, demand.points[near]), *_in_polygons(survey, demand, witness)]
    for edges in batches(demand.edges, _BATCH):
        survey.clock.check()
        middles, sizes = survey.middles_and_sizes(edges)
        near, owners = pairs_within(tree, in_space(survey.geod, middles), sizes + allowed(edges[:, 4]))
        found += [(owners, feet) for feet in _feet(survey, edges[near], witness[owners])]
    owners, rows = (np.concatenate(column) for column in zip(*found))
    away = distances(survey.geod, spots[owners], survey.spots(rows[:, :2]))
    is_near = away <= allowed(rows[:, 2])
    owners, rows, away = owners[is_near], rows[is_near], away[is_near]
    if len(lost := np.delete(witness, owners, axis=0)):
        raise RejectedError(tr("The witness point at {} is not part of the demand."), lost[0])
    kinds = np.unique(rows[:, 2], return_inverse=True)[1]
    nearest = largest_per_key(pair_keys(kinds, owners, len(witness)), -away)
    return Witness.of(rows[nearest], owners[nearest], rows[nearest, 2])


def _in_polygons(survey: Survey, demand: Pieces, witness: Floats) -> Iterator[tuple[Ints, Floats]]:
    for polygon, weight in demand.polygons:
        survey.clock.check()
        low, high = np.reshape(polygon.bounds, (2, 2))
        for xy in survey.sheet.spellings(witness, (low[0] + high[0]) / 2):
            boxed = np.flatnonzero(((xy >= low) & (xy <= high)).all(axis=1))
            if len(inside := boxed[contains(polygon, xy[boxed])]):
                yield inside, np.insert(xy[inside], 2, weight, axis=1)


def _feet(survey: Survey, edges: Floats, places: Floats) -> Iterator[Floats]:
    """Each edge's point that is nearest to its place in the CRS, for each way to write that place."""
    starts, steps = edges[:, :2], edges[:, 2:4] - edges[:, :2]
    squares = np.maximum((steps**2).sum(axis=1), np.finfo(float).tiny)
    for xy in survey.sheet.spellings(places, starts[:, 0] + steps[:, 0] / 2):
        shares = ((xy - starts) * steps).sum(axis=1).clip(0, squares) / squares
        yield np.column_stack([starts + shares[:, None] * steps, edges[:, 4]])
