"""Which columns of a table hold the ids and the costs, and in what unit."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ....pcenter_core import PCenterError
from ...options.matrix import MatrixChoice
from ...translation import tr
from ...units import TIME_UNITS, UNITS
from ..formats import quoted_names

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
    # ArcGIS's other times, which lose the word 'time' in a shapefile.
    "totaldrivetime",
    "totalwalktime",
    "totaltrucktraveltime",
    "totalpublictransittime",
    "cost",
    "traveltime",
    "time",
)
_DISTANCE_COLUMNS = ("distkm", "totaldistance", "distance")
# Words by which other headings tell a time or a distance, and those that tell neither.
_TIME = re.compile(r"times?\b|\btim$|\bmins?$|minu|duration|dur[ée]e|dauer|zeit|tijd|temps|ti?empo")
_DISTANCE = re.compile(r"dist|length|\bkilo|\bmile|\bmete?r")
_NO_COST = re.compile(r"speed|km h|\b(per|start|end|date|wait)|depart|arriv")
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
LONG_COLUMNS = 3
# A shapefile cuts names to this length, and ends those that then repeat in _1, _2 and so on.
_CUT_LENGTH = 10


class Long(NamedTuple):
    """A row for each pair. Columns are given by their index."""

    first: int
    second: int
    cost: int


class Wide(NamedTuple):
    """`first` holds each row's id, and the other columns have an id for a heading."""

    first: int


def stated_unit(heading: str) -> str:
    """Empty if the heading states none."""
    return next((unit for unit, ending in _STATED_UNITS.items() if re.fullmatch(ending, _words(heading))), "")


def id_columns(headings: Sequence[str], own: Sequence[int], choice: MatrixChoice) -> list[int]:
    """The two that are known by name, or none. `own` are the columns that are not the file's row number."""
    for names in (*_ID_COLUMNS, (_letters(choice.site_id_field), _letters(choice.demand_id_field))):
        if names[0] != names[1] and all(names):
            for first in _named(headings, own, names[:1]):
                # Cut short, DestinationID and DestinationOID are alike, but each follows its origin.
                others = [column for column in own if column > first] + [c for c in own if c < first]
                for second in _named(headings, others, names[1:]):
                    return [first, second]
    return []


def layout_of(
    headings: Sequence[str], own: Sequence[int], choice: MatrixChoice, is_id: Callable[[str], bool], name: str
) -> Long | Wide:
    """`is_id` tells whether a site or a demand feature has this id."""
    ids = [_chosen(headings, field) for field in (choice.site_field, choice.demand_field)]
    cost, known = _chosen(headings, choice.cost_field), id_columns(headings, own, choice)
    if known and None in ids and set(ids) <= {None, *known}:
        ids = [*reversed(known)] if ids[0] == known[1] or ids[1] == known[0] else [*known]
    free = [column for column in own if column not in (*ids, cost)]
    if cost is None and None in ids and len(own) > 1:
        named = [column for column in own if headings[column] in choice.id_fields]
        plain = [column for column in own if not is_id(headings[column])]
        last = plain if plain == [own[-1]] and len(own) > LONG_COLUMNS else []
        first = next(column for column in (*ids, *named, *last, own[0]) if column is not None)
        if set(own) - {first, *plain}:
            return Wide(first)
    # What is not chosen or known is taken in the order of site, demand and cost.
    costs = _cost_columns(headings, free)
    if cost is None and (costs or len(free) == ids.count(None) + 1):
        cost = (costs or free[-1:])[0]
        free.remove(cost)
    if len(free) > ids.count(None):
        free = [column for column in free if column not in costs]
    if cost is None or ids.count(None) not in (0, len(free)):
        raise PCenterError(_unknown_layout(headings, name))
    first, second = (free.pop(0) if column is None else column for column in ids)
    if len({first, second, cost}) < LONG_COLUMNS:
        raise PCenterError(tr("The site, demand and cost columns of '{}' must all differ.").format(name))
    return Long(first, second, cost)


def _cost_columns(headings: Sequence[str], columns: list[int]) -> list[int]:
    """Those that a cost's name heads, the likeliest first. Any time goes before any distance."""
    words = {column: _words(headings[column]) for column in columns}
    units = {column: stated_unit(headings[column]) for column in columns}
    others = sorted(
        (column for column in columns if not _NO_COST.search(words[column])),
        key=lambda column: (not units[column], "total" not in words[column]),
    )
    lengths = [
        c for c in others if units[c] in UNITS or (units[c] not in TIME_UNITS and _DISTANCE.search(words[c]))
    ]
    times = [c for c in others if c not in lengths and (units[c] or _TIME.search(words[c]))]
    return [
        *_named(headings, columns, _COST_COLUMNS),
        *times,
        *_named(headings, columns, _DISTANCE_COLUMNS),
        *lengths,
    ]


def _named(headings: Sequence[str], columns: Sequence[int], names: Sequence[str]) -> list[int]:
    """The columns of these names, in the order of the names. A whole name goes before one that is cut."""
    letters = {column: _letters(headings[column]) for column in columns}
    stems = {
        c: _letters(re.sub(r"_\d$", "", headings[c])) for c in columns if len(headings[c]) == _CUT_LENGTH
    }
    whole = [column for name in names for column in columns if letters[column] == name]
    return whole + [c for name in names for c, stem in stems.items() if stem and name.startswith(stem)]


def _unknown_layout(headings: Sequence[str], name: str) -> str:
    if len(headings) == 1:
        advice = tr("Add it again with the right delimiter and number of header lines to discard.")
    else:
        advice = tr(
            "Choose its site, demand and cost columns. In a table with a column for each site or each demand "
            "feature, the headings must be their ids, in the same letter case: check the id fields."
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


def _words(heading: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading).lower()))


def _letters(heading: str) -> str:
    return re.sub(r"[\W_]", "", heading.casefold())
