"""The base classes of the questions: reading, answering with progress and cancel, and writing."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingOutputBoolean,
    QgsProcessingOutputNumber,
    QgsProcessingOutputString,
)
from qgis.PyQt.QtCore import QLocale

from ...translation import tr
from . import parameters as shared
from .base import Algorithm, Values
from .heading import heading_of, heading_parameters
from .matrix import matrix_parameters
from .roads import reach_in_minutes, road_parameters, street_sinks

if TYPE_CHECKING:
    from ...answers.answer import Answer, Figures
    from ...inputs.request import Inputs, Question
    from ...outputs.tables import Table


class QuestionAlgorithm(Algorithm):
    """Its name is the kind of question, and each layer output is named after its table."""

    inputs: Inputs
    question: Question

    def asked(self, parameters: Values, context: QgsProcessingContext) -> dict[str, Any]:
        """The fields of the question that are this algorithm's own."""
        raise NotImplementedError

    def figures(self, answer: Answer) -> Values:
        """The numbers among the outputs."""
        raise NotImplementedError

    def output_tables(self, answer: Answer, tables: dict[str, Table]) -> dict[str, Table]:
        return tables

    def declare(self, definitions: Iterable[shared.Definition], numbers: dict[str, str]) -> None:
        files = (shared.package_output(), shared.report_output(optional=True))
        for definition in (*definitions, *heading_parameters(advanced=True), *files):
            self.addParameter(definition)
            if definition.name() == "REACH":
                self.addParameter(reach_in_minutes())
        for name, label in numbers.items():
            self.addOutput(QgsProcessingOutputNumber(name, label))
        if "MEAN_DISTANCE" in numbers:
            label = tr("The mean, median and 90% are from a sample")
            self.addOutput(QgsProcessingOutputBoolean("SAMPLED", label))
        self.addOutput(QgsProcessingOutputString("SUMMARY", tr("The answer in words")))

    def checkParameterValues(self, parameters: Values, context: QgsProcessingContext) -> tuple[bool, str]:
        """Lets a reach be text with a unit or a decimal comma; `reach_of` judges that."""
        if isinstance(parameters.get("REACH"), str) and parameters["REACH"]:
            parameters = {**parameters, "REACH": 1.0}
        return super().checkParameterValues(parameters, context)

    def reach_of(self, parameters: Values, context: QgsProcessingContext) -> float | None:
        from .input_layers import is_given

        if is_given(parameters, "REACH_MINUTES"):
            minutes = self.parameterAsDouble(parameters, "REACH_MINUTES", context)
            return self.inputs.unit().parse(f"{minutes!r} min".replace(".", QLocale().decimalPoint()))
        if not is_given(parameters, "REACH"):
            return None
        if isinstance(parameters["REACH"], str):
            return self.inputs.unit().parse(parameters["REACH"])
        return self.parameterAsDouble(parameters, "REACH", context)

    def read(self, parameters: Values, context: QgsProcessingContext) -> None:
        from ...inputs.reader import open_inputs
        from ...outputs.files.drafts import require_writable
        from ...outputs.files.export import require_package_target
        from .input_layers import input_layers_of

        self._package = self.parameterAsFileOutput(parameters, "PACKAGE", context)
        self._report = self.parameterAsFileOutput(parameters, "REPORT", context)
        self._heading = heading_of(self, parameters, context)
        if self._package:
            require_package_target(Path(self._package), context.project())
        if self._report:
            require_writable(Path(self._report))
        self.reading = open_inputs(input_layers_of(self, parameters, context), context.transformContext())

    def work(
        self, parameters: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Values:
        from ...inputs.request import Question
        from ...outputs import summary
        from ...outputs.rows import lacks_zones, tabulate
        from ...threads import in_plain_thread

        self.inputs = self.copy_inputs(feedback)
        self.question = Question(self.name(), **self.asked(parameters, context))
        self._warn_of_seconds(parameters, feedback)
        answer = self.answer(parameters, context, feedback)
        for line in (summary.headline(answer), *summary.details(answer)):
            feedback.pushInfo(line)
        if summary.invites_share(answer):
            feedback.pushInfo(tr("To leave out remote places, lower the share to reach (SHARE)."))
        for note in answer.notes:
            feedback.pushWarning(note)
        for note in answer.placement_notes:
            feedback.pushWarning(f"{note} " + tr("The parameter EXTENT does that."))
        # A Cancel that ended the search was not meant for the layers of its answer.
        should_stop = None if feedback.isCanceled() else feedback.isCanceled
        tables = in_plain_thread(lambda: tabulate(self.inputs, answer, should_stop))
        if lacks_zones(answer, tables.values()):
            feedback.pushWarning(tr("Cancelled before the service zones were drawn, so they are left out."))
        outputs = {**self.figures(answer), "SUMMARY": summary.headline(answer)}
        outputs.update(self.write_tables(self.output_tables(answer, tables).values(), parameters, context))
        _warn_of_unwritten(tables, outputs, feedback)
        outputs.update(self._write_files(answer, tables))
        feedback.setProgress(100)
        return outputs

    def answer(
        self, parameters: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Answer:
        from ...solving.solver import answer_question
        from ...threads import in_plain_thread
        from .progress import ProgressBar

        progress = ProgressBar(self.inputs, self.question, feedback)
        return in_plain_thread(
            lambda: answer_question(
                self.inputs, self.question, on_progress=progress.take, should_stop=feedback.isCanceled
            ),
            progress.show,
        )

    def write_tables(
        self, tables: Iterable[Table], parameters: Values, context: QgsProcessingContext
    ) -> Values:
        from .sinks import write_table

        written: Values = {}
        for table in tables:
            definition = self.parameterDefinition(table.key.upper())
            if definition is not None and definition.isDestination():
                written.update(
                    write_table(self, definition.name(), table, self.inputs.crs, parameters, context)
                )
        return written

    def _warn_of_seconds(self, parameters: Values, feedback: QgsProcessingFeedback) -> None:
        """The dialog calls the reach metres, and a table's costs may have been minutes."""
        from ...units import TIME
        from .input_layers import is_given

        reach, unit = self.question.reach, self.inputs.unit()
        has_unit = (
            is_given(parameters, "REACH_MINUTES") or str(parameters.get("REACH", "")).strip()[-1:].isalpha()
        )
        if reach is not None and unit.cost == TIME and not has_unit:
            text = tr(
                "Travel is measured in time, so the reach is in seconds: {}. Or give 'Reach in minutes'."
            )
            feedback.pushWarning(text.format(unit.format(reach)))

    def _write_files(self, answer: Answer, tables: dict[str, Table]) -> Values:
        from ...outputs.files.export import export_package
        from ...outputs.rows import drawing_of
        from ...report.page import write_report

        drawing, written = drawing_of(self.inputs, tables.values()), {}
        for name, path, write in (
            ("PACKAGE", self._package, export_package),
            ("REPORT", self._report, partial(write_report, heading=self._heading)),
        ):
            if path:
                write(path, answer, drawing)
                written[name] = path
        return written


class PlacingAlgorithm(QuestionAlgorithm):
    def declare_placing(
        self, asked: Iterable[shared.Definition], sinks: Iterable[shared.Definition], numbers: dict[str, str]
    ) -> None:
        names = (
            shared.name_field("NAME_FIELD", tr("Name field of the candidate sites"), "CANDIDATES"),
            shared.name_field("EXISTING_NAME_FIELD", tr("Name field of the existing sites"), "EXISTING"),
        )
        options = (
            *shared.search_options(),
            *shared.constraints(),
            *names,
            *shared.demand_options(),
            *shared.standards(),
        )
        self.declare(
            (shared.demand(), *asked, *options, *road_parameters(), *matrix_parameters("CANDIDATES"), *sinks),
            numbers,
        )
        self.addOutput(QgsProcessingOutputString("STATUS", tr("'proven', or why the run ended")))

    def asked(self, parameters: Values, context: QgsProcessingContext) -> dict[str, Any]:
        from ....pcenter_core import PCenterError
        from .input_layers import is_given

        share = self.parameterAsDouble(parameters, "SHARE", context)
        if share <= 0:
            raise PCenterError(tr("The share to reach is 0. Give a percentage above 0, such as 90."))
        capacity = self.parameterAsDouble(parameters, "CAPACITY", context)
        return {
            "share": share / 100,
            "backups": self.parameterAsInt(parameters, "BACKUPS", context),
            "capacity": capacity if is_given(parameters, "CAPACITY") else None,
            "gap": self.parameterAsDouble(parameters, "GAP", context) / 100,
            "time_limit": self.parameterAsDouble(parameters, "TIME_LIMIT", context),
            "seed": self.parameterAsInt(parameters, "SEED", context),
            "solver": shared.SOLVERS[self.parameterAsEnum(parameters, "SOLVER", context)],
        }

    def answer(
        self, parameters: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Answer:
        from ....pcenter_core import OutOfReachError
        from ...outputs.rows import draw_unreachable
        from ...threads import in_plain_thread

        try:
            return super().answer(parameters, context, feedback)
        except OutOfReachError as error:
            drawing = in_plain_thread(partial(draw_unreachable, self.inputs, error))
            self.write_tables(drawing.tables.values(), parameters, context)
            raise

    def figures(self, answer: Answer) -> Values:
        result = answer.shown_result
        return {
            "RADIUS": float(result.radius),
            "LOWER_BOUND": float(result.lower_bound),
            "GAP_REACHED": 100 * float(result.gap),
            "DISTANCE": float(result.distance),
            "STATUS": result.status,
            "COVERED_SHARE": 1.0 if result.covered_share is None else float(result.covered_share),
            **distance_figures(answer),
            **_figure_outputs("EXISTING_", answer.figures_today),
            "ENOUGH_CENTERS": answer.enough_centers,
        }


def placement_sinks() -> list[shared.Definition]:
    return [
        shared.sink("CENTERS", tr("Centers"), shared.POINT_LAYER),
        shared.sink("CIRCLES", tr("Circles"), shared.POLYGON_LAYER),
        shared.sink("ZONES", tr("Service zones"), shared.ANY_SHAPE),
        *shared.allocation_sinks(),
        *street_sinks(),
        shared.sink("WITNESS", tr("Points that prove the bound"), shared.POINT_LAYER, by_default=False),
        shared.sink("UNCOVERED", tr("Left out by a share"), shared.ANY_SHAPE, by_default=False),
    ]


def unreachable_sink() -> shared.Definition:
    return shared.sink("UNREACHABLE", tr("Demand out of reach"), shared.ANY_SHAPE, by_default=False)


def bracket_numbers() -> dict[str, str]:
    return {
        **shared.radius_numbers(),
        "COVERED_SHARE": tr("Covered share (0 to 1)"),
        "LOWER_BOUND": tr("Lower bound on the radius"),
        "GAP_REACHED": tr("Error proven (percent)"),
        "EXISTING_MEAN_DISTANCE": tr("Mean distance with the existing sites alone (metres or seconds)"),
        "EXISTING_MEDIAN_DISTANCE": tr("Median distance with the existing sites alone (metres or seconds)"),
        "EXISTING_P90_DISTANCE": tr(
            "Distance that 90% are within with the existing sites alone (metres or seconds)"
        ),
        "ENOUGH_CENTERS": tr("Fewer new centers that reach the same radius, if known"),
    }


def distance_figures(answer: Answer) -> Values:
    figures = answer.figures
    return {**_figure_outputs("", figures), "SAMPLED": figures is not None and figures.is_sampled}


def _figure_outputs(prefix: str, figures: Figures | None) -> Values:
    values = (None, None, None) if figures is None else (figures.mean, figures.median, figures.p90)
    return {f"{prefix}{name}_DISTANCE": value for name, value in zip(("MEAN", "MEDIAN", "P90"), values)}


def _warn_of_unwritten(tables: dict[str, Table], outputs: Values, feedback: QgsProcessingFeedback) -> None:
    for name in ("ALLOCATION_LINES", "ALLOCATION_POINTS") if "ALLOCATION" in outputs else ():
        if name.lower() in tables and name not in outputs:
            feedback.pushWarning(
                tr(
                    "The demand mixes shapes, and a layer holds one kind. Features left out of 'Allocation': "
                    "{count}. Give the output {name} for them."
                ).format(count=len(tables[name.lower()].rows), name=name)
            )
