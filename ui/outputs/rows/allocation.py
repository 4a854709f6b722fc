"""A row for each demand feature, with its site and its distance, and a line from it to that site."""

from __future__ import annotations

from typing import Any

import numpy as np
from shapely.geometry import Point
from shapely.geometry.base import BaseGeometry

from ....pcenter_core.internal import (
    Floats,
    Frame,
    Ints,
    Longitudes,
    check_stop,
    geodesic_lines,
    has_long_ways,
    parts,
    point_coordinates,
)
from ...answers.answer import Answer
from ...inputs.request import Inputs
from .. import tables
from ..shapes import MEASURES, Record, kinds_of, lines_wkb, only, point_wkb, segment_wkb
from ..tables import Table


def allocation_tables(inputs: Inputs, answer: Answer, sites: list[Record]) -> list[Table]:
    """`sites` are in the order of their numbers. A feature that is left out has no site and no line."""
    assigned, distances = answer.outcome.assigned, answer.outcome.distances
    if assigned is None or distances is None:
        return []
    # The core lists the new centers first.
    existing = sum(site["kind"] == tables.EXISTING_SITE for site in sites)
    sites = sites[existing:] + sites[:existing]
    fields = ("site", "site_label", "distance", *(["layer"] if len(set(inputs.layer_names)) > 1 else []))
    values: list[list[Any]] = [
        ([None] * 3 if site < 0 else [sites[site]["id"], sites[site]["label"], distance])
        + [layer][: len(fields) - 3]
        for site, distance, layer in zip(assigned.tolist(), distances.tolist(), inputs.layer_names)
    ]

    def table(key: str, kind: str, features: list[int], shapes: list[bytes]) -> Table:
        own = Table(key, kind, fields, [(shape, values[index]) for shape, index in zip(shapes, features)])
        return own.carrying(inputs.attributes.columns, [inputs.attributes.rows[index] for index in features])

    anchors = _anchors(inputs.demand)
    found: list[Table] = []
    for kind, features in _by_main_kind(inputs.demand).items():
        key = tables.ALLOCATION + (tables.SUFFIXES[kind] if found else "")
        if all(isinstance(inputs.demand[index], Point) for index in features):
            found.append(table(key, "Point", features, [point_wkb(*xy) for xy in anchors[features].tolist()]))
        else:
            found.append(table(key, kind, features, [_wkb(kind, inputs.demand[index]) for index in features]))
    served = np.flatnonzero(assigned >= 0)
    kind, lines = _lines(inputs, anchors[served], sites, assigned[served])
    return [*found, table(tables.LINES, kind, served.tolist(), lines)]


def _by_main_kind(demand: list[BaseGeometry]) -> dict[str, list[int]]:
    """A feature that mixes shapes goes with its polygons, else with its lines, so that it has one row."""
    features: dict[str, list[int]] = {kind: [] for kind in MEASURES}
    for index, geometry in enumerate(demand):
        check_stop()
        features["MultiPoint" if isinstance(geometry, Point) else kinds_of([geometry])[0]].append(index)
    return {kind: indices for kind, indices in features.items() if indices}


def _wkb(kind: str, geometry: BaseGeometry) -> bytes:
    check_stop()
    return bytes(only(kind, geometry).wkb)


def _anchors(demand: list[BaseGeometry]) -> Floats:
    return point_coordinates([shape if isinstance(shape, Point) else _anchor(shape) for shape in demand])


def _anchor(geometry: BaseGeometry) -> Point:
    """A point on its largest part."""
    check_stop()
    part = max(parts(geometry), key=lambda part: (part.area, part.length))
    if part.geom_type == "LineString" and part.length:
        return part.interpolate(0.5, normalized=True)
    return part.representative_point()


def _lines(inputs: Inputs, starts: Floats, sites: list[Record], assigned: Ints) -> tuple[str, list[bytes]]:
    """The kind of the lines, and their shapes."""
    ends = np.array([(site["x"], site["y"]) for site in sites]).reshape(-1, 2)[assigned]
    frame = Frame(inputs.core_crs)
    if has_long_ways(frame, starts, ends):
        return "MultiLineString", list(map(lines_wkb, geodesic_lines(frame, starts, ends)))
    # The short way, where that crosses the map's edge.
    ends = Longitudes.of(frame).near(ends, starts[:, 0])
    return "LineString", list(map(segment_wkb, starts.tolist(), ends.tolist()))
