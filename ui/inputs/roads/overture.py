"""Overture's segments in the terms of OpenStreetMap's tags."""

from __future__ import annotations

import json
from dataclasses import replace
from typing import Any

import numpy as np

from ....pcenter_core import PCenterError
from ....pcenter_core.internal import check_stop, lengths
from ...geometry import Piece
from ...options.profiles import FERRY, Tags
from ...translation import tr
from ..features import LayerCopy

RAIL = "rail"
SUBTYPES = ("road", RAIL, "water")
_RULES = ("access_restrictions", "speed_limits", "road_flags")
FIELDS = ("subtype", "class", "subclass", *_RULES)
_LINKED = ("motorway", "trunk", "primary", "secondary", "tertiary")
Rule = dict[str, Any]


def class_of(cells: dict[str, str]) -> str:
    name = {RAIL: RAIL, "water": FERRY}.get(cells.get("subtype", ""), cells["class"].lower())
    return f"{name}_link" if name in _LINKED and cells.get("subclass") == "link" else name


def split(line: Piece, cells: dict[str, str], layer: LayerCopy) -> list[tuple[Piece, Tags]]:
    """The line's stretches with their tags. A rule holds `between` two shares of its length."""
    check_stop()
    path = line.paths[0]
    try:
        rules = [rule for name in _RULES for rule in json.loads(cells.get(name) or "[]") or ()]
        spans = [(0, len(path) - 1)] * len(rules)
        if any(rule.get("between") for rule in rules):
            # Rules change where two of OpenStreetMap's ways met, which is at a vertex.
            steps = np.diff(path, axis=0)
            if layer.crs.isGeographic():
                steps[:, 0] *= np.cos(np.radians(path[1:, 1]))
            along = np.r_[0, np.cumsum(lengths(steps))]
            spans = [_span(along, *(rule.get("between") or (0, 1))) for rule in rules]
        cuts = sorted({0, len(path) - 1}.union(*spans))
        return [
            (
                replace(line, paths=[path[start : end + 1]]),
                _tags(class_of(cells), [rule for rule, (a, b) in zip(rules, spans) if a <= start < b]),
            )
            for start, end in zip(cuts, cuts[1:])
        ]
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise PCenterError(
            tr(
                "The restrictions or speed limits of '{}' are not in Overture's JSON. Download it as GeoJSON "
                "or GeoParquet, or read it as plain centerlines."
            ).format(layer.name)
        ) from error


def _span(along: Any, start: float, end: float) -> tuple[int, int]:
    """The nearest vertices, at least one segment apart so that no rule is lost."""
    first, last = (int(np.abs(along - share * along[-1]).argmin()) for share in (start, end))
    first = min(first, len(along) - 2)
    return first, max(last, first + 1)


def _tags(name: str, rules: list[Rule]) -> Tags:
    """A later rule overrides an earlier one. Those for some hours or sizes of vehicle are left aside."""
    tags = {"route" if name == FERRY else "highway": name}
    for rule in rules:
        when = rule.get("when") or {}
        if when.get("during") or when.get("vehicle"):
            continue
        heading, modes = when.get("heading"), when.get("mode") or ()
        suffix = f":{heading}" if heading else ""
        if "is_tunnel" in (rule.get("values") or ()):
            tags["tunnel"] = "yes"
        if (limit := rule.get("max_speed")) and (not modes or {"car", "motor_vehicle", "vehicle"} & {*modes}):
            tags["maxspeed" + suffix] = f"{limit['value']} {limit['unit']}"
        if not (value := _access(rule, when)):
            continue
        way = "yes" if heading == "backward" else "-1"
        if heading and not modes and value == "no":
            tags["oneway"] = way if tags.get("oneway", way) == way else "reversible"
            continue
        for mode in modes or ["access"]:
            tags[("motorcar" if mode == "car" else mode) + suffix] = value
            if heading and value == "yes" and tags.get("oneway") == way:
                tags[f"oneway:{mode}"] = "no"
    # Overture states every one-way street, so none is implied.
    return {"oneway": "no", **tags}


def _access(rule: Rule, when: Rule) -> str:
    purposes, users = when.get("using") or (), when.get("recognized") or ()
    if not rule.get("access_type"):
        return ""
    if rule["access_type"] == "denied":
        return "" if purposes or users else "no"
    if {"at_destination", "to_deliver", "as_customer"} & {*purposes}:
        return "destination"
    return "private" if purposes or users else "yes"
