"""The least radius for p centers: the p-center problem."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from ..deferred import core, internal
from ..options import outputs
from ..options.option import Listing
from ..options.question import Question
from ..translation import tr
from ..units import EXACT, format_gap, format_percent
from . import sentences
from .goal import OPTIONS, PLACEMENT_SINKS, Goal, placing_options
from .tradeoff import Curve, p_values

if TYPE_CHECKING:
    from ...pcenter_core import Result
    from ..answers.answer import Answer

# A wider gap says little as a percentage, so the headline gives the bound itself.
_WIDE_GAP = 0.2
# The projection's part of the gap is mentioned once it is this large. On the sphere it never is.
_NOTABLE_PROJECTION = 0.004


class LeastRadius(Goal):
    id = "cover"
    title = tr("Where should the centers go?")
    listing = Listing(
        tr("Place p centers"),
        tr("p-center,cover,circles,facility,location,siting,minimax,share,backup,capacity"),
        tr(
            "Places a given number of centers so that the farthest demand is as near as can be, and proves "
            "how close to the best that is.\n"
            "The radius really covers all demand, and no placement can beat the lower bound. Both hold even "
            "if the time limit ends the run.\n"
            "Travel is in straight lines on the ellipsoid, along roads or by a cost table. Distances are in "
            "metres whatever the layer's CRS, and times in seconds."
        ),
    )
    options = placing_options(OPTIONS["p"])
    sinks = (*PLACEMENT_SINKS, *outputs.PROOF)
    figures = outputs.BRACKET
    can_step = True

    def call(self, demand: Any, question: Question, **keywords: Any) -> Sequence[Result]:
        return [core.solve(demand, question.p, **keywords)]

    def wording(self, question: Question) -> str:
        if question.share < 1:
            return tr("Where should {centers} stand, so that {share} of the {noun} is as near as can be?")
        return tr("Where should {centers} stand, so that the farthest demand is as near as can be?")

    def headline(self, answer: Answer) -> str:
        result, asked = answer.shown_result, answer.question.gap
        radius = self.achieved(answer, result)
        if result.gap < EXACT:
            return tr("{}, proven optimal").format(radius)
        if not math.isfinite(result.gap):
            return tr("{}, with no lower bound yet").format(radius)
        if result.gap > _WIDE_GAP:
            text = tr("{radius}; no placement can beat {bound}")
            return text.format(radius=radius, bound=answer.format_bound(result.lower_bound))
        gap = format_percent(asked, 4) if result.gap <= asked <= _WIDE_GAP else format_gap(result.gap)
        return tr("{radius}, proven within {gap}").format(radius=radius, gap=gap)

    def claims(self, answer: Answer) -> Iterator[str]:
        result = answer.shown_result
        yield from sentences.farthest(answer)
        if result.lower_bound > 0:
            bound = sentences.with_standard(answer, answer.format_bound(result.lower_bound))
            yield tr("{} can beat {}.").format(sentences.no_placement(answer, result.p), bound)
        if len(result.existing) and not len(result.centers) and result.p:
            text = tr("The existing sites already suffice: no new center was found that shortens this {}.")
            yield text.format(answer.unit.noun)
        elif len(result.centers) < result.p:
            text = tr("Only {placed} of the {p} are placed: more would not shorten this {distance}.")
            yield text.format(placed=len(result.centers), p=result.p, distance=answer.unit.noun)
        if answer.enough_centers is not None and len(result.centers):
            yield _enough(result, answer.enough_centers)
        is_notable = result.status == internal.PROJECTION or result.projection_gap >= _NOTABLE_PROJECTION
        if is_notable and math.isfinite(result.gap):
            yield tr("Of the gap of {gap}, up to {part} comes from simplifying the Earth's shape.").format(
                gap=format_gap(result.gap), part=format_gap(min(result.projection_gap, result.gap))
            )


class RadiusCurve(Curve, LeastRadius):
    measure = "radius"

    def call(self, demand: Any, question: Question, **keywords: Any) -> Sequence[Result]:
        return core.tradeoff(demand, p_values(question), **keywords)

    def wording(self, question: Question) -> str:
        if question.share < 1:
            return tr("How does the {distance} for {share} fall from {low} to {high} centers?")
        return tr("How does the farthest {distance} fall from {low} to {high} centers?")

    def record(self, answer: Answer, result: Result) -> dict[str, Any]:
        record = {"radius": result.radius, **super().record(answer, result)}
        return {**record, "distance": result.distance} if answer.weighted else record


def _enough(result: Result, count: int) -> str:
    if count == 0:
        reached = tr("The existing sites alone reach the same radius.")
    else:
        reached = tr("The same radius can be reached with {}.").format(sentences.new_centers(result, count))
    marked = tr("The red triangle marks the place that fixes it; further centers shorten other trips.")
    return f"{reached} {marked}"
