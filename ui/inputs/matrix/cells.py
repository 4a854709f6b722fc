"""Copying a table's costs, each with its two ids. Which id is the site's is not known yet."""

from __future__ import annotations

import math
import re
import sys
from array import array
from collections.abc import Callable, Iterable, Sequence
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from ....pcenter_core import PCenterError
from ....pcenter_core.internal import MAX_MATRIX_CELLS, Floats, Ints, check_stop
from ...compat import is_null
from ...translation import tr
from ..columns import read_amounts
from ..features import require_few
from .ids import id_text

# How spreadsheets, R, pandas and databases write a missing or infinite cost.
_NO_WAY = {"", "null", "<null>", "\\n", "none", "na", "n/a", "#n/a", "nan", "inf", "infinity", "∞"}
# Most costs are digits with at most one mark, and too many to put each to the column's reader.
_SIMPLE_NUMBER = re.compile(r"(?P<grouped>[1-9]\d{0,2}([.,])\d{3})|\d+(?:([.,])\d+)?", re.ASCII)
# Written to 15 digits, the largest float is rounded up beyond what a float can hold.
_LARGEST_FLOAT = re.compile(r"1[.,]797\d*e\+?308")
# Routers mark no way with their largest integer, which may count tenths or thousandths (OSRM, pandana),
# and a user may have made minutes, hours or km of it.
_MARKERS = np.outer([2.0**31 - 1, 2.0**32 - 1], 1 / np.outer([1, 10, 100, 1000], [1, 60, 1000, 3600]).ravel())
# Allows for a marker that is stored to seven digits.
_MARKER_TOLERANCE = 5e-7
# Above any real cost, and below the largest float and the largest integer of 64 bits.
_HUGE = 1e15
_TOTAL = re.compile(r"(.* |sub)?totals?:?|sum|summe|gesamt|average|mean|min|max", re.IGNORECASE)
_NO_ID, _IS_TOTAL = -1, -2

Row = tuple[int, Sequence[Any]]


class Cells(NamedTuple):
    """`costs[n]` is between `ids[0][places[0][n]]` and `ids[1][places[1][n]]`, and infinite for no way."""

    ids: tuple[list[str], list[str]]
    places: tuple[Ints, Ints]
    costs: Floats
    notes: list[str]


def require_few_costs(name: str, count: int) -> None:
    require_few(name, count, MAX_MATRIX_CELLS, tr("costs"))


def long_cells(
    name: str, rows: Iterable[Row], is_id: Callable[[str], bool], first: int, second: int, cost: int
) -> Cells:
    cells = _Collector(name, is_id)
    for feature, values in rows:
        check_stop()
        cells.add(feature, cells.place(0, values[first]), cells.place(1, values[second]), values[cost])
    found = cells.finish()
    # What stood only in a row that was passed over, such as a footnote, is no id.
    for ids, places in zip(found.ids, found.places):
        is_used = np.zeros(len(ids), dtype=bool)
        is_used[places] = True
        ids[:], places[:] = compress(ids, is_used), (np.cumsum(is_used, dtype=np.int32) - 1)[places]
    return found


def wide_cells(
    name: str, rows: Iterable[Row], is_id: Callable[[str], bool], first: int, headings: dict[int, str]
) -> Cells:
    """Only the columns that an id heads are read, since the others may hold anything."""
    cells = _Collector(name, is_id)
    places = {column: cells.place(1, heading) for column, heading in headings.items()}
    wanted = [column for column, heading in headings.items() if is_id(heading)]
    for feature, values in rows:
        check_stop()
        place = cells.place(0, values[first])
        for column in wanted:
            cells.add(feature, place, places[column], values[column])
    return cells.finish()


def _without_markers(name: str, costs: Floats) -> list[str]:
    """Makes them infinite, and returns notes. Only the largest cost can be one, so no real cost is lost."""
    notes = []
    while (largest := costs.max(initial=0, where=costs < math.inf)) >= _HUGE or np.isclose(
        largest, _MARKERS, rtol=_MARKER_TOLERANCE
    ).any():
        costs[costs >= min(largest, _HUGE)] = math.inf
        notes.append(tr("In '{}', the cost {:.15g} is a router's marker for no way.").format(name, largest))
    if re.fullmatch(r"9{4,}(\.9+)?", text := f"{largest:.15g}"):
        note = tr("In '{}', {} is taken as a real cost. If it stands for no way, empty those cells.")
        notes.append(note.format(name, text))
    return notes


class _Collector:
    def __init__(self, name: str, is_id: Callable[[str], bool]) -> None:
        self._name, self._is_id = name, is_id
        self._ids: tuple[dict[str, int], dict[str, int]] = ({}, {})
        self._seen: tuple[dict[Any, int], dict[Any, int]] = ({}, {})
        self._firsts, self._seconds, self._costs = array("i"), array("i"), array("d")
        # Cells that the whole column decides, each with its number and where it first stands. Until then
        # its cost is -1 less that number.
        self._open: dict[Any, tuple[int, int, int]] = {}
        # By their mark: a number with one reading, and where those stand whose mark may group thousands.
        self._marked: dict[str | None, str] = {}
        self._grouped: dict[str, tuple[str, array[int]]] = {}

    def place(self, side: int, value: Any) -> int:
        """The index of this id, or else `_NO_ID` or `_IS_TOTAL`."""
        if type(value) not in (str, int, float):
            value = id_text(value)
        if (place := self._seen[side].get(value)) is None:
            ids, text = self._ids[side], id_text(value)
            if _TOTAL.fullmatch(text) and not self._is_id(text):
                place = _IS_TOTAL
            else:
                place = ids.setdefault(text, len(ids)) if text else _NO_ID
            self._seen[side][value] = place
        return place

    def add(self, feature: int, first: int, second: int, cell: Any) -> None:
        if first < 0 or second < 0:
            # An empty row, or one of units, has no digit.
            if _IS_TOTAL in (first, second) or not re.search(r"\d", id_text(cell)):
                return
            fault = tr(
                "Feature {id} of '{name}' has the cost '{cell}' but lacks an id. Add it, or remove the row."
            )
            raise PCenterError(fault.format(id=feature, name=self._name, cell=cell))
        cost = self._cost(feature, cell)
        self._firsts.append(first)
        self._seconds.append(second)
        self._costs.append(cost)
        if len(self._costs) > MAX_MATRIX_CELLS:
            require_few_costs(self._name, len(self._costs))

    def finish(self) -> Cells:
        firsts, seconds = map(list, self._ids)
        cells = [
            (f"{feature} ('{firsts[self._firsts[at]]}' – '{seconds[self._seconds[at]]}')", cell)
            for cell, (_, feature, at) in self._open.items()
        ]
        advice = tr("Give a number of 0 or more without a unit, or nothing where there is no way.")
        amounts, notes = read_amounts(cells, self._name, tr("cost"), advice, self._marked.values())
        costs = np.asarray(self._costs)
        is_open = costs < 0
        costs[is_open] = np.array(amounts, dtype=float)[(-1 - costs[is_open]).astype(int)]
        for first, others in self._grouped.values():
            if amounts[self._open[first][0]] != float(first.replace(",", ".")):
                costs[others] = np.round(costs[others] * 1000)
        if "." in self._marked:  # among many decimals, some have three digits by chance
            notes = []
        notes += _without_markers(self._name, costs)
        return Cells((firsts, seconds), (np.asarray(self._firsts), np.asarray(self._seconds)), costs, notes)

    def _cost(self, feature: int, cell: Any) -> float:
        if type(cell) in (float, int):
            if not cell < 0:
                return math.inf if math.isnan(cell) else cell
        elif not isinstance(cell, str):
            if is_null(cell):
                return math.inf
            cell = cell.toString() if hasattr(cell, "toString") else str(cell)
        elif simple := _SIMPLE_NUMBER.fullmatch(cell):
            if not simple["grouped"]:
                self._marked[simple[3]] = cell
            elif simple[2] in self._grouped:
                self._grouped[simple[2]][1].append(len(self._costs))
            else:  # the reading of the first decides for all
                self._grouped[simple[2]] = cell, array("i")
                return self._left_open(feature, cell)
            return float(cell.replace(",", "."))
        elif cell.strip().casefold() in _NO_WAY:
            return math.inf
        elif _LARGEST_FLOAT.fullmatch(cell.strip().casefold()):
            return sys.float_info.max
        return self._left_open(feature, cell)

    def _left_open(self, feature: int, cell: Any) -> float:
        return -1 - self._open.setdefault(cell, (len(self._open), feature, len(self._costs)))[0]
