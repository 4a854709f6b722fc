"""An answer's inputs and its trade-off, as rows of text."""

from __future__ import annotations

from ...answers.answer import Answer
from ...goals import goal_of
from ...goals.tradeoff import Curve
from ...inputs.request import source_labels
from ...options.kinds import Cost, Kind, Percent
from ...options.option import options_of
from ...options.question import Standards
from ...translation import tr
from ...units import NEAREST, format_gap, format_number, format_percent
from .sites import Grid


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


def curve_grid(answer: Answer) -> Grid:
    if not isinstance(goal := goal_of(answer.question), Curve):
        return []
    rows = []
    for result, before in zip(answer.results, (answer.results[0], *answer.results)):
        gain = abs(goal.in_core.value(result) - goal.in_core.value(before))
        rows.append(
            {
                tr("Centers"): str(result.p),
                **dict(zip(goal.bracket_names(answer), goal.bracket_texts(answer, result))),
                tr("Gap"): format_gap(result.gap),
                tr("Gain"): "" if before is result else goal.scale(answer, gain).format(gain),
                **goal.more_columns(answer, result),
            }
        )
    return [list(rows[0]), *(list(row.values()) for row in rows)]
