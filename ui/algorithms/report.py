"""pcenter:report"""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingAlgorithm, QgsProcessingContext, QgsProcessingException

from ..options import outputs
from ..options.kinds import File, Layers
from ..options.option import Listing, Option, Parameter
from ..translation import tr
from .common.base import Algorithm, Values, Work

_BACKDROP = Option(
    (),
    Layers("map"),
    tr("Backdrop layers"),
    tr("Drawn under the result, the first on top."),
    Parameter("BACKDROP"),
)
_PAGE = replace(outputs.REPORT, kind=File(tr("HTML files") + " (*.html)", by_default=True))
_PDF = Option(
    None,
    File(tr("PDF files") + " (*.pdf)"),
    tr("Map to print"),
    tr("The title, map, legend, scale bar, site table and guarantee."),
    Parameter("PDF"),
)


class Report(Algorithm):
    key = "report"
    listing = Listing(
        tr("Write a report"),
        tr("html,pdf,map,layout,summary,print,share"),
        tr(
            "Turns an exported result into one HTML page that needs no other file, a PDF map to print, or "
            "both. Each has the map, the sites, the answer and its guarantee."
        ),
    )
    options = (outputs.RESULT, *outputs.HEADING, _BACKDROP, _PAGE, _PDF)

    def flags(self) -> Any:
        """A print layout, and the backdrop's layers, may be used only on the main thread."""
        return super().flags() | QgsProcessingAlgorithm.Flag.FlagNoThreading

    def read(self, parameters: Values, context: QgsProcessingContext) -> Work:
        from ..outputs.files.drafts import require_writable
        from ..outputs.files.record import read_package
        from ..report.layout import write_pdf
        from ..report.page import write_report
        from .common.given import Given

        given, writers = Given(self, parameters, context), {"REPORT": write_report, "PDF": write_pdf}
        paths = {name: path for name in writers if (path := given.output_path(name))}
        if not paths:
            raise QgsProcessingException(
                tr("Give a file for the report (REPORT), for the map to print (PDF), or for both.")
            )
        for path in paths.values():
            require_writable(Path(path))
        answer, drawing = read_package(self.parameterAsFile(parameters, "RESULT", context))

        def work(parameters: Values, context: QgsProcessingContext, _feedback: object) -> Values:
            heading = Given(self, parameters, context).heading()
            backdrop = self.parameterAsLayerList(parameters, "BACKDROP", context)
            for name, path in paths.items():
                writers[name](path, answer, drawing, heading=heading, backdrop=backdrop)  # type: ignore[operator]
            return paths

        return work
