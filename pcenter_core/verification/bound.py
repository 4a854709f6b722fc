"""Can so many circles really not cover the witness, or the area?"""

from __future__ import annotations

import math
from collections import defaultdict

import numpy as np
from scipy.optimize import Bounds, minimize
from scipy.sparse import csr_matrix
from shapely.ops import unary_union

from ..arrays import Floats
from ..covering import Solver, available_solvers
from ..errors import SolverError
from ..geodesy.measures import ground_area
from ..translation import tr
from .permitted import Permitted
from .pieces import Pieces
from .places import places
from .subsets import largest_subsets
from .survey import TOLERANCE, Survey
from .verdict import UndecidedError

_PRICING_ROUNDS = 30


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
        if (
            ground_area(survey.frame, survey.sheet.lay([unary_union(members)])[0])
            > count * math.pi * reach**2
        ):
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
    found = places(survey, permitted, spots, reaches, margins / 2)
    subsets = largest_subsets(survey, found, spots, reaches + margins)
    if not subsets.getnnz(axis=0).all() or _prices_exceed(survey, subsets.astype(float), count):
        return False
    # By name, since the automatic choice would bring in the branch and bound that made the proof.
    if not (names := available_solvers()):
        raise UndecidedError("that takes a second solver. Install SciPy 1.9 or later, or PuLP")
    try:
        with Solver(names[0]) as solver:
            return solver.cover(subsets, count, survey.clock) is not None
    except SolverError as error:
        raise UndecidedError(tr("its solver failed ({})").format(error)) from error


def _prices_exceed(survey: Survey, subsets: csr_matrix, count: int) -> bool:
    """Looks for prices on the points that add up to more than `count` times those of any one subset.

    That settles most large witnesses, which a solver takes minutes over. The method of multipliers
    finds the prices, but only the comparison has to be trusted.
    """
    prices, uses = np.full(subsets.shape[1], 1 / subsets.getnnz(axis=1).max()), np.zeros(subsets.shape[0])

    def loss(trial: Floats, stiffness: float) -> tuple[float, Floats]:
        survey.clock.check()
        excess = np.maximum(uses + stiffness * (subsets @ trial - 1), 0)
        return (excess**2).sum() / (2 * stiffness) - trial.sum(), subsets.T @ excess - 1

    for stiffness in np.geomspace(0.5, 20, _PRICING_ROUNDS):
        search = {"method": "L-BFGS-B", "options": {"maxiter": 100, "maxls": 60}}
        prices = minimize(loss, prices, (stiffness,), jac=True, bounds=Bounds(0, 1), **search).x.clip(0)
        if prices.sum() > count * (subsets @ prices).max() * (1 + 1e-9):
            return True
        uses = np.maximum(uses + stiffness * (subsets @ prices - 1), 0)
        if 0 < uses.sum() <= count * (subsets.T @ uses).min():  # fractions of the subsets cover
            break
    return False
