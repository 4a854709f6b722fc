"""Is the witness part of the demand?"""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ...arrays import Floats
from ...geodesy.distances import in_space
from ...translation import tr
from ..ground.pieces import Pieces
from ..ground.sheet import Sheet
from ..ground.survey import Survey
from ..verdict import RejectedError

# A witness point may miss the demand by this share of its reach, since it is then moved onto it.
_NEAR = 1e-4
_SHAPES_TRIED = 4


def witness_in_demand(survey: Survey, demand: Pieces, witness: Floats, radius: float) -> Floats:
    """Rows of x, y and weight that truly are demand: for each witness point, the nearest of each weight."""
    tree = cKDTree(in_space(survey.geod, survey.spots(demand.points[:, :2])))
    bounds = np.array([shape.bounds for shape, _ in demand.shapes]).reshape(-1, 4)
    widest = _NEAR * radius / demand.points[:, 2].min(initial=np.inf) + 2 * survey.slack
    rows = [np.empty((0, 3))]
    for xy, place in zip(witness, in_space(survey.geod, survey.spots(witness))):
        survey.clock.check()
        near = [
            (float(np.linalg.norm(tree.data[k] - place)), *demand.points[k])
            for k in tree.query_ball_point(place, widest)
        ]
        for k in _nearest_boxes(survey.sheet, bounds, xy):
            shape, weight = demand.shapes[k]
            point, away = survey.snap(xy, shape)
            near.append((away, *point, weight))
        nearest_by_weight = {
            weight: (x, y, weight)
            for away, x, y, weight in sorted(near, reverse=True)
            if away <= _NEAR * radius / weight + 2 * survey.slack
        }
        if not nearest_by_weight:
            raise RejectedError(tr("The witness point at {} is not part of the demand."), xy)
        rows.append(np.array(list(nearest_by_weight.values())))
    return np.unique(np.vstack(rows), axis=0)


def _nearest_boxes(sheet: Sheet, bounds: Floats, xy: Floats) -> list[int]:
    """All the boxes that hold the place, and the next few."""
    middles, halves = (bounds[:, :2] + bounds[:, 2:]) / 2, (bounds[:, 2:] - bounds[:, :2]) / 2
    offsets = np.column_stack([sheet.offsets(xy[0], middles[:, 0]), xy[1] - middles[:, 1]])
    gaps = (np.abs(offsets) - halves * (1 + _NEAR)).max(axis=1)
    return np.argsort(gaps)[: (gaps <= 0).sum() + _SHAPES_TRIED].tolist()
