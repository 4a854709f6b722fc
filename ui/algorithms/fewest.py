"""pcenter:fewest"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis.core import QgsProcessingContext

from ..translation import tr
from .common import parameters as shared
from .common.base import Values
from .common.question import PlacingAlgorithm, bracket_numbers, placement_sinks, unreachable_sink

if TYPE_CHECKING:
    from ..answers.answer import Answer


class Fewest(PlacingAlgorithm):
    def name(self) -> str:
        return "fewest"

    def displayName(self) -> str:
        return tr("Fewest centers for a reach")

    def tags(self) -> list[str]:
        return tr("set covering,lscp,range,sirens,facility,location,siting,share,backup,capacity").split(",")

    def shortHelpString(self) -> str:
        return tr(
            "Finds how few centers bring all demand within a given reach, and where they stand.\n"
            "The answer always covers. It is either proven minimal, or comes with a count that is needed "
            "at least.\n"
            "If no permitted site reaches some demand, the run fails and saves that demand to "
            "'Demand out of reach', if you gave a file for it."
        )

    def initAlgorithm(self, configuration: Values | None = None) -> None:
        counts = {"P": tr("Number of new centers"), "P_LOWER_BOUND": tr("Number needed at least")}
        self.declare_placing(
            [shared.reach(1000.0)], [*placement_sinks(), unreachable_sink()], {**counts, **bracket_numbers()}
        )

    def asked(self, parameters: Values, context: QgsProcessingContext) -> dict[str, Any]:
        return {**super().asked(parameters, context), "reach": self.reach_of(parameters, context)}

    def figures(self, answer: Answer) -> Values:
        result = answer.results[0]
        return {
            **super().figures(answer),
            "P": int(result.p),
            "P_LOWER_BOUND": int(result.p_lower_bound or 0),
        }
