"""What every goal provides. The dock, Processing and the report know a goal only through this."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, ClassVar

from ..deferred import core
from ..options import outputs
from ..options.layers import DemandDetails, DemandLayers, SiteAmounts, SiteLayers
from ..options.option import Listing, Option, options_of
from ..options.outputs import Figure
from ..options.question import Question, Search, Standards
from ..outputs.plot import Scale
from ..translation import tr
from ..travel import TRAVEL_SINKS
from ..units import format_number
from .sentences import achievement, figure_text, with_standard

if TYPE_CHECKING:
    from ...pcenter_core import Result
    from ...pcenter_core.internal import Goal as CoreGoal
    from ..answers.answer import Answer

OPTIONS = {one.key: one for one in options_of(Question, DemandLayers, DemandDetails, SiteLayers, SiteAmounts)}
_UNITS_OF_REACH = OPTIONS["reach_minutes"], OPTIONS["reach_unit"], OPTIONS["reach_time_unit"]
OPTIONAL_REACH = OPTIONS["reach"], *_UNITS_OF_REACH
REQUIRED_REACH = OPTIONS["reach"].in_processing(default=1000.0, required=True), *_UNITS_OF_REACH
PLACEMENT_SINKS = outputs.CENTERS, outputs.CIRCLES, outputs.ZONES, *outputs.ALLOCATION, *TRAVEL_SINKS


def placing_options(*own: Option) -> tuple[Option, ...]:
    """The options of a goal that places centers: its own, and those that all such goals take."""
    shared = options_of(Search, SiteLayers, DemandDetails, Standards, SiteAmounts)
    return *options_of(DemandLayers), *own, OPTIONS["pinned"], *(one for one in shared if one.key != "sites")


def distance_scale(answer: Answer, largest: float) -> Scale:
    size, unit = answer.unit.axis(largest)
    return Scale(lambda value: f"{format_number(value / size)} {unit}".strip(), size)


class Goal:
    # Stored with answers and projects, and the name of the Processing algorithm.
    id: ClassVar[str]
    # As the dock lists it.
    title: ClassVar[str]
    listing: ClassVar[Listing]
    # The options that it takes besides those of the travel, in Processing's order.
    options: ClassVar[tuple[Option, ...]]
    # The layers and the numbers that its algorithm gives.
    sinks: ClassVar[tuple[Option, ...]]
    figures: ClassVar[dict[str, Figure]] = {}

    # The key of the core's goal.
    objective: ClassVar[str] = "least_radius"
    # What a refusal calls it.
    name: ClassVar[str] = ""
    # What charts and tables call the achieved value.
    value_name: ClassVar[str] = tr("Radius")
    # Whether it places new centers. Otherwise it only measures the existing sites.
    builds: ClassVar[bool] = True
    # Whether the reach is given and the covered share is the answer.
    seeks_share: ClassVar[bool] = False
    # Whether the dock offers a share, backups and a capacity.
    takes_standards: ClassVar[bool] = True
    # Whether a circle about each site shows its answer.
    has_circles: ClassVar[bool] = True
    # Whether it has a result for each p of a range.
    is_curve: ClassVar[bool] = False
    # Whether the acceptable error ends the run.
    has_gap: ClassVar[bool] = True
    can_step: ClassVar[bool] = False
    # The field of a `Result` with the demand points that prove the bound.
    witness: ClassVar[str] = "witness"
    # The gap to which centers placed by hand are measured. This is below the last digit that the dock shows.
    measuring_gap: ClassVar[float] = 1e-4

    # The notes of a question that counts the population.
    uncounted_note: ClassVar[str] = tr("There is no population field, so the share counts {}, not people.")
    extra_points_note: ClassVar[str] = tr(
        "A share gives extra demand points no priority, so they may be left out."
    )
    # Why a run ended with the status "precision".
    at_precision: ClassVar[str] = tr("The precision of the input allows no tighter proof.")

    @property
    def in_core(self) -> CoreGoal:
        from ...pcenter_core.internal import GOALS

        return GOALS[self.objective]

    def all_figures(self) -> dict[str, Figure]:
        return {**self.figures, "STATUS": outputs.STATUS} if self.builds else self.figures

    def is_partial(self, question: Question) -> bool:
        """Whether some demand may be left out."""
        return self.seeks_share or question.share < 1

    def counts_population(self, question: Question) -> bool:
        """Whether the answer depends on where the people are, and not only on the farthest demand."""
        return self.is_partial(question)

    def call(self, demand: Any, question: Question, **keywords: Any) -> Sequence[Result]:
        """Runs the core's function for this goal."""
        raise NotImplementedError

    def bracket(self, result: Result) -> tuple[float, float]:
        """The achieved value and the bound, the larger first."""
        value, bound = self.in_core.value(result), self.in_core.bound(result)
        return (bound, value) if self.in_core.is_maximised else (value, bound)

    def bracket_texts(self, answer: Answer, result: Result) -> tuple[str, str]:
        """The achieved value and then the bound, each rounded so that it stays true."""
        value, bound = self.bracket(result)
        return answer.format_radius(value), answer.format_bound(bound)

    def bracket_names(self, answer: Answer) -> tuple[str, str]:
        """What a chart or a table calls those two."""
        return answer.mark_weighted(self.value_name), tr("Lower bound")

    def bound_text(self, answer: Answer) -> str:
        """For a table that compares answers of any goal."""
        return self.bracket_texts(answer, answer.shown_result)[1]

    def mean_text(self, answer: Answer) -> str:
        """For tables. Empty while the mean is unknown."""
        return "" if (figures := answer.figures) is None else figure_text(answer, figures, figures.mean)

    def progress(self, question: Question, result: Result) -> float:
        """How much of the proof is done, from 0 to 1."""
        return question.gap / result.gap if result.gap else 1.0

    def require_met(self, answer: Answer, result: Result) -> None:
        """Refuses a placement by hand that does not answer the question."""

    def scale(self, answer: Answer, largest: float) -> Scale:
        """The axis of a chart of the bracket."""
        return distance_scale(answer, largest)

    def wording(self, question: Question) -> str:
        """The question as a sentence, with the placeholders that `summary.question_text` fills."""
        raise NotImplementedError

    def headline(self, answer: Answer) -> str:
        raise NotImplementedError

    def achieved(self, answer: Answer, outcome: Any) -> str:
        """The achieved value with its standard, for a title or a what-if."""
        return with_standard(answer, answer.format_radius(outcome.radius))

    def claims(self, answer: Answer) -> Iterator[str]:
        """Sentences on what is achieved and what is proven."""
        raise NotImplementedError

    def guarantee(self, answer: Answer) -> str:
        """The promise, for a reader who has only the report. It may hold {distance}."""
        text = tr("{} No method can find a placement that beats the {}.")
        return text.format(achievement(answer), self.bracket_names(answer)[1].lower())


def required_reach(question: Question) -> float:
    if question.reach is None:
        text = tr("There is no reach. Type how far one center reaches, such as 5 km or 8 min.")
        raise core.PCenterError(text)
    return question.reach
