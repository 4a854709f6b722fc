"""Another goal for each p of a range: what one more center buys."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, ClassVar

from ..deferred import core, internal
from ..options import outputs
from ..options.option import Listing, Option
from ..options.question import Question
from ..translation import tr
from .goal import OPTIONAL_REACH, OPTIONS, Goal, placing_options, required_reach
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
            "placement can beat. It can also chart the average trip."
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
    # Its value of the option `measure`.
    measure: ClassVar[str]

    def call(self, demand: Any, question: Question, **keywords: Any) -> Sequence[Result]:
        from ...pcenter_core.internal import curve

        if question.reach is not None and not self.in_core.takes_reach:
            raise core.PCenterError(tr("'{}' takes no reach. Leave the reach out.").format(self.name))
        reach = required_reach(question) if self.in_core.takes_reach else None
        return curve(self.objective, demand, p_values(question), reach, **keywords)

    def progress(self, question: Question, result: Result) -> float:
        return 0.0

    def headline(self, answer: Answer) -> str:
        return f"{count_centers(answer.shown_result.p)}: {super().headline(answer)}"

    def more_columns(self, answer: Answer, result: Result) -> dict[str, str]:
        """Further cells of the report's row for one p, by their headings."""
        return {}

    def record(self, answer: Answer, result: Result) -> dict[str, Any]:
        """The fields of the trade-off layer for one p. A goal adds its value before these."""
        gap = 100 * result.gap if math.isfinite(result.gap) else None
        return {"bound": self.in_core.bound(result), "gap": gap, "status": result.status}


def p_values(question: Question) -> range:
    low, high, limit = question.p_min, question.p_max, internal.MAX_CENTERS
    if not 0 <= low <= high <= limit:
        text = tr("The range of centers is {} to {}. Give the smaller number first, and at most {:,}.")
        raise core.PCenterError(text.format(low, high, limit))
    return range(low, high + 1)
