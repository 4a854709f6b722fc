"""An answer's figures as text. What is achieved and what is proven are each rounded to stay true."""

from __future__ import annotations

import math

from ....pcenter_core import Result
from ...answers.answer import Answer
from ...translation import tr
from ...units import DOWN, NEAREST, UP, format_percent

# A gap below this is the solver's rounding margin.
EXACT = 1e-6


def share_noun(answer: Answer) -> str:
    return tr("population") if answer.has_population else tr("demand")


def count_centers(count: int) -> str:
    return tr("1 center") if count == 1 else tr("{} centers").format(count)


def new_centers(result: Result, count: int) -> str:
    if not len(result.existing):
        return count_centers(count)
    return tr("1 new center") if count == 1 else tr("{} new centers").format(count)


def placed_centers(answer: Answer, result: Result, count: int) -> str:
    """The centers that a bound speaks of."""
    centers, pinned = new_centers(result, count), len(answer.question.pinned)
    return (
        tr("{centers} that keeps the {pinned} pinned").format(centers=centers, pinned=pinned)
        if pinned
        else centers
    )


def format_radius(answer: Answer, value: float) -> str:
    return _objective(answer, value, UP)


def format_bound(answer: Answer, value: float) -> str:
    return _objective(answer, value, DOWN)


def format_reach(answer: Answer) -> str:
    reach = answer.question.reach
    return "" if reach is None else _objective(answer, reach, NEAREST, digits=7)


def format_plain(answer: Answer, value: float) -> str:
    """A distance that no weight has multiplied."""
    return answer.unit.format(value, UP)


def format_gap(fraction: float) -> str:
    return format_percent(fraction if fraction >= EXACT else 0.0) if math.isfinite(fraction) else "–"


def format_share(fraction: float) -> str:
    """Never 100% unless it is."""
    return format_percent(fraction if fraction >= 1 else min(fraction, 0.999), 3, DOWN)


def format_most(result: Result) -> str:
    """The share that no placement can beat."""
    return format_percent(result.share_upper_bound or 0.0, 3, UP)


def format_asked_share(answer: Answer) -> str:
    return format_percent(answer.question.share, 6, NEAREST)


def _objective(answer: Answer, value: float, rounding: str, digits: int = 4) -> str:
    text = answer.unit.format(value, rounding, digits)
    return tr("{} weighted").format(text) if answer.weighted else text
