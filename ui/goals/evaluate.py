"""How well the existing sites serve the demand. Nothing is placed, so there is no bound."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, ClassVar

from ..options import outputs
from ..options.layers import DemandDetails, DemandLayers
from ..options.option import Listing, options_of
from ..options.question import Question
from ..translation import tr
from ..travel import TRAVEL_SINKS
from ..units import format_share
from . import sentences
from .goal import OPTIONAL_REACH, OPTIONS, Goal

if TYPE_CHECKING:
    from ..answers.answer import Answer, Evaluation


class Evaluate(Goal):
    id = "evaluate"
    title = tr("How good are today's sites?")
    listing = Listing(
        tr("Evaluate existing sites"),
        tr("coverage,gaps,uncovered,network,service area,voronoi,farthest,backup,closure"),
        tr(
            "Measures how well given sites serve the demand: the true radius, the worst-served point and "
            "each site's service zone.\n"
            "With a reach it also gives what is uncovered, and the covered share from 0 to 1: of the "
            "population if there is a field for it, else of the area, else of the length, else of the "
            "points.\n"
            "It also tells what is lost when each site closes: for up to 60 sites, or any number with "
            "backups."
        ),
    )
    options = (
        *options_of(DemandLayers),
        OPTIONS["sites"],
        *OPTIONAL_REACH,
        OPTIONS["backups"],
        OPTIONS["name_field"],
        *options_of(DemandDetails),
    )
    sinks = (
        outputs.sink("FARTHEST", tr("Worst-served point"), "point"),
        outputs.UNCOVERED,
        outputs.ZONES,
        *outputs.ALLOCATION,
        outputs.sink("CLOSURES", tr("If a site closes"), "table", by_default=False),
        *TRAVEL_SINKS,
    )
    figures: ClassVar = {**outputs.RADIUS, **outputs.DISTANCES, "COVERED_SHARE": outputs.COVERED_SHARE}
    builds = has_gap = False

    def wording(self, question: Question) -> str:
        return tr("How well do the existing sites serve the demand?")

    def headline(self, answer: Answer) -> str:
        share, radius = answer.outcome.covered_share, answer.format_radius(answer.outcome.radius)
        if answer.outcome.radius == math.inf and not answer.question.backups:
            if share is None:
                return tr("Some demand has no way to a site")
            return tr("{} covered, and some has no way to a site").format(format_share(share))
        if share is None:
            return sentences.with_standard(answer, tr("{} at worst").format(radius))
        return sentences.with_standard(
            answer, tr("{} covered, {} at worst").format(format_share(share), radius)
        )

    def claims(self, answer: Answer) -> Iterator[str]:
        yield from sentences.farthest(answer)
        if answer.outcome.covered_share is not None:
            yield sentences.share_within(answer, answer.reach_text)
        if answer.evaluation is not None and answer.evaluation.closures:
            yield from _closures(answer, answer.evaluation)

    def guarantee(self, answer: Answer) -> str:
        return tr(
            "The farthest {distance} is computed over all of the demand. It is not an estimate from a sample."
        )


def _closures(answer: Answer, evaluation: Evaluation) -> Iterator[str]:
    radius = max(closure.radius for closure in evaluation.closures)
    if math.isfinite(radius):
        text = tr("If any one site closes, the nearest open one is at most {} away.")
        yield text.format(answer.format_radius(radius))
    else:
        yield tr("If a site closes, some demand may have no way to any other.")
    if evaluation.share_all_open is not None:
        least = min(closure.covered_share or 0.0 for closure in evaluation.closures)
        text = tr("The worst closure takes the share within reach of a site from {} to {}.")
        yield text.format(format_share(evaluation.share_all_open), format_share(least))
