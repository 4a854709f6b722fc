"""The words that several goals share: on counts of centers, a share, backups and capacities."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

from ..translation import tr
from ..units import UP, format_percent, format_share

if TYPE_CHECKING:
    from ...pcenter_core import Result
    from ..answers.answer import Answer, Figures

# Mean and percentiles from a sample are good to about three digits.
_FIGURE_DIGITS = 3


def figure_text(answer: Answer, figures: Figures, value: float) -> str:
    """One of these figures, marked if they are from a sample."""
    return ("≈ " if figures.is_sampled else "") + answer.unit.format(value, digits=_FIGURE_DIGITS)


def count_centers(count: float) -> str:
    return tr("1 center") if count == 1 else tr("{} centers").format(int(count))


def new_centers(result: Result, count: int) -> str:
    if not len(result.existing):
        return count_centers(count)
    return tr("1 new center") if count == 1 else tr("{} new centers").format(count)


def no_placement(answer: Answer, count: int) -> str:
    """The subject of a sentence on the bound, with the limits under which it holds."""
    centers, pinned = new_centers(answer.shown_result, count), len(answer.question.pinned)
    text = tr("No permitted placement of {}") if answer.is_restricted else tr("No placement of {}")
    return text.format(tr("{} that keeps the {} pinned").format(centers, pinned) if pinned else centers)


def with_standard(answer: Answer, achieved: str) -> str:
    """A radius or a count, with the standard that it meets."""
    question = answer.question
    if question.share < 1:
        return tr("{} for {}").format(achieved, answer.share_text)
    if question.backups:
        text = tr("{} with 1 backup") if question.backups == 1 else tr("{} with {} backups")
        return text.format(achieved, question.backups)
    return tr("{} with capacities").format(achieved) if answer.has_capacity else achieved


def achievement(answer: Answer) -> str:
    """The first half of the guarantee: what the plan achieves."""
    if answer.question.share < 1:
        return tr(
            "The guarantee: the share asked for is within the radius, measured on all of the demand and not "
            "on a sample of it. Nothing is promised for the rest."
        )
    if answer.question.backups:
        return tr(
            "The guarantee: all of the demand, not only a sample of it, has its nearest site and its backups "
            "within the radius."
        )
    if answer.has_capacity:
        return tr(
            "The guarantee: all of each feature is within the radius of the one site that it is assigned to, "
            "and no site is given more than its capacity."
        )
    return tr("The guarantee: the answer is measured on all of the demand, not on a sample of it.")


def farthest(answer: Answer) -> Iterator[str]:
    """What the radius means under the answer's standard."""
    outcome, question = answer.outcome, answer.question
    if question.share < 1:
        yield share_within(answer, answer.format_radius(outcome.radius))
        yield from left_out(answer)
        return
    if outcome.radius == math.inf and not question.backups:
        yield tr("Some demand has no way to or from any site, however long the trip. It is red on the map.")
        return
    if answer.weighted:
        text = tr("Weight × {distance} is nowhere above {radius}.")
        yield answer.unit.worded(text, radius=answer.format_plain(outcome.radius))
    if question.backups:
        yield from _backups(answer)
    elif answer.has_capacity:
        yield from _capacities(answer, answer.shown_result)
    else:
        yield tr("The farthest point is {} from a site.").format(answer.format_plain(outcome.distance))


def share_within(answer: Answer, reach: str) -> str:
    if answer.question.backups:
        text = tr("{share} of the {noun} is within {reach} of {sites} sites.")
    else:
        text = tr("{share} of the {noun} is within {reach} of a site.")
    share = format_share(answer.outcome.covered_share or 0.0)
    return text.format(share=share, noun=answer.share_noun, reach=reach, sites=answer.question.backups + 1)


def left_out(answer: Answer) -> Iterator[str]:
    if answer.outcome.covered_share == 1:
        return
    reach = answer.reach_text or answer.format_radius(answer.outcome.radius)
    text = tr("Demand beyond {} is red on the map.").format(reach)
    if (figures := answer.figures) is not None and math.isfinite(longest := figures.percentiles[-1]):
        rest = tr("None of the {} is over {} from a site.")
        text += " " + rest.format(answer.share_noun, answer.format_plain(longest))
    yield text


def _backups(answer: Answer) -> Iterator[str]:
    backups, distance = answer.question.backups, answer.outcome.distance
    text = tr("Every place has {sites} sites within {radius}, and keeps one with any {backups} out of use.")
    if math.isfinite(distance):
        yield text.format(sites=backups + 1, radius=answer.format_plain(distance), backups=backups)
    else:
        yield tr("Some demand has a way to fewer than {} sites.").format(backups + 1)
    if (result := answer.result) is not None and len(set(map(tuple, result.centers))) < len(result.centers):
        yield tr(
            "Some centers share a place, like two vehicles at a station. Candidate sites keep them apart."
        )


def _capacities(answer: Answer, result: Result) -> Iterator[str]:
    text = tr("Each feature goes whole to one site, at most {} away, and no site is overloaded.")
    yield text.format(answer.format_plain(result.distance))
    if result.loads is not None and result.capacities is not None:
        used = [load / most for load, most in zip(result.loads, result.capacities) if 0 < most < math.inf]
        if used:
            fullest = format_percent(min(max(used), 1.0), 3, UP)
            yield tr("The fullest site uses {} of its capacity.").format(fullest)
