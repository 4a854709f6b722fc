"""The notes of an answer: on its inputs, on its question, and from the core."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from ...pcenter_core.internal import DISTANT, WEIGHTLESS, code_of
from ..inputs.request import Inputs
from ..options.question import Question
from ..translation import tr
from ..units import format_number
from .standards import standard_notes


def answer_notes(inputs: Inputs, question: Question, core_notes: Iterable[str]) -> tuple[str, ...]:
    # The inputs' own note already counts the features of weight 0, layer by layer.
    others = (note for note in core_notes if code_of(note) not in (WEIGHTLESS, DISTANT))
    own = (*_reach_notes(inputs, question), *standard_notes(inputs, question))
    return tuple(dict.fromkeys((*inputs.notes, *own, *others)))


def with_input_notes(refusal: str, inputs: Inputs) -> str:
    """A refusal has no answer to carry the notes, which may name its cause, such as a stray point."""
    return " ".join((refusal, *inputs.notes))


def _reach_notes(inputs: Inputs, question: Question) -> Iterator[str]:
    weights = set(inputs.weights or ()) - {0, 1}
    if weights and question.reach is not None:
        heaviest = max(weights)
        yield tr(
            "Weights divide the reach: a place of weight {weight} must be within {distance}. For the same "
            "reach everywhere, choose no weight field."
        ).format(
            weight=format_number(heaviest),
            distance=inputs.unit(question.unit).format(question.reach / heaviest),
        )
