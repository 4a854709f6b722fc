"""Can so many of the subsets cover all the points? This is the same for every kind of travel."""

from __future__ import annotations

import numpy as np
from scipy.optimize import Bounds, minimize
from scipy.sparse import csr_matrix

from ..arrays import Floats, Ints
from ..clock import Clock
from ..covering import Solver, available_solvers
from ..covering.needs import Needs
from ..errors import SolverError
from ..translation import tr
from .verdict import UndecidedError

_PRICING_ROUNDS = 30


def is_coverable(clock: Clock, subsets: csr_matrix, count: int, needs: Ints, may_repeat: bool) -> bool:
    """`subsets` has a row for each site and a column for each point, which `needs` so many of them."""
    if (subsets.getnnz(axis=0) < (1 if may_repeat else needs)).any():
        return False
    if _prices_exceed(clock, subsets.astype(float), count, needs, may_repeat):
        return False
    # By name, since the automatic choice would bring in the branch and bound that made the proof.
    if not (names := available_solvers()):
        raise UndecidedError("that takes a second solver. Install SciPy 1.9 or later, or PuLP")
    try:
        with Solver(names[0]) as solver:
            return (
                solver.cover(subsets, count, clock, needs=Needs(needs.astype(float), may_repeat)) is not None
            )
    except SolverError as error:
        raise UndecidedError(tr("its solver failed ({})").format(error)) from error


def _prices_exceed(clock: Clock, subsets: csr_matrix, count: int, needs: Ints, may_repeat: bool) -> bool:
    """Looks for prices on the points at which their needs cost more than any `count` subsets collect.

    That settles most large witnesses, which a solver takes minutes over. The method of multipliers
    finds the prices, but only the comparison has to be trusted.
    """
    prices, uses = np.full(subsets.shape[1], 1 / subsets.getnnz(axis=1).max()), np.zeros(subsets.shape[0])
    most_uses, most_price = (np.inf, 1) if may_repeat else (1, np.inf)

    def loss(trial: Floats, stiffness: float) -> tuple[float, Floats]:
        clock.check()
        wanted = np.maximum(uses + stiffness * (subsets @ trial - 1), 0)
        used = np.minimum(wanted, most_uses)
        return (used * (2 * wanted - used)).sum() / (2 * stiffness) - trial @ needs, subsets.T @ used - needs

    for stiffness in np.geomspace(0.5, 20, _PRICING_ROUNDS):
        search = {"method": "L-BFGS-B", "options": {"maxiter": 100, "maxls": 60}}
        prices = minimize(
            loss, prices, (stiffness,), jac=True, bounds=Bounds(0, most_price), **search
        ).x.clip(0)
        collected = np.sort(subsets @ prices)[::-1]
        if prices @ needs > (count * collected[0] if may_repeat else collected[:count].sum()) * (1 + 1e-9):
            return True
        uses = (uses + stiffness * (subsets @ prices - 1)).clip(0, most_uses)
        if 0 < uses.sum() <= count * (subsets.T @ uses / needs).min():  # fractions of the subsets cover
            break
    return False
