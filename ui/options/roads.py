"""The options of travel along roads. Where QGIS's network analysis has a parameter, ours bears its id."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from ..translation import tr
from .kinds import Amount, Choice, ClassSpeeds, Field, Flag, Layer, Text
from .option import Parameter, Settings, option
from .profiles import CAR, LEGACY, profile_titles

OSM, GEOFABRIK, OSMNX, OVERTURE, PLAIN = "osm", "geofabrik", "osmnx", "overture", "plain"
KMH, MPH = "km/h", "mph"
SOURCE_TITLES = {
    "": tr("Automatic"),
    OSM: tr("OpenStreetMap tags"),
    GEOFABRIK: "Geofabrik",
    OSMNX: "OSMnx",
    OVERTURE: "Overture",
    PLAIN: tr("Plain centerlines"),
}
SPEED_UNIT_TITLES = {"": tr("Automatic"), KMH: tr("km/h"), MPH: tr("mph")}
FASTEST_SPEED = 1000
_WIDEST_TOLERANCE = 10_000


def _has_fields(form: Settings) -> bool:
    return any(layer.fields().count() for layer in form.layers("roads"))


def _has_direction_field(form: Settings) -> bool:
    return bool(form.applied("direction_field"))


def _direction_value(parameter: Parameter, usual: str, tip: str, **row: str) -> Any:
    text = tr("With all three values empty, yes, -1 and no are read, and F, T and B.")
    parameter = parameter._replace(help=text, advanced=True)
    return option(
        "", Text(), help=tip, parameter=parameter, when=_has_direction_field, hint=lambda _: usual, **row
    )


@dataclass(frozen=True)
class RoadSettings:
    roads = option(
        None,
        Layer("line", tr("Choose a layer…")),
        tr("Roads"),
        tr("Any line layer. Lines join where they share a vertex."),
        Parameter(
            "ROADS",
            help=tr("Travel is along these lines, and a polygon of demand means every street inside it."),
        ),
        counted=False,
    )
    road_source: str = option(
        "",
        Choice(SOURCE_TITLES),
        tr("Read as"),
        tr("Where the layer comes from, which tells how its classes, directions and speeds are stored"),
        Parameter(
            "ROAD_SOURCE",
            tr("Read the roads as"),
            tr("Automatic goes by the fields and their values. The log says what it recognised."),
            advanced=True,
        ),
        when=_has_fields,
        hint=lambda form: tr("{} (recognised)").format(SOURCE_TITLES[form.recognised]),
    )
    osm_tags = option(
        True,
        Flag(),
        tr("Read OpenStreetMap tags"),
        tr("Without them, the roads are read as plain centerlines."),
        Parameter("OSM_TAGS", advanced=True),
        in_dock=False,
    )
    profile: str = option(
        CAR,
        Choice(profile_titles()),
        tr("Profile"),
        tr("Who travels: which ways are used, and how fast"),
        Parameter("PROFILE", help=tr("Who travels: which ways are used, and how fast.")),
    )
    is_fastest: bool = option(
        False,
        Choice({True: tr("Fastest"), False: tr("Shortest")}),
        tr("Way"),
        tr("The fastest way is measured in time, and the shortest in distance"),
        Parameter(
            "STRATEGY",
            tr("Way along the roads"),
            tr("The shortest is measured in metres, and the fastest in seconds."),
            kind=Choice({False: tr("Shortest"), True: tr("Fastest")}),
        ),
        initial=True,
    )
    toward_sites: bool = option(
        False,
        Choice({False: tr("from sites"), True: tr("to sites")}),
        help=tr("Engines drive from a station, and patients to a clinic"),
        parameter=Parameter(
            "TOWARD_SITES",
            tr("Travel toward the sites"),
            tr("As patients go to a clinic. Otherwise travel is from the sites, as engines leave a station."),
            advanced=True,
            kind=Flag(),
        ),
        beside="",
    )
    direction_field: str = option(
        "",
        Field(("roads",)),
        tr("One-way field"),
        tr("The field that marks one-way streets. OpenStreetMap needs none."),
        Parameter("DIRECTION_FIELD", tr("Direction field"), tr("Marks one-way streets."), advanced=True),
        when=_has_fields,
    )
    value_forward: str = _direction_value(
        Parameter("VALUE_FORWARD", tr("Value for forward direction")),
        "yes",
        tr("The value of a road that is one-way as drawn"),
        label=tr("Along, against, both"),
    )
    value_backward: str = _direction_value(
        Parameter("VALUE_BACKWARD", tr("Value for backward direction")),
        "-1",
        tr("The value of a road that is one-way against its drawn direction"),
        beside="",
    )
    value_both: str = _direction_value(
        Parameter("VALUE_BOTH", tr("Value for both directions")),
        "no",
        tr("The value of a two-way road"),
        beside="",
    )
    default_direction: int = option(
        0,
        Choice({0: tr("Two-way"), 1: tr("One-way as drawn"), -1: tr("One-way against")}),
        tr("Other values"),
        tr("For any other value, or none"),
        Parameter(
            "DEFAULT_DIRECTION",
            tr("Default direction"),
            tr("For roads with any other value, or none."),
            advanced=True,
            kind=Choice({1: tr("Forward direction"), -1: tr("Backward direction"), 0: tr("Both directions")}),
        ),
        when=_has_direction_field,
    )
    speed_field: str = option(
        "",
        Field(("roads",)),
        tr("Speed field"),
        tr("A number, or text such as '30 mph'. OpenStreetMap needs none."),
        Parameter("SPEED_FIELD", help=tr("A number, or text such as '30 mph'."), advanced=True),
        when=lambda form: form["is_fastest"] and _has_fields(form),
    )
    speed_unit: str = option(
        "",
        Choice(SPEED_UNIT_TITLES),
        tr("Speed unit"),
        tr("Of the speed field and the typed speeds. Automatic is km/h, unless the field's name says mph."),
        Parameter(
            "SPEED_UNIT",
            tr("Unit of the speeds"),
            tr("Of the field and the typed speeds. Automatic is km/h, unless the field's name says mph."),
            advanced=True,
        ),
        when=lambda form: form["is_fastest"],
    )
    class_speeds: str = option(
        "",
        ClassSpeeds(),
        tr("Speeds by class"),
        tr("Changes to the profile's speeds, for roads without a limit. 0 leaves a class out."),
        Parameter(
            "CLASS_SPEEDS",
            help=tr("Such as residential=25; track=10, for roads without a limit. 0 leaves a class out."),
            advanced=True,
        ),
        when=lambda form: _has_fields(form) and (form["road_source"] or form.recognised) != PLAIN,
    )
    default_speed: float = option(
        0.0,
        Amount(FASTEST_SPEED, tr("By the profile")),
        tr("Default speed"),
        tr("For roads without a speed"),
        Parameter(
            "DEFAULT_SPEED",
            help=tr("For roads without a speed. If not set, the profile gives it."),
            advanced=True,
            default=None,
        ),
        when=lambda form: form["is_fastest"],
        hint=lambda form: " " + SPEED_UNIT_TITLES[form.applied("speed_unit") or KMH],
    )
    tolerance: float = option(
        0.0,
        Amount(_WIDEST_TOLERANCE, tr("Shared vertices only"), tr(" m")),
        tr("Join within"),
        tr("Closes gaps: vertices this near each other count as one junction"),
        Parameter(
            "TOLERANCE",
            tr("Topology tolerance (metres)"),
            tr("Vertices this near each other count as one junction."),
            advanced=True,
        ),
    )


def migrated(stored: dict[str, Any]) -> dict[str, Any]:
    """The dock's settings in today's form. Version 1.1 had no profile, and one switch for all tags."""
    if "profile" in stored or not stored.get("roads"):
        return stored
    return {**stored, "profile": LEGACY, "road_source": "" if stored.get("reads_osm", True) else PLAIN}
