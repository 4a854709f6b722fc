"""Can p centers take all the demand within a radius? As an integer program, and its two relaxations."""

from __future__ import annotations

from enum import IntEnum
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...arrays import Floats, Ints, largest_per_key
from ...clock import Clock
from ...covering import Program, SideWork, Solver
from .table import CapacityTable

# A program over more pairs of a geometry and a site within the radius takes gigabytes, and hours.
MOST_PAIRS = 300_000
# Capacities are so much more generous, that no tolerance can turn an assignment into a proof of none.
_CAPACITY_MARGIN = 1 + 1e-7


class Integrality(IntEnum):
    """What must be whole. Where a laxer program has no solution, no stricter one has."""

    NOTHING = 0
    SITES = 1
    ALL = 2


class Solution(NamedTuple):
    """The centers that are most open, and the site that has the most of each geometry."""

    centers: Ints
    sites: Ints


def decide(
    table: CapacityTable,
    p: int,
    radius: float,
    integrality: Integrality,
    solver: Solver,
    clock: Clock,
    side_work: SideWork | None = None,
) -> Solution | None:
    """None is a proof that no assignment exists. With `Integrality.ALL`, a solution is an assignment."""
    rows, columns = np.nonzero(table.costs <= radius)
    if len(np.unique(rows)) < len(table.amounts):
        return None
    program, count = _program(table, p, rows, columns, integrality), table.candidate_count
    while (values := solver.solve(program, clock, side_work)) is not None:
        taken = largest_per_key(rows, values[count:])
        sites = columns[taken]
        if integrality < Integrality.ALL or len(overloaded := table.overloaded(sites)) == 0:
            return Solution(np.argsort(-values[:count], kind="stable")[:p], sites)
        # The margin let this load through, so those geometries are barred from sharing that site.
        together = np.zeros(len(values))
        together[count + taken[(sites == overloaded[0]) & (table.amounts > 0)]] = 1
        program = program._replace(
            rows=sparse.vstack([program.rows, sparse.csr_matrix(together)], format="csr"),
            lowest=np.append(program.lowest, -np.inf),
            highest=np.append(program.highest, together.sum() - 1),
        )
    return None


def _program(table: CapacityTable, p: int, rows: Ints, columns: Ints, integrality: Integrality) -> Program:
    """A variable for each candidate, which opens it, and then one for each pair, which assigns it."""
    count, site_count = table.candidate_count, len(table.capacities)
    pairs, size = count + np.arange(len(rows)), count + len(rows)

    def entries(values: Floats | float, at: Ints, variables: Ints, height: int) -> sparse.csr_matrix:
        return sparse.csr_matrix((np.full(len(at), values, dtype=float), (at, variables)), (height, size))

    candidates, is_new = np.arange(count), columns < count
    links = np.arange(is_new.sum())
    fills = table.amounts[rows] / np.maximum(table.capacities[columns] * _CAPACITY_MARGIN, 1e-300)
    once = entries(1, rows, pairs, len(table.amounts))
    loads = entries(fills, columns, pairs, site_count) - entries(1, candidates, candidates, site_count)
    if_open = entries(1, links, pairs[is_new], len(links)) - entries(1, links, columns[is_new], len(links))
    is_center = (np.arange(size) < count).astype(float)
    highest = np.r_[np.ones(once.shape[0]), np.arange(site_count) >= count, np.zeros(len(links)), p]
    return Program(
        costs=is_center,
        rows=sparse.vstack([once, loads, if_open, sparse.csr_matrix(is_center)], format="csr"),
        lowest=np.where(np.arange(len(highest)) < once.shape[0], 1, -np.inf),
        highest=highest,
        is_whole=np.where(is_center, integrality >= Integrality.SITES, integrality == Integrality.ALL),
    )
