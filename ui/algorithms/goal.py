"""The algorithm of a goal, made from what the goal declares."""

from __future__ import annotations

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingOutputBoolean,
    QgsProcessingOutputNumber,
    QgsProcessingOutputString,
)

from ..goals.goal import Goal
from ..options import outputs
from ..translation import tr
from ..travel import TRAVEL_OPTIONS
from .common.base import Algorithm, Values, Work

_OUTPUTS = {
    float: QgsProcessingOutputNumber,
    bool: QgsProcessingOutputBoolean,
    str: QgsProcessingOutputString,
}


class GoalAlgorithm(Algorithm):
    def __init__(self, goal: Goal) -> None:
        super().__init__(goal)
        self._goal, self.key, self.listing = goal, goal.id, goal.listing
        heading = (option.in_processing(advanced=True) for option in outputs.HEADING)
        files = *heading, outputs.PACKAGE, outputs.REPORT
        self.options = (*goal.options, *TRAVEL_OPTIONS, *goal.sinks, *files)

    def initAlgorithm(self, configuration: Values | None = None) -> None:
        super().initAlgorithm()
        for name, figure in self._goal.all_figures().items():
            self.addOutput(_OUTPUTS[figure.kind](name, figure.label))
        self.addOutput(QgsProcessingOutputString("SUMMARY", tr("The answer in words")))

    def read(self, parameters: Values, context: QgsProcessingContext) -> Work:
        from .common.answering import Answering

        return Answering(self, parameters, context).work
