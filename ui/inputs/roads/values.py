"""Directions, speeds and durations as road layers and users spell them."""

from __future__ import annotations

import math
import re

from ....pcenter_core import PCenterError
from ...options.profiles import CLASSES
from ...options.roads import MPH
from ...translation import tr
from ...units import UNITS, parse_number

BOOLEANS = {"t": 1, "f": 0}
# Here F and T are the end at which a one-way street is entered: "from" or "to".
DIRECTIONS = {
    **dict.fromkeys(("yes", "true", "1", "f", "ft"), 1),
    **dict.fromkeys(("-1", "reverse", "t", "tf"), -1),
    **dict.fromkeys(("no", "false", "0", "b", "both", "alternating", "reversible"), 0),
}
_SPEED = re.compile(r"([\d.,]+)\s*(mph|km/?h|kph)?")
_DURATIONS = (
    # GDAL takes "00:20" in GeoJSON for a time of day, which is then spelled with milliseconds.
    re.compile(r"(?:(\d+):)??(\d+)(?::(\d+))?(?:\.0+)?"),
    re.compile(r"pt(?:(\d+)h)?(?:(\d+)m)?(?:(\d+)s)?"),
)


def kmh_in(unit: str) -> float:
    return UNITS["mi"] / UNITS["km"] if unit == MPH else 1.0


def speed_of(text: str, unit: str = "") -> float | None:
    """Km/h from "50" or "30 mph", and the lowest of several. None for 0 or a word, such as "signals"."""
    speeds = []
    for member in re.split(r"[;|]|['\"],", text.lower()):
        if (match := _SPEED.fullmatch(member.strip("[]'\" "))) is None:
            return None
        try:
            speeds.append(parse_number(match[1]) * kmh_in(match[2] or unit))
        except ValueError:
            return None
    return min(speeds) or None


def hours_of(duration: str) -> float:
    """From minutes, hh:mm, hh:mm:ss or ISO 8601's PT1H20M. 0 for anything else."""
    for pattern in _DURATIONS:
        if match := pattern.fullmatch(f"{duration}:0" if duration.count(":") == 1 else duration):
            return sum(int(part or 0) / 60**place for place, part in enumerate(match.groups()))
    return 0.0


def class_speeds_of(text: str) -> dict[str, float]:
    """From "residential=25; track=10"."""
    speeds = {}
    for entry in filter(str.strip, re.split(r";|,(?=\s*[a-zA-Z])", text)):
        name, _, number = (part.strip() for part in entry.lower().partition("="))
        try:
            speeds[name] = parse_number(number)
        except ValueError:
            speeds[name] = math.nan
        if name not in CLASSES or not 0 <= speeds[name] < math.inf:
            raise PCenterError(
                tr(
                    "'{0}' is not a class with its speed. Write such as residential=25; track=10. The "
                    "classes are {1}."
                ).format(entry.strip(), ", ".join(CLASSES))
            )
    return speeds
