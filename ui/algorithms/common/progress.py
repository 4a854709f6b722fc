"""Telling Processing how a run goes."""

from __future__ import annotations

import time

from qgis.core import QgsProcessingFeedback

from ....pcenter_core import Result
from ...answers.answer import Answer
from ...answers.solver import answer_from
from ...inputs.request import COVER, FEWEST, MOST, Inputs, Question
from ...outputs import summary

# The rest of the bar is for drawing the result.
_SEARCH_PERCENT = 95
_SECONDS_BETWEEN_LINES = 1.0


class ProgressBar:
    """The solver's thread calls `take`, and the algorithm's own calls `show`."""

    def __init__(self, inputs: Inputs, question: Question, feedback: QgsProcessingFeedback) -> None:
        self._inputs, self._question, self._feedback = inputs, question, feedback
        self._began = self._told_at = time.monotonic()
        self._told = ""
        self._latest: Result | None = None

    def take(self, result: Result) -> None:
        self._latest = result

    def show(self) -> None:
        now, result = time.monotonic(), self._latest
        share = (now - self._began) / max(self._question.time_limit, 1e-3)
        if result is not None:
            share = max(share, self._proven_share(result))
            line = summary.headline(self._as_answer(result))
            if line != self._told and now - self._told_at >= _SECONDS_BETWEEN_LINES:
                self._feedback.setProgressText(line)
                self._told, self._told_at = line, now
        self._feedback.setProgress(max(self._feedback.progress(), _SEARCH_PERCENT * min(share, 1)))

    def _as_answer(self, result: Result) -> Answer:
        return answer_from(self._inputs, self._question, result)

    def _proven_share(self, result: Result) -> float:
        question = self._question
        if question.kind in (COVER, MOST):
            return question.gap / result.gap if result.gap else 1.0
        if question.kind == FEWEST:
            return 1 / (1 + max(result.p - (result.p_lower_bound or 0), 0))
        return 0.0
