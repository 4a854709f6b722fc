"""From a road layer's attributes to the lines that are used, with their directions and speeds."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable

import numpy as np

from ....pcenter_core.internal import Floats
from ...geometry import Piece, core_crs
from ...options.profiles import FERRY, PROFILES, Tags, profile_titles
from ...options.roads import GEOFABRIK, KMH, MPH, OSM, OSMNX, PLAIN, SOURCE_TITLES, RoadSettings
from ...translation import tr
from ...units import UNITS, format_number
from ..attributes import text_of
from ..distances import ground_distances
from ..features import LayerCopy
from . import sources, values
from .overture import RAIL

_MOST_NAMED = 5
_HEADINGS = ("forward", "backward")
_ONE_WAY = re.compile(r"(?i)one[\W_]?way")
_DIRECTION = re.compile(r"(?i)one[\W_]?way|dir|flow|einbahn|richtung|sens(?![a-z])|sentido")


class Rules:
    """`lines` are those that the profile uses, and `left_out` has the other ways, each with its reason.

    What the methods assume is added to `assumptions`, and what looks wrong to `notes`.
    """

    def __init__(self, layer: LayerCopy, settings: RoadSettings) -> None:
        """`layer` holds only lines."""
        self._layer, self._settings, self._profile = layer, settings, PROFILES[settings.profile]
        self.source = settings.road_source or sources.recognised(layer.attributes)
        self._class_speeds = values.class_speeds_of(settings.class_speeds)
        self.lines: list[Piece] = []
        self.left_out: list[tuple[Piece, str]] = []
        self._tags: list[Tags] = []
        reasons, unknown = [], []
        for line, tags in sources.tagged(layer, self.source):
            if not (reason := self._why_left_out(tags)):
                self.lines.append(line)
                self._tags.append(tags)
                continue
            reasons.append(reason)
            if (name := tags.get("highway", "")) and name not in sources.KNOWN_CLASSES:
                unknown.append(name)
            if name and name != RAIL:  # Rivers, fences and railways lead to no house.
                self.left_out.append((line, reason))
        self.through = [self._profile.is_through(tags) for tags in self._tags]
        if all(self.through):  # A layer of nothing but motorways is a study of those.
            self.through = [False] * len(self.lines)
        self.notes: list[str] = []
        self.assumptions = [
            tr("Read as: {0}. Profile: {1}.").format(
                SOURCE_TITLES[self.source], profile_titles()[settings.profile]
            )
        ]
        _tell(self.assumptions, tr("Lines that the profile does not use are left out: {}."), reasons)
        note = tr(
            "Lines of an unknown class were left out: {}. If they are roads, give them one of "
            "OpenStreetMap's classes, or read the layer as plain centerlines."
        )
        _tell(self.notes, note, unknown)
        if any(self.through):
            told = tr("Tunnels, motorways and ferries, which carry travel but hold no site: {:,}.")
            self.assumptions.append(told.format(sum(self.through)))

    def _why_left_out(self, tags: Tags) -> str:
        profile, name = self._profile, self._profile.class_of(tags)
        if self.source == PLAIN:
            return ""
        if not self._class_speeds.get(name, profile.speed_on(tags)):
            return name or tr("no class")
        forward, backward = (profile.ban(tags, heading) for heading in _HEADINGS)
        if forward or backward:
            way = values.DIRECTIONS.get(self._oneway_tag(tags))
            return forward if way == 1 else backward if way == -1 else backward and forward
        return ""

    def _texts(self, field: str) -> list[str]:
        table = self._layer.attributes
        place = [column.name for column in table.columns].index(field)
        return [text_of(table.rows[line.features[0]][place]) for line in self.lines]

    def directions(self) -> list[int]:
        settings = self._settings
        if settings.direction_field:
            texts = self._texts(settings.direction_field)
        else:
            texts = list(map(self._oneway_tag, self._tags))
            self._warn_of_unused_fields()
        meanings = self._meanings(texts)
        read = [meanings.get(text, meanings.get(text.lower())) for text in texts]
        unknown = [text for text, direction in zip(texts, read) if text and direction is None]
        _tell(
            self.notes, tr("Roads whose one-way value is not known take the default direction: {}."), unknown
        )
        oneway = list(map(self._direction, read, self._tags))
        if count := len(oneway) - oneway.count(0):
            self.assumptions.append(tr("One-way roads: {0:,} of {1:,}.").format(count, len(oneway)))
        else:
            self.assumptions.append(tr("Every road is two-way."))
        return oneway

    def _oneway_tag(self, tags: Tags) -> str:
        profile = self._profile
        if profile.reads_restrictions and not profile.is_motorised:
            if own := tags.get(f"oneway:{profile.modes[0]}"):
                return own
            if tags.get("cycleway", "").startswith("opposite"):
                return "no"
        return tags.get("oneway", "") if profile.obeys_oneway else ""

    def _meanings(self, texts: list[str]) -> dict[str, int]:
        settings = self._settings
        typed = zip((settings.value_forward, settings.value_backward, settings.value_both), (1, -1, 0))
        if meanings := {text.strip(): direction for text, direction in typed if text.strip()}:
            return {**{text.lower(): direction for text, direction in meanings.items()}, **meanings}
        # GDAL 3.6 reads a shapefile's Boolean as T or F. As codes, they come with B, or with blanks.
        field = settings.direction_field
        found = {*map(str.lower, texts)} if field else {tags.get("oneway", "") for tags in self._tags}
        if self.source in (OSM, OSMNX):
            found.discard("")
        is_boolean = bool(found) and found <= {*values.BOOLEANS} and (not field or _ONE_WAY.search(field))
        if is_boolean and not sources.fits(GEOFABRIK, self._layer.attributes):
            self.assumptions.append(tr("The one-way values T and F are taken for true and false."))
            return values.DIRECTIONS | values.BOOLEANS
        return values.DIRECTIONS

    def _direction(self, read: int | None, tags: Tags) -> int:
        forward, backward = (bool(self._profile.ban(tags, heading)) for heading in _HEADINGS)
        if forward or backward:
            return backward - forward
        if read is not None:
            return read
        is_implied = tags.get("junction") in ("roundabout", "circular") or tags.get("highway") == "motorway"
        return 1 if is_implied and self._profile.obeys_oneway else self._settings.default_direction

    def _warn_of_unused_fields(self) -> None:
        if not self._profile.obeys_oneway or any("oneway" in tags for tags in self._tags):
            return
        for name, _ in self._layer.attributes.columns:
            texts = map(str.lower, self._texts(name)) if _DIRECTION.search(name) else ()
            if any(values.DIRECTIONS.get(text) or text == "y" for text in texts):
                note = tr(
                    "The field '{}' seems to mark one-way streets, and is not used. Choose it to use it."
                )
                self.notes.append(note.format(name))

    def speeds(self) -> Floats | None:
        """Km/h for each line, along and against it if those differ anywhere. None for the shortest way."""
        settings = self._settings
        if not settings.is_fastest:
            if settings.speed_field or settings.default_speed or settings.speed_unit:
                note = tr("Speeds have no effect on the shortest way. Choose the fastest to use them.")
                self.notes.append(note)
            return None
        speeds = self._limits()
        self._time_ferries(speeds)
        lacking = np.flatnonzero(np.isnan(speeds).any(axis=1))
        assumed = [self._assumed(self._tags[index]) for index in lacking]
        usual = np.array([speed for _, speed in assumed], dtype=float)[:, None]
        speeds[lacking] = np.where(np.isnan(speeds[lacking]), usual, speeds[lacking])
        if assumed:
            unit, named = settings.speed_unit or KMH, set(assumed)
            if len(named) > 1 and (usual == usual[0]).all():
                named = {("", assumed[0][1])}
            told = ", ".join(
                f"{name} {format_number(speed / values.kmh_in(unit))}".strip()
                for name, speed in sorted(named, key=lambda pair: (-pair[1], pair[0]))
            )
            self.assumptions.append(
                tr("Roads at an assumed speed: {0:,} ({1} {2}).").format(len(assumed), told, unit)
            )
        return speeds if (speeds[:, 0] != speeds[:, 1]).any() else speeds[:, 0]

    def _limits(self) -> Floats:
        """Along and against each line, and NaN where the data gives none."""
        field, unit, profile = self._settings.speed_field, KMH, self._profile
        if field:
            unit = self._settings.speed_unit or (MPH if MPH in field.lower() else KMH)
            pairs = [(text, text) for text in self._texts(field)]
        elif profile.is_motorised:
            keys = [f"maxspeed:{way}" if profile.reads_restrictions else "maxspeed" for way in _HEADINGS]
            pairs = [
                (tags.get(keys[0], tags.get("maxspeed", "")), tags.get(keys[1], tags.get("maxspeed", "")))
                for tags in self._tags
            ]
        else:
            pairs = [("", "")] * len(self.lines)
        readings = {text: values.speed_of(text, unit) for pair in set(pairs) for text in pair}
        unread = [text for pair in pairs for text in set(pair) - {"", "0"} if readings[text] is None]
        note = tr("Roads whose speed is no number of km/h or mph take the default speed: {}.")
        _tell(self.notes, note, unread)
        if count := sum(any(map(readings.get, pair)) for pair in pairs):
            told = tr("Roads at the speed in '{0}', in {1}: {2:,}.").format(field, unit, count)
            self.assumptions.append(told if field else tr("Roads at their speed limit: {:,}.").format(count))
        return np.array([[readings[text] for text in pair] for pair in pairs], dtype=float)

    def _time_ferries(self, speeds: Floats) -> None:
        """A duration is that of the whole feature. A chosen field goes before it."""
        timed: dict[int, list[int]] = {}
        for index, tags in enumerate(self._tags):
            is_timed = self._profile.class_of(tags) == FERRY and values.hours_of(tags.get("duration", ""))
            if is_timed and (not self._settings.speed_field or np.isnan(speeds[index, 0])):
                timed.setdefault(self.lines[index].features[0], []).append(index)
        for indices in timed.values():
            paths = [self.lines[index].paths[0] for index in indices]
            metres = sum(ground_distances(core_crs(self._layer.crs), xy[:-1], xy[1:]).sum() for xy in paths)
            hours = values.hours_of(self._tags[indices[0]]["duration"])
            speeds[indices] = metres / UNITS["km"] / hours or np.nan
        if timed:
            told = tr("Ferries that take their tagged duration, with no wait: {:,}.")
            self.assumptions.append(told.format(len(timed)))

    def _assumed(self, tags: Tags) -> tuple[str, float]:
        """The class that gives the speed, if any does, and the km/h."""
        name, scale = self._profile.class_of(tags), values.kmh_in(self._settings.speed_unit)
        if name in self._class_speeds:
            return name, self._class_speeds[name] * scale
        if self._settings.default_speed and name != FERRY:
            return "", self._settings.default_speed * scale
        return name, self._profile.speed_on(tags) or self._profile.usual_speed


def _tell(told: list[str], sentence: str, texts: Iterable[str]) -> None:
    """Adds the sentence with the commonest texts and their counts, if there are any."""
    counts = Counter(texts).most_common()
    named = [f"{text} ({count:,})" for text, count in counts[:_MOST_NAMED]]
    if rest := sum(count for _, count in counts[_MOST_NAMED:]):
        named.append(tr("others ({:,})").format(rest))
    if named:
        told.append(sentence.format(", ".join(named)))
