"""An upper bound on a share that is proved case by case. See "Shares" in docs/method.md."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy.sparse import csr_matrix

from ...arrays import Bools, Floats
from ...clock import Clock
from ..claims import Bound
from .tally import Tally


def most_by_cases(tally: Tally, bound: Bound, shares: Floats, subsets: csr_matrix, clock: Clock) -> float:
    """The highest ceiling of any case. `subsets` are what one site can reach of the points with a share.

    Any group splits the choices in two, and any bonus from 0 up is sound, so nothing else is trusted.
    """
    evidence, most = bound.evidence, 0.0

    def of_points(prices: Any) -> Floats:
        return np.asarray(tally.point_prices({**evidence, "prices": prices})[shares > 0])

    waiting: list[tuple[Any, Bools, list[Bools]]] = [(evidence["cases"], np.ones(subsets.shape[0], bool), [])]
    while waiting:
        clock.check()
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
        heaviest = collected[is_allowed].max(initial=0)
        most = max(most, float(1 - paid.sum() - bonuses.sum() + bound.count * heaviest))
    return most
