"""The least average travel for p centers: the p-median problem."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, ClassVar

from ..deferred import core
from ..options import outputs
from ..options.option import Listing
from ..options.question import Question
from ..translation import tr
from ..travel import TRAVEL_SINKS
from ..units import EXACT, format_gap
from . import sentences
from .goal import OPTIONS, Goal, placing_options
from .tradeoff import Curve

if TYPE_CHECKING:
    from ...pcenter_core import Result
    from ..answers.answer import Answer


class LeastMean(Goal):
    id = "leastmean"
    title = tr("Where is the average trip shortest?")
    listing = Listing(
        tr("Least average travel"),
        tr("p-median,mean,average,minisum,minimize impedance,population,facility,location,siting"),
        tr(
            "Places a given number of centers so that the average trip to the nearest site is as short as "
            "can be, and gives an average that no placement can beat. Both hold even if the time limit ends "
            "the run.\n"
            "The average is over the population if there is a field for it, else over the area, else the "
            "length, else the points. Distances are in metres, and times in seconds.\n"
            "It cannot be combined with a share below 100%, backups or a capacity."
        ),
    )
    options = placing_options(OPTIONS["p"])
    sinks = (outputs.CENTERS, outputs.ZONES, *outputs.ALLOCATION, *TRAVEL_SINKS, outputs.UNREACHABLE)
    figures: ClassVar = {
        "MEAN": outputs.number(
            tr("Average trip (metres or seconds, times the weight if any)"), "result.mean_distance"
        ),
        "MEAN_LOWER_BOUND": outputs.number(
            tr("Average that no placement can beat"), "result.mean_lower_bound"
        ),
        "GAP_REACHED": outputs.BRACKET["GAP_REACHED"],
        "DISTANCE": outputs.RADIUS["DISTANCE"],
        **outputs.PERCENTILES,
        **outputs.TODAY,
    }
    objective, name = "least_mean", tr("The least average travel")
    value_name = tr("Average")
    takes_standards = has_circles = False
    # The mean of given centers is measured at once. A narrow gap would only be spent on its bound.
    measuring_gap = 0.02
    uncounted_note = tr("There is no population field, so the average counts {}, not people.")
    extra_points_note = tr("The average gives extra demand points no priority, so they may be far away.")
    at_precision = tr("A longer run would prove no more. The plan may be better than is proven.")

    def counts_population(self, question: Question) -> bool:
        return True

    def call(self, demand: Any, question: Question, **keywords: Any) -> Sequence[Result]:
        return [core.least_mean(demand, question.p, **keywords)]

    def mean_text(self, answer: Answer) -> str:
        return self.bracket_texts(answer, answer.shown_result)[0]

    def bound_text(self, answer: Answer) -> str:
        return tr("mean {}").format(super().bound_text(answer))

    def wording(self, question: Question) -> str:
        return tr("Where should {centers} stand, so that the average {distance} is as low as can be?")

    def achieved(self, answer: Answer, outcome: Any) -> str:
        return tr("{} on average").format(self.bracket_texts(answer, outcome)[0])

    def headline(self, answer: Answer) -> str:
        result, today = answer.shown_result, answer.figures_today
        if result.mean_distance == math.inf:
            return tr("Some demand has no way to a site yet")
        # Today's mean is without weights, so it does not compare with a weighted one.
        if today is None or answer.weighted or today.mean == math.inf:
            return self.achieved(answer, result)
        before = sentences.figure_text(answer, today, today.mean)
        return tr("{}, against {} today").format(self.achieved(answer, result), before)

    def claims(self, answer: Answer) -> Iterator[str]:
        result, today = answer.shown_result, answer.figures_today
        yield self._proof(answer, result)
        if math.isfinite(result.distance):
            yield tr("The worst trip is {}.").format(answer.format_plain(result.distance))
        elif result.mean_distance != math.inf:
            yield tr("Some demand with no population has no way to any site.")
        if today is not None and today.mean == math.inf:
            yield tr("Today some demand has no way to any site.")
        if answer.weighted:
            yield answer.unit.worded(tr("The average is of weight × {distance}. Other figures are plain."))
        if len(result.centers) < result.p:
            text = tr("Only {} of the {} are placed: no further site was found to lower the average.")
            yield text.format(len(result.centers), result.p)

    def _proof(self, answer: Answer, result: Result) -> str:
        if not math.isfinite(result.gap):
            return tr("There is no proof yet of how near the best this is.")
        plan = tr("permitted plan") if answer.is_restricted or answer.question.pinned else tr("plan")
        if result.gap < EXACT:
            return tr("Proven optimal: no {} does better.").format(plan)
        bound = self.bracket_texts(answer, result)[1]
        return tr("Proven within {}: no {} beats {}.").format(format_gap(result.gap), plan, bound)


class MeanCurve(Curve, LeastMean):
    measure = "mean"

    def wording(self, question: Question) -> str:
        return tr("How does the average {distance} fall from {low} to {high} centers?")

    def more_columns(self, answer: Answer, result: Result) -> dict[str, str]:
        return {tr("Worst trip"): answer.format_plain(result.distance)}

    def record(self, answer: Answer, result: Result) -> dict[str, Any]:
        return {"mean": result.mean_distance, **super().record(answer, result), "distance": result.distance}
