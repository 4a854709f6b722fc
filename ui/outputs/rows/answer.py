"""Every table of an answer, and those that are neither about its sites nor its allocation."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace

import numpy as np
from shapely.geometry import MultiPoint
from shapely.geometry.base import BaseGeometry

from ....pcenter_core import OutOfReachError, Result, StoppedError, drawing
from ....pcenter_core.arrays import Floats
from ....pcenter_core.geodesy.distances import nearest, spots_of
from ....pcenter_core.geodesy.frame import Frame
from ....pcenter_core.geodesy.measures import ground_area, ground_length
from ....pcenter_core.geometry.shapes import coordinate_lists, parts
from ....pcenter_core.inputs import clean_geometries
from ....pcenter_core.stopping import stoppable
from ...answers.allocation import ANY_WAY, allocated, coverage_of
from ...answers.answer import Answer, Evaluation
from ...inputs.request import TRADEOFF, Inputs
from ...inputs.roads.layer import RoadTravel
from ...inputs.travel import MATRIX
from .. import tables
from ..tables import Drawing, Table
from .allocation import allocation_tables
from .assigned_zones import assigned_zones
from .shapes import MEASURES, POSITION, kinds_of, only, point_table, positions, tables_by_kind
from .sites import circle_table, site_fields, site_records, site_tables, sites_of
from .standards import closure_table, left_out, share_curve_table
from .streets import Streets


def tabulate(
    inputs: Inputs, answer: Answer, should_stop: Callable[[], bool] | None = None
) -> dict[str, Table]:
    """Every table of this kind of answer, whether or not it has rows.

    `should_stop` gives up on the slow part: the zones, what each site serves, and the allocation.
    """
    answer = allocated(inputs, answer, should_stop)
    # Existing sites come first, so they keep their zone where a new center shares their place.
    sites = np.vstack(sites_of(inputs, answer))
    is_straight = inputs.travel.is_straight
    demand, zones, allocation, along_roads = inputs.merged.shapes, [], [], []
    with suppress(StoppedError), stoppable(should_stop):
        allocation = allocation_tables(inputs, answer, site_records(inputs, answer, []))
        demand = _served(inputs)
        if answer.has_capacity or inputs.travel.kind == MATRIX:
            zones = assigned_zones(inputs, answer)
        elif is_straight:
            zones = drawing.zones(demand, sites, crs=inputs.core_crs)
        elif isinstance(inputs.travel, RoadTravel):
            streets = Streets(inputs, answer, inputs.travel.roads, sites)
            along_roads = streets.tables(site_records(inputs, answer, []))
            zones = streets.zones()
            demand = [zone.geometry for zone in zones]
    kinds, records = kinds_of(demand), site_records(inputs, answer, zones)
    fields, extra = site_fields(answer, kinds), inputs.extra_points
    farthest = _farthest(inputs, answer, sites)
    found = [
        *site_tables(inputs, answer, fields, records),
        point_table(tables.EXTRA_POINTS, extra, ("id", *POSITION), positions(inputs, extra)),
        farthest,
        *tables_by_kind(tables.ZONES, kinds, fields, [zone.geometry for zone in zones], records),
        *allocation,
        *along_roads,
    ]
    if is_straight and not answer.has_capacity:  # a circle would not show who is assigned to its site
        found.append(circle_table(inputs, answer, zones, fields, records))
    if answer.enough_centers is not None:
        found.append(replace(farthest, key=tables.LIMITING, rows=farthest.rows[:1]))
    if answer.evaluation is not None:
        found += _measured(inputs, tables.UNCOVERED, kinds, _uncovered(inputs, answer, answer.evaluation))
        if answer.evaluation.closures:
            found.append(closure_table(answer, records))
    if answer.result is not None and answer.question.is_partial:
        found += _measured(inputs, tables.UNCOVERED, kinds, left_out(inputs, answer.result))
    if answer.result is not None:
        found.append(_witness(inputs, answer, answer.result))
    if answer.question.kind == TRADEOFF:
        found.append(curve_table(answer))
    return {table.key: replace(table, unit=answer.unit.stored) for table in found}


def drawing_of(inputs: Inputs, found: Iterable[Table]) -> Drawing:
    """The allocation of a lone feature would tell less than its zones do."""
    needless = (tables.ALLOCATION, tables.LINES) if len(inputs.demand) == 1 else ()
    return Drawing.of(inputs.crs, (table for table in found if table.role not in needless))


def lacks_zones(answer: Answer, found: Iterable[Table]) -> bool:
    """Whether Stop cut the drawing short."""
    return not any(table.role == tables.ZONES and table.rows for table in found)


def curve_table(answer: Answer) -> Table:
    if answer.question.seeks_share:
        return share_curve_table(answer)
    fields = ("p", "centers", "radius", "bound", "gap", "status", *(["distance"] if answer.weighted else []))
    rows = []
    for result in answer.results:
        gap = 100 * result.gap if math.isfinite(result.gap) else None
        values = [result.p, len(result.centers), result.radius, result.lower_bound, gap, result.status]
        rows.append((b"", [*values, result.distance][: len(fields)]))
    return Table(tables.CURVE, "NoGeometry", fields, rows)


def draw_answer(inputs: Inputs, answer: Answer, should_stop: Callable[[], bool] | None = None) -> Drawing:
    return drawing_of(inputs, tabulate(inputs, answer, should_stop).values())


def draw_unreachable(inputs: Inputs, error: OutOfReachError) -> Drawing:
    missed = error.unreachable
    return Drawing.of(inputs.crs, _measured(inputs, tables.UNREACHABLE, kinds_of([missed]), missed))


def _served(inputs: Inputs) -> list[BaseGeometry]:
    """The demand of positive weight, repaired first, since repair can turn a polygon into a line."""
    merged = inputs.merged
    return clean_geometries([shape for shape, weight in zip(merged.shapes, merged.weights) if weight > 0])[0]


def _uncovered(inputs: Inputs, answer: Answer, evaluation: Evaluation) -> BaseGeometry:
    """With no reach, it is the demand that has no way."""
    missed = evaluation.uncovered
    if answer.question.reach is None and evaluation.radius == math.inf:
        missed = coverage_of(inputs, evaluation.sites, ANY_WAY, backups=answer.question.backups).uncovered
    return missed or MultiPoint()


def _farthest(inputs: Inputs, answer: Answer, sites: Floats) -> Table:
    xy = np.array(answer.outcome.farthest, dtype=float).reshape(-1, 2)
    frame = Frame(inputs.core_crs)
    if answer.question.backups or answer.has_capacity:
        xy = xy[:1]  # only its distance to the site that counts is known
    if not inputs.travel.is_straight or answer.question.backups or answer.has_capacity:
        # With weights, only the product is known.
        distances = [None if answer.weighted else answer.outcome.distance] * len(xy)
    else:
        distances = (
            list(nearest(frame.geod, spots_of(frame, sites), spots_of(frame, xy))[1]) if len(xy) else []
        )
    records = [{**position, "distance": away} for position, away in zip(positions(inputs, xy), distances)]
    return point_table(tables.FARTHEST, xy, ("id", *POSITION, "distance"), records)


def _witness(inputs: Inputs, answer: Answer, result: Result) -> Table:
    """The proof of what was asked: for `fewest`, of the count."""
    xy, weights = result.witness, result.witness_weights
    if result.p_witness is not None and result.p_witness_weights is not None:
        xy, weights = result.p_witness, result.p_witness_weights
    records = positions(inputs, xy)
    for record, weight in zip(records, weights):
        record["weight"] = weight
    return point_table(
        tables.WITNESS, xy, ("id", *POSITION, *(["weight"] if answer.weighted else [])), records
    )


def _measured(inputs: Inputs, role: str, kinds: list[str], geometry: BaseGeometry) -> list[Table]:
    """One row for each kind of shape in the geometry, with how much of it there is."""
    frame, shapes = Frame(inputs.core_crs), {kind: only(kind, geometry) for kind in MEASURES}
    record = {
        "area": ground_area(frame, shapes["MultiPolygon"]),
        "length": ground_length(frame, shapes["MultiLineString"]),
        "points": sum(len(xy) for part in parts(shapes["MultiPoint"]) for xy in coordinate_lists(part)),
    }
    return tables_by_kind(role, kinds, tuple(MEASURES[kind] for kind in kinds), [geometry], [record])
