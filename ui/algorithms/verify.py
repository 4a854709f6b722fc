"""pcenter:verify"""

from __future__ import annotations

from dataclasses import replace

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingOutputBoolean,
    QgsProcessingOutputString,
)

from ..goals.goal import OPTIONS
from ..options.layers import DemandDetails, SiteAmounts
from ..options.option import Listing, options_of
from ..options.outputs import RESULT
from ..translation import tr
from ..travel import TRAVEL_OPTIONS, way_of
from .common.base import Algorithm, Values, Work

_LIMITS = ("existing", "inside_region", "allowed", "excluded", "candidates")
_TIME_LIMIT = replace(
    OPTIONS["time_limit"].in_processing(default=60.0), help=tr("What remains unchecked then is undecided.")
)
_RECORDED = tr("If not set, that of the result.")
_TRAVEL = (
    replace(one.in_processing(default=None), help=_RECORDED) if one.key == "profile" else one
    for one in TRAVEL_OPTIONS
)


class Verify(Algorithm):
    key = "verify"
    listing = Listing(
        tr("Check the proof"),
        tr("verify,audit,witness,certificate,bound"),
        tr(
            "Confirms or rejects an exported result, by a route that trusts none of the solver's work: "
            "that its centers are permitted, that it achieves its radius, share or average, and that no "
            "placement beats its bound.\n"
            "Give the demand and the constraints that the result was made with. The status is 'confirmed', "
            "'rejected', or 'undecided' if the time ran out."
        ),
    )
    options = (
        OPTIONS["demand"],
        RESULT,
        _TIME_LIMIT,
        *(OPTIONS[key] for key in _LIMITS),
        *options_of(SiteAmounts, DemandDetails),
        *_TRAVEL,
    )

    def initAlgorithm(self, configuration: Values | None = None) -> None:
        super().initAlgorithm()
        self.addOutput(QgsProcessingOutputBoolean("VERIFIED", tr("Confirmed")))
        self.addOutput(QgsProcessingOutputString("STATUS", tr("'confirmed', 'rejected' or 'undecided'")))
        self.addOutput(QgsProcessingOutputString("MESSAGE", tr("What was found")))

    def read(self, parameters: Values, context: QgsProcessingContext) -> Work:
        from ..geometry import qgis_crs
        from ..inputs.reader import open_inputs
        from ..outputs.files.record import points_in, read_package
        from ..outputs.tables import EXTRA_POINTS
        from .common.given import Given

        answer, drawing = read_package(self.parameterAsFile(parameters, "RESULT", context))
        chosen = replace(
            Given(self, parameters, context).input_layers(way_of(answer.travel).recorded(answer)),
            extra_points=points_in(drawing, EXTRA_POINTS).tolist(),
            extra_points_crs=qgis_crs(answer.crs),
        )
        self._answer, self.reading = answer, open_inputs(chosen, context.transformContext())
        return self._check

    def _check(
        self, parameters: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Values:
        from ...pcenter_core.internal import CONFIRMED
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
