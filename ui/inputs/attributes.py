"""Features' attributes as plain data, to be carried into the result layers."""

from __future__ import annotations

import base64
import json
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from qgis.core import QgsFields
from qgis.PyQt.QtCore import QByteArray, QDate, QDateTime, Qt, QTime

from ..compat import is_null, kind_of

_TIME_TYPES = {"date": QDate, "time": QTime, "datetime": QDateTime}
_NUMBERS: dict[str, Callable[[Any], Any]] = {"int": int, "long": int, "float": float, "bool": bool}
# What a name field is called, the likeliest first.
_NAME_WORDS = ("name", "label", "title", "nombre", "nome", "naam", "nom", "nazwa")
# Longer text is a description, and would bury the map as a label.
_LONGEST_NAME = 40


class Column(NamedTuple):
    """`kind` is one of `compat.FIELD_KINDS`."""

    name: str
    kind: str


@dataclass(frozen=True, eq=False)
class Attributes:
    """A row for each feature. Values are what JSON holds: dates and times are ISO text."""

    columns: tuple[Column, ...] = ()
    rows: list[list[Any]] = field(default_factory=list)

    @classmethod
    def stacked(cls, tables: Sequence[Attributes]) -> Attributes:
        """One below the other. Columns of one name and kind become one."""
        if len(tables) == 1:
            return tables[0]
        columns = tuple(dict.fromkeys(column for table in tables for column in table.columns))
        rows = []
        for table in tables:
            places = [table.columns.index(one) if one in table.columns else None for one in columns]
            rows += [[None if place is None else row[place] for place in places] for row in table.rows]
        return cls(columns, rows)

    def guess_name_column(self) -> int:
        """A text field that is called a name, else one that tells the features apart. -1 for none."""
        texts = {
            index: column.name.casefold()
            for index, column in enumerate(self.columns)
            if column.kind == "str" and any(row[index] for row in self.rows)
        }
        guesses = (
            *(index for word in _NAME_WORDS for index, name in texts.items() if name == word),
            *(index for index, name in texts.items() if "name" in name),
        )
        return guesses[0] if guesses else next(filter(self._tells_apart, texts), -1)

    def _tells_apart(self, index: int) -> bool:
        values = {row[index] for row in self.rows if row[index] and len(row[index]) <= _LONGEST_NAME}
        return len(values) == len(self.rows)


def columns_of(fields: QgsFields) -> tuple[Column, ...]:
    return tuple(Column(one.name(), kind_of(one)) for one in fields)


def plain_row(columns: Sequence[Column], values: Sequence[Any]) -> list[Any]:
    return [_plain(column.kind, value) for column, value in zip(columns, values)]


def text_of(cell: Any) -> str:
    """A whole number reads the same whether it is stored as text, an integer or a real."""
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)
    return "" if cell is None else str(cell).strip()


def field_value(kind: str, plain: Any) -> Any:
    """The way back, to what a field of that kind holds."""
    if plain is None or kind not in _TIME_TYPES:
        return plain
    return _TIME_TYPES[kind].fromString(plain, Qt.DateFormat.ISODateWithMs)


def with_unique_names(columns: Iterable[Column], taken: Iterable[str]) -> tuple[Column, ...]:
    """A name that is taken gains _2, _3 and so on. Most formats ignore case, so this does too."""
    columns, used = list(columns), {name.casefold() for name in taken}
    given, apart = {column.name.casefold() for column in columns}, []
    for column in columns:
        name, number = column.name, 1
        while name.casefold() in used or (number > 1 and name.casefold() in given):
            number += 1
            name = f"{column.name}_{number}"
        used.add(name.casefold())
        apart.append(Column(name, column.kind))
    return tuple(apart)


def _plain(kind: str, value: Any) -> Any:
    if type(value) not in (int, float, str) and is_null(value):
        return None
    if kind not in _NUMBERS:
        return _text(value)
    try:
        return _NUMBERS[kind](value)
    except (OverflowError, TypeError, ValueError):  # as QGIS reads a value that does not fit its field
        return None


def _text(value: Any) -> str | None:
    """Few formats hold lists, maps or binary data, so these become JSON and Base64."""
    if isinstance(value, str):
        return value
    if isinstance(value, (QDate, QTime, QDateTime)):
        return value.toString(Qt.DateFormat.ISODateWithMs) or None
    if isinstance(value, (bytes, QByteArray)):
        return base64.b64encode(bytes(value)).decode()
    if isinstance(value, (list, dict)):
        return json.dumps(value, ensure_ascii=False, default=_text)
    if hasattr(value, "asWkt"):
        return str(value.asWkt())
    return None if is_null(value) else str(value)
