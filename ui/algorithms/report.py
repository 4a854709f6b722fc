"""pcenter:report"""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterMultipleLayers,
)

from ..translation import tr
from .common import parameters as shared
from .common.base import Algorithm, Values
from .common.heading import heading_of, heading_parameters


class Report(Algorithm):
    def name(self) -> str:
        return "report"

    def displayName(self) -> str:
        return tr("Write a report")

    def tags(self) -> list[str]:
        return tr("html,pdf,map,layout,summary,print,share").split(",")

    def shortHelpString(self) -> str:
        return tr(
            "Turns an exported result into one HTML page that needs no other file, a PDF map to print, or "
            "both. Each has the map, the sites, the answer and its guarantee."
        )

    def flags(self) -> Any:
        """A print layout, and the backdrop's layers, may be used only on the main thread."""
        return super().flags() | QgsProcessingAlgorithm.Flag.FlagNoThreading

    def initAlgorithm(self, configuration: Values | None = None) -> None:
        backdrop = QgsProcessingParameterMultipleLayers(
            "BACKDROP", tr("Backdrop layers"), QgsProcessing.SourceType.TypeMapLayer, optional=True
        )
        backdrop.setHelp(tr("Drawn under the result, the first on top."))
        page = shared.report_output(optional=True)
        page.setCreateByDefault(True)
        files = tr("PDF files") + " (*.pdf)"
        pdf = QgsProcessingParameterFileDestination("PDF", tr("Map to print"), files, None, True, False)
        pdf.setHelp(tr("The title, map, legend, scale bar, site table and guarantee."))
        for definition in (shared.package_input(), *heading_parameters(advanced=False), backdrop, page, pdf):
            self.addParameter(definition)

    def read(self, parameters: Values, context: QgsProcessingContext) -> None:
        from ..outputs.files.drafts import require_writable
        from ..outputs.files.record import read_package

        paths = {name: self.parameterAsFileOutput(parameters, name, context) for name in ("REPORT", "PDF")}
        self._paths = {name: path for name, path in paths.items() if path}
        if not self._paths:
            raise QgsProcessingException(
                tr("Give a file for the report (REPORT), for the map to print (PDF), or for both.")
            )
        for path in self._paths.values():
            require_writable(Path(path))
        self._result = read_package(self.parameterAsFile(parameters, "RESULT", context))

    def work(
        self, parameters: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Values:
        from ..report.layout import write_pdf
        from ..report.page import write_report

        heading = heading_of(self, parameters, context)
        backdrop = self.parameterAsLayerList(parameters, "BACKDROP", context)
        if "REPORT" in self._paths:
            write_report(self._paths["REPORT"], *self._result, heading=heading, backdrop=backdrop)
        if "PDF" in self._paths:
            write_pdf(self._paths["PDF"], *self._result, heading=heading, backdrop=backdrop)
        return self._paths
