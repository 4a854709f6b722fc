"""pcenter:tradeoff"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis.core import QgsProcessingContext

from ..translation import tr
from .common import parameters as shared
from .common.base import Values
from .common.question import PlacingAlgorithm, unreachable_sink

if TYPE_CHECKING:
    from ..answers.answer import Answer
    from ..outputs.tables import Table


class Tradeoff(PlacingAlgorithm):
    def name(self) -> str:
        return "tradeoff"

    def displayName(self) -> str:
        return tr("Radius for each number of centers")

    def tags(self) -> list[str]:
        return tr("trade-off,tradeoff,curve,p-center,budget,facility,location,share").split(",")

    def shortHelpString(self) -> str:
        return tr(
            "Shows what one more center buys: the radius and its lower bound for each number of centers in "
            "a range.\n"
            "The table has a row for each number, and the layer holds every placement, told apart by its "
            "field p. The time limit is for the whole range.\n"
            "With a reach, it gives the largest share within that reach instead, and a share that no "
            "placement can beat."
        )

    def initAlgorithm(self, configuration: Values | None = None) -> None:
        asked = [
            shared.count("P_MIN", tr("Fewest new centers"), 1),
            shared.count("P_MAX", tr("Most new centers"), 10),
            shared.reach(None),
        ]
        sinks = [
            shared.sink("CURVE", tr("Trade-off"), shared.TABLE),
            shared.sink("CENTERS", tr("Centers"), shared.POINT_LAYER),
            unreachable_sink(),
        ]
        self.declare_placing(asked, sinks, {})

    def asked(self, parameters: Values, context: QgsProcessingContext) -> dict[str, Any]:
        ends = {name.lower(): self.parameterAsInt(parameters, name, context) for name in ("P_MIN", "P_MAX")}
        return {**super().asked(parameters, context), **ends, "reach": self.reach_of(parameters, context)}

    def figures(self, answer: Answer) -> Values:
        from ...pcenter_core.result import PROVEN

        return {
            "STATUS": next((result.status for result in answer.results if result.status != PROVEN), PROVEN)
        }

    def output_tables(self, answer: Answer, tables: dict[str, Table]) -> dict[str, Table]:
        from ..outputs.rows import placements_table

        placements = placements_table(self.inputs, answer)
        return {**tables, placements.key: placements}
