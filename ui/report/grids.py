"""The words and figures in the report's tables, as plain text."""

from __future__ import annotations

from ..answers.answer import Answer
from ..goals import goal_of
from ..goals.tradeoff import Curve
from ..inputs.request import source_labels
from ..options.kinds import Cost, Kind, Percent
from ..options.option import options_of
from ..options.question import Standards
from ..outputs import summary
from ..translation import tr
from ..units import NEAREST, format_number, format_percent

# The first row holds the headings.
Grid = list[list[str]]


def input_rows(answer: Answer) -> list[tuple[str, str]]:
    rows = [
        (label, answer.sources[role]) for role, label in source_labels().items() if role in answer.sources
    ]
    question = answer.question
    if question.reach is not None:
        rows.append((tr("Reach"), answer.reach_text))
    for option in options_of(Standards):
        if (value := getattr(question, option.field)) != option.default:
            rows.append((option.label, _standard_text(answer, option.kind, value)))
    if goal_of(question).has_gap:
        rows.append((tr("Acceptable error"), format_percent(question.gap, 4)))
    if goal_of(question).builds:
        rows.append((tr("Time limit"), tr("{} s").format(format_number(question.time_limit))))
        rows.append((tr("Seed"), str(question.seed)))
    return rows


def _standard_text(answer: Answer, kind: Kind, value: float) -> str:
    if isinstance(kind, Percent):
        return format_percent(value, 6, NEAREST)
    return answer.unit.format(value, digits=7) if isinstance(kind, Cost) else format_number(value, 7)


def figure_grid(answer: Answer) -> Grid:
    rows = summary.figure_rows(answer)
    if not any(today for _, _, today in rows):
        return [["", answer.unit.worded(tr("{Distance}"))], *([label, text] for label, text, _ in rows)]
    return [["", tr("With the new centers"), tr("Today")], *map(list, rows)]


def curve_grid(answer: Answer) -> Grid:
    if not isinstance(goal := goal_of(answer.question), Curve):
        return []
    pairs = zip(answer.results, (answer.results[0], *answer.results))
    rows = [{tr("Centers"): str(one.p), **goal.report_row(answer, one, before)} for one, before in pairs]
    return [list(rows[0]), *(list(row.values()) for row in rows)]
