"""The words and figures in the report's tables, as plain text."""

from __future__ import annotations

from ..answers.answer import Answer
from ..inputs.request import COVER, EVALUATE, FEWEST, MOST, TRADEOFF, source_labels
from ..outputs import summary
from ..translation import tr
from ..units import format_number, format_percent

# The first row holds the headings.
Grid = list[list[str]]


def question_text(answer: Answer) -> str:
    question = answer.question
    texts = {
        COVER: tr("Where should {centers} stand, so that the farthest demand is as near as can be?"),
        FEWEST: tr("How many centers bring all demand within {reach}?"),
        TRADEOFF: tr("How does the farthest {distance} fall from {low} to {high} centers?"),
        EVALUATE: tr("How well do the existing sites serve the demand?"),
    }
    if question.share < 1:
        texts[COVER] = tr("Where should {centers} stand, so that {share} of the {noun} is as near as can be?")
        texts[FEWEST] = tr("How many centers bring {share} of the {noun} within {reach}?")
        texts[TRADEOFF] = tr("How does the {distance} for {share} fall from {low} to {high} centers?")
    elif question.seeks_share:
        texts[MOST] = tr("How much of the {noun} can {centers} bring within {reach}?")
        texts[TRADEOFF] = tr("How does the share within {reach} rise from {low} to {high} centers?")
    text = texts[question.kind]
    if question.backups:
        text += " " + tr("Each place needs {sites} sites, so that it has a backup.")
    if answer.has_capacity:
        text += " " + tr("No site may serve more than its capacity.")
    return text.format(
        share=summary.format_asked_share(answer),
        noun=summary.share_noun(answer),
        sites=question.backups + 1,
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
    if question.reach is not None:
        rows.append((tr("Reach"), summary.format_reach(answer)))
    if question.share < 1:
        rows.append((tr("Share to reach"), summary.format_asked_share(answer)))
    if question.backups:
        rows.append((tr("Backups"), str(question.backups)))
    if question.capacity is not None:
        rows.append((tr("Capacity of a site"), format_number(question.capacity, 7)))
    if question.kind in (COVER, MOST, TRADEOFF):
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
    if answer.question.seeks_share:
        return _share_grid(answer)
    rows = [[tr("Centers"), tr("Radius"), tr("Gain"), tr("Nobody can beat"), tr("Proven within")]]
    for before, result in zip((None, *answer.results), answer.results):
        gain = "" if before is None else summary.format_bound(answer, max(before.radius - result.radius, 0))
        radius, bound = (
            summary.format_radius(answer, result.radius),
            summary.format_bound(answer, result.lower_bound),
        )
        rows.append([str(result.p), radius, gain, bound, summary.format_gap(result.gap)])
    return rows


def _share_grid(answer: Answer) -> Grid:
    rows = [[tr("Centers"), tr("Share reached"), tr("Gain"), tr("Nobody can beat")]]
    for before, result in zip((None, *answer.results), answer.results):
        share = result.covered_share or 0.0
        gain = "" if before is None else summary.format_share(max(share - (before.covered_share or 0.0), 0))
        rows.append([str(result.p), summary.format_share(share), gain, summary.format_most(result)])
    return rows
