"""Tables of the sites as plain text: their fields, attributes, loads and closures."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from qgis.PyQt.QtCore import QLocale

from ...answers.answer import Answer
from ...geometry import is_geographic, qgis_crs
from ...goals import goal_of
from ...translation import tr
from ...units import UP, format_area, format_distance, format_gap, format_number, format_percent, format_share
from .. import tables
from ..layers.fields import field_labels
from ..tables import Drawing, Table

# The first row holds the headings.
Grid = list[list[str]]

_WORDS = ("id", "label", "kind")
_PLACE = ("latitude", "longitude", "x", "y")
# The same for every site, and told in the answer.
_COMMON = ("radius", "weighted")
_PINNED = "pinned"
_LOAD = ("load", "capacity", "used")


def site_records(drawing: Drawing) -> list[dict[str, Any]]:
    records = (site for table in _site_tables(drawing) for site in table.records())
    return sorted(records, key=lambda site: site["id"])


def site_table(answer: Answer, drawing: Drawing) -> tuple[Grid, int]:
    """The rows, headings first, and how many columns of words come before the figures."""
    sites, found = site_records(drawing), _site_tables(drawing)
    labels = {name: label for table in found for name, label in field_labels(table).items()}
    left_out = {*_COMMON, "share_left", *(("x", "y") if is_geographic(qgis_crs(answer.crs)) else ())}
    if all(site.get("label") in (None, str(site["id"])) for site in sites):
        left_out.add("label")
    if "load" in labels:
        left_out.add("population")
    if goal_of(answer.question).is_partial(answer.question):  # some of it is not served
        nearest = {
            "population": tr("Population nearest"),
            "area": tr("Area nearest"),
            "length": tr("Length nearest"),
            "points": tr("Points nearest"),
            "own_radius": tr("Farthest of it"),
        }
        labels = {name: nearest.get(name, label) for name, label in labels.items()}
    pins = list(answer.question.pinned)
    for site in sites:
        if site["kind"] == tables.NEW_SITE and (site["x"], site["y"]) in pins:
            pins.remove((site["x"], site["y"]))
            site["kind"] = _PINNED
    if len(found) < 2 and not answer.question.pinned:
        left_out.add("kind")
    figures = (name for name in labels if name not in _PLACE)
    names = [
        name
        for name in dict.fromkeys((*_WORDS, "population", *_LOAD, *figures, *_PLACE))
        if name not in left_out and any(site.get(name) is not None for site in sites)
    ]
    formats = _formats(answer)
    rows = [
        ["" if site.get(name) is None else formats.get(name, _plain)(site[name]) for name in names]
        for site in sites
    ]
    return [[labels[name] for name in names], *rows], sum(name in _WORDS for name in names)


def attribute_grid(drawing: Drawing) -> Grid:
    """The user's own attributes of each site, in one cell, since a layer may have dozens of fields."""
    rows = []
    for table in _site_tables(drawing):
        for site, (_, values) in zip(table.records(), table.rows):
            told = [
                f"{column.name}: {value}"
                for column, value in zip(table.carried, values[len(table.fields) :])
                if value not in (None, "", site.get("label"))
            ]
            if told:
                rows.append((site["id"], site.get("label") or "", " · ".join(told)))
    headings = [tr("Site number"), tr("Site name"), tr("Attributes")]
    return [headings, *([str(number), name, told] for number, name, told in sorted(rows))]


def load_grid(answer: Answer, drawing: Drawing) -> Grid:
    """The fullest site first."""
    if not answer.has_capacity:
        return []
    rows = [[tr("Site"), tr("Load"), tr("Capacity"), tr("Used")]]
    for site in sorted(site_records(drawing), key=lambda site: -(site["used"] or 0)):
        capacity = tr("no limit") if site["capacity"] is None else format_number(site["capacity"])
        used = "" if site["used"] is None else format_percent(site["used"] / 100, 3, UP)
        rows.append([site["label"], format_number(site["load"]), capacity, used])
    return rows


def closure_grid(answer: Answer, drawing: Drawing) -> Grid:
    """The site that would be missed most first."""
    evaluation = answer.evaluation
    if evaluation is None or not evaluation.closures:
        return []
    today = evaluation.share_all_open
    rows = [
        [tr("Closed site"), tr("Radius then"), *([] if today is None else [tr("Within reach"), tr("Lost")])]
    ]
    pairs = zip(site_records(drawing), evaluation.closures)
    for site, closure in sorted(pairs, key=lambda pair: (pair[1].covered_share or 0, -pair[1].radius)):
        rows.append([site["label"], answer.format_radius(closure.radius)])
        if today is not None:
            left = closure.covered_share or 0.0
            rows[-1] += [format_share(left), format_gap(today - left)]
    return rows


def _site_tables(drawing: Drawing) -> list[Table]:
    return [drawing.tables[key] for key in (tables.CENTERS, tables.EXISTING) if key in drawing.tables]


def _formats(answer: Answer) -> dict[str, Callable[[Any], str]]:
    planar, unit = answer.planar, answer.question.unit
    kinds = {tables.NEW_SITE: tr("New"), _PINNED: tr("New, pinned")}
    return {
        "id": str,
        "kind": lambda kind: kinds.get(kind, tr("Existing")),
        **dict.fromkeys(("latitude", "longitude"), partial(_fixed, decimals=6)),
        **dict.fromkeys(("x", "y"), partial(_fixed, decimals=6 if planar else 2)),
        "own_radius": answer.format_plain,
        "if_closed": answer.format_radius,
        "share_lost": lambda percent: format_gap(percent / 100),
        "used": lambda percent: format_percent(percent / 100, 3, UP),
        "area": partial(format_area, planar=planar, unit=unit),
        "length": partial(format_distance, planar=planar, unit=unit),
    }


def _plain(value: str | float) -> str:
    return value if isinstance(value, str) else format_number(value)


def _fixed(value: float, decimals: int) -> str:
    return f"{value:.{decimals}f}".replace(".", QLocale().decimalPoint())
