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


def _direction_value(name: str, label: str, usual: str) -> Any:
    text = tr("With all three values empty, yes, -1 and no are read, and F, T and B.")
    parameter = Parameter(name, advanced=True)
    return option("", Text(), label, text, parameter, when=_has_direction_field, hint=lambda _: usual)


@dataclass(frozen=True)
class RoadSettings:
    roads = option(
        None,
        Layer("line", tr("Choose a layer…")),
        tr("Roads"),
        tr("Lines join where they share a vertex. A polygon of demand means every street inside it."),
        Parameter("ROADS"),
        counted=False,
    )
    road_source: str = option(
        "",
        Choice(SOURCE_TITLES),
        tr("Read roads as"),
        tr("Where the layer comes from, which tells how its classes, directions and speeds are stored"),
        Parameter("ROAD_SOURCE", advanced=True),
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
        Parameter("PROFILE"),
    )
    is_fastest: bool = option(
        False,
        Choice({False: tr("Shortest"), True: tr("Fastest")}),
        tr("Route"),
        tr("The fastest is measured in time, and the shortest in distance"),
        Parameter("STRATEGY"),
        initial=True,
    )
    toward_sites: bool = option(
        False,
        Choice({False: tr("from sites"), True: tr("to sites")}),
        tr("Travel toward the sites"),
        tr("Engines drive from a station, and patients to a clinic"),
        Parameter("TOWARD_SITES", advanced=True, kind=Flag()),
        beside="",
    )
    direction_field: str = option(
        "",
        Field(("roads",)),
        tr("One-way field"),
        tr("The field that marks one-way streets. OpenStreetMap needs none."),
        Parameter("DIRECTION_FIELD", advanced=True),
        when=_has_fields,
    )
    value_forward: str = _direction_value("VALUE_FORWARD", tr("Value for forward"), "yes")
    value_backward: str = _direction_value("VALUE_BACKWARD", tr("Value for backward"), "-1")
    value_both: str = _direction_value("VALUE_BOTH", tr("Value for two-way"), "no")
    default_direction: int = option(
        0,
        Choice({1: tr("Forward"), -1: tr("Backward"), 0: tr("Two-way")}),
        tr("Default direction"),
        tr("For roads with any other value, or none"),
        Parameter("DEFAULT_DIRECTION", advanced=True),
        when=_has_direction_field,
    )
    speed_field: str = option(
        "",
        Field(("roads",)),
        tr("Speed field"),
        tr("A number, or text such as '30 mph'. OpenStreetMap needs none."),
        Parameter("SPEED_FIELD", advanced=True),
        when=lambda form: form["is_fastest"] and _has_fields(form),
    )
    speed_unit: str = option(
        "",
        Choice(SPEED_UNIT_TITLES),
        tr("Speed unit"),
        tr("Of the speed field and the typed speeds. Automatic is km/h, unless the field's name says mph."),
        Parameter("SPEED_UNIT", advanced=True),
        when=lambda form: form["is_fastest"],
    )
    class_speeds: str = option(
        "",
        ClassSpeeds(),
        tr("Speeds by class"),
        tr("Such as residential=25; track=10, for roads without a limit. 0 leaves a class out."),
        Parameter("CLASS_SPEEDS", advanced=True),
        when=lambda form: _has_fields(form) and (form["road_source"] or form.recognised) != PLAIN,
    )
    default_speed: float = option(
        0.0,
        Amount(FASTEST_SPEED, tr("By the profile")),
        tr("Default speed"),
        tr("For roads without a speed. If not set, the profile gives it."),
        Parameter("DEFAULT_SPEED", advanced=True, default=None),
        when=lambda form: form["is_fastest"],
        hint=lambda form: " " + SPEED_UNIT_TITLES[form.applied("speed_unit") or KMH],
    )
    tolerance: float = option(
        0.0,
        Amount(_WIDEST_TOLERANCE, tr("Shared vertices only"), tr(" m")),
        tr("Join within"),
        tr("Closes gaps: vertices this near each other count as one junction"),
        Parameter("TOLERANCE", advanced=True),
    )


def migrated(stored: dict[str, Any]) -> dict[str, Any]:
    """The dock's settings in today's form. Version 1.1 had no profile, and one switch for all tags."""
    if "profile" in stored or not stored.get("roads"):
        return stored
    return {**stored, "profile": LEGACY, "road_source": "" if stored.get("reads_osm", True) else PLAIN}
