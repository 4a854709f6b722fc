"""The sources of road layers: how each is recognised, and how its fields become OpenStreetMap's tags."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

from qgis.core import QgsFeatureRequest, QgsVectorLayer, QgsWkbTypes

from ....pcenter_core.internal import check_stop
from ...geometry import Piece
from ...options.profiles import CLASSES, Tags
from ...options.roads import GEOFABRIK, OSM, OSMNX, OVERTURE, PLAIN
from ..attributes import Attributes, columns_of, plain_row, text_of
from ..features import LayerCopy
from . import overture

# The fields that a source needs, as alternatives. They are tried in this order.
SOURCES = {
    OVERTURE: ({"subtype", "class"}, {"class", "access_restrictions"}),
    OSMNX: ({"highway", "osmid"}, {"highway", "u", "v"}),
    OSM: ({"highway"}, {"other_tags"}),
    GEOFABRIK: ({"fclass"},),
    PLAIN: (set(),),
}
# Classes that no profile uses. Any further one earns a warning, since it may be a road.
_UNUSED = ("construction", "proposed", "abandoned", "raceway", "elevator", "bus_guideway", "via_ferrata")
KNOWN_CLASSES = frozenset((*CLASSES, *_UNUSED, "rest_area", "services", "bus_stop", overture.RAIL))
# A city's own functional classes share words such as "residential" with OpenStreetMap, but not these.
_ONLY_OSM = re.compile(r"footway|cycleway|living_street|\w+_link|track")

_MODES = ("access", "vehicle", "motor_vehicle", "motorcar", "emergency", "bicycle", "foot")
# OSMnx turns lines round without changing their tags, so there these say nothing.
_BY_HEADING = [f"{key}:{heading}" for key in (*_MODES, "maxspeed") for heading in ("forward", "backward")]
_WORDS = ("highway", "route", "tunnel", "service", *_MODES)
_DIRECTION_KEYS = ("oneway", "oneway:bicycle", "oneway:foot", "cycleway", "junction")
_KEYS = (*_WORDS, *_DIRECTION_KEYS, "motorroad", "impassable", "smoothness", "maxspeed", "duration")
_SHAPEFILE_LETTERS = 10
# One pair of GDAL's `other_tags`, in which a backslash escapes a quote.
_PAIR = re.compile(r'"((?:[^"\\]|\\.)*)"\s*(?:=>|:)\s*"((?:[^"\\]|\\.)*)"')
# The dock looks at so many features, which is quick enough for its thread.
_SAMPLE = 2000


def fits(source: str, attributes: Attributes) -> bool:
    """Whether the layer has the fields to be read so. Only recognition needs OSMnx's own."""
    names = _places(attributes).keys()
    return any(needed <= names for needed in SOURCES[OSM if source == OSMNX else source])


def recognised(attributes: Attributes) -> str:
    """By the fields, and by whether most classes of these lines are OpenStreetMap's."""
    names = _places(attributes).keys()
    fitting = (source for source, choices in SOURCES.items() if any(needed <= names for needed in choices))
    return next(source for source in fitting if source == PLAIN or _has_classes_of(source, attributes))


def _has_classes_of(source: str, attributes: Attributes) -> bool:
    places = _places(attributes)
    if source == OVERTURE:
        rows = (_cells(row, places) for row in attributes.rows)
        classes = [overture.class_of(row) for row in rows if row.get("subtype", "road") in overture.SUBTYPES]
    else:
        classes = [tags.get("highway", "") for tags in _osm_tags(attributes, source, ("highway",))]
    known = sum(name in KNOWN_CLASSES for name in classes)
    unknown = sum(map(bool, classes)) - known
    is_in_doubt = source == GEOFABRIK and unknown > 0 and "osm_id" not in places
    return known > unknown and (not is_in_doubt or any(map(_ONLY_OSM.fullmatch, classes)))


def recognised_quickly(layer: QgsVectorLayer) -> str:
    """From the first features. A raw OpenStreetMap file is not read, since its lines come last."""
    if layer.storageType() == "OSM":
        return OSM
    columns = columns_of(layer.fields())
    rows = [
        plain_row(columns, feature.attributes())
        for feature in layer.getFeatures(QgsFeatureRequest().setLimit(_SAMPLE))
        if feature.geometry().type() == QgsWkbTypes.GeometryType.LineGeometry
    ]
    return recognised(Attributes(columns, rows))


def tagged(layer: LayerCopy, source: str) -> list[tuple[Piece, Tags]]:
    """Each line with its tags. Overture's are split where their rules change."""
    if source == OVERTURE:
        places, rows = _places(layer.attributes), layer.attributes.rows
        return [
            part
            for line in layer.pieces
            for part in overture.split(line, _cells(rows[line.features[0]], places), layer)
        ]
    keys = () if source == PLAIN else _KEYS if source == OSMNX else (*_KEYS, *_BY_HEADING)
    tags = list(_osm_tags(layer.attributes, source, keys))
    return [(line, tags[line.features[0]]) for line in layer.pieces]


def _places(attributes: Attributes) -> dict[str, int]:
    """Many formats write the colon of a tag as an underscore."""
    return {column.name.casefold().replace(":", "_"): at for at, column in enumerate(attributes.columns)}


def _cells(row: list[Any], places: dict[str, int]) -> dict[str, str]:
    return {name: text_of(row[places[name]]) for name in overture.FIELDS if name in places}


def _osm_tags(attributes: Attributes, source: str, keys: tuple[str, ...]) -> Iterator[Tags]:
    """For each feature, from a field of the tag's name or else from `other_tags`."""
    places = _places(attributes)
    own: dict[str, int] = {}
    if "fclass" in places and (source == GEOFABRIK or "highway" not in places):
        places["highway"] = places["fclass"]
    for key in keys:
        name = key.replace(":", "_")
        # Cut short, "motor_vehicle:forward" would take the field of "motor_vehicle".
        place = places.get(name, places.get(name[:_SHAPEFILE_LETTERS]))
        if place is not None and place not in own.values():
            own[key] = place
    packed, wanted = places.get("other_tags") if keys else None, set(keys)
    for row in attributes.rows:
        check_stop()
        pairs = [] if packed is None else _PAIR.findall(text_of(row[packed]))
        pairs += [(key, text_of(row[place])) for key, place in own.items()]
        tags = {key: text.lower() for key, text in pairs if text and key in wanted}
        for key in tags.keys() & _WORDS:
            # Of several values, such as "service;track" or a merged street's list, the first counts.
            tags[key] = next(iter(re.findall(r"\w+", tags[key])), "")
        if tags.get("highway", "").startswith("track_grade"):
            tags["highway"] = "track"
        if tags.get("service") == "emergency_access":
            tags = {"emergency": "yes", "motor_vehicle": "emergency", **tags}
        yield tags
