"""What OpenStreetMap's tags say about driving along a line."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

from ...units import UNITS, parse_number
from ..attributes import Attributes

# Km/h where no limit is tagged: round figures for a car in a town, which the result states.
SPEEDS = {
    "motorway": 100,
    "trunk": 80,
    "primary": 60,
    "secondary": 50,
    "tertiary": 40,
    "unclassified": 30,
    "residential": 30,
    "road": 30,
    "busway": 30,
    "service": 15,
    "living_street": 10,
    "motorway_link": 60,
    "trunk_link": 50,
    "primary_link": 40,
    "secondary_link": 40,
    "tertiary_link": 30,
}
# Only to tell OpenStreetMap's `highway` from another field of that name.
_UNDRIVEN = ("footway", "path", "cycleway", "steps", "pedestrian", "track", "bridleway", "construction")
# Geofabrik's shapefiles call the highway `fclass`.
FIELDS = ("highway", "fclass", "other_tags")

_DIRECTIONS = {
    **dict.fromkeys(("yes", "true", "1", "f", "ft"), 1),
    **dict.fromkeys(("-1", "reverse", "t", "tf"), -1),
    **dict.fromkeys(("no", "false", "0", "b", "both", "alternating", "reversible"), 0),
}
# One pair of GDAL's `other_tags`, in which a backslash escapes a quote.
_PAIR = re.compile(r'"((?:[^"\\]|\\.)*)"\s*(?:=>|:)\s*"((?:[^"\\]|\\.)*)"')
_SPEED = re.compile(r"([\d.,]+)\s*(mph|km/?h|kph)?")


class Tags(NamedTuple):
    """In lower case, and empty where there is none."""

    highway: str
    oneway: str
    maxspeed: str
    junction: str

    @property
    def is_driven(self) -> bool:
        return self.highway in SPEEDS

    @property
    def implies_oneway(self) -> bool:
        return self.junction in ("roundabout", "circular") or self.highway == "motorway"


def tags_of(attributes: Attributes) -> list[Tags] | None:
    """For each feature, from a field of the tag's name or else from `other_tags`. None for other data."""
    places = {column.name.casefold(): index for index, column in enumerate(attributes.columns)}
    if "fclass" in places:
        places.setdefault("highway", places["fclass"])
    if not places.keys() & FIELDS:
        return None
    found = []
    for row in attributes.rows:
        others = dict(_PAIR.findall(text_of(row[places["other_tags"]]))) if "other_tags" in places else {}
        own = (text_of(row[places[name]]) if name in places else "" for name in Tags._fields)
        highway, *rest = ((text or others.get(name, "")).lower() for name, text in zip(Tags._fields, own))
        # Of several classes, such as "service;track" or a merged street's list, the first counts.
        found.append(Tags(next(iter(re.findall(r"\w+", highway)), ""), *rest))
    classes = [tags.highway for tags in found if tags.highway]
    known = sum(name in SPEEDS or name in _UNDRIVEN for name in classes)
    return found if 2 * known > len(classes) else None


def text_of(cell: Any) -> str:
    """A whole number reads the same whether it is stored as text, an integer or a real."""
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)
    return "" if cell is None else str(cell).strip()


def direction_of(text: str) -> int | None:
    return _DIRECTIONS.get(text.lower())


def speed_of(text: str) -> float | None:
    """Km/h from "50" or "30 mph", and the lowest of several. None for 0 or a word, such as "signals"."""
    speeds = []
    for member in re.split(r"[;|]|['\"],", text.lower()):
        if (match := _SPEED.fullmatch(member.strip("[]'\" "))) is None:
            return None
        try:
            speeds.append(parse_number(match[1]) * (UNITS["mi"] / UNITS["km"] if match[2] == "mph" else 1))
        except ValueError:
            return None
    return min(speeds) or None
