"""A bound on the mean. See "The least mean" in docs/method.md."""

from __future__ import annotations

from collections.abc import Iterator
from functools import reduce
from typing import Any

import numpy as np
from scipy.sparse import bmat, csr_matrix, diags, identity

from ...arrays import Floats
from ...covering import Program
from ...translation import tr
from ..priced import Priced
from ..travel import Travel
from ..verdict import RejectedError, UndecidedError
from .set_cover import outside_solver

# More than the relative error of a sum of prices, so that huge ones cannot cancel to a false bound.
_ROUNDING = 1e-12
_MOST_PAIRS = 500_000
# The mean is scaled to this, so that a solver's absolute tolerances come to rounding.
_SCALED_MEAN = 1e6


def prove_mean(travel: Travel, p: int, least: float) -> tuple[str, bool]:
    """The mean is at least the sum of the prices, less what the existing sites and the best p collect."""
    if not (evidence := travel.certified("bound", "mean_prices")):
        return tr("certificate"), False
    existing = len(travel.instance.existing)
    for priced in _priced(travel, evidence):
        most = float(priced.amounts @ priced.prices) * (1 - _ROUNDING) - priced.error - least
        most -= sum(map(priced.collected, priced.existing_costs(existing, priced.prices + priced.spreads)))
        if not np.isfinite(most):
            break
        if (p == 0 or priced.collect_at_most(p, most)) and most >= 0:
            return tr("certificate"), True
        if priced.is_exact:
            return tr("search of every choice of sites"), _none_below(priced, p, existing, most, least)
    return tr("certificate"), False


def _priced(travel: Travel, evidence: dict[str, Any]) -> Iterator[Priced]:
    try:
        yield from travel.priced(evidence)
    except (KeyError, TypeError, ValueError, IndexError, ArithmeticError) as error:
        raise RejectedError(tr("The certificate is damaged.")) from error


def _none_below(priced: Priced, p: int, existing: int, most: float, least: float) -> bool:
    """The prices fall short by a margin. A plan with a lower mean than `least` wastes less than that on any
    site that collects little, and on any cost above its price. A solver decides among what is left."""
    amounts, best = priced.amounts, np.sort(priced.values)[::-1][:p]
    margin, last = float(best.sum()) - most, best.min(initial=np.inf)
    limits = priced.prices + margin / amounts
    limits = reduce(np.minimum, priced.existing_costs(existing, limits), limits)
    search = priced.costs_within(limits)
    sites, pairs, size = np.flatnonzero(priced.values > last - margin), [np.empty((0, 3))], 0
    for row, site in enumerate(sites):
        priced.clock.check()
        costs = search(int(site))[0]
        left = margin - max(last - priced.collected(np.minimum(costs, limits)), 0)
        parts = np.flatnonzero((costs < limits) & (amounts * np.maximum(costs - priced.prices, 0) < left))
        pairs.append(np.column_stack([parts, costs[parts], np.full(len(parts), row)]))
        if (size := size + len(parts)) > _MOST_PAIRS:
            raise UndecidedError(tr("its prices leave too many choices of sites"))
    table = np.vstack(pairs)
    if size:
        with outside_solver() as solver:
            program = _program(table, amounts * _SCALED_MEAN / least, limits, len(sites), p)
            if (uses := solver.solve(program, priced.clock)) is None:
                raise UndecidedError(tr("its solver failed ({})").format(tr("it found no plan")))
        parts, costs, _ = table[uses[table[:, 2].astype(int)] > 0.5].T
        np.minimum.at(limits, parts.astype(int), costs)
    return bool(amounts @ limits >= least)


def _program(table: Floats, amounts: Floats, limits: Floats, count: int, p: int) -> Program:
    """A variable opens each site. Then one for each cost of each part is 1 if no open site is that near."""
    levels, level = np.unique(table[:, 0] + 1j * table[:, 1], return_inverse=True)
    parts, costs = levels.real.astype(int), levels.imag
    is_first = np.diff(parts, prepend=-1) > 0
    rises = np.where(np.roll(is_first, -1), limits[parts], np.roll(costs, -1)) - costs
    serves = csr_matrix((np.ones(len(table)), (level, table[:, 2].astype(int))), (len(levels), count))
    follows = identity(len(levels)) - diags(1.0 - is_first[1:], -1, (len(levels),) * 2)
    rows = bmat([[serves, follows], [csr_matrix(np.ones(count)), None]], format="csr")
    objective = np.r_[np.zeros(count), amounts[parts] * rises]
    highest = np.r_[np.full(len(levels), np.inf), p]
    return Program(objective, rows, np.r_[is_first, 0.0], highest, np.arange(len(objective)) < count, gap=0.0)
