"""The best of two answers to one question, so that asking again loses neither end of the bracket."""

from __future__ import annotations

from dataclasses import replace

from ...pcenter_core import Result
from ...pcenter_core.arrays import Floats
from ...pcenter_core.questions.common.results import EXACT_GAP
from ...pcenter_core.questions.share_curve import best_share
from ...pcenter_core.result import PROVEN, STOPPED
from ..answers.answer import Answer, Moment
from ..goals import goal_of
from ..inputs.request import COVER, FEWEST, MOST, TRADEOFF, Inputs, Question

# Settings that change neither what a placement achieves nor what none can beat. Any other one does.
_NEUTRAL = ("p", "p_min", "p_max", "gap", "time_limit", "seed", "solver", "unit")


class EarlierAnswer:
    """What an earlier answer holds for this question: nothing, if it was for other inputs.

    A result for p serves a question for that p and a trade-off alike. One that is `doubted` only gives
    the centers to start from, which the solver checks and measures again.
    """

    def __init__(
        self, inputs: Inputs, question: Question, earlier: Answer | None, doubted: bool = False
    ) -> None:
        self._question = question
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
        if question.kind != TRADEOFF or not self._known:
            return question
        proven = {result.p for result in self._known if self._is_proven(result)}
        counts = [p for p in range(question.p_min, question.p_max + 1) if p not in proven] or [question.p_max]
        return replace(question, p_min=counts[0], p_max=counts[-1])

    @property
    def start(self) -> Floats | None:
        """The centers to continue from. A trade-off takes them for its first p."""
        question = self.open_question
        starts = (r.centers for r in self._starts if question.kind != TRADEOFF or r.p == question.p_min)
        return next(starts, None)

    def improve(self, answer: Answer) -> Answer:
        """The answer, with each end of each bracket replaced by the earlier one where that is better."""
        if not self._known:
            return answer
        if self._question.kind != TRADEOFF:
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
        asked = question.p_max - question.p_min + 1 if question.kind == TRADEOFF else 1
        proven = sum(map(self._is_proven, improved.results))
        return bool(self._known) and proven == asked and not self._is_proven(reported)

    def _joined(self, latest: Result, others: list[Result]) -> Result:
        best = (best_share if goal_of(self._question).seeks_share else self._best_radius)(latest, others)
        unproven = STOPPED if latest.status == PROVEN else latest.status
        status = PROVEN if self._is_proven(best) else unproven
        return replace(_taking(best, latest, "seconds"), status=status)

    def _best_radius(self, latest: Result, others: list[Result]) -> Result:
        """Centers serve any larger p, and a bound holds for any smaller one."""
        found = [latest, *others]
        if self._question.kind == FEWEST:
            best = min(found, key=lambda result: (result.p, result.radius))
            count = max(found, key=lambda result: (result.p_lower_bound or 0, result.p_witness is not None))
            best = _taking(best, count, "p_lower_bound", "p_witness", "p_witness_weights")
            best = _certified(best, count, "count")
        else:
            fitting = (result for result in found if result.p <= latest.p)
            best = replace(min(fitting, key=lambda result: (result.radius, -result.p)), p=latest.p)
        proof = max((result for result in found if result.p >= best.p), key=lambda result: result.lower_bound)
        best = _certified(
            _taking(best, proof, "witness", "witness_weights", "projection_gap"), proof, "bound"
        )
        return replace(best, lower_bound=min(proof.lower_bound, best.radius))

    def _narrowed(self, history: tuple[Moment, ...]) -> tuple[Moment, ...]:
        upper, lower = goal_of(self._question).bracket(self._known[0])
        return tuple((at, min(high, upper), max(low, lower)) for at, high, low in history)

    def _is_asked(self, result: Result) -> bool:
        question = self._question
        if question.kind == TRADEOFF:
            return question.p_min <= result.p <= question.p_max
        return question.kind == FEWEST or result.p == question.p

    def _is_proven(self, result: Result) -> bool:
        if self._question.kind == FEWEST:
            return (result.p_lower_bound or 0) >= result.p
        return result.gap <= max(self._question.gap, EXACT_GAP)


def _problem(question: Question) -> Question:
    kind = MOST if goal_of(question).seeks_share else COVER if question.kind == TRADEOFF else question.kind
    return replace(question, kind=kind, **{name: getattr(Question(), name) for name in _NEUTRAL})


def _certified(result: Result, source: Result, claim: str) -> Result:
    """With the source's evidence for the "bound" or the "count", and its own for the other."""
    own, taken = result.certificate or {}, source.certificate or {}
    for_bound, for_count = (taken, own) if claim == "bound" else (own, taken)
    joined = {"bound": for_bound.get("bound"), "count": for_count.get("count")}
    if capacity := for_bound.get("capacity"):  # one entry holds both
        counted = for_count.get("capacity", {}).get("count")
        joined["capacity"] = capacity if counted is None else {**capacity, "count": counted}
    return replace(result, certificate={name: entry for name, entry in joined.items() if entry} or None)


def _taking(result: Result, source: Result, *names: str) -> Result:
    return replace(result, **{name: getattr(source, name) for name in names})
