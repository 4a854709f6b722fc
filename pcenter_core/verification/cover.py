"""Can so many of the subsets cover all the points? This is the same for every kind of travel."""

from __future__ import annotations

import numpy as np
from scipy.optimize import Bounds, minimize
from scipy.sparse import csr_matrix

from ..arrays import Floats
from ..clock import Clock
from ..covering import Solver, available_solvers
from ..errors import SolverError
from ..translation import tr
from .verdict import UndecidedError

_PRICING_ROUNDS = 30


def is_coverable(clock: Clock, subsets: csr_matrix, count: int) -> bool:
    """`subsets` has a row for each site and a column for each point."""
    if not subsets.getnnz(axis=0).all() or _prices_exceed(clock, subsets.astype(float), count):
        return False
    # By name, since the automatic choice would bring in the branch and bound that made the proof.
    if not (names := available_solvers()):
        raise UndecidedError("that takes a second solver. Install SciPy 1.9 or later, or PuLP")
    try:
        with Solver(names[0]) as solver:
            return solver.cover(subsets, count, clock) is not None
    except SolverError as error:
        raise UndecidedError(tr("its solver failed ({})").format(error)) from error


def _prices_exceed(clock: Clock, subsets: csr_matrix, count: int) -> bool:
    """Looks for prices on the points that add up to more than `count` times those of any one subset.

    That settles most large witnesses, which a solver takes minutes over. The method of multipliers
    finds the prices, but only the comparison has to be trusted.
    """
    prices, uses = np.full(subsets.shape[1], 1 / subsets.getnnz(axis=1).max()), np.zeros(subsets.shape[0])

    def loss(trial: Floats, stiffness: float) -> tuple[float, Floats]:
        clock.check()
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
