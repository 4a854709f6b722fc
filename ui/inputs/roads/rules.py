"""From a road layer's attributes to each line's direction and speed, with the assumptions in words."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from ...translation import tr
from ...units import format_number
from ..attributes import Attributes
from . import osm

# QGIS's network analysis assumes the same km/h.
USUAL_SPEED = 50.0
_MOST_NAMED = 5


@dataclass(frozen=True)
class RoadSettings:
    """Directions are 1 as drawn, -1 against and 0 for both ways. Speeds are km/h, and `tolerance` metres.

    Without a `default_speed`, OpenStreetMap's roads go by their class and others at the usual speed.
    """

    is_fastest: bool = False
    toward_sites: bool = False
    reads_osm: bool = True
    direction_field: str = ""
    value_forward: str = ""
    value_backward: str = ""
    value_both: str = ""
    default_direction: int = 0
    speed_field: str = ""
    default_speed: float = 0.0
    tolerance: float = 0.0


class Rules:
    """`kept` numbers the features that are roads. `oneway`, and any `speeds`, have an entry for each."""

    def __init__(self, attributes: Attributes, settings: RoadSettings) -> None:
        self._attributes, self._settings = attributes, settings
        self.assumptions: list[str] = []
        self.notes: list[str] = []
        self.kept, tags = list(range(len(attributes.rows))), None
        if settings.reads_osm and (tags := osm.tags_of(attributes)) is not None:
            self.kept = [index for index in self.kept if tags[index].is_driven]
            self._tell_of_osm(tags)
        self._tags = tags and [tags[index] for index in self.kept]
        self.oneway = self._directions()
        self.speeds = self._speeds() if settings.is_fastest else None
        if not settings.is_fastest and (settings.speed_field or settings.default_speed):
            self.notes.append(
                tr("Speeds have no effect on the shortest way. Choose the fastest to use them.")
            )

    def _tell_of_osm(self, tags: list[osm.Tags]) -> None:
        self.assumptions.append(tr("The roads are read by their OpenStreetMap tags."))
        if others := [one.highway or tr("no highway tag") for one in tags if not one.is_driven]:
            self.assumptions.append(
                tr("Lines that are not for cars are left out: {}.").format(_counted(others))
            )

    def _texts(self, field: str) -> list[str]:
        place = [column.name for column in self._attributes.columns].index(field)
        return [osm.text_of(self._attributes.rows[index][place]) for index in self.kept]

    def _directions(self) -> list[int]:
        settings, count = self._settings, len(self.kept)
        texts, implied = [""] * count, [settings.default_direction] * count
        if settings.direction_field:
            texts = self._texts(settings.direction_field)
        elif self._tags:
            texts = [tags.oneway for tags in self._tags]
        if self._tags:
            implied = [1 if tags.implies_oneway else settings.default_direction for tags in self._tags]
        typed = zip((settings.value_forward, settings.value_backward, settings.value_both), (1, -1, 0))
        values = {text.strip(): direction for text, direction in typed if text.strip()}
        read = list(map(values.get if values else osm.direction_of, texts))
        if unknown := [text for text, direction in zip(texts, read) if text and direction is None]:
            note = tr("Roads whose one-way value is not known take the default direction: {}.")
            self.notes.append(note.format(_counted(unknown)))
        oneway = [usual if direction is None else direction for direction, usual in zip(read, implied)]
        one_way = count - oneway.count(0)
        self.assumptions.append(
            tr("One-way roads: {0:,} of {1:,}.").format(one_way, count)
            if one_way
            else tr("Every road is two-way.")
        )
        return oneway

    def _speeds(self) -> list[float]:
        settings, texts = self._settings, [""] * len(self.kept)
        if settings.speed_field:
            texts = self._texts(settings.speed_field)
        elif self._tags:
            texts = [tags.maxspeed for tags in self._tags]
        readings = {text: osm.speed_of(text) for text in set(texts)}
        if unread := [text for text in texts if text not in ("", "0") and readings[text] is None]:
            note = tr("Roads whose speed is no number of km/h or mph take the default speed: {}.")
            self.notes.append(note.format(_counted(unread)))
        lacking = [index for index, text in enumerate(texts) if readings[text] is None]
        if self._tags and not settings.default_speed:
            defaults = [float(osm.SPEEDS[tags.highway]) for tags in self._tags]
            classes = {self._tags[index].highway for index in lacking}
            told = ", ".join(f"{name} {speed}" for name, speed in osm.SPEEDS.items() if name in classes)
        else:
            defaults = [settings.default_speed or USUAL_SPEED] * len(texts)
            told = format_number(settings.default_speed or USUAL_SPEED)
        if len(lacking) < len(texts):
            self.assumptions.append(
                tr("Roads driven at the speed in '{0}': {1:,}.").format(
                    settings.speed_field or "maxspeed", len(texts) - len(lacking)
                )
            )
        if lacking:
            self.assumptions.append(
                tr("Roads driven at an assumed speed: {0:,} ({1} km/h).").format(len(lacking), told)
            )
        return [readings[text] or default for text, default in zip(texts, defaults)]


def _counted(texts: Iterable[str]) -> str:
    """The commonest, each with its count."""
    counts = Counter(texts).most_common()
    told = [f"{text} ({count:,})" for text, count in counts[:_MOST_NAMED]]
    if rest := sum(count for _, count in counts[_MOST_NAMED:]):
        told.append(tr("others ({:,})").format(rest))
    return ", ".join(told)
