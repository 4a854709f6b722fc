"""The sentences about a share, backups, capacities and closures."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ....pcenter_core import Result
from ....pcenter_core.result import PROVEN, STOPPED, TIME_LIMIT
from ...answers.answer import Answer, Evaluation
from ...translation import tr
from ...units import UP, format_percent
from .formats import (
    EXACT,
    format_asked_share,
    format_gap,
    format_most,
    format_plain,
    format_radius,
    format_reach,
    format_share,
    placed_centers,
    share_noun,
)


def held_to(answer: Answer, achieved: str) -> str:
    """A radius or a count, with the standard that it meets."""
    question = answer.question
    if question.share < 1:
        return tr("{} for {}").format(achieved, format_asked_share(answer))
    if question.backups:
        text = tr("{} with 1 backup") if question.backups == 1 else tr("{} with {} backups")
        return text.format(achieved, question.backups)
    return tr("{} with capacities").format(achieved) if answer.has_capacity else achieved


def share_reached(answer: Answer, result: Result) -> str:
    return tr("{} within {}").format(format_share(result.covered_share or 0.0), format_reach(answer))


def most_headline(answer: Answer, result: Result) -> str:
    if result.gap < EXACT:
        return tr("{}, proven optimal").format(share_reached(answer, result))
    if result.share_upper_bound == 1:
        text = tr("{0}, proven within {1}") if result.status == PROVEN else tr("{0}; more may be possible")
        return text.format(share_reached(answer, result), format_gap(result.gap))
    return tr("{}; no placement can beat {}").format(share_reached(answer, result), format_most(result))


def most_details(answer: Answer, result: Result) -> Iterator[str]:
    yield _within(answer, result, format_reach(answer))
    centers = placed_centers(answer, result, result.p)
    if result.gap < EXACT and result.covered_share != 1:
        text = (
            tr("No permitted placement of {} reaches more.")
            if answer.is_restricted
            else tr("No placement of {} reaches more.")
        )
        yield text.format(centers)
    elif (result.share_upper_bound or 1.0) < 1:
        text = (
            tr("No permitted placement of {} reaches more than {}.")
            if answer.is_restricted
            else tr("No placement of {} reaches more than {}.")
        )
        yield text.format(centers, format_most(result))
    yield from left_out(answer, result)
    if len(result.centers) < result.p:
        text = (
            tr("Only {} of the {} were placed before the run ended.")
            if result.status in (TIME_LIMIT, STOPPED)
            else tr("Only {} of the {} are placed: no further site was found to reach more.")
        )
        yield text.format(len(result.centers), result.p)


def share_details(answer: Answer, result: Result) -> Iterator[str]:
    yield _within(answer, result, format_radius(answer, result.radius))
    yield from left_out(answer, result)


def left_out(answer: Answer, result: Result) -> Iterator[str]:
    if result.covered_share == 1:
        return
    reach = format_reach(answer) or format_radius(answer, result.radius)
    text = tr("Demand beyond {} is red on the map.").format(reach)
    if (figures := answer.figures) is not None and math.isfinite(farthest := figures.percentiles[-1]):
        text += " " + tr("None of the {noun} is over {distance} from a site.").format(
            noun=share_noun(answer), distance=format_plain(answer, farthest)
        )
    yield text


def backup_details(answer: Answer, outcome: Result | Evaluation) -> Iterator[str]:
    backups = answer.question.backups
    text = (
        tr("Every place has {sites} sites within {radius}, and keeps one if any site is busy or closed.")
        if backups == 1
        else tr("Every place has {sites} sites within {radius}, and keeps one if any {backups} are closed.")
    )
    if math.isfinite(outcome.distance):
        yield text.format(sites=backups + 1, radius=format_plain(answer, outcome.distance), backups=backups)
    else:
        yield tr("Some demand has a way to fewer than {} sites.").format(backups + 1)
    if isinstance(outcome, Result) and len(np.unique(outcome.centers, axis=0)) < len(outcome.centers):
        yield tr(
            "Some centers share a place, like two vehicles at a station. Candidate sites keep them apart."
        )


def capacity_details(answer: Answer, result: Result) -> Iterator[str]:
    yield tr("Each feature goes whole to one site, at most {} away, and no site is overloaded.").format(
        format_plain(answer, result.distance)
    )
    if result.loads is not None and result.capacities is not None:
        is_limited = np.isfinite(result.capacities) & (result.capacities > 0)
        if is_limited.any():
            fullest = min(float((result.loads[is_limited] / result.capacities[is_limited]).max()), 1.0)
            yield tr("The fullest site uses {} of its capacity.").format(format_percent(fullest, 3, UP))


def closure_details(answer: Answer, evaluation: Evaluation) -> Iterator[str]:
    if not (closures := evaluation.closures):
        return
    radius = max(closure.radius for closure in closures)
    if math.isfinite(radius):
        yield tr("If any one site closes, the nearest open one is at most {} away.").format(
            format_radius(answer, radius)
        )
    else:
        yield tr("If a site closes, some demand may have no way to any other.")
    if evaluation.share_all_open is not None:
        least = min(closure.covered_share or 0.0 for closure in closures)
        yield tr("The worst closure takes the share within reach of a site from {} to {}.").format(
            format_share(evaluation.share_all_open), format_share(least)
        )


def _within(answer: Answer, result: Result, reach: str) -> str:
    text = (
        tr("{share} of the {noun} is within {reach} of a site.")
        if len(result.existing)
        else tr("{share} of the {noun} is within {reach} of a center.")
    )
    return text.format(share=format_share(result.covered_share or 0.0), noun=share_noun(answer), reach=reach)
