"""Turns a run's progress into answers and scenes, on the run's own thread."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ....pcenter_core import Result
from ....pcenter_core.internal import RUNNING, STOPPED
from ...answers.answer import Answer, Moment
from ...goals import goal_of
from ...inputs.request import Inputs
from ...options.question import Question
from ...solving.earlier_answer import EarlierAnswer
from ...solving.solver import answer_from
from ...travel import way_of
from ..canvas.overlay import Scene

# Drawing waits this many times as long as it last took, to leave the time to the search.
_DRAWING_PAUSE = 10


class RunProgress:
    """Call it with each of the run's results. `best` is the answer if the run goes no further.

    `is_proven` once the rest of the run could only prove again what `earlier` knows.
    """

    def __init__(
        self, inputs: Inputs, question: Question, earlier: EarlierAnswer, publish: Callable[[object], None]
    ) -> None:
        self.best: Answer | None = None
        self.is_proven = False
        self.history: list[Moment] = []
        self._inputs, self._question, self._earlier, self._publish = inputs, question, earlier, publish
        self._by_p: dict[int, Result] = {}
        self._scene = Scene()
        self._began = self._next_drawing = time.monotonic()

    def __call__(self, result: Result) -> None:
        self.record(result)
        answer = answer_from(self._inputs, self._question, result, self.history)
        if goal_of(self._question).is_curve:
            self._by_p[result.p] = result
            counts = sorted(self._by_p)
            results = tuple(self._by_p[p] for p in counts)
            answer = replace(answer, results=results, shown=counts.index(result.p), history=())
        self.best = self._earlier.improve(answer)
        self.is_proven = self._earlier.ends_run(result, self.best)
        self._draw(self.best.shown_result)
        self._publish((self.best, self._scene))

    def record(self, result: Result) -> None:
        bounds = goal_of(self._question).bracket(result)
        if len(self.history) > 1 and self.history[-2][1:] == self.history[-1][1:] == bounds:
            self.history.pop()
        self.history.append((time.monotonic() - self._began, *bounds))

    def _draw(self, result: Result) -> None:
        began = time.monotonic()
        if began < self._next_drawing or np.array_equal(result.centers, self._scene.centers):
            return
        inputs, sites = self._inputs, np.vstack([result.centers, result.existing])
        has_circles = goal_of(self._question).has_circles
        discs = way_of(inputs.travel).circles(inputs, sites, result.distance) if has_circles else []
        self._scene = Scene(inputs.crs, discs, result.centers, result.existing)
        self._next_drawing = began + _DRAWING_PAUSE * (time.monotonic() - began)


def as_stopped(answer: Answer) -> Answer:
    results = (
        replace(result, status=STOPPED) if result.status == RUNNING else result for result in answer.results
    )
    return replace(answer, results=tuple(results))
