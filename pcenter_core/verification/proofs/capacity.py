"""A bound with capacities: so many new sites cannot take all the geometries, each whole."""

from __future__ import annotations

import numpy as np
from scipy.sparse import bmat, csr_matrix, identity

from ...arrays import Bools, Floats
from ...clock import Clock
from ...covering import Program
from ...translation import tr
from ..bound import Bound
from ..travel import Travel
from ..verdict import UndecidedError
from .set_cover import is_coverable, outside_solver
from .subsets import maximal_subsets

_MOST_PAIRS = 500_000
# Neither the rounding of a sum nor a solver's tolerance may turn a site that is exactly full into a proof.
_ROUNDING, _MARGIN = 1 + 1e-11, 1 + 1e-7


def prove_with_capacities(travel: Travel, bound: Bound) -> tuple[str, bool]:
    instance, (geometries, costs, sites) = travel.instance, travel.cost_table
    amounts, usable, new = travel.amounts[geometries], instance.usable_sites, len(instance.permitted.admitted)
    room = np.minimum(np.asarray(instance.capacities)[usable], amounts.sum()) * _ROUNDING
    if np.sort(room[:new])[::-1][: bound.count].sum() + room[new:].sum() < amounts.sum():
        return tr("total population"), True
    near = (costs <= travel.reaches(bound, instance.weights[geometries, None]))[
        :, np.searchsorted(sites, usable)
    ]
    near &= amounts[:, None] <= room
    # The certificate names geometries that are hard to reach. Any will do, so it need not be trusted.
    named = travel.certified("capacity", bound.key)
    named = [number for number in named if isinstance(number, int)] if isinstance(named, list) else []
    hard = near[np.isin(geometries, named) & ~near[:, new:].any(axis=1), :new]
    if not near.any(axis=1).all() or not _can_reach(instance.clock, hard, bound.count):
        return tr("distance alone"), True
    holds = not _can_assign(instance.clock, near, amounts, room, new, bound.count)
    return tr("search of every assignment"), holds


def _can_reach(clock: Clock, near: Bools, count: int) -> bool:
    """Whether so many new sites could serve these geometries if no site ever filled up."""
    if count == 0 or len(near) == 0:
        return len(near) == 0
    return is_coverable(
        clock, maximal_subsets(clock, [near.T], len(near)), count, np.ones(len(near), int), True
    )


def _can_assign(clock: Clock, near: Bools, amounts: Floats, room: Floats, new: int, count: int) -> bool:
    """`near` has a row for each geometry, and a column for each of the `new` sites and then the existing.

    Fractions of sites and of geometries are tried first, since what fails with them fails without.
    """
    if near.sum() > _MOST_PAIRS:
        raise UndecidedError(tr("too many pairs of a feature and a site are in reach"))
    program, (rows, sites) = _program(near, amounts, room, new, count), np.nonzero(near)
    with outside_solver() as solver:
        for whole in (0, len(room), len(program.costs)):
            values = solver.solve(program._replace(is_whole=np.arange(len(program.costs)) < whole), clock)
            if values is None:
                return False
            uses = values[len(room) :].round()
    if (np.bincount(sites, amounts[rows] * uses, len(room)) > room).any():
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
