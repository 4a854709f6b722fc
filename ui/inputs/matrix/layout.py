"""Which columns of a table hold the ids and the costs, and in what unit."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ....pcenter_core import PCenterError
from ...translation import tr
from ..formats import quoted_names
from .choice import MatrixChoice

# Names are compared by their letters and digits alone, in lower case. The likeliest come first.
_ID_COLUMNS = (
    ("originoid", "destinationoid"),  # ArcGIS, whose OriginID is a number of its own
    ("originid", "destinationid"),  # QNEAT3
    ("fromid", "toid"),  # ORS Tools, and the Valhalla plugin before version 3
    ("source", "target"),  # the Valhalla plugin
    ("inputid", "targetid"),  # QGIS's 'Distance matrix'
    ("site", "demand"),
    ("siteid", "demandid"),
    ("origin", "destination"),
    ("from", "to"),
)
_COST_COLUMNS = (
    "totalcost",
    "durationh",
    "duration",
    "totaltime",
    "totaltraveltime",
    "totalminutes",
    "cost",
    "traveltime",
    "time",
    "distkm",
    "totaldistance",
    "distance",
)
# The end of a heading that states its unit. A lone 'm' or 'min' may as well be minutes or a minimum.
_STATED_UNITS = {
    "s": r"(\w+ )+s|(\w+ )*sec(ond)?s?",
    "min": r"(\w+ )*(time|duration) mins?|mins?|(\w+ )*minutes",
    "h": r"(\w+ )+h|(\w+ )*(hrs?|hours)",
    "m": r"(\w+ )*(dist|distance|length) m|(\w+ )*met(er|re)s",
    "km": r"(\w+ )*(km|kilomet(er|re)s)",
    "ft": r"(\w+ )*(ft|feet)",
    "nmi": r"(\w+ )*(nmi|nautical miles)",
    "mi": r"(\w+ )*(mi|miles)",
}
_LONG_COLUMNS = 3


class Long(NamedTuple):
    """A row for each pair. Columns are given by their index."""

    first: int
    second: int
    cost: int


class Wide(NamedTuple):
    """`first` holds each row's id, and `others` have an id for a heading."""

    first: int
    others: list[int]


def stated_unit(heading: str) -> str:
    """Empty if the heading states none."""
    words = " ".join(re.findall(r"[a-z0-9]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading).lower()))
    return next((unit for unit, ending in _STATED_UNITS.items() if re.fullmatch(ending, words)), "")


def long_layout(headings: Sequence[str], own: Sequence[int], choice: MatrixChoice) -> Long | None:
    """By the columns that are chosen or known by name. `own` are those that are not the file's row number."""
    names = {_letters(headings[column]): column for column in reversed(own)}
    pairs = (*_ID_COLUMNS, (_letters(choice.site_id_field), _letters(choice.demand_id_field)))
    known = next(([names[a], names[b]] for a, b in pairs if a != b and a in names and b in names), [])
    ids = [_chosen(headings, choice.site_field), _chosen(headings, choice.demand_field)]
    if known and ids.count(None) and set(ids) <= {None, *known}:
        is_reversed = ids[0] == known[1] or ids[1] == known[0]
        ids = [known[1], known[0]] if is_reversed else [known[0], known[1]]
    first, second = ids
    cost = _chosen(headings, choice.cost_field)
    if first is None or second is None:
        return None
    if cost is None:
        cost = _cost_column(headings, [column for column in own if column not in ids])
    return None if cost is None else Long(first, second, cost)


def layout_of(
    headings: Sequence[str], own: Sequence[int], choice: MatrixChoice, is_id: Callable[[str], bool], name: str
) -> Long | Wide:
    """`is_id` tells whether a site or a demand feature has this id."""
    chosen = [_chosen(headings, field) for field in (choice.site_field, choice.demand_field)]
    layout = long_layout(headings, own, choice)
    if layout is None and not choice.cost_field and None in chosen and len(own) > 1:
        named = (column for column in own if headings[column] in choice.id_fields)
        first = next(column for column in (*chosen, *named, own[0]) if column is not None)
        others = [column for column in own if column != first]
        if any(is_id(headings[column]) for column in others):
            return Wide(first, others)
    if layout is None and len(own) == _LONG_COLUMNS:
        layout = _of_three(headings, own, [*chosen, _chosen(headings, choice.cost_field)])
    if layout is None:
        raise PCenterError(_unknown_layout(headings, name))
    if len(set(layout)) < _LONG_COLUMNS:
        raise PCenterError(tr("The site, demand and cost columns of '{}' must all differ.").format(name))
    return layout


def _of_three(headings: Sequence[str], own: Sequence[int], chosen: list[int | None]) -> Long:
    """What is not chosen is taken in the order of site, demand and cost."""
    free = [column for column in own if column not in chosen]
    if chosen[-1] is None and (cost := _cost_column(headings, free)) is not None:
        free.sort(key=lambda column: column == cost)
    return Long(*(free.pop(0) if column is None else column for column in chosen))


def _cost_column(headings: Sequence[str], columns: list[int]) -> int | None:
    names = {_letters(headings[column]): column for column in columns}
    known = (names[name] for name in _COST_COLUMNS if name in names)
    with_unit = (column for column in columns if stated_unit(headings[column]))
    return next(iter((*known, *with_unit)), columns[0] if len(columns) == 1 else None)


def _unknown_layout(headings: Sequence[str], name: str) -> str:
    if len(headings) == 1:
        advice = tr("Add it again with the right delimiter and number of header lines to discard.")
    else:
        advice = tr(
            "Choose its site, demand and cost columns. In a table with a column for each site or each demand "
            "feature, the headings must be their ids: check the id fields, and that no title stands above."
        )
    fault = tr("The costs in '{name}' cannot be found. Its columns are {columns}.")
    return fault.format(name=name, columns=quoted_names(list(headings))) + " " + advice


def _chosen(headings: Sequence[str], field: str) -> int | None:
    if not field:
        return None
    if field in headings:
        return headings.index(field)
    for column, heading in enumerate(headings):
        if heading.casefold() == field.strip().casefold():
            return column
    raise PCenterError(
        tr("The cost table has no column '{field}'. Its columns are {columns}.").format(
            field=field, columns=quoted_names(list(headings))
        )
    )


def _letters(heading: str) -> str:
    return re.sub(r"[\W_]", "", heading.casefold())
