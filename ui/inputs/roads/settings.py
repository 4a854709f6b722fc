"""What the user can choose about roads. Like `profiles`, this imports no required package."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from ...translation import tr
from .profiles import CAR, LEGACY

OSM, GEOFABRIK, OSMNX, OVERTURE, PLAIN = "osm", "geofabrik", "osmnx", "overture", "plain"
KMH, MPH = "km/h", "mph"


@dataclass(frozen=True)
class RoadSettings:
    """Directions are 1 as drawn, -1 against and 0 for both ways. `tolerance` is in metres.

    An empty `road_source` is recognised. `class_speeds` is text such as "residential=25; track=10".
    `speed_unit` is that of the field and of the typed speeds. If empty, they are in km/h, unless the field's
    name says mph.
    """

    is_fastest: bool = False
    toward_sites: bool = False
    road_source: str = ""
    profile: str = CAR
    direction_field: str = ""
    value_forward: str = ""
    value_backward: str = ""
    value_both: str = ""
    default_direction: int = 0
    speed_field: str = ""
    speed_unit: str = ""
    class_speeds: str = ""
    default_speed: float = 0.0
    tolerance: float = 0.0


def source_titles() -> dict[str, str]:
    """Processing numbers them, so a new one goes last."""
    return {
        "": tr("Automatic"),
        OSM: tr("OpenStreetMap tags"),
        GEOFABRIK: "Geofabrik",
        OSMNX: "OSMnx",
        OVERTURE: "Overture",
        PLAIN: tr("Plain centerlines"),
    }


def speed_unit_titles() -> dict[str, str]:
    return {"": tr("Automatic"), KMH: tr("km/h"), MPH: tr("mph")}


def migrated(stored: dict[str, Any]) -> dict[str, Any]:
    """The dock's settings in today's form. Version 1.1 had no profile, and one switch for all tags."""
    if "profile" in stored or not stored.get("roads"):
        return stored
    return {**stored, "profile": LEGACY, "road_source": "" if stored.get("reads_osm", True) else PLAIN}
