"""pcenter:cover"""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingContext

from ..translation import tr
from .common import parameters as shared
from .common.base import Values
from .common.question import PlacingAlgorithm, bracket_numbers, placement_sinks, unreachable_sink


class Cover(PlacingAlgorithm):
    def name(self) -> str:
        return "cover"

    def displayName(self) -> str:
        return tr("Place p centers")

    def tags(self) -> list[str]:
        return tr("p-center,cover,circles,facility,location,siting,minimax,share,backup,capacity").split(",")

    def shortHelpString(self) -> str:
        return tr(
            "Places a given number of centers so that the farthest demand is as near as can be, and proves "
            "how close to the best that is.\n"
            "The radius really covers all demand, and no placement can beat the lower bound. Both hold even "
            "if the time limit ends the run.\n"
            "Travel is in straight lines on the ellipsoid, along roads or by a cost table. Distances are in "
            "metres whatever the layer's CRS, and times in seconds."
        )

    def initAlgorithm(self, configuration: Values | None = None) -> None:
        asked = [shared.count("P", tr("Number of new centers"), 4)]
        self.declare_placing(asked, [*placement_sinks(), unreachable_sink()], bracket_numbers())

    def asked(self, parameters: Values, context: QgsProcessingContext) -> dict[str, Any]:
        return {**super().asked(parameters, context), "p": self.parameterAsInt(parameters, "P", context)}
