"""A lower ceiling than one set of prices gives: the choices are split into cases, and each is priced.

A *group* is the circles that reach at least so many of some cells. Either a choice has one of them, or it has
none. See "Shares" in docs/method.md.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix, hstack

from ...arrays import Bools, Floats, Ints
from ...clock import Clock
from .prices import pricings

# Each case puts a price for every cell in the certificate.
_MOST_CASES, _MOST_PRICES = 100, 1_000_000
# The runs of steps for the prices of one case.
_RUNS = 15
# A split moves the uses far and the prices little, so the uses take longer steps than at first.
_STEP_RATIO = 10.0
# Groups are tried around so many of the most used circles. The best has about this much use.
_TRIED_CIRCLES, _GROUP_USE = 40, 0.7
# Where groups are used all but wholly or not at all, a split gains nothing.
_LEAST_BALANCE = 0.2
# The most that a group's bonus can be, as a part of what one circle collects on average.
_MOST_BONUS = 0.1


class Group(NamedTuple):
    cells: Ints
    least: int
    is_member: Bools


@dataclass
class Case:
    """The choices among the `is_allowed` circles that have one of each `required` group.

    None of them reaches more than `ceiling`. The `prices` are for the cells and then for those groups.
    Once it is split, `parts` are the case without the `group` and the case with it.
    """

    is_allowed: Bools
    required: tuple[Group, ...]
    prices: Floats
    uses: Floats
    ceiling: float = 1.0
    group: Group | None = None
    parts: tuple[Case, ...] = ()


class Cases:
    """`matrix` has ones, and `shares` is what each cell still has to give. Prices are whole `price_parts`."""

    def __init__(
        self, matrix: csr_matrix, shares: Floats, p: int, start: tuple[Floats, Floats], price_parts: int
    ) -> None:
        self._matrix, self._shares, self._p, self._price_parts = matrix, shares, p, price_parts
        self.bonus = _MOST_BONUS * float(shares.sum()) / p
        self.root = Case(np.ones(matrix.shape[0], dtype=bool), (), *start)
        self.root.ceiling = self._ceiling(matrix, shares, start[0])
        self._whole = [self.root]
        self.is_spent = False

    @property
    def ceiling(self) -> float:
        return max(case.ceiling for case in self._whole)

    def split(self, enough: float, clock: Clock) -> None:
        """Splits the case with the highest ceiling. Pricing ends once a ceiling is low `enough`."""
        case = max(self._whole, key=lambda case: case.ceiling)
        group = self._group(case)
        if group is None or len(self._whole) >= min(_MOST_CASES, _MOST_PRICES / len(self._shares)):
            self.is_spent = True
            return
        parts = (
            Case(case.is_allowed & ~group.is_member, case.required, case.prices, case.uses),
            Case(case.is_allowed, (*case.required, group), np.append(case.prices, 0), case.uses),
        )
        for part in parts:
            self._price(part, enough, clock)
        case.group, case.parts = group, parts
        self._whole = [*(other for other in self._whole if other is not case), *parts]

    def _price(self, case: Case, enough: float, clock: Clock) -> None:
        """A required group acts as one more cell, which its circles reach."""
        members = [csr_matrix(group.is_member[:, None], dtype=np.float32) for group in case.required]
        matrix = hstack([self._matrix, *members], format="csr")[case.is_allowed]
        shares = np.r_[self._shares, np.full(len(members), self.bonus)]
        case.ceiling, uses = self._ceiling(matrix, shares, case.prices), case.uses[case.is_allowed]
        found = pricings(
            matrix, shares, np.ones(len(shares)), self._p, (case.prices, uses), clock, _STEP_RATIO
        )
        for prices, uses in islice(found, _RUNS):  # noqa: B007
            rounded = np.rint(prices * self._price_parts) / self._price_parts
            if (ceiling := self._ceiling(matrix, shares, rounded)) < case.ceiling:
                case.ceiling, case.prices = ceiling, rounded
            if case.ceiling <= enough:
                break
        case.uses = np.zeros(len(case.is_allowed))
        case.uses[case.is_allowed] = uses

    def _ceiling(self, matrix: csr_matrix, shares: Floats, prices: Floats) -> float:
        paid = prices * shares
        return 1 - float(paid.sum()) + self._p * float((matrix @ paid).max())

    def _group(self, case: Case) -> Group | None:
        """Like circles that are used in part, and that others can least stand in for."""
        best, most = None, 0.0
        for row in np.argsort(-case.uses, kind="stable")[:_TRIED_CIRCLES]:
            cells = np.intersect1d(self._matrix[row].indices, np.flatnonzero(self._shares))
            counts = np.rint(self._matrix @ np.bincount(cells, minlength=len(self._shares))).astype(int)
            # The use of the circles that reach all of the cells, all but one, and so on.
            used = np.cumsum(np.bincount(len(cells) - counts, case.uses, len(cells) + 1))
            last = len(cells) - int(np.abs(used - _GROUP_USE)[::-1].argmin())
            balance = min(used[last] / _GROUP_USE, (1 - used[last]) / (1 - _GROUP_USE))
            worth = balance * int(np.searchsorted(used, 1)) / max(len(cells), 1)
            is_member = counts >= len(cells) - last
            if balance > _LEAST_BALANCE and worth > most and (case.is_allowed & ~is_member).any():
                best, most = Group(cells, len(cells) - last, is_member), worth
        return best
