"""pcenter:verify"""

from __future__ import annotations

from dataclasses import replace

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingOutputBoolean,
    QgsProcessingOutputString,
)

from ..translation import tr
from .common import parameters as shared
from .common.base import Algorithm, Values
from .common.matrix import matrix_parameters
from .common.roads import road_parameters, with_profile


class Verify(Algorithm):
    def name(self) -> str:
        return "verify"

    def displayName(self) -> str:
        return tr("Check the proof")

    def tags(self) -> list[str]:
        return tr("verify,audit,witness,certificate,bound").split(",")

    def shortHelpString(self) -> str:
        return tr(
            "Confirms or rejects an exported result, by a route that trusts none of the solver's work: "
            "that its centers are permitted, that its radius covers the demand, and that its witness proves "
            "its lower bound.\n"
            "Give the demand and the constraints that the result was made with. The status is 'confirmed', "
            "'rejected', or 'undecided' if the time ran out."
        )

    def initAlgorithm(self, configuration: Values | None = None) -> None:
        limit = shared.time_limit(60.0, tr("When it is reached, what remains unchecked is undecided."))
        for definition in (
            shared.demand(),
            shared.package_input(),
            limit,
            *shared.constraints(),
            shared.capacity_field(),
            *shared.demand_options(),
            *road_parameters(is_check=True),
            *matrix_parameters("CANDIDATES"),
        ):
            self.addParameter(definition)
        self.addOutput(QgsProcessingOutputBoolean("VERIFIED", tr("Confirmed")))
        self.addOutput(QgsProcessingOutputString("STATUS", tr("'confirmed', 'rejected' or 'undecided'")))
        self.addOutput(QgsProcessingOutputString("MESSAGE", tr("What was found")))

    def read(self, parameters: Values, context: QgsProcessingContext) -> None:
        from ..geometry import qgis_crs
        from ..inputs.reader import open_inputs
        from ..outputs.files.record import points_in, read_package
        from ..outputs.tables import EXTRA_POINTS
        from ..travel import way_of
        from .common.input_layers import input_layers_of

        answer, drawing = read_package(self.parameterAsFile(parameters, "RESULT", context))
        parameters = with_profile(parameters, way_of(answer.travel).recorded(answer).get("profile", ""))
        chosen = replace(
            input_layers_of(self, parameters, context),
            extra_points=points_in(drawing, EXTRA_POINTS).tolist(),
            extra_points_crs=qgis_crs(answer.crs),
        )
        self._answer, self.reading = answer, open_inputs(chosen, context.transformContext())

    def work(
        self, parameters: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Values:
        from ...pcenter_core.verification.verdict import CONFIRMED
        from ..solving.verification import check_answer, in_one_crs, require_same_roles
        from ..threads import in_plain_thread

        inputs = self.copy_inputs(feedback)
        for note in inputs.notes:
            feedback.pushWarning(note)
        require_same_roles(self._answer, inputs)
        answer, inputs = in_one_crs(self._answer, inputs, context.transformContext())
        seconds = self.parameterAsDouble(parameters, "TIME_LIMIT", context)
        verdict = in_plain_thread(lambda: check_answer(inputs, answer, seconds, feedback.isCanceled))
        for check in verdict.checks:
            (feedback.pushInfo if check.status == CONFIRMED else feedback.pushWarning)(check.message)
        if verdict.unchecked:
            feedback.pushInfo(tr("Not checked in the result: {}.").format(", ".join(verdict.unchecked)))
        message = " ".join(check.message for check in verdict.checks if check.status == verdict.status)
        feedback.setProgress(100)
        return {"VERIFIED": verdict.status == CONFIRMED, "STATUS": verdict.status, "MESSAGE": message}
