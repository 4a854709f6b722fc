"""Can so many circles really not cover the witness, or the area?"""

from __future__ import annotations

import math
from collections import defaultdict

import numpy as np
from scipy.sparse import csr_matrix
from scipy.spatial.distance import cdist
from shapely.ops import unary_union

from ..arrays import Bools, Floats
from ..covering import Solver
from ..drawing.demand import ground_area
from ..drawing.ruler import distances, in_space
from .permitted import Permitted
from .pieces import Pieces, batches
from .places import places
from .survey import TOLERANCE, Survey
from .verdict import UndecidedError

_CELLS_AT_ONCE = 2_000_000
_MOST_CELLS = 200_000_000


def area_exceeds(survey: Survey, demand: Pieces, count: int, radius: float) -> bool:
    """Whether the polygons of one weight, or all at the least weight, are larger than so many discs."""
    groups = defaultdict(list)
    for polygon, weight in demand.polygons:
        groups[weight].append(polygon)
    if len(groups) > 1:
        groups[min(groups)] = [polygon for polygon, _ in demand.polygons]
    for weight, members in sorted(groups.items()):
        survey.clock.check()
        # On the ellipsoid a disc is smaller still.
        reach = max(radius / weight * (1 - TOLERANCE) - survey.slack, 0)
        if ground_area(survey.frame, unary_union(members)) > count * math.pi * reach**2:
            return True
    return False


def is_coverable(
    survey: Survey, permitted: Permitted, witness: Floats, existing: Floats, count: int, radius: float
) -> bool:
    """False proves that no circles smaller than the radius by the tolerance cover the weighted witness."""
    spots, full = survey.spots(witness[:, :2]), radius / witness[:, 2]
    # Places are found for the smaller circles and judged by slightly larger ones, so rounding loses none.
    margins = full * TOLERANCE / 2 + survey.slack
    reaches = np.maximum(full - 2 * margins, 0)
    is_left = survey.nearest(survey.spots(existing), spots)[1][:, 0] > reaches
    if count == 0 or not is_left.any():
        return not is_left.any()
    spots, reaches, margins = spots[is_left], reaches[is_left], margins[is_left]

    subsets: set[bytes] = set()
    for found in places(survey, permitted, spots, reaches, margins / 2):
        for batch in batches(found, _CELLS_AT_ONCE // len(spots) + 1):
            survey.clock.check()
            subsets.update(map(bytes, np.packbits(_reached(survey, batch, spots, reaches + margins), axis=1)))
            if len(subsets) * len(spots) > _MOST_CELLS:
                raise UndecidedError("the witness is too large")
    packed = np.frombuffer(b"".join(sorted(subsets)), dtype=np.uint8).reshape(-1, (len(spots) + 7) // 8)
    maximal = _maximal(survey, np.unpackbits(packed, axis=1, count=len(spots)).astype(bool))
    with Solver() as solver:
        return solver.cover(csr_matrix(maximal), count, survey.clock) is not None


def _reached(survey: Survey, sites: Floats, spots: Floats, reaches: Floats) -> Bools:
    """A row for each site and a column for each spot. Chords settle all but the close calls."""
    chords = cdist(in_space(survey.geod, sites), in_space(survey.geod, spots))
    reached = chords <= reaches
    rows, columns = np.nonzero(reached & (survey.longest_arc(chords) > reaches))
    reached[rows, columns] = distances(survey.geod, sites[rows], spots[columns]) <= reaches[columns]
    return reached


def _maximal(survey: Survey, subsets: Bools) -> Bools:
    """The distinct rows that lie within no other."""
    sizes = subsets.sum(axis=1)
    lacking = np.empty((0, subsets.shape[1]), dtype=np.float32)
    for size in np.unique(sizes)[::-1]:
        kept = [lacking]
        for batch in batches(subsets[sizes == size], _CELLS_AT_ONCE // (len(lacking) + 1) + 1):
            survey.clock.check()
            kept.append(~batch[(batch.astype(np.float32) @ lacking.T > 0).all(axis=1)])
        lacking = np.vstack(kept)
    return lacking == 0
