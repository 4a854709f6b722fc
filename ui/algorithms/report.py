"""pcenter:report"""

from __future__ import annotations

from qgis.core import QgsProcessingContext, QgsProcessingFeedback

from ..translation import tr
from .common import parameters as shared
from .common.base import Algorithm, Values


class Report(Algorithm):
    def name(self) -> str:
        return "report"

    def displayName(self) -> str:
        return tr("Write a report")

    def tags(self) -> list[str]:
        return tr("html,summary,print,share").split(",")

    def shortHelpString(self) -> str:
        return tr(
            "Turns an exported result into one HTML page that needs no other file: the map, the question and "
            "its inputs, the answer and its guarantee, the sites and a chart."
        )

    def initAlgorithm(self, configuration: Values | None = None) -> None:
        self.addParameter(shared.package_input())
        self.addParameter(shared.report_output(optional=False))

    def read(self, parameters: Values, context: QgsProcessingContext) -> None:
        from ..outputs.record import read_package

        self._result = read_package(self.parameterAsFile(parameters, "RESULT", context))

    def work(
        self, parameters: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Values:
        from ..report.page import write_report

        path = self.parameterAsFileOutput(parameters, "REPORT", context)
        write_report(path, *self._result)
        return {"REPORT": path}
