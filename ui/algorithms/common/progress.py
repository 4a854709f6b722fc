"""Telling Processing how a run goes."""

from __future__ import annotations

import time

from qgis.core import QgsProcessingFeedback

from ....pcenter_core import Result
from ...goals import goal_of
from ...inputs.request import Inputs, Question
from ...outputs import summary
from ...solving.solver import answer_from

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
        done = (now - self._began) / max(self._question.time_limit, 1e-3)
        if result is not None:
            done = max(done, goal_of(self._question).progress(self._question, result))
            line = summary.headline(answer_from(self._inputs, self._question, result))
            if line != self._told and now - self._told_at >= _SECONDS_BETWEEN_LINES:
                self._feedback.setProgressText(line)
                self._told, self._told_at = line, now
        self._feedback.setProgress(max(self._feedback.progress(), _SEARCH_PERCENT * min(done, 1)))
