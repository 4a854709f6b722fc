"""The options that choose layers and their fields. `InputLayers` carries their values to the reader."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ..compat import LINES, POINTS
from ..translation import tr
from .kinds import AmountField, Extent, Field, Flag, Layer, Layers, Note
from .option import Parameter, Settings, option, options_of
from .question import has_no_standard, takes_capacity

_SITES = ("candidates", "existing", "sites")


def _selected(form: Settings) -> int:
    return sum(layer.selectedFeatureCount() for layer in form.layers("demand"))


def _has_fields(form: Settings) -> bool:
    return any(layer.fields().count() for layer in form.layers("demand"))


def _may_have_region(form: Settings) -> bool:
    return any(layer.geometryType() not in (POINTS, LINES) for layer in form.layers("demand"))


@dataclass(frozen=True, eq=False)
class DemandLayers:
    demand: Sequence[Any] = option(
        (),
        Layers(),
        tr("Demand"),
        tr("The polygons, lines or points to serve. Every part of them counts."),
        Parameter("INPUT", required=True, kind=Layer("any")),
    )
    selected_only: bool = option(
        False,
        Flag(),
        help=tr("Cover only the features that are selected on the map"),
        when=lambda form: form["selected_only"] or _selected(form),
        hint=lambda form: tr("Selected features only ({})").format(_selected(form)),
    )


@dataclass(frozen=True, eq=False)
class DemandDetails:
    population_field: str = option(
        "",
        AmountField(("demand",), noun=tr("population"), empty=0.0),
        tr("Population"),
        tr(
            "How many people, homes or calls each feature holds, for the mean, the shares and the loads. "
            "Empty is 0."
        ),
        Parameter("POPULATION_FIELD"),
        when=_has_fields,
    )
    weight_field: str = option(
        "",
        AmountField(("demand",), noun=tr("weight"), empty=1.0),
        tr("Priority weight\n(multiplies distance)"),
        tr(
            "Not for population. A place of weight 2 must be twice as near. Empty counts as 1, and 0 as no "
            "demand."
        ),
        Parameter("WEIGHT_FIELD", advanced=True),
        when=_has_fields,
    )
    more_demand = option(
        (),
        Layers(),
        tr("More demand layers"),
        tr("They may hold other shapes than the demand, and be in another CRS."),
        Parameter("MORE_DEMAND", advanced=True),
        in_dock=False,
    )
    extent: Any = option(
        None,
        Extent(),
        tr("Limit demand to an extent"),
        tr("Leaves out what lies beyond it, such as a country's overseas parts."),
        Parameter("EXTENT", advanced=True),
        in_dock=False,
    )


@dataclass(frozen=True, eq=False)
class SiteLayers:
    sites = option(
        None,
        Layer("point", tr("Choose a layer…")),
        tr("Sites to rate"),
        tr("A point layer of today's sites"),
        Parameter("SITES", required=True),
        field="existing",
    )
    existing: Any = option(
        None,
        Layer("point"),
        tr("Existing sites"),
        tr("They stay where they are, and new centers are added to them."),
        Parameter("EXISTING"),
    )
    candidates: Any = option(
        None,
        Layer("point"),
        tr("Candidate sites"),
        tr("The only places where new centers may stand"),
        Parameter("CANDIDATES", advanced=True),
    )
    name_field: str = option(
        "",
        Field(_SITES, in_use=True),
        tr("Site names"),
        tr("Labels the sites. If you choose none, a field such as 'name' is taken."),
        Parameter("NAME_FIELD", advanced=True),
        when=lambda form: any(map(form.applied, _SITES)),
    )
    existing_name_field: str = option(
        "",
        Field(("existing",)),
        tr("Existing sites' names"),
        tr("If you choose none, they take the field of 'Site names' too."),
        Parameter("EXISTING_NAME_FIELD", advanced=True),
        in_dock=False,
    )
    allowed: Any = option(
        None,
        Layer("polygon"),
        tr("Build only in"),
        tr("New centers must lie in these areas"),
        Parameter("ALLOWED", advanced=True),
    )
    excluded: Any = option(
        None,
        Layer("polygon"),
        tr("Never build in"),
        tr("Lakes, the sea, parks and the like"),
        Parameter("EXCLUDED", advanced=True),
    )
    inside_region: bool = option(
        False,
        Flag(),
        tr("Build only inside the region"),
        tr("New centers must lie in the demand's polygons"),
        Parameter("INSIDE_REGION"),
        when=lambda form: form["inside_region"] or _may_have_region(form),
    )


@dataclass(frozen=True, eq=False)
class SiteAmounts:
    """Fields that give each site its own value of a standard. The dock shows them under the standards."""

    capacity_field: str = option(
        "",
        AmountField(("candidates", "existing"), noun=tr("capacity")),
        tr("Capacity field"),
        tr("Each site's own capacity. Where it is empty, 'Capacity of a site' counts, or else no limit."),
        Parameter("CAPACITY_FIELD", advanced=True),
        when=takes_capacity,
    )
    needs_candidates = option(
        None,
        Note(),
        tr("Capacity"),
        when=lambda form: has_no_standard(form) and not form["candidates"],
        hint=lambda _: tr("Choose candidate sites first"),
    )
    one_standard = option(
        None,
        Note(),
        when=lambda form: form.goal.takes_standards and not has_no_standard(form),
        hint=lambda _: tr("A share, backups and a capacity do not combine."),
    )


AMOUNT_FIELDS = {
    one.key: one.kind for one in options_of(DemandDetails, SiteAmounts) if isinstance(one.kind, AmountField)
}
SITE_AMOUNT_LABELS = {one.key: one.label for one in options_of(SiteAmounts) if one.key in AMOUNT_FIELDS}
