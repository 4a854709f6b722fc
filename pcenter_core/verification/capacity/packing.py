"""Can so many new sites take all the geometries, each whole? This is the same for every kind of travel."""

from __future__ import annotations

import numpy as np
from scipy.sparse import bmat, csr_matrix, identity

from ...arrays import Bools, Floats
from ...clock import Clock
from ...covering import Program, Solver, available_solvers
from ...errors import SolverError
from ...translation import tr
from ..verdict import UndecidedError

_MOST_PAIRS = 500_000
# A solver's tolerance must not turn a site that is exactly full into a proof.
_MARGIN = 1 + 1e-7


def can_assign(clock: Clock, near: Bools, amounts: Floats, room: Floats, new: int, count: int) -> bool:
    """`near` has a row for each geometry, and a column for each of the `new` sites and then the existing.

    Fractions of sites and of geometries are tried first, since what fails with them fails without.
    """
    if near.sum() > _MOST_PAIRS:
        raise UndecidedError(tr("too many pairs of a feature and a site are in reach"))
    if not (names := available_solvers()):
        raise UndecidedError(tr("that takes a solver. Install SciPy 1.9 or later, or PuLP"))
    program, (rows, sites) = _program(near, amounts, room, new, count), np.nonzero(near)
    try:
        with Solver(names[0]) as solver:
            for whole in (0, len(room), len(program.costs)):
                values = solver.solve(program._replace(is_whole=np.arange(len(program.costs)) < whole), clock)
                if values is None:
                    return False
    except SolverError as error:
        raise UndecidedError(tr("its solver failed ({})").format(error)) from error
    if (
        values is not None
        and (np.bincount(sites, amounts[rows] * values[len(room) :].round(), len(room)) > room).any()
    ):
        raise UndecidedError(tr("a load is too close to its capacity for the solver to tell"))
    return True


def _program(near: Bools, amounts: Floats, room: Floats, new: int, count: int) -> Program:
    """A variable opens each site, and then one uses each pair. Existing sites open at no cost."""
    rows, sites = np.nonzero(near)
    pairs, is_new = np.arange(len(rows)), (np.arange(len(room)) < new).astype(float)
    of_row = csr_matrix((np.ones(len(pairs)), (rows, pairs)), (len(near), len(pairs)))
    of_site = csr_matrix((np.ones(len(pairs)), (sites, pairs)), (len(room), len(pairs)))
    fills = of_site.multiply(amounts[rows] / np.maximum(room[sites] * _MARGIN, 1e-300))
    blocks = [
        [None, of_row],
        [-identity(len(room)), fills],
        [-of_site.T, identity(len(pairs))],
        [csr_matrix(is_new), None],
    ]
    highest = np.r_[np.ones(len(near)), np.zeros(len(room) + len(pairs)), count]
    lowest = np.where(np.arange(len(highest)) < len(near), 1, -np.inf)
    costs = np.r_[is_new, np.zeros(len(pairs))]
    return Program(costs, bmat(blocks, format="csr"), lowest, highest, np.zeros(len(costs), dtype=bool))
