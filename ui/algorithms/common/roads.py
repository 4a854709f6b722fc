"""The parameters of travel along roads. Where QGIS's network analysis has one, they bear its name."""

from __future__ import annotations

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterString,
)

from ...compat import is_null
from ...inputs.roads.profiles import PROFILES, profile_titles
from ...inputs.roads.settings import PLAIN, RoadSettings, source_titles, speed_unit_titles
from ...translation import tr
from . import parameters as shared
from .base import Values
from .parameters import _advanced, _amount, _field, _helped

# In the order of QGIS's own choices: forward, backward, both.
_DIRECTIONS = (1, -1, 0)
_TEXTS = ("DIRECTION_FIELD", "VALUE_FORWARD", "VALUE_BACKWARD", "VALUE_BOTH", "SPEED_FIELD", "CLASS_SPEEDS")


def road_parameters(is_check: bool = False) -> list[shared.Definition]:
    def choice(name: str, label: str, titles: dict[str, str], default: int | None = 0) -> shared.Definition:
        return QgsProcessingParameterEnum(name, label, list(titles.values()), False, default, True)

    def value(name: str, label: str) -> shared.Definition:
        text = tr("With all three values empty, yes, -1 and no are read, and F, T and B.")
        return _advanced(QgsProcessingParameterString(name, label, optional=True), text)

    ways = [tr("Shortest"), tr("Fastest")]
    directions = [tr("Forward direction"), tr("Backward direction"), tr("Both directions")]
    return [
        _helped(
            QgsProcessingParameterFeatureSource("ROADS", tr("Roads"), [shared.LINE_LAYER], optional=True),
            tr("Travel is along these lines, and a polygon of demand means every street inside it."),
        ),
        _helped(
            QgsProcessingParameterEnum("STRATEGY", tr("Way along the roads"), ways, False, 0, True),
            tr("The shortest is measured in metres, and the fastest in seconds."),
        ),
        _helped(
            choice("PROFILE", tr("Profile"), profile_titles(), None if is_check else 0),
            tr("If not set, that of the result.")
            if is_check
            else tr("Who travels: which ways are used, and how fast."),
        ),
        _advanced(
            QgsProcessingParameterBoolean("TOWARD_SITES", tr("Travel toward the sites"), False, True),
            tr("As patients go to a clinic. Otherwise travel is from the sites, as engines leave a station."),
        ),
        _advanced(
            choice("ROAD_SOURCE", tr("Read the roads as"), source_titles()),
            tr("Automatic goes by the fields and their values. The log says what it recognised."),
        ),
        _advanced(
            QgsProcessingParameterBoolean("OSM_TAGS", tr("Read OpenStreetMap tags"), True, True),
            tr("Without them, the roads are read as plain centerlines."),
        ),
        _advanced(_field("DIRECTION_FIELD", tr("Direction field"), "ROADS"), tr("Marks one-way streets.")),
        value("VALUE_FORWARD", tr("Value for forward direction")),
        value("VALUE_BACKWARD", tr("Value for backward direction")),
        value("VALUE_BOTH", tr("Value for both directions")),
        _advanced(
            QgsProcessingParameterEnum(
                "DEFAULT_DIRECTION", tr("Default direction"), directions, False, 2, True
            ),
            tr("For roads with any other value, or none."),
        ),
        _advanced(
            _field("SPEED_FIELD", tr("Speed field"), "ROADS"), tr("A number, or text such as '30 mph'.")
        ),
        _advanced(
            choice("SPEED_UNIT", tr("Unit of the speeds"), speed_unit_titles()),
            tr("Of the field and the typed speeds. Automatic is km/h, unless the field's name says mph."),
        ),
        _advanced(
            QgsProcessingParameterString("CLASS_SPEEDS", tr("Speeds by class"), optional=True),
            tr("Such as residential=25; track=10, for roads without a limit. 0 leaves a class out."),
        ),
        _advanced(
            _amount("DEFAULT_SPEED", tr("Default speed"), None),
            tr("For roads without a speed. If not set, the profile gives it."),
        ),
        _advanced(
            _amount("TOLERANCE", tr("Topology tolerance (metres)"), 0.0),
            tr("Vertices this near each other count as one junction."),
        ),
    ]


def reach_in_minutes() -> shared.Definition:
    """The dialog's box for a distance takes no time."""
    return _helped(
        _amount("REACH_MINUTES", tr("Reach in minutes"), None),
        tr("Where travel is measured in time, it takes the place of the reach."),
    )


def street_sinks() -> list[shared.Definition]:
    return [
        _helped(
            shared.sink("STREETS", tr("Streets by travel (along roads)"), shared.LINE_LAYER),
            tr("The streets of each site, in bands of travel time or distance."),
        ),
        shared.sink("ROUTE", tr("Route to the worst-served point (along roads)"), shared.LINE_LAYER),
        _helped(
            shared.sink("SCRAPS", tr("Disconnected roads (along roads)"), shared.LINE_LAYER),
            tr("The roads that the main network has no way to, which are left out."),
        ),
    ]


def with_profile(parameters: Values, profile: str) -> Values:
    """The profile is added only where roads are given without one."""
    if profile and parameters.get("ROADS") is not None and is_null(parameters.get("PROFILE")):
        return {**parameters, "PROFILE": list(PROFILES).index(profile)}
    return parameters


def road_settings(
    algorithm: QgsProcessingAlgorithm, parameters: Values, context: QgsProcessingContext
) -> RoadSettings:
    def chosen(name: str, titles: dict[str, str]) -> str:
        return list(titles)[algorithm.parameterAsEnum(parameters, name, context)]

    source = chosen("ROAD_SOURCE", source_titles())
    if not algorithm.parameterAsBoolean(parameters, "OSM_TAGS", context):
        if source not in ("", PLAIN):
            raise QgsProcessingException(tr("ROAD_SOURCE needs OSM_TAGS. Leave one of them out."))
        source = PLAIN
    texts: Values = {name.lower(): algorithm.parameterAsString(parameters, name, context) for name in _TEXTS}
    return RoadSettings(
        is_fastest=algorithm.parameterAsEnum(parameters, "STRATEGY", context) == 1,
        toward_sites=algorithm.parameterAsBoolean(parameters, "TOWARD_SITES", context),
        road_source=source,
        profile=chosen("PROFILE", profile_titles()),
        speed_unit=chosen("SPEED_UNIT", speed_unit_titles()),
        default_direction=_DIRECTIONS[algorithm.parameterAsEnum(parameters, "DEFAULT_DIRECTION", context)],
        default_speed=algorithm.parameterAsDouble(parameters, "DEFAULT_SPEED", context),
        tolerance=algorithm.parameterAsDouble(parameters, "TOLERANCE", context),
        **texts,
    )
