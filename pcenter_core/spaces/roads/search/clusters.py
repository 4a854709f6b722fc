"""Even clusters of points, by straight lines. They only suggest where a search sets out."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ....arrays import Floats, Ints

_ROUNDS = 25
# A point pulls with this power of its distance, so that the far ones count, as they do for the radius.
_PULL = 4
# With that pull, a whole step to the weighted mean would overshoot.
_STEP = 0.4


def cluster_middles(positions: Floats, fixed: Floats, count: int) -> Ints:
    """The index of a point near the middle of each of so many clusters, beside those of the fixed sites."""
    away = cKDTree(fixed if len(fixed) else positions[:1]).query(positions)[0]
    middles = np.empty((count, positions.shape[1]))
    for cluster in range(count):
        middles[cluster] = positions[away.argmax()]
        away = np.minimum(away, np.linalg.norm(positions - middles[cluster], axis=1))
    for _ in range(_ROUNDS):
        away, owners = cKDTree(np.vstack([middles, fixed])).query(positions)
        pulls = (away / (away.max() or 1.0)) ** _PULL + 1e-12
        totals, *sums = (np.bincount(owners, pulls * row, count)[:count] for row in (1.0, *positions.T))
        is_used = totals > 0
        middles[is_used] += _STEP * (np.transpose(sums)[is_used] / totals[is_used, None] - middles[is_used])
    return np.asarray(cKDTree(positions).query(middles)[1])
