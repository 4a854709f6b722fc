"""Copying a table's costs, each with its two ids. Which id is the site's is not known yet."""

from __future__ import annotations

import math
import re
from array import array
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ....pcenter_core import PCenterError
from ....pcenter_core.arrays import Floats, Ints
from ....pcenter_core.limits import MAX_MATRIX_CELLS
from ....pcenter_core.stopping import check_stop
from ...compat import is_null
from ...translation import tr
from ..columns import read_amounts
from .ids import id_text

# How spreadsheets, R, pandas and databases write a missing or infinite cost.
_NO_WAY = {"", "null", "<null>", "\\n", "none", "na", "n/a", "#n/a", "nan", "inf", "infinity", "∞"}
# Most costs are digits with at most one mark, and too many to put each to the column's reader.
_SIMPLE_NUMBER = re.compile(r"(?P<grouped>[1-9]\d{0,2}([.,])\d{3})|\d+(?:([.,])\d+)?", re.ASCII)

Row = tuple[int, Sequence[Any]]


class Cells(NamedTuple):
    """`costs[n]` is between `ids[0][places[0][n]]` and `ids[1][places[1][n]]`, and infinite for no way."""

    ids: tuple[list[str], list[str]]
    places: tuple[Ints, Ints]
    costs: Floats
    notes: list[str]


def require_few_costs(name: str, count: int) -> None:
    if count > MAX_MATRIX_CELLS:
        raise PCenterError(
            tr("'{name}' has more than {limit:,} costs, which is the limit. Filter it to fewer.").format(
                name=name, limit=MAX_MATRIX_CELLS
            )
        )


def long_cells(name: str, rows: Iterable[Row], first: int, second: int, cost: int) -> Cells:
    cells = _Collector(name)
    for feature, values in rows:
        check_stop()
        cells.add(feature, cells.place(0, values[first]), cells.place(1, values[second]), values[cost])
    return cells.finish()


def wide_cells(
    name: str, rows: Iterable[Row], first: int, headings: dict[int, str], wanted: Sequence[int]
) -> Cells:
    """Only the `wanted` columns are read, since the others may hold anything."""
    cells = _Collector(name)
    places = {column: cells.place(1, heading) for column, heading in headings.items()}
    for feature, values in rows:
        check_stop()
        place = cells.place(0, values[first])
        for column in wanted:
            cells.add(feature, place, places[column], values[column])
    return cells.finish()


class _Collector:
    def __init__(self, name: str) -> None:
        self._name = name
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
        """The index of this id, or -1 for none."""
        if type(value) not in (str, int, float):
            value = id_text(value)
        if (place := self._seen[side].get(value)) is None:
            ids, text = self._ids[side], id_text(value)
            place = self._seen[side][value] = ids.setdefault(text, len(ids)) if text else -1
        return place

    def add(self, feature: int, first: int, second: int, cell: Any) -> None:
        cost = self._cost(feature, cell)
        if first < 0 or second < 0:
            if cost == math.inf:
                return
            fault = tr(
                "Feature {id} of '{name}' has the cost '{cell}' but lacks an id. Add it, or remove the row."
            )
            raise PCenterError(fault.format(id=feature, name=self._name, cell=cell))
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
        advice = tr(
            "Give a number of 0 or more without a unit, or nothing where there is no way. Only the first "
            "line may hold headings."
        )
        amounts, notes = read_amounts(cells, self._name, tr("cost"), advice, self._marked.values())
        costs = np.asarray(self._costs)
        is_open = costs < 0
        costs[is_open] = np.array(amounts, dtype=float)[(-1 - costs[is_open]).astype(int)]
        for first, others in self._grouped.values():
            if amounts[self._open[first][0]] != float(first.replace(",", ".")):
                costs[others] = np.round(costs[others] * 1000)
        if "." in self._marked:  # among many decimals, some have three digits by chance
            notes = []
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
        return self._left_open(feature, cell)

    def _left_open(self, feature: int, cell: Any) -> float:
        return -1 - self._open.setdefault(cell, (len(self._open), feature, len(self._costs)))[0]
