"""Can so many of the subsets cover all the points?"""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import numpy as np
from scipy.optimize import Bounds, minimize
from scipy.sparse import csr_matrix

from ...arrays import Floats, Ints
from ...blas import one_thread
from ...clock import Clock
from ...covering import Solver, available_solvers
from ...covering.needs import Needs
from ...errors import SolverError
from ...translation import tr
from ..verdict import UndecidedError
from .tree import search_for_cover

_PRICING_ROUNDS = 30
# The tree grows too fast with more subsets to choose, and a step on a larger table would delay Stop.
_MOST_TREE_DEPTH, _LARGEST_TREE_TABLE = 24, 5_000_000


class _Settled(Exception):
    """The tree's answer, which ends the solver's work too."""


class _TreeWork:
    """Searches the tree while the solver's process works. Either can be far quicker than the other."""

    def __init__(self, subsets: csr_matrix, count: int) -> None:
        self._steps = search_for_cover(subsets.toarray(), count)

    def take_turn(self) -> None:
        """Only the automatic solver gives turns."""

    def work_ahead(self) -> None:
        try:
            next(self._steps)
        except StopIteration as end:
            raise _Settled(end.value) from None


def is_coverable(clock: Clock, subsets: csr_matrix, count: int, needs: Ints, may_repeat: bool) -> bool:
    """`subsets` has a row for each site and a column for each point, which `needs` so many of them."""
    if (subsets.getnnz(axis=0) < (1 if may_repeat else needs)).any():
        return False
    if _prices_exceed(clock, subsets.astype(float), count, needs, may_repeat):
        return False
    asked = Needs(needs.astype(float), may_repeat)
    if needs.max() > 1 or count > _MOST_TREE_DEPTH or math.prod(subsets.shape) > _LARGEST_TREE_TABLE:
        with outside_solver() as solver:
            return solver.cover(subsets, count, clock, None, asked) is not None
    tree = _TreeWork(subsets, count)
    try:
        with one_thread():
            with suppress(UndecidedError), outside_solver() as solver:
                return solver.cover(subsets, count, clock, tree, asked) is not None
            while True:
                clock.check()
                tree.work_ahead()
    except _Settled as settled:
        return bool(settled.args[0])


@contextmanager
def outside_solver() -> Iterator[Solver]:
    """HiGHS or CBC by name, since the automatic choice would use the branch and bound that made the proof."""
    if not (names := available_solvers()):
        raise UndecidedError(tr("that takes a second solver. Install SciPy 1.9 or later, or PuLP"))
    try:
        with Solver(names[0]) as solver:
            yield solver
    except SolverError as error:
        raise UndecidedError(tr("its solver failed ({})").format(error)) from error


def _prices_exceed(clock: Clock, subsets: csr_matrix, count: int, needs: Ints, may_repeat: bool) -> bool:
    """Looks for prices on the points at which their needs cost more than any `count` subsets collect.

    That settles most large witnesses, which a solver takes minutes over. The method of multipliers
    finds the prices, but only the comparison has to be trusted.
    """
    prices, uses = np.full(subsets.shape[1], 1 / subsets.getnnz(axis=1).max()), np.zeros(subsets.shape[0])
    most_uses, most_price = (np.inf, 1) if may_repeat else (1, np.inf)

    def loss(trial: Floats, penalty: float) -> tuple[float, Floats]:
        clock.check()
        wanted = np.maximum(uses + penalty * (subsets @ trial - 1), 0)
        used = np.minimum(wanted, most_uses)
        return (used * (2 * wanted - used)).sum() / (2 * penalty) - trial @ needs, subsets.T @ used - needs

    for penalty in np.geomspace(0.5, 20, _PRICING_ROUNDS):
        search = {"method": "L-BFGS-B", "options": {"maxiter": 100, "maxls": 60}}
        prices = minimize(loss, prices, (penalty,), jac=True, bounds=Bounds(0, most_price), **search).x.clip(
            0
        )
        collected = np.sort(subsets @ prices)[::-1]
        if prices @ needs > (count * collected[0] if may_repeat else collected[:count].sum()) * (1 + 1e-9):
            return True
        uses = (uses + penalty * (subsets @ prices - 1)).clip(0, most_uses)
        if 0 < uses.sum() <= count * (subsets.T @ uses / needs).min():  # fractions of the subsets cover
            break
    return False
