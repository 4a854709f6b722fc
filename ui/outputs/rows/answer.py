"""Every table of an answer, and those that are neither about its sites nor its allocation."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
from shapely.geometry import MultiPoint
from shapely.geometry.base import BaseGeometry

from ....pcenter_core import OutOfReachError, Result, StoppedError
from ....pcenter_core.internal import Frame, coordinate_lists, ground_area, ground_length, parts, stoppable
from ...answers.allocation import ANY_WAY, allocated, coverage_of
from ...answers.answer import Answer, Evaluation
from ...goals import goal_of
from ...goals.tradeoff import Curve
from ...inputs.request import Inputs
from ...travel import way_of
from .. import tables
from ..assigned_zones import assigned_zones
from ..shapes import MEASURES, POSITION, kinds_of, only, point_table, positions, tables_by_kind
from ..tables import Drawing, Table
from .allocation import allocation_tables
from .sites import circle_tables, site_fields, site_records, site_tables
from .standards import closure_table, left_out


def tabulate(
    inputs: Inputs, answer: Answer, should_stop: Callable[[], bool] | None = None
) -> dict[str, Table]:
    """Every table of this kind of answer, whether or not it has rows.

    `should_stop` gives up on the slow part: the zones, what each site serves, and the allocation.
    """
    answer = allocated(inputs, answer, should_stop)
    goal, way = goal_of(answer.question), way_of(inputs.travel)
    is_partial = goal.is_partial(answer.question)
    demand, zones, allocation = inputs.merged.shapes, [], []
    of_way: list[Table] = []
    with suppress(StoppedError), stoppable(should_stop):
        sites = site_records(inputs, answer, [])
        allocation = allocation_tables(inputs, answer, sites)
        if answer.has_capacity:
            demand, zones = inputs.served_shapes(), assigned_zones(inputs, answer)
        else:
            zones, of_way, demand = way.service(inputs, answer, sites, is_partial)
    kinds, records = kinds_of(demand), site_records(inputs, answer, zones)
    fields, extra = site_fields(answer, kinds), inputs.extra_points
    farthest = _farthest(inputs, answer)
    found = [
        *site_tables(inputs, answer, fields, records),
        point_table(tables.EXTRA_POINTS, extra, ("id", *POSITION), positions(inputs, extra)),
        farthest,
        *tables_by_kind(tables.ZONES, kinds, fields, [zone.geometry for zone in zones], records),
        *allocation,
        *of_way,
    ]
    if goal.has_circles and not answer.has_capacity:  # a circle would not show who is assigned to its site
        found += circle_tables(inputs, answer, zones, fields, records)
    if answer.enough_centers is not None:
        found.append(replace(farthest, key=tables.LIMITING, rows=farthest.rows[:1]))
    if answer.evaluation is not None:
        found += _measured(inputs, tables.UNCOVERED, kinds, _uncovered(inputs, answer, answer.evaluation))
        if answer.evaluation.closures:
            found.append(closure_table(answer, records))
    if answer.result is not None and is_partial:
        found += _measured(inputs, tables.UNCOVERED, kinds, left_out(inputs, answer.result))
    if answer.result is not None:
        found.append(_witness(inputs, answer, answer.result))
    if isinstance(goal, Curve):
        found.append(_curve(answer, goal))
    return {table.key: replace(table, unit=answer.unit.stored) for table in found}


def drawing_of(inputs: Inputs, found: Iterable[Table]) -> Drawing:
    """The allocation of a lone feature would tell less than its zones do."""
    needless = (tables.ALLOCATION, tables.LINES) if len(inputs.demand) == 1 else ()
    return Drawing.of(inputs.crs, (table for table in found if table.role not in needless))


def lacks_zones(found: Iterable[Table]) -> bool:
    """Whether Stop cut the drawing short."""
    return not any(table.role == tables.ZONES and table.rows for table in found)


def _curve(answer: Answer, goal: Curve) -> Table:
    records = [
        {"p": one.p, "centers": len(one.centers), **goal.record(answer, one)} for one in answer.results
    ]
    return Table(tables.CURVE, "NoGeometry", tuple(records[0]), [(b"", [*row.values()]) for row in records])


def draw_answer(inputs: Inputs, answer: Answer, should_stop: Callable[[], bool] | None = None) -> Drawing:
    return drawing_of(inputs, tabulate(inputs, answer, should_stop).values())


def draw_unreachable(inputs: Inputs, error: OutOfReachError) -> Drawing:
    missed = error.unreachable
    return Drawing.of(inputs.crs, _measured(inputs, tables.UNREACHABLE, kinds_of([missed]), missed))


def _uncovered(inputs: Inputs, answer: Answer, evaluation: Evaluation) -> BaseGeometry:
    """With no reach, it is the demand that has no way."""
    missed = evaluation.uncovered
    if answer.question.reach is None and evaluation.radius == math.inf:
        missed = coverage_of(inputs, evaluation.sites, ANY_WAY, backups=answer.question.backups).uncovered
    return missed or MultiPoint()


def _farthest(inputs: Inputs, answer: Answer) -> Table:
    xy = np.array(answer.outcome.farthest, dtype=float).reshape(-1, 2)
    distances: Sequence[float | None] | None = None
    if answer.question.backups or answer.has_capacity:
        xy = xy[:1]  # only its distance to the site that counts is known
    elif len(xy):
        distances = way_of(inputs.travel).distances(inputs, answer.sites, xy)
    # With weights, only the product is known.
    distances = distances or [None if answer.weighted else answer.outcome.distance] * len(xy)
    records = [{**position, "distance": away} for position, away in zip(positions(inputs, xy), distances)]
    return point_table(tables.FARTHEST, xy, ("id", *POSITION, "distance"), records)


def _witness(inputs: Inputs, answer: Answer, result: Result) -> Table:
    """The proof of what was asked: for `fewest`, of the count."""
    xy, weights = result.witness, result.witness_weights
    if result.p_witness is not None and result.p_witness_weights is not None:
        xy, weights = result.p_witness, result.p_witness_weights
    records = [{**position, "weight": weight} for position, weight in zip(positions(inputs, xy), weights)]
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
