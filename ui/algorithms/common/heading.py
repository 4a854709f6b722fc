"""The title and author of a report."""

from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.core import QgsProcessingContext, QgsProcessingParameterString

from ...translation import tr
from .base import Algorithm, Values
from .parameters import Definition

if TYPE_CHECKING:
    from ...report.heading import Heading


def heading_parameters(advanced: bool) -> list[Definition]:
    made = []
    for name, label in (("TITLE", tr("Title of the report")), ("AUTHOR", tr("Author of the report"))):
        parameter = QgsProcessingParameterString(name, label, optional=True)
        parameter.setHelp(tr("If empty, the one last typed in the dock, or that of the project's metadata."))
        if advanced:
            parameter.setFlags(parameter.flags() | Definition.Flag.FlagAdvanced)
        made.append(parameter)
    return made


def heading_of(algorithm: Algorithm, parameters: Values, context: QgsProcessingContext) -> Heading:
    from ...report.heading import Heading

    title, author = (algorithm.parameterAsString(parameters, name, context) for name in ("TITLE", "AUTHOR"))
    default = Heading.of(context.project())
    return Heading(title or default.title, author or default.author)
