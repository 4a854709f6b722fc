"""Another goal for each p of a range: what one more center buys."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, ClassVar

from ..deferred import core
from ..options import outputs
from ..options.option import Listing, Option
from ..options.question import Question
from ..translation import tr
from ..units import format_gap, format_share
from .goal import OPTIONAL_REACH, OPTIONS, Goal, placing_options, required_reach
from .least_radius import LeastRadius
from .most_covered import MostCovered
from .sentences import count_centers

if TYPE_CHECKING:
    from ...pcenter_core import Result
    from ..answers.answer import Answer


class Curve(Goal):
    """Put it before the goal that is charted, whose words and chart it then keeps."""

    id = "tradeoff"
    title = tr("What does one more center buy?")
    listing = Listing(
        tr("Radius for each number of centers"),
        tr("trade-off,tradeoff,curve,p-center,budget,facility,location,share"),
        tr(
            "Shows what one more center buys: the radius and its lower bound for each number of centers in "
            "a range.\n"
            "The table has a row for each number, and the layer holds every placement, told apart by its "
            "field p. The time limit is for the whole range.\n"
            "With a reach, it gives the largest share within that reach instead, and a share that no "
            "placement can beat."
        ),
    )
    options = placing_options(OPTIONS["p_min"], OPTIONS["p_max"], OPTIONS["measure"], *OPTIONAL_REACH)
    sinks: ClassVar[tuple[Option, ...]] = (
        outputs.sink("CURVE", tr("Trade-off"), "table"),
        outputs.CENTERS,
        outputs.UNREACHABLE,
    )
    figures: ClassVar = {}
    is_curve = True
    can_step = False
    chart_title: ClassVar[str]
    # In the dock, the heading and the tooltip of the value, the bound and the gap.
    columns: ClassVar[tuple[tuple[str, str], ...]]

    def charting(self, measure: str) -> Goal:
        return ShareCurve() if measure == "share" else RadiusCurve()

    def progress(self, question: Question, result: Result) -> float:
        return 0.0

    def headline(self, answer: Answer) -> str:
        return f"{count_centers(answer.shown_result.p)}: {super().headline(answer)}"

    def report_row(self, answer: Answer, result: Result, before: Result) -> dict[str, str]:
        """The report's cells for one p, by their headings. `before` is the result for the p before."""
        raise NotImplementedError

    def record(self, answer: Answer, result: Result) -> dict[str, Any]:
        """The fields of the trade-off layer for one p."""
        raise NotImplementedError


class RadiusCurve(Curve, LeastRadius):
    chart_title = tr("Radius by the number of centers")
    columns = (
        (tr("Radius"), tr("The distance of the farthest demand")),
        (tr("Lower bound"), tr("No placement of so many centers can beat this")),
        (tr("Gap"), tr("The most by which the radius can exceed the best possible")),
    )

    def call(self, demand: Any, question: Question, **keywords: Any) -> Sequence[Result]:
        return core.tradeoff(demand, _p_values(question), **keywords)

    def wording(self, question: Question) -> str:
        if question.share < 1:
            return tr("How does the {distance} for {share} fall from {low} to {high} centers?")
        return tr("How does the farthest {distance} fall from {low} to {high} centers?")

    def report_row(self, answer: Answer, result: Result, before: Result) -> dict[str, str]:
        radius, bound = self.bracket_texts(answer, result)
        gain = "" if before is result else answer.format_bound(max(before.radius - result.radius, 0))
        gap = format_gap(result.gap)
        return {
            tr("Radius"): radius,
            tr("Gain"): gain,
            tr("Nobody can beat"): bound,
            tr("Proven within"): gap,
        }

    def record(self, answer: Answer, result: Result) -> dict[str, Any]:
        gap = 100 * result.gap if math.isfinite(result.gap) else None
        record = {"radius": result.radius, "bound": result.lower_bound, "gap": gap, "status": result.status}
        return {**record, "distance": result.distance} if answer.weighted else record


class ShareCurve(Curve, MostCovered):
    chart_title = tr("Share by the number of centers")
    columns = (
        (tr("Share"), tr("The share that is within the reach")),
        (tr("Upper bound"), tr("No placement of so many centers reaches more")),
        (tr("Gap"), tr("The most percentage points by which the share can fall short of the best possible")),
    )

    def call(self, demand: Any, question: Question, **keywords: Any) -> Sequence[Result]:
        from ...pcenter_core.questions.curve import curve

        return curve(self.objective, demand, _p_values(question), required_reach(question), **keywords)

    def wording(self, question: Question) -> str:
        return tr("How does the share within {reach} rise from {low} to {high} centers?")

    def report_row(self, answer: Answer, result: Result, before: Result) -> dict[str, str]:
        share, bound = self.bracket_texts(answer, result)
        more = max(self.bracket(result)[1] - self.bracket(before)[1], 0)
        gain = "" if before is result else format_share(more)
        return {tr("Share reached"): share, tr("Gain"): gain, tr("Nobody can beat"): bound}

    def record(self, answer: Answer, result: Result) -> dict[str, Any]:
        most, share = self.bracket(result)
        return {
            "share": 100 * share,
            "share_max": 100 * most,
            "gap": 100 * result.gap,
            "status": result.status,
        }


def _p_values(question: Question) -> range:
    low, high, limit = question.p_min, question.p_max, core.limits.MAX_CENTERS
    if not 0 <= low <= high <= limit:
        text = tr("The range of centers is {} to {}. Give the smaller number first, and at most {:,}.")
        raise core.PCenterError(text.format(low, high, limit))
    return range(low, high + 1)
