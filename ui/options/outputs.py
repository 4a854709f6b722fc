"""The layers, numbers and files that the algorithms give. Each goal and way of travel lists its own."""

from __future__ import annotations

from collections.abc import Callable
from operator import attrgetter
from typing import Any, NamedTuple

from ..deferred import internal
from ..translation import tr
from .kinds import File, Sink, Text
from .option import Option, Parameter


class Figure(NamedTuple):
    """An output that is no layer or file. `value` takes it from an `Answer`."""

    label: str
    value: Callable[[Any], Any]
    kind: type = float


def sink(name: str, label: str, shape: str, text: str = "", by_default: bool = True) -> Option:
    """It takes the table whose key is its name in lower case."""
    return Option(None, Sink(shape, by_default), label, text, Parameter(name))


CENTERS = sink("CENTERS", tr("Centers"), "point")
CIRCLES = sink("CIRCLES", tr("Circles"), "polygon")
ZONES = sink("ZONES", tr("Service zones"), "any")
UNCOVERED = sink("UNCOVERED", tr("Uncovered"), "any")
UNREACHABLE = sink("UNREACHABLE", tr("Demand out of reach"), "any", by_default=False)
PROOF = (
    sink("WITNESS", tr("Points that prove the bound"), "point", by_default=False),
    sink("UNCOVERED", tr("Left out by a share"), "any", by_default=False),
    UNREACHABLE,
)
_EACH_FEATURE = tr("Each demand feature with its attributes, its site and its distance.")
_EACH_LINE = tr("A straight line from each demand feature to its site, with the same attributes.")
_MIXED = tr("Where the demand mixes shapes, its features of this shape that 'Allocation' cannot hold.")
ALLOCATION = (
    sink("ALLOCATION", tr("Allocation"), "any", _EACH_FEATURE, False),
    sink("LINES", tr("Lines to sites"), "line", _EACH_LINE, False),
    sink("ALLOCATION_LINES", tr("Allocation (lines)"), "line", _MIXED, False).in_processing(advanced=True),
    sink("ALLOCATION_POINTS", tr("Allocation (points)"), "point", _MIXED, False).in_processing(advanced=True),
)

PACKAGES = "GeoPackage (*.gpkg)"
PACKAGE = Option(
    None,
    File(PACKAGES),
    tr("GeoPackage of the whole result"),
    tr("Every result layer with its style, and a record of the inputs, settings and bounds."),
    Parameter("PACKAGE"),
)
RESULT = Option(
    None,
    File(PACKAGES, is_written=False),
    tr("Exported result"),
    tr("A GeoPackage from the dock's Export, or from another P-Center algorithm."),
    Parameter("RESULT", required=True),
)
REPORT = Option(
    None,
    File(tr("HTML files") + " (*.html)"),
    tr("Report"),
    tr("One HTML page with the map, the answer, its guarantee and the sites."),
    Parameter("REPORT"),
)
_AS_LAST_TYPED = tr("If empty, the one last typed in the dock, or that of the project's metadata.")
HEADING = (
    Option("", Text(), tr("Title of the report"), _AS_LAST_TYPED, Parameter("TITLE")),
    Option("", Text(), tr("Author of the report"), _AS_LAST_TYPED, Parameter("AUTHOR")),
)


def number(label: str, path: str, factor: float = 1.0) -> Figure:
    """`path` leads from an answer to the number. It is None if anything on the way is."""

    def value(found: Any) -> Any:
        for name in path.split("."):
            if (found := getattr(found, name)) is None:
                return None
        return factor * float(found)

    return Figure(label, value)


def _status(answer: Any) -> str:
    proven = internal.PROVEN
    return str(next((one.status for one in answer.results if one.status != proven), proven))


RADIUS = {
    "RADIUS": number(tr("Radius (metres or seconds, times the weight if any)"), "outcome.radius"),
    "DISTANCE": number(tr("Farthest distance, without weights (metres or seconds)"), "outcome.distance"),
}
PERCENTILES = {
    "MEDIAN_DISTANCE": number(tr("Median distance (metres or seconds)"), "figures.median"),
    "P90_DISTANCE": number(tr("Distance that 90% are within (metres or seconds)"), "figures.p90"),
    "SAMPLED": Figure(
        tr("These figures are from a sample"),
        lambda answer: bool(answer.figures and answer.figures.is_sampled),
        bool,
    ),
}
DISTANCES = {"MEAN_DISTANCE": number(tr("Mean distance (metres or seconds)"), "figures.mean"), **PERCENTILES}
TODAY = {
    f"EXISTING_{name}_DISTANCE": number(
        tr("{}, with the existing sites alone").format(DISTANCES[f"{name}_DISTANCE"].label),
        f"figures_today.{name.lower()}",
    )
    for name in ("MEAN", "MEDIAN", "P90")
}
STATUS = Figure(tr("'proven', or why the run ended"), _status, str)
COVERED_SHARE = number(tr("Covered share (0 to 1)"), "outcome.covered_share")
BRACKET: dict[str, Figure] = {
    **RADIUS,
    **DISTANCES,
    "COVERED_SHARE": Figure(COVERED_SHARE.label, lambda answer: float(answer.result.covered_share or 1.0)),
    "LOWER_BOUND": number(tr("Lower bound on the radius"), "result.lower_bound"),
    "GAP_REACHED": number(tr("Error proven (percent)"), "result.gap", 100),
    **TODAY,
    "ENOUGH_CENTERS": Figure(
        tr("Fewer new centers for the same radius, if known"), attrgetter("enough_centers")
    ),
}
