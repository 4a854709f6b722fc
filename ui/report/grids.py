"""The words and figures in the report's tables, as plain text."""

from __future__ import annotations

from ..answers.answer import Answer
from ..inputs.request import COVER, EVALUATE, FEWEST, TRADEOFF, source_labels
from ..outputs import summary
from ..translation import tr
from ..units import format_number, format_percent

# The first row holds the headings.
Grid = list[list[str]]


def question_text(answer: Answer) -> str:
    question = answer.question
    return {
        COVER: tr("Where should {centers} stand, so that the farthest demand is as near as can be?"),
        FEWEST: tr("How many centers bring all demand within {reach}?"),
        TRADEOFF: tr("How does the farthest {distance} fall from {low} to {high} centers?"),
        EVALUATE: tr("How well do the existing sites serve the demand?"),
    }[question.kind].format(
        centers=summary.count_centers(question.p),
        reach=summary.format_reach(answer),
        distance=answer.unit.noun,
        low=question.p_min,
        high=question.p_max,
    )


def input_rows(answer: Answer) -> list[tuple[str, str]]:
    rows = [
        (label, answer.sources[role]) for role, label in source_labels().items() if role in answer.sources
    ]
    question = answer.question
    if question.kind in (FEWEST, EVALUATE) and question.reach is not None:
        rows.append((tr("Reach"), summary.format_reach(answer)))
    if question.kind in (COVER, TRADEOFF):
        rows.append((tr("Acceptable error"), format_percent(question.gap, 4)))
    if question.kind != EVALUATE:
        rows.append((tr("Time limit"), tr("{} s").format(format_number(question.time_limit))))
        rows.append((tr("Seed"), str(question.seed)))
    return rows


def figure_grid(answer: Answer) -> Grid:
    rows = summary.figure_rows(answer)
    if not any(today for _, _, today in rows):
        return [["", answer.unit.worded(tr("{Distance}"))], *([label, text] for label, text, _ in rows)]
    return [["", tr("With the new centers"), tr("Today")], *map(list, rows)]


def curve_grid(answer: Answer) -> Grid:
    if answer.question.kind != TRADEOFF:
        return []
    rows = [[tr("Centers"), tr("Radius"), tr("Gain"), tr("Nobody can beat"), tr("Proven within")]]
    for before, result in zip((None, *answer.results), answer.results):
        gain = "" if before is None else summary.format_bound(answer, max(before.radius - result.radius, 0))
        radius, bound = (
            summary.format_radius(answer, result.radius),
            summary.format_bound(answer, result.lower_bound),
        )
        rows.append([str(result.p), radius, gain, bound, summary.format_gap(result.gap)])
    return rows
