"""The parameters of travel along roads. Where QGIS's network analysis has one, they bear its name."""

from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterString,
)

from ...translation import tr
from . import parameters as shared
from .base import Values
from .parameters import _advanced, _amount, _field, _helped

if TYPE_CHECKING:
    from ...inputs.roads.rules import RoadSettings

# In the order of QGIS's own choices: forward, backward, both.
_DIRECTIONS = (1, -1, 0)
_TEXTS = ("DIRECTION_FIELD", "VALUE_FORWARD", "VALUE_BACKWARD", "VALUE_BOTH", "SPEED_FIELD")


def road_parameters() -> list[shared.Definition]:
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
        _advanced(
            QgsProcessingParameterBoolean("TOWARD_SITES", tr("Travel toward the sites"), False, True),
            tr("As patients go to a clinic. Otherwise travel is from the sites, as engines leave a station."),
        ),
        _advanced(
            QgsProcessingParameterBoolean("OSM_TAGS", tr("Read OpenStreetMap tags"), True, True),
            tr("Where the roads have them, they give directions and speeds, and footways are left out."),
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
        _advanced(_field("SPEED_FIELD", tr("Speed field"), "ROADS"), tr("Km/h, or text such as '30 mph'.")),
        _advanced(
            _amount("DEFAULT_SPEED", tr("Default speed (km/h)"), None),
            tr("For roads without a speed. If not set, it goes by OpenStreetMap's class, or else is 50."),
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
            shared.sink("SCRAPS", tr("Scraps of road (along roads)"), shared.LINE_LAYER),
            tr("The roads that the main network has no way to, which are left out."),
        ),
    ]


def road_settings(
    algorithm: QgsProcessingAlgorithm, parameters: Values, context: QgsProcessingContext
) -> RoadSettings:
    from ...inputs.roads.rules import RoadSettings

    texts: Values = {name.lower(): algorithm.parameterAsString(parameters, name, context) for name in _TEXTS}
    return RoadSettings(
        is_fastest=algorithm.parameterAsEnum(parameters, "STRATEGY", context) == 1,
        toward_sites=algorithm.parameterAsBoolean(parameters, "TOWARD_SITES", context),
        reads_osm=algorithm.parameterAsBoolean(parameters, "OSM_TAGS", context),
        default_direction=_DIRECTIONS[algorithm.parameterAsEnum(parameters, "DEFAULT_DIRECTION", context)],
        default_speed=algorithm.parameterAsDouble(parameters, "DEFAULT_SPEED", context),
        tolerance=algorithm.parameterAsDouble(parameters, "TOLERANCE", context),
        **texts,
    )
