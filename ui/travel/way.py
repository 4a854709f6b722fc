"""What every way of travel provides. The dock, Processing and the report know a way only through this."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, ClassVar

from ..options.option import Option, Settings
from ..units import LENGTH

if TYPE_CHECKING:
    from shapely.geometry.base import BaseGeometry

    from ...pcenter_core.internal import Floats, Zone
    from ..answers.answer import Answer
    from ..inputs.reader import TravelLayers
    from ..inputs.request import Inputs
    from ..outputs.tables import Table


class Way:
    # Stored with answers and projects.
    id: ClassVar[str]
    # Follows 'Travel: ' in the dock.
    title: ClassVar[str]
    # The first chooses its layer, and Processing takes the way whose layer is given.
    options: ClassVar[tuple[Option, ...]] = ()
    # Refuses another of those options without the layer. It may hold {} for that option's id.
    needs_layer: ClassVar[str] = ""
    sinks: ClassVar[tuple[Option, ...]] = ()
    # Opens the small print.
    assumption: ClassVar[str] = ""
    # Ends the guarantee.
    caveat: ClassVar[str] = ""

    # Whether every place has a way to every other, whose cost changes by no more than a place moves.
    is_continuous: ClassVar[bool] = False
    # Whether only the given sites and demand have costs, so that no place can be added or dragged.
    is_discrete: ClassVar[bool] = False
    # Whether a polygon of demand stands for the streets inside it.
    serves_streets: ClassVar[bool] = False

    def layers(self, values: dict[str, Any]) -> TravelLayers:
        """What reads the travel, from the values of its options."""
        from ..inputs.reader import TravelLayers

        return TravelLayers()

    def cost(self, form: Settings) -> str:
        """What the travel will be measured in, as far as the dock can tell before reading it."""
        return LENGTH

    def recognised(self, form: Settings) -> str:
        """What it makes of its layer at a glance, for the hints and conditions of its options."""
        return ""

    def recorded(self, answer: Answer) -> dict[str, Any]:
        """The options that an answer records, which a check of its proof takes unless they are given."""
        return {}

    def require_same(self, answer: Answer, inputs: Inputs) -> None:
        """Refuses to check an answer against inputs that contradict what it recorded."""

    def measuring(self, answer: Answer) -> str:
        """How distances were measured."""
        return " ".join(answer.travel.assumptions)

    def merged(self, inputs: Inputs) -> Inputs:
        """The same ground in the form that is quickest to measure, where no feature's figures are needed."""
        return inputs

    def snapped(self, inputs: Inputs, place: Floats) -> Floats:
        """The nearest place where a center can stand."""
        return place

    def circles(self, inputs: Inputs, sites: Floats, radius: float) -> list[BaseGeometry]:
        """One for each site, or none if a circle would not show what it reaches."""
        return []

    def beyond(self, inputs: Inputs, sites: Floats, reach: float) -> BaseGeometry | None:
        """The demand that is out of reach. The reach must be above 0."""
        from ..answers.allocation import coverage_of

        return coverage_of(inputs, sites, reach).uncovered

    def distances(self, inputs: Inputs, sites: Floats, places: Floats) -> list[float] | None:
        """From each place to its nearest site. None if that takes a search."""
        return None

    def service(
        self, inputs: Inputs, answer: Answer, sites: list[dict[str, Any]], is_partial: bool
    ) -> tuple[list[Zone], list[Table], list[BaseGeometry]]:
        """Each site's zone, any tables of this way's own, and the demand as this way serves it.

        `sites` are their records, in the order of their numbers.
        """
        from ..outputs.assigned_zones import assigned_zones

        return assigned_zones(inputs, answer), [], inputs.served_shapes()
