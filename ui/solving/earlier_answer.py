"""The best of two answers to one question, so that asking again loses neither end of the bracket."""

from __future__ import annotations

from dataclasses import replace

from ...pcenter_core import Result
from ...pcenter_core.internal import PROVEN, STOPPED, Floats, merged
from ..answers.answer import Answer, Moment
from ..goals import goal_of
from ..inputs.request import Inputs
from ..options.option import options_of
from ..options.question import Question, Search, Units

# Settings that change neither what a placement achieves nor what none can beat. Any other one does.
_NEUTRAL = ("p", "p_min", "p_max", "measure", *(option.field for option in options_of(Search, Units)))


class EarlierAnswer:
    """What an earlier answer holds for this question: nothing, if it was for other inputs.

    A result for p serves a question for that p and a trade-off alike. One that is `doubted` only gives
    the centers to start from, which the solver checks and measures again.
    """

    def __init__(
        self, inputs: Inputs, question: Question, earlier: Answer | None, doubted: bool = False
    ) -> None:
        self._question, self._goal = question, goal_of(question).in_core
        is_same = (
            earlier is not None
            and earlier.is_for(inputs)
            and _problem(earlier.question) == _problem(question)
        )
        self._starts = list(filter(self._is_asked, earlier.results)) if earlier and is_same else []
        self._known = [] if doubted else self._starts

    @property
    def open_question(self) -> Question:
        """A trade-off narrowed to the range that is not proven yet."""
        question = self._question
        if not goal_of(question).is_curve or not self._known:
            return question
        proven = {result.p for result in self._known if self._is_proven(result)}
        counts = [p for p in range(question.p_min, question.p_max + 1) if p not in proven] or [question.p_max]
        return replace(question, p_min=counts[0], p_max=counts[-1])

    @property
    def start(self) -> Floats | None:
        """The centers to continue from. A trade-off takes them for its first p."""
        question = self.open_question
        starts = (r.centers for r in self._starts if not goal_of(question).is_curve or r.p == question.p_min)
        return next(starts, None)

    def improve(self, answer: Answer) -> Answer:
        """The answer, with each end of each bracket replaced by the earlier one where that is better."""
        if not self._known:
            return answer
        if not goal_of(self._question).is_curve:
            result = self._joined(answer.results[0], self._known)
            return replace(answer, results=(result,), history=self._narrowed(answer.history))
        latest = {result.p: result for result in (*self._known, *answer.results)}
        counts, found = sorted(latest), [*self._known, *answer.results]
        results = tuple(self._joined(latest[p], found) for p in counts)
        is_last = answer.shown == len(answer.results) - 1
        shown = len(counts) - 1 if is_last else counts.index(answer.results[answer.shown].p)
        return replace(answer, question=self._question, results=results, shown=shown)

    def ends_run(self, reported: Result, improved: Answer) -> bool:
        """Whether all is proven with the earlier answer's help, so that a run would only prove it again."""
        question = self._question
        asked = question.p_max - question.p_min + 1 if goal_of(question).is_curve else 1
        proven = sum(map(self._is_proven, improved.results))
        return bool(self._known) and proven == asked and not self._is_proven(reported)

    def _joined(self, latest: Result, others: list[Result]) -> Result:
        # What was proven to a wider gap is not proven to this one.
        latest = replace(latest, status=STOPPED) if latest.status == PROVEN else latest
        return merged(self._goal, latest, others, self._question.gap)

    def _narrowed(self, history: tuple[Moment, ...]) -> tuple[Moment, ...]:
        upper, lower = goal_of(self._question).bracket(self._known[0])
        return tuple((at, min(high, upper), max(low, lower)) for at, high, low in history)

    def _is_asked(self, result: Result) -> bool:
        question = self._question
        if goal_of(question).is_curve:
            return question.p_min <= result.p <= question.p_max
        return not self._goal.takes_p or result.p == question.p

    def _is_proven(self, result: Result) -> bool:
        return self._goal.is_proven(result, self._question.gap)


def _problem(question: Question) -> Question:
    kind = goal_of(question).objective if goal_of(question).builds else question.kind
    return replace(question, kind=kind, **{name: getattr(Question(), name) for name in _NEUTRAL})
