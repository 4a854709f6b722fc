"""Named results side by side, as rows of plain text for the dock and the report."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ...answers.answer import Answer
from ...goals import goal_of
from ...translation import tr
from ...units import format_share
from .. import tables
from ..tables import Drawing

_UNKNOWN = "–"


class Scenario(NamedTuple):
    """Version 1.0 kept only a result's layers, so its scenarios have no answer."""

    name: str
    answer: Answer | None
    drawing: Drawing


def scenario_grid(scenarios: Sequence[Scenario]) -> list[list[str]]:
    headings = [tr("Scenario"), tr("Sites"), tr("Radius"), tr("Bound"), tr("Mean"), tr("Share")]
    rows = [[name, _sites(drawing), *_figures(answer)] for name, answer, drawing in scenarios]
    return [headings, *rows] if rows else []


def _sites(drawing: Drawing) -> str:
    new, existing = (
        len(drawing.tables[key].rows) if key in drawing.tables else 0
        for key in (tables.CENTERS, tables.EXISTING)
    )
    return f"{new}+{existing}" if existing else str(new)


def _figures(answer: Answer | None) -> list[str]:
    if answer is None:
        return [_UNKNOWN] * 4
    goal, outcome, result = goal_of(answer.question), answer.outcome, answer.result
    share = outcome.covered_share if result is None or goal.is_partial(answer.question) else 1.0
    bound = _UNKNOWN if result is None else goal.bound_text(answer)
    reached = _UNKNOWN if share is None else format_share(share)
    mean = goal.mean_text(answer).replace("≈ ", "≈")  # The dock's table is narrow.
    return [answer.format_radius(outcome.radius), bound, mean or _UNKNOWN, reached]
