"""The least sum as an integer program, in the form of Elloumi (2010)."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_matrix, vstack

from ...arrays import Floats, Ints
from ...clock import Clock
from ...errors import SolverError
from ...translation import tr
from ..backends import Program
from ..solver import Solver
from .table import Table

# The sum is scaled to this, so that the solvers' absolute tolerances, near 1e-6, come to rounding.
_WHOLE_SUM = 1e6


def least_sum(table: Table, amounts: Floats, fallback: Floats, p: int, solver: Solver, clock: Clock) -> Ints:
    """The up to p rows with the least sum. A part costs its `fallback`, unless one of them is nearer."""
    table, count = table.where(table.costs < fallback[table.parts]), len(table.sizes)
    if len(table.costs) == 0:
        return np.empty(0, dtype=int)
    # A level is one of a part's costs. Its variable is 1 where the part is served only at a higher one.
    levels, level = np.unique(table.parts + 1j * table.costs, return_inverse=True)
    part, cost, own = levels.real.astype(int), levels.imag, np.arange(len(levels))
    is_first = np.diff(part, prepend=-1) > 0
    rises = np.where(np.roll(is_first, -1), fallback[part], np.roll(cost, -1)) - cost
    # Each level needs one of its sites or its variable, unless a lower level has served the part.
    later, size = own[~is_first], count + len(levels)
    at = np.r_[level, own, later], np.r_[table.rows, count + own, count + later - 1]
    signs, is_site = np.r_[np.ones(len(level) + len(own)), -np.ones(len(later))], np.arange(size) < count
    program = Program(
        costs=np.r_[np.zeros(count), amounts[part] * rises * _WHOLE_SUM / (amounts @ fallback)],
        rows=vstack([csr_matrix((signs, at), (len(levels), size)), csr_matrix(is_site)], "csr", float),
        lowest=np.r_[is_first, 0.0],
        highest=np.r_[np.full(len(levels), np.inf), p],
        is_whole=is_site,
        gap=0.0,
    )
    values = solver.solve(program, clock)
    if values is None:
        raise SolverError(tr("The solver found no plan where there is one. Choose another solver."))
    return np.flatnonzero(values[:count] > 0.5)
