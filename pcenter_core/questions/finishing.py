"""From the end of the search to the final result."""

from __future__ import annotations

from dataclasses import replace

from ..relaxation.bracket import Bracket
from ..result import Result
from ..spaces.study import Study
from .allocation import Allocator, map_order
from .results import Measured, result_of
from .run import Run


class Finisher:
    """Make it before the search, so that its own preparation counts toward the time limit."""

    def __init__(self, run: Run, study: Study) -> None:
        self._run, self._study = run, study
        self.allocator = Allocator(study)
        self._existing_figures = self.allocator.existing_figures()

    def result(self, bracket: Bracket, measured: Measured, interruption: str | None) -> Result:
        run, study, located = self._run, self._study, measured.located
        order = map_order(study.problem.frame, located.xy)
        return replace(
            result_of(study, bracket, run.gap, interruption, measured),
            centers=located.xy[order],
            chosen=None if located.chosen is None else located.chosen[order],
            **self.allocator.allocate(located, measured.radius, order),
            **self._existing_figures,
        )
