"""Matching the ids in a table to those of features, whether each is stored as text or as a number."""

from __future__ import annotations

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from ....pcenter_core.internal import Ints
from ...compat import is_null
from ..attributes import text_of

_NUMBER = re.compile(r"[+-]?\d+([.,]\d*)?([eE][+-]?\d{1,3})?", re.ASCII)
# Padding, a zero-width space and a byte-order mark.
_UNSEEN = re.compile("[\x00\u200b\ufeff]")


def id_text(value: Any) -> str:
    """Empty where there is no id. Ids that look the same are the same, whatever their kind of space."""
    text = "" if is_null(value) else unicodedata.normalize("NFC", text_of(value))
    return " ".join(_UNSEEN.sub("", text).split())


class Match(NamedTuple):
    """`places` has the index of the known id that each listed id stands for, or -1.

    `unlisted` are known ids that none stands for, and `unknown` are listed ids that stand for none.
    `unclear` has a listed id and the several known ids that it could stand for, or nothing.
    """

    places: Ints
    unlisted: list[str]
    unknown: list[str]
    unclear: list[str]


class Ids:
    """Distinct ids. 7 stands for '007', unless the same list also has '007' itself."""

    def __init__(self, texts: Sequence[str]) -> None:
        self.texts = list(dict.fromkeys(texts))
        self.places = {text: place for place, text in enumerate(self.texts)}
        self._by_number: dict[Decimal, list[int]] = defaultdict(list)
        for place, text in enumerate(self.texts):
            if (number := _number(text)) is not None:
                self._by_number[number].append(place)

    def __contains__(self, text: str) -> bool:
        return text in self.places or _number(text) in self._by_number

    def match(self, listed: Sequence[str]) -> Match:
        places = [self.places.get(text, -1) for text in listed]
        spelled, unclear = set(places), []
        for index, text in enumerate(listed):
            if (number := _number(text)) is None:
                continue
            # Of '1' and '01', a table that stores numbers has kept neither, though it seems to list '1'.
            equal = [
                place
                for place in self._by_number.get(number, ())
                if place == places[index] or place not in spelled
            ]
            if len(equal) > 1:
                unclear = [text, *(self.texts[place] for place in equal)]
            elif equal:
                places[index] = equal[0]
        found = set(places)
        return Match(
            np.array(places, dtype=np.int32),
            [text for place, text in enumerate(self.texts) if place not in found],
            [text for text, place in zip(listed, places) if place < 0],
            unclear,
        )


def _number(text: str) -> Decimal | None:
    """Exact, since ids may have more digits than a float."""
    return Decimal(text.replace(",", ".")) if _NUMBER.fullmatch(text) else None
