"""What the questions that place centers share."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from qgis.core import QgsProcessingContext, QgsProcessingOutputString

from ..translation import tr
from . import parameters as shared
from .base import Values
from .question import QuestionAlgorithm

if TYPE_CHECKING:
    from ..layers.answer import Answer


class PlacingAlgorithm(QuestionAlgorithm):
    def declare_placing(
        self, asked: Iterable[shared.Definition], sinks: Iterable[shared.Definition], numbers: dict[str, str]
    ) -> None:
        options = (*shared.search_options(), *shared.constraints(), *shared.demand_options())
        self.declare((shared.demand(), *asked, *options, *sinks), numbers)
        self.addOutput(QgsProcessingOutputString("STATUS", tr("'proven', or why the run ended")))

    def asked(self, parameters: Values, context: QgsProcessingContext) -> dict[str, Any]:
        return {
            "gap": self.parameterAsDouble(parameters, "GAP", context) / 100,
            "time_limit": self.parameterAsDouble(parameters, "TIME_LIMIT", context),
            "seed": self.parameterAsInt(parameters, "SEED", context),
            "solver": shared.SOLVERS[self.parameterAsEnum(parameters, "SOLVER", context)],
        }

    def figures(self, answer: Answer) -> Values:
        result = answer.results[answer.shown]
        return {
            "RADIUS": float(result.radius),
            "LOWER_BOUND": float(result.lower_bound),
            "GAP_REACHED": 100 * float(result.gap),
            "DISTANCE": float(result.distance),
            "STATUS": result.status,
        }


def layout_sinks() -> list[shared.Definition]:
    return [
        shared.sink("CENTERS", tr("Centers"), shared.POINT_LAYER),
        shared.sink("CIRCLES", tr("Circles"), shared.POLYGON_LAYER),
        shared.sink("ZONES", tr("Service zones"), shared.ANY_SHAPE),
        shared.sink("WITNESS", tr("Witness points"), shared.POINT_LAYER, by_default=False),
    ]


def bracket_numbers() -> dict[str, str]:
    return {
        **shared.radius_numbers(),
        "LOWER_BOUND": tr("Lower bound on the radius"),
        "GAP_REACHED": tr("Error proven (percent)"),
    }
