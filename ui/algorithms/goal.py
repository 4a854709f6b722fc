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


class GoalAlgorithm(Algorithm):
    def __init__(self, goal: Goal) -> None:
        super().__init__(goal)
        self._goal, self.key, self.listing = goal, goal.id, goal.listing
        heading = (option.in_processing(advanced=True) for option in outputs.HEADING)
        self.options = (
            *goal.options,
            *TRAVEL_OPTIONS,
            *goal.sinks,
            *heading,
            outputs.PACKAGE,
            outputs.REPORT,
        )

    def initAlgorithm(self, configuration: Values | None = None) -> None:
        super().initAlgorithm()
        for name, (label, _) in self._goal.figures.items():
            self.addOutput(QgsProcessingOutputNumber(name, label))
        if "MEDIAN_DISTANCE" in self._goal.figures:
            label = tr("The figures on the distances are from a sample")
            self.addOutput(QgsProcessingOutputBoolean("SAMPLED", label))
        self.addOutput(QgsProcessingOutputString("SUMMARY", tr("The answer in words")))
        if self._goal.builds:
            self.addOutput(QgsProcessingOutputString("STATUS", tr("'proven', or why the run ended")))

    def read(self, parameters: Values, context: QgsProcessingContext) -> Work:
        from .common.answering import Answering

        return Answering(self, parameters, context).work
