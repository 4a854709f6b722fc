"""pcenter:mostcovered"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis.core import QgsProcessingContext

from ..translation import tr
from .common import parameters as shared
from .common.base import Values
from .common.question import PlacingAlgorithm, distance_figures, placement_sinks

if TYPE_CHECKING:
    from ..answers.answer import Answer


class MostCovered(PlacingAlgorithm):
    def name(self) -> str:
        return "mostcovered"

    def displayName(self) -> str:
        return tr("Reach the most with p centers")

    def tags(self) -> list[str]:
        return tr("maximal covering,mclp,coverage,share,population,facility,location,siting").split(",")

    def shortHelpString(self) -> str:
        return tr(
            "Places a given number of centers so that most of the population is within a reach, and gives a "
            "share that no placement can beat. Both hold even if the time limit ends the run.\n"
            "Shares run from 0 to 1: of the population if there is a field for it, else of the area, else of "
            "the length, else of the points. The acceptable error is in percentage points.\n"
            "It cannot be combined with a share below 100%, backups or a capacity."
        )

    def initAlgorithm(self, configuration: Values | None = None) -> None:
        asked = [shared.count("P", tr("Number of new centers"), 4), shared.reach(1000.0)]
        sinks = [sink for sink in placement_sinks() if sink.name() not in ("WITNESS", "UNCOVERED")]
        sinks.append(shared.sink("UNCOVERED", tr("Uncovered"), shared.ANY_SHAPE))
        labels = shared.radius_numbers()
        numbers = {
            "COVERED_SHARE": tr("Covered share (0 to 1)"),
            "SHARE_UPPER_BOUND": tr("Share that no placement can beat (0 to 1)"),
            "GAP_REACHED": tr("Error proven (percentage points)"),
            **{name: labels[name] for name in ("MEAN_DISTANCE", "MEDIAN_DISTANCE", "P90_DISTANCE")},
        }
        self.declare_placing(asked, sinks, numbers)

    def asked(self, parameters: Values, context: QgsProcessingContext) -> dict[str, Any]:
        return {
            **super().asked(parameters, context),
            "p": self.parameterAsInt(parameters, "P", context),
            "reach": self.reach_of(parameters, context),
        }

    def figures(self, answer: Answer) -> Values:
        result = answer.results[0]
        return {
            "COVERED_SHARE": float(result.covered_share or 0),
            "SHARE_UPPER_BOUND": float(result.share_upper_bound or 0),
            "GAP_REACHED": 100 * float(result.gap),
            "STATUS": result.status,
            **distance_figures(answer),
        }
