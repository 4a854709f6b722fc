"""Deciding the claims about a share, in the same way for every kind of travel."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ...arrays import Floats
from ...covering import Solver, available_solvers
from ...errors import SolverError
from ...translation import tr
from ..claims import Bound, Cover
from ..question import Question
from ..subsets import largest_subsets
from ..travel import Travel
from ..verdict import RejectedError, UndecidedError
from .cases import most_by_cases
from .tally import Tally

# More than a measured share can be too high.
_PLAINLY_LESS = 1e-4


def name_of(bound: Bound) -> str:
    return "upper bound" if bound.may_equal else "count" if bound.is_about_count else "lower bound"


def _is_on_grid(bound: Bound) -> bool:
    """Points are put on a grid where they are too many for a solver."""
    return isinstance(bound.evidence, dict) and bool(
        {"grid", "graticule", "street_grid"} & set(bound.evidence)
    )


class ShareCase:
    """Each check returns a sentence that confirms its claim, or raises."""

    def __init__(self, question: Question, travel: Travel) -> None:
        self._question, self._travel = question, travel
        self._reached = 0.0

    @cached_property
    def _tally(self) -> Tally:
        return self._travel.tally()

    def check_share(self, cover: Cover, share: float) -> str:
        question, within = self._question, self._travel.say(cover.radius)
        if cover.distance is not None and cover.distance * question.weights[
            question.is_demand
        ].min() < cover.radius * (1 - 1e-9):
            raise RejectedError(tr("The result's distance is less than its radius permits."))
        reached = self._reached = self._tally.reached(cover)
        if reached < share - self._tally.precision:
            message = tr("Only {0:.6%} of the population is within {1} of a center, not {2:.6%}.")
            raise RejectedError(message.format(reached, within, share))
        return tr("{0:.4%} of the population is within {1} of a center.").format(share, within)

    def check_bound(self, bound: Bound) -> str:
        share = bound.share or 0.0
        claim = (
            tr("no placement with p = {0} has more than {1:.4%} within {2}")
            if bound.may_equal
            else tr("no placement with p = {0} has {1:.4%} within {2}")
            if bound.is_about_count
            else tr("no placement with p = {0} has {1:.4%} within less than {2}")
        ).format(bound.count, share, self._travel.say(bound.radius))
        if bound.count < 0 or bound.radius == 0 or (bound.may_equal and share >= 1):
            return tr("It needs no proof that {}.").format(claim)
        if bound.may_equal and share < self._reached - _PLAINLY_LESS:
            raise RejectedError(tr("The result's own centers reach more than its upper bound."))
        tally, sites = self._tally, bound.count + len(self._question.existing)
        # Points tie with a share, so a claim that they fall short gets no benefit of the doubt.
        most = share + tally.precision if bound.may_equal or not tally.is_finite else share - 1e-13
        if sites == 0 and most >= 0:
            return tr("It needs no proof that {}.").format(claim)
        if self._prices_prove(bound, most):
            return tr("Prices on the population prove that {}.").format(claim)
        if tally.is_finite and not _is_on_grid(bound) and self._most_of_points(bound, most) <= most:
            return tr("A search of every choice of sites proves that {}.").format(claim)
        raise RejectedError(tr("The certificate does not prove that {}.").format(claim))

    def _prices_prove(self, bound: Bound, most: float) -> bool:
        tally, evidence = self._tally, bound.evidence
        if not evidence:
            return False
        try:
            if _is_on_grid(bound):
                return tally.grid_proves(evidence, bound, most)
            if "cases" in evidence and self._most_by_cases(bound) <= most:
                return True
            paid = tally.point_prices(evidence) * self._open_shares(bound)
        except (KeyError, TypeError, ValueError, IndexError, ArithmeticError) as error:
            raise RejectedError(tr("The certificate is damaged.")) from error
        heaviest, priced = 0.0, np.flatnonzero(paid)
        if bound.count and len(priced):
            for table in self._travel.reach_tables(tally.points[priced], bound):
                self._question.clock.check()
                heaviest = max(heaviest, float((table @ paid[priced]).max(initial=0)))
        return bool(1 - paid.sum() + bound.count * heaviest <= most)

    def _most_by_cases(self, bound: Bound) -> float:
        shares, clock = self._open_shares(bound), self._question.clock
        points = self._tally.points[shares > 0]
        subsets = largest_subsets(clock, self._travel.reach_tables(points, bound), len(points))
        return most_by_cases(self._tally, bound, shares, subsets, clock)

    def _open_shares(self, bound: Bound) -> Floats:
        tally = self._tally
        return tally.shares * (self._travel.existing_in_reach(tally.points, bound) == 0)

    def _most_of_points(self, bound: Bound, most: float) -> float:
        """The greatest share that the centers reach, or `most` if the solver shows that it is less."""
        shares, clock = self._open_shares(bound), self._question.clock
        points, shares = self._tally.points[shares > 0], shares[shares > 0]
        if bound.count == 0 or len(points) == 0:
            return 1 - float(shares.sum())
        subsets = largest_subsets(clock, self._travel.reach_tables(points, bound), len(points))
        if subsets.shape[0] == 0:
            return 1 - float(shares.sum())
        if not (names := available_solvers()):
            raise UndecidedError(tr("that takes a solver. Install SciPy 1.9 or later, or PuLP"))
        try:
            with Solver(names[0]) as solver:
                rows = solver.least_missed(subsets, shares, bound.count, 1 - most, clock)
        except SolverError as error:
            raise UndecidedError(tr("its solver failed ({})").format(error)) from error
        return most if rows is None else 1 - float(shares[subsets[rows].getnnz(axis=0) == 0].sum())
