"""The fewest centers for a reach: the location set covering problem."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, ClassVar

from ..deferred import core
from ..options import outputs
from ..options.option import Listing
from ..options.outputs import Figure
from ..options.question import Question
from ..outputs.plot import Scale
from ..translation import tr
from ..units import UP, format_number
from . import sentences
from .goal import PLACEMENT_SINKS, REQUIRED_REACH, Goal, placing_options, required_reach

if TYPE_CHECKING:
    from ...pcenter_core import Result
    from ..answers.answer import Answer


class Fewest(Goal):
    id = objective = "fewest"
    title = tr("How many centers do I need?")
    listing = Listing(
        tr("Fewest centers for a reach"),
        tr("set covering,lscp,range,sirens,facility,location,siting,share,backup,capacity"),
        tr(
            "Finds how few centers bring all demand within a given reach, and where they stand.\n"
            "The answer always covers. It is either proven minimal, or comes with a count that is needed "
            "at least.\n"
            "If no permitted site reaches some demand, the run fails and saves that demand to "
            "'Demand out of reach', if you gave a file for it."
        ),
    )
    options = placing_options(*REQUIRED_REACH)
    sinks = (*PLACEMENT_SINKS, *outputs.PROOF)
    figures: ClassVar = {
        "P": Figure(tr("Number of new centers"), lambda answer: int(answer.result.p)),
        "P_LOWER_BOUND": Figure(
            tr("Number needed at least"), lambda answer: int(answer.result.p_lower_bound or 0)
        ),
        **outputs.BRACKET,
    }
    has_gap = False
    witness = "p_witness"

    def call(self, demand: Any, question: Question, **keywords: Any) -> Sequence[Result]:
        return [core.fewest(demand, required_reach(question), **keywords)]

    def bracket_texts(self, answer: Answer, result: Result) -> tuple[str, str]:
        return sentences.count_centers(result.p), sentences.count_centers(result.p_lower_bound or 0)

    def progress(self, question: Question, result: Result) -> float:
        return 1 / (1 + max(result.p - (result.p_lower_bound or 0), 0))

    def require_met(self, answer: Answer, result: Result) -> None:
        if result.radius > (reach := required_reach(answer.question)):
            text = tr("This placement needs {}, which is beyond the reach of {}. Move a center back.")
            unit = answer.unit
            raise core.PCenterError(text.format(unit.format(result.radius, UP), unit.format(reach)))

    def scale(self, answer: Answer, largest: float) -> Scale:
        return Scale(format_number, is_whole=True)

    def bracket_names(self, answer: Answer) -> tuple[str, str]:
        return tr("Enough centers"), tr("Lower bound")

    def wording(self, question: Question) -> str:
        if question.share < 1:
            return tr("How many centers bring {share} of the {noun} within {reach}?")
        return tr("How many centers bring all demand within {reach}?")

    def headline(self, answer: Answer) -> str:
        count, bound = map(int, self.bracket(answer.shown_result))
        if count == 0:
            return tr("None: the existing sites suffice")
        centers = sentences.with_standard(answer, sentences.new_centers(answer.shown_result, count))
        if count == bound:
            return tr("{}, proven minimal").format(centers)
        if bound <= 1:
            return tr("{}; fewer may do").format(centers)
        return tr("{}; at least {} are needed").format(centers, sentences.count_centers(bound))

    def claims(self, answer: Answer) -> Iterator[str]:
        count, bound = map(int, self.bracket(answer.shown_result))
        part, reach = tr("all demand"), answer.reach_text
        if answer.question.share < 1:
            part = tr("at least {} of the {}").format(answer.share_text, answer.share_noun)
        else:
            reach = sentences.with_standard(answer, reach)
        if count == 0:
            yield tr("The existing sites already have {part} within {reach}.").format(part=part, reach=reach)
        else:
            yield tr("With {centers}, {part} is within {reach}.").format(
                centers=sentences.new_centers(answer.shown_result, count), part=part, reach=reach
            )
        if bound > max(len(answer.question.pinned), 1):
            yield tr("{} can do that.").format(sentences.no_placement(answer, bound - 1))
        yield from sentences.farthest(answer)
