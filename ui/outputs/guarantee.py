"""What an answer promises and what it assumes, for a reader who has only the page."""

from __future__ import annotations

from ..answers.answer import Answer
from ..inputs.request import EVALUATE, FEWEST
from ..translation import tr


def guarantee(answer: Answer) -> str:
    return answer.unit.worded(_guarantee(answer))


def _guarantee(answer: Answer) -> str:
    if answer.question.kind == EVALUATE:
        return tr(
            "The farthest {distance} is computed over all of the demand. It is not an estimate from a sample."
        )
    if answer.question.kind == FEWEST:
        return tr(
            "The guarantee: these sites reach all of the demand, not only a sample of it, and no method "
            "can do so with fewer centers than are proven to be needed."
        )
    return tr(
        "The guarantee: the farthest {distance} holds for all of the demand, not only a sample of it, and no "
        "method can find a placement that beats the lower bound. The best possible lies between the two."
    )


def assumptions(answer: Answer) -> str:
    text = tr("Distances are in a straight line, not along roads, and no site has a capacity.")
    if not answer.travel.is_straight:
        text = tr("No site has a capacity.")
    return text if answer.planar else f"{text} {tr('Latitudes and longitudes are in WGS 84.')}"
