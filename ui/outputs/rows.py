"""From an answer to the rows of its layers. Distances are metres, or a planar layer's own units."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from itertools import zip_longest
from typing import Any

import numpy as np
from shapely.geometry import MultiLineString, MultiPoint, MultiPolygon, Point
from shapely.geometry.base import BaseGeometry

from ...pcenter_core import OutOfReachError, Result, StoppedError, drawing
from ...pcenter_core.arrays import Floats, no_points
from ...pcenter_core.geodesy.distances import nearest, spots_of
from ...pcenter_core.geodesy.frame import Frame
from ...pcenter_core.geodesy.measures import ground_area, ground_length
from ...pcenter_core.geometry.shapes import coordinate_lists, parts
from ...pcenter_core.inputs import clean_geometries
from ...pcenter_core.stopping import stoppable
from ..answers.answer import Answer
from ..inputs.reprojection import wgs84_positions
from ..inputs.request import FEWEST, TRADEOFF, Inputs
from . import tables
from .tables import Drawing, Table

_MEASURES = {"MultiPolygon": "area", "MultiLineString": "length", "MultiPoint": "points"}
_POSITION = ("x", "y", "longitude", "latitude")


def tabulate(
    inputs: Inputs, answer: Answer, should_stop: Callable[[], bool] | None = None
) -> dict[str, Table]:
    """Every table of this kind of answer, whether or not it has rows.

    `should_stop` gives up on the zones, which are the slow part, and on what each site serves.
    """
    new = no_points() if answer.result is None else answer.result.centers
    sites = np.vstack([new, no_points() if inputs.existing is None else inputs.existing])
    try:
        with stoppable(should_stop):
            demand = _served(inputs)
            # Existing sites first, so that they keep their zone where a new center shares their place.
            zones = drawing.zones(demand, np.roll(sites, -len(new), axis=0), crs=inputs.core_crs)
    except StoppedError:
        demand, zones = inputs.demand, []
    kinds = _kinds(demand)
    zones = zones[len(sites) - len(new) :] + zones[: len(sites) - len(new)]
    records = _site_records(inputs, answer, sites, zones, len(new))
    about = ("id", "kind", "radius", *(["weighted"] if answer.weighted else []), "own_radius")
    about += tuple(_MEASURES[kind] for kind in kinds)
    placed = about[:2] + _POSITION + about[2:]
    found = [
        _points(tables.CENTERS, new, placed, records[: len(new)]),
        _points(tables.EXISTING, sites[len(new) :], placed, records[len(new) :]),
        _points(
            tables.EXTRA_POINTS,
            inputs.extra_points,
            ("id", *_POSITION),
            _positions(inputs, inputs.extra_points),
        ),
        _farthest(inputs, answer, sites),
        _circles(inputs, answer, sites, zones, about, records),
        *_by_kind(tables.ZONES, kinds, about, [zone.geometry for zone in zones], records),
    ]
    if answer.evaluation is not None:
        found += _measured(inputs, tables.UNCOVERED, kinds, answer.evaluation.uncovered or MultiPoint())
    if answer.result is not None:
        found.append(_witness(inputs, answer, answer.result))
    if answer.question.kind == TRADEOFF:
        found.append(curve_table(answer))
    return {table.key: table for table in found}


def lacks_zones(found: Iterable[Table]) -> bool:
    """Whether Stop cut the drawing short."""
    return not any(table.role == tables.ZONES and table.rows for table in found)


def curve_table(answer: Answer) -> Table:
    fields = ("p", "centers", "radius", "bound", "gap", "status", *(["distance"] if answer.weighted else []))
    rows = []
    for result in answer.results:
        gap = 100 * result.gap if math.isfinite(result.gap) else None
        values = [result.p, len(result.centers), result.radius, result.lower_bound, gap, result.status]
        rows.append((b"", [*values, result.distance][: len(fields)]))
    return Table(tables.CURVE, "NoGeometry", fields, rows)


def placements_table(inputs: Inputs, answer: Answer) -> Table:
    """The centers of every p in one table."""
    records = [
        {**position, "p": result.p, "radius": result.distance, "weighted": result.radius}
        for result in answer.results
        for position in _positions(inputs, result.centers)
    ]
    fields = ("p", "id", *_POSITION, "radius", *(["weighted"] if answer.weighted else []))
    return _points(tables.CENTERS, np.vstack([result.centers for result in answer.results]), fields, records)


def unreachable_tables(inputs: Inputs, unreachable: BaseGeometry) -> list[Table]:
    return _measured(inputs, tables.UNREACHABLE, _kinds([unreachable]), unreachable)


def draw_answer(inputs: Inputs, answer: Answer, should_stop: Callable[[], bool] | None = None) -> Drawing:
    return Drawing.of(inputs.crs, tabulate(inputs, answer, should_stop).values())


def draw_unreachable(inputs: Inputs, error: OutOfReachError) -> Drawing:
    return Drawing.of(inputs.crs, unreachable_tables(inputs, error.unreachable))


def _served(inputs: Inputs) -> list[BaseGeometry]:
    """The demand of positive weight, repaired first, since repair can turn a polygon into a line."""
    weights = inputs.weights or [1.0] * len(inputs.demand)
    return clean_geometries([shape for shape, weight in zip(inputs.demand, weights) if weight > 0])[0]


def _circle_radius(answer: Answer) -> float:
    """The reach if one was given, else the farthest distance. With weights a reach is no one distance."""
    reach = answer.question.reach if answer.result is None or answer.question.kind == FEWEST else None
    return answer.outcome.distance if reach is None or answer.weighted else reach


def _site_records(
    inputs: Inputs, answer: Answer, sites: Floats, zones: list[drawing.Zone], new_count: int
) -> list[dict[str, Any]]:
    common = {"radius": _circle_radius(answer), "weighted": answer.outcome.radius}
    return [
        {
            **position,
            **common,
            "kind": tables.NEW_SITE if position["id"] <= new_count else tables.EXISTING_SITE,
            "own_radius": zone and zone.radius,
            "area": zone and zone.area,
            "length": zone and zone.length,
            "points": zone and zone.count,
        }
        for position, zone in zip_longest(_positions(inputs, sites), zones)
    ]


def _circles(
    inputs: Inputs,
    answer: Answer,
    sites: Floats,
    zones: list[drawing.Zone],
    fields: tuple[str, ...],
    records: list[dict[str, Any]],
) -> Table:
    """An existing site that serves nothing gets no circle."""
    drawn = [
        number
        for number, record in enumerate(records)
        if record["kind"] == tables.NEW_SITE or not zones or not zones[number].geometry.is_empty
    ]
    discs = drawing.circles(sites[drawn], _circle_radius(answer), crs=inputs.core_crs, demand=inputs.demand)
    return _by_kind(tables.CIRCLES, ["MultiPolygon"], fields, discs, [records[number] for number in drawn])[0]


def _farthest(inputs: Inputs, answer: Answer, sites: Floats) -> Table:
    xy = np.array(answer.outcome.farthest, dtype=float).reshape(-1, 2)
    frame = Frame(inputs.core_crs)
    distances = (
        nearest(frame.geod, spots_of(frame, sites), spots_of(frame, xy))[1] if len(xy) else np.empty(0)
    )
    records = [{**position, "distance": away} for position, away in zip(_positions(inputs, xy), distances)]
    return _points(tables.FARTHEST, xy, ("id", *_POSITION, "distance"), records)


def _witness(inputs: Inputs, answer: Answer, result: Result) -> Table:
    """The proof of what was asked: for `fewest`, of the count."""
    xy, weights = result.witness, result.witness_weights
    if result.p_witness is not None and result.p_witness_weights is not None:
        xy, weights = result.p_witness, result.p_witness_weights
    records = _positions(inputs, xy)
    for record, weight in zip(records, weights):
        record["weight"] = weight
    return _points(tables.WITNESS, xy, ("id", *_POSITION, *(["weight"] if answer.weighted else [])), records)


def _measured(inputs: Inputs, role: str, kinds: list[str], geometry: BaseGeometry) -> list[Table]:
    """One row for each kind of shape in the geometry, with how much of it there is."""
    frame, shapes = Frame(inputs.core_crs), {kind: _only(kind, geometry) for kind in _MEASURES}
    record = {
        "area": ground_area(frame, shapes["MultiPolygon"]),
        "length": ground_length(frame, shapes["MultiLineString"]),
        "points": sum(len(xy) for part in parts(shapes["MultiPoint"]) for xy in coordinate_lists(part)),
    }
    return _by_kind(role, kinds, tuple(_MEASURES[kind] for kind in kinds), [geometry], [record])


def _by_kind(
    role: str,
    kinds: list[str],
    fields: tuple[str, ...],
    geometries: Sequence[BaseGeometry],
    records: list[dict[str, Any]],
) -> list[Table]:
    """A table for each kind that occurs. That of the first of `kinds` bears the role's plain name."""
    found: list[Table] = []
    for kind in _MEASURES:
        shapes = (_only(kind, geometry) for geometry in geometries)
        rows = [
            (shape.wkb, _values(fields, record))
            for shape, record in zip(shapes, records)
            if not shape.is_empty
        ]
        if rows or kind in kinds:
            found.append(Table(role + (tables.SUFFIXES[kind] if found else ""), kind, fields, rows))
    return found


def _kinds(geometries: Sequence[BaseGeometry]) -> list[str]:
    names = {part.geom_type.removeprefix("Multi") for geometry in geometries for part in parts(geometry)}
    return [kind for kind in _MEASURES if kind.removeprefix("Multi") in names]


def _only(kind: str, geometry: BaseGeometry) -> BaseGeometry:
    if geometry.geom_type == kind:
        return geometry
    members = [part for part in parts(geometry) if kind.endswith(part.geom_type)]
    if kind == "MultiPoint":
        return MultiPoint([xy for part in members for xy in coordinate_lists(part)[0].tolist()])
    return MultiPolygon(members) if kind == "MultiPolygon" else MultiLineString(members)


def _points(key: str, xy: Floats, fields: tuple[str, ...], records: list[dict[str, Any]]) -> Table:
    return Table(
        key, "Point", fields, [(Point(at).wkb, _values(fields, record)) for at, record in zip(xy, records)]
    )


def _values(fields: tuple[str, ...], record: dict[str, Any]) -> list[Any]:
    return [None if record[name] is None else tables.FIELD_TYPES[name](record[name]) for name in fields]


def _positions(inputs: Inputs, xy: Floats) -> list[dict[str, Any]]:
    lonlat = None if inputs.planar else wgs84_positions(inputs.crs, inputs.wgs84_operation, xy)
    places = [(None, None)] * len(xy) if lonlat is None else lonlat.tolist()
    return [
        {"id": number, **dict(zip(_POSITION, (*at, *place)))}
        for number, (at, place) in enumerate(zip(xy, places), start=1)
    ]
