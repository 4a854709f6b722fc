"""The least sum as an integer program, in the form of Elloumi (2010)."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_matrix, vstack

from ...arrays import Floats, Ints
from ...clock import Clock
from ..backends import Program
from ..solver import Solver
from .table import Table

# The sum is scaled to this, so that the solvers' absolute tolerances, near 1e-6, come to rounding.
_WHOLE_SUM = 1e6
# The limit on the sum is so much more generous, that no tolerance can turn a choice into a proof of none.
_MARGIN = 1 + 1e-7


def least_sum(
    table: Table, amounts: Floats, fallback: Floats, p: int, most: float, solver: Solver, clock: Clock
) -> Ints | None:
    """The up to p rows with the least sum, or None if it is proved that every sum is above `most`.

    A part that none of them serves for less costs its `fallback`, which may be infinite.
    """
    count, has_fallback = len(table.sizes), np.flatnonzero(np.isfinite(fallback))
    table = table.where(table.costs < fallback[table.parts])
    parts, costs = np.r_[table.parts, has_fallback], np.r_[table.costs, fallback[has_fallback]]
    # A level is one of a part's costs. Its variable is 1 where the part is served only at a higher one.
    levels, level = np.unique(parts + 1j * costs, return_inverse=True)
    part, cost = levels.real.astype(int), levels.imag
    is_first = np.diff(part, prepend=-1) > 0
    if np.count_nonzero(is_first) < len(amounts) or (spare := most * _MARGIN - amounts @ cost[is_first]) < 0:
        return None
    lower = np.flatnonzero(~is_first) - 1
    variables, size = count + np.arange(len(lower)), count + len(lower)
    at = np.r_[level[: len(table.parts)], lower, lower + 1], np.r_[table.rows, variables, variables]
    signs = np.r_[np.ones(len(table.parts) + len(lower)), -np.ones(len(lower))]
    needs = is_first.astype(float)
    needs[level[len(table.parts) :]] -= 1
    scale, is_site = _WHOLE_SUM / most, np.arange(size) < count
    objective = np.r_[np.zeros(count), scale * amounts[part[lower]] * (cost[lower + 1] - cost[lower])]
    rows = vstack(
        [csr_matrix((signs, at), (len(levels), size)), csr_matrix([is_site, objective])], "csr", float
    )
    highest = np.r_[np.full(len(levels), np.inf), p, scale * spare]
    if size == 0:
        return np.empty(0, dtype=int)
    values = solver.solve(Program(objective, rows, np.r_[needs, 0, 0], highest, is_site, gap=0.0), clock)
    return None if values is None else np.flatnonzero(values[:count] > 0.5)
