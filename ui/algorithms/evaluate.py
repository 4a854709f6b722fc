"""pcenter:evaluate"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis.core import QgsProcessingContext, QgsProcessingParameterFeatureSource

from ..translation import tr
from .common import parameters as shared
from .common.base import Values
from .common.matrix import matrix_parameters
from .common.question import QuestionAlgorithm, distance_figures
from .common.roads import road_parameters, street_sinks

if TYPE_CHECKING:
    from ..answers.answer import Answer


class Evaluate(QuestionAlgorithm):
    def name(self) -> str:
        return "evaluate"

    def displayName(self) -> str:
        return tr("Evaluate existing sites")

    def tags(self) -> list[str]:
        return tr("coverage,gaps,uncovered,network,service area,voronoi,farthest,backup,closure").split(",")

    def shortHelpString(self) -> str:
        return tr(
            "Measures how well given sites serve the demand: the true radius, the worst-served point and "
            "each site's service zone.\n"
            "With a reach it also gives what is uncovered, and the covered share from 0 to 1: of the "
            "population if there is a field for it, else of the area, else of the length, else of the "
            "points.\n"
            "It also tells what is lost when each site closes: for up to 60 sites, or any number with "
            "backups."
        )

    def initAlgorithm(self, configuration: Values | None = None) -> None:
        definitions = [
            shared.demand(),
            QgsProcessingParameterFeatureSource("SITES", tr("Sites"), [shared.POINT_LAYER]),
            shared.reach(None),
            shared.backups(),
            shared.name_field("NAME_FIELD", tr("Name field of the sites"), "SITES"),
            *shared.demand_options(),
            *road_parameters(),
            *matrix_parameters("SITES"),
            shared.sink("FARTHEST", tr("Worst-served point"), shared.POINT_LAYER),
            shared.sink("UNCOVERED", tr("Uncovered"), shared.ANY_SHAPE),
            shared.sink("ZONES", tr("Service zones"), shared.ANY_SHAPE),
            *shared.allocation_sinks(),
            shared.sink("CLOSURES", tr("If a site closes"), shared.TABLE, by_default=False),
            *street_sinks(),
        ]
        numbers = {**shared.radius_numbers(), "COVERED_SHARE": tr("Covered share (0 to 1)")}
        self.declare(definitions, numbers)

    def asked(self, parameters: Values, context: QgsProcessingContext) -> dict[str, Any]:
        backups = self.parameterAsInt(parameters, "BACKUPS", context)
        return {"reach": self.reach_of(parameters, context), "backups": backups}

    def figures(self, answer: Answer) -> Values:
        share = None if answer.evaluation is None else answer.evaluation.covered_share
        return {
            "RADIUS": float(answer.outcome.radius),
            "DISTANCE": float(answer.outcome.distance),
            "COVERED_SHARE": None if share is None else float(share),
            **distance_figures(answer),
        }
