"""A bound on the share that centers reach. See "Shares" in docs/method.md."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy.sparse import csr_matrix

from ...arrays import Bools, Floats
from ...translation import tr
from ..bound import Bound
from ..travel import Travel
from ..verdict import RejectedError
from .set_cover import outside_solver
from .subsets import maximal_subsets
from .witness import most_collected

_GRIDS = {"grid", "graticule", "street_grid"}
# Less than the share of any one point, and more than the rounding error of a sum of shares.
_ROUNDING = 1e-13


def prove_short_of_share(travel: Travel, bound: Bound) -> tuple[str, bool]:
    """Points can make up exactly the share, so for them the tolerance goes against the claim."""
    population = travel.population
    tolerance = -_ROUNDING if population.is_finite else population.precision
    return prove_at_most(travel, bound, travel.instance.share + tolerance)


def prove_at_most(travel: Travel, bound: Bound, most: float) -> tuple[str, bool]:
    """That the bound's centers, with the existing sites, reach no more than this share."""
    population, evidence = travel.population, travel.certified(bound.key, "share_prices")
    if bound.count + len(travel.instance.existing) == 0 and most >= 0:
        return "", True
    try:
        # Points are put on a grid where they are too many for a solver, so there is no second try.
        if evidence and _GRIDS & set(evidence):
            return tr("certificate"), population.grid_proves(evidence, bound, most)
        shares = population.shares * (travel.existing_in_reach(population.points, bound) == 0)
        if evidence and (
            ("cases" in evidence and _most_by_cases(travel, bound, shares, evidence) <= most)
            or _most_by_prices(travel, bound, population.point_prices(evidence) * shares) <= most
        ):
            return tr("certificate"), True
    except (KeyError, TypeError, ValueError, IndexError, ArithmeticError) as error:
        raise RejectedError(tr("The certificate is damaged.")) from error
    if not population.is_finite:
        return tr("certificate"), False
    missed = shares[shares > 0]
    if bound.count and len(missed) and (subsets := _subsets(travel, bound, shares)).shape[0]:
        with outside_solver() as solver:
            rows = solver.least_missed(subsets, missed, bound.count, 1 - most, travel.instance.clock)
        if rows is None:
            return tr("search of every choice of sites"), True
        missed = missed[subsets[rows].getnnz(axis=0) == 0]
    return tr("search of every choice of sites"), bool(1 - missed.sum() <= most)


def _subsets(travel: Travel, bound: Bound, shares: Floats) -> csr_matrix:
    """What one site can reach of the points that have a share."""
    points = travel.population.points[shares > 0]
    return maximal_subsets(travel.instance.clock, travel.reach_tables(points, bound), len(points))


def _most_by_prices(travel: Travel, bound: Bound, paid: Floats) -> float:
    points, paid = travel.population.points[paid > 0], paid[paid > 0]
    best = most_collected(travel, bound, points, paid)[0] if bound.count and len(paid) else 0.0
    return float(1 - paid.sum() + bound.count * best)


def _most_by_cases(travel: Travel, bound: Bound, shares: Floats, evidence: dict[str, Any]) -> float:
    """The highest bound of any leaf in a tree of cases, which results of format 2 may hold.

    A group is the sites that reach at least `least` of some `points`, and a choice has one of them or none.
    With one, each of them may collect a bonus, which is taken off once. That is sound for any group and any
    bonus from 0 up, so nothing else is trusted.
    """
    subsets, most = _subsets(travel, bound, shares), 0.0

    def of_points(prices: Any) -> Floats:
        return np.asarray(travel.population.point_prices({**evidence, "prices": prices})[shares > 0])

    waiting: list[tuple[Any, Bools, list[Bools]]] = [(evidence["cases"], np.ones(subsets.shape[0], bool), [])]
    while waiting:
        travel.instance.clock.check()
        case, is_allowed, required = waiting.pop()
        if "least" in case:
            marks = np.zeros(len(evidence["prices"]))
            marks[case["points"]] = evidence["whole_price"]
            is_member = subsets @ of_points(marks) >= case["least"]
            waiting.append((case["without"], is_allowed & ~is_member, required))
            waiting.append((case["with"], is_allowed, [*required, is_member]))
            continue
        bonuses = np.array(case["bonuses"], dtype=float).reshape(len(required))
        if not ((bonuses >= 0) & (bonuses <= 1)).all():
            raise ValueError(bonuses)
        paid = of_points(case["prices"]) * shares[shares > 0]
        collected = subsets @ paid + sum(bonus * is_member for bonus, is_member in zip(bonuses, required))
        best = collected[is_allowed].max(initial=0)
        most = max(most, float(1 - paid.sum() - bonuses.sum() + bound.count * best))
    return most
