"""The largest share within a reach of p centers: the maximal covering location problem."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, ClassVar

from ..deferred import core, internal
from ..options import outputs
from ..options.option import Listing
from ..options.question import Question
from ..outputs.plot import Scale
from ..translation import tr
from ..units import EXACT, NEAREST, UP, format_gap, format_percent, format_share
from . import sentences
from .goal import OPTIONS, PLACEMENT_SINKS, REQUIRED_REACH, Goal, placing_options, required_reach
from .tradeoff import Curve

if TYPE_CHECKING:
    from ...pcenter_core import Result
    from ..answers.answer import Answer


class MostCovered(Goal):
    id = "mostcovered"
    title = tr("How many can p sites reach?")
    listing = Listing(
        tr("Reach the most with p centers"),
        tr("maximal covering,mclp,coverage,share,population,facility,location,siting"),
        tr(
            "Places a given number of centers so that most of the population is within a reach, and gives a "
            "share that no placement can beat. Both hold even if the time limit ends the run.\n"
            "Shares run from 0 to 1: of the population if there is a field for it, else of the area, else of "
            "the length, else of the points. The acceptable error is in percentage points.\n"
            "It cannot be combined with a share below 100%, backups or a capacity."
        ),
    )
    options = placing_options(OPTIONS["p"], *REQUIRED_REACH)
    sinks = (*PLACEMENT_SINKS, outputs.UNCOVERED)
    figures: ClassVar = {
        "COVERED_SHARE": outputs.COVERED_SHARE,
        "SHARE_UPPER_BOUND": outputs.number(
            tr("Share that no placement can beat (0 to 1)"), "result.share_upper_bound"
        ),
        "GAP_REACHED": outputs.number(tr("Error proven (percentage points)"), "result.gap", 100),
        **outputs.DISTANCES,
    }
    objective, name = "most_covered", tr("The largest share within a reach")
    seeks_share, takes_standards = True, False

    def call(self, demand: Any, question: Question, **keywords: Any) -> Sequence[Result]:
        return [core.most_covered(demand, question.p, required_reach(question), **keywords)]

    def bracket_texts(self, answer: Answer, result: Result) -> tuple[str, str]:
        bound, share = self.bracket(result)
        return format_share(share), format_percent(bound, 3, UP)

    def bracket_names(self, answer: Answer) -> tuple[str, str]:
        return tr("Within {}").format(answer.reach_text), tr("Upper bound")

    def scale(self, answer: Answer, largest: float) -> Scale:
        return Scale(lambda share: format_percent(share, 3, NEAREST), 0.01, is_whole=True)

    def wording(self, question: Question) -> str:
        return tr("How much of the {noun} can {centers} bring within {reach}?")

    def achieved(self, answer: Answer, outcome: Any) -> str:
        return tr("{} within {}").format(format_share(outcome.covered_share or 0.0), answer.reach_text)

    def headline(self, answer: Answer) -> str:
        result = answer.shown_result
        share = self.achieved(answer, result)
        if result.gap < EXACT:
            return tr("{}, proven optimal").format(share)
        if result.share_upper_bound != 1:
            return tr("{}; no placement can beat {}").format(share, self.bracket_texts(answer, result)[1])
        if result.status == internal.PROVEN:
            return tr("{}, proven within {}").format(share, format_gap(result.gap))
        return tr("{}; more may be possible").format(share)

    def claims(self, answer: Answer) -> Iterator[str]:
        result = answer.shown_result
        yield sentences.share_within(answer, answer.reach_text)
        none = sentences.no_placement(answer, result.p)
        if result.gap < EXACT and result.covered_share != 1:
            yield tr("{} reaches more.").format(none)
        elif (result.share_upper_bound or 1.0) < 1:
            yield tr("{} reaches more than {}.").format(none, self.bracket_texts(answer, result)[1])
        yield from sentences.left_out(answer)
        if len(result.centers) < result.p:
            text = (
                tr("Only {} of the {} were placed before the run ended.")
                if result.status in (internal.TIME_LIMIT, internal.STOPPED)
                else tr("Only {} of the {} are placed: no further site was found to reach more.")
            )
            yield text.format(len(result.centers), result.p)


class ShareCurve(Curve, MostCovered):
    measure = "share"

    def wording(self, question: Question) -> str:
        return tr("How does the share within {reach} rise from {low} to {high} centers?")

    def record(self, answer: Answer, result: Result) -> dict[str, Any]:
        most, share = self.bracket(result)
        return {
            "share": 100 * share,
            "share_max": 100 * most,
            "gap": 100 * result.gap,
            "status": result.status,
        }
