"""What an answer promises and what it assumes, for a reader who has only the page."""

from __future__ import annotations

from ...answers.answer import Answer
from ...inputs.request import EVALUATE, FEWEST
from ...inputs.travel import MATRIX, ROADS
from ...translation import tr


def guarantee(answer: Answer) -> str:
    terms = {
        ROADS: tr("This rests on the assumptions stated, and leaves out any disconnected roads."),
        MATRIX: tr("This rests on the costs as given."),
    }
    return f"{answer.unit.worded(_guarantee(answer))} {terms.get(answer.travel.kind, '')}".strip()


def _guarantee(answer: Answer) -> str:
    if answer.question.kind == EVALUATE:
        return tr(
            "The farthest {distance} is computed over all of the demand. It is not an estimate from a sample."
        )
    if answer.question.seeks_share:
        return tr(
            "The guarantee: the share reached is measured on all of the demand, not on a sample of it, and "
            "no method can find a placement that beats the upper bound. The best possible lies between them."
        )
    if achieved := _standard_met(answer):
        if answer.question.kind == FEWEST:
            return achieved + " " + tr("No method can do so with fewer centers than are proven to be needed.")
        return achieved + " " + tr("No method can do so within less than the lower bound.")
    if answer.question.kind == FEWEST:
        return tr(
            "The guarantee: these sites reach all of the demand, not only a sample of it, and no method "
            "can do so with fewer centers than are proven to be needed."
        )
    return tr(
        "The guarantee: the farthest {distance} holds for all of the demand, not only a sample of it, and no "
        "method can find a placement that beats the lower bound. The best possible lies between the two."
    )


def _standard_met(answer: Answer) -> str:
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
    return ""


def assumptions(answer: Answer) -> str:
    text = tr("Distances are in a straight line, not along roads, and no site has a capacity.")
    if not answer.travel.is_straight:
        text = tr("No site has a capacity.")
    if answer.has_capacity:
        text = tr("Demand goes to the site that it is assigned to, which may not be the nearest.")
        if answer.travel.is_straight:
            text = tr("Distances are in a straight line, not along roads.") + " " + text
    if answer.question.is_partial:
        text += " " + tr("Means and each site's figures include the demand that is left out.")
    if answer.question.backups:
        text += " " + tr("Means and each site's figures are for the nearest site.")
    return text if answer.planar else f"{text} {tr('Latitudes and longitudes are in WGS 84.')}"
