"""Putting an exported answer's claims to the core's independent check."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from qgis.core import QgsCoordinateTransform, QgsCoordinateTransformContext
from shapely.geometry.base import BaseGeometry

from ...pcenter_core import PCenterError, Result
from ...pcenter_core.internal import (
    CONFIRMED,
    REJECTED,
    Check,
    Floats,
    Verdict,
    has_pins,
    no_points,
    verify,
    verify_result,
    without_pinned,
)
from ..answers.allocation import ANY_WAY, candidates_at
from ..answers.answer import Answer, damaged
from ..geometry import crs_name, qgis_crs
from ..goals import goal_of
from ..inputs.reprojection import transformed
from ..inputs.request import Inputs, source_labels
from ..options.layers import SITE_AMOUNT_LABELS
from ..translation import tr
from ..travel import way_of
from . import pins
from .by_hand import needs_search
from .solver import claim_options

_OF_SITES = ("existing", "candidates", *SITE_AMOUNT_LABELS, "inside_region", "allowed", "excluded")
_CONSTRAINTS = ("travel", "extent", "weight_field", *_OF_SITES)
_POINTS = ("centers", "existing", "witness", "p_witness")
# A result's figures that depend on the population.
_OF_POPULATION = ("loads", "mean_distance", "percentiles", "existing_mean_distance", "existing_percentiles")
# How far a point may move when it is reprojected and back.
_REPROJECTION_METRES = 0.01
_LEAST_SECONDS = 0.001


def require_same_roles(answer: Answer, inputs: Inputs) -> None:
    """Without one of its constraints a sound result would be rejected, for a reason that is hard to see."""
    labels = source_labels()
    roles = (*_CONSTRAINTS, *(["population_field"] if needs_search(answer) else []))
    missing = [role for role in roles if role in answer.sources and role not in inputs.sources]
    if missing:
        listed = "; ".join(f"{labels[role]}: {answer.sources[role]}" for role in missing)
        raise PCenterError(
            tr("The result was made with more than was given here. Give these too. {}").format(listed)
        )
    if (answer.travel.kind, answer.travel.cost) != (inputs.travel.kind, inputs.travel.cost):
        raise PCenterError(
            tr("The result was made with another kind of travel. Give the same. Travel: {}").format(
                answer.sources.get("travel", tr("straight lines"))
            )
        )
    way_of(answer.travel).require_same(answer, inputs)


def in_one_crs(
    answer: Answer, inputs: Inputs, context: QgsCoordinateTransformContext
) -> tuple[Answer, Inputs]:
    """The answer's points in the demand's CRS, and the inputs with room for the error of reprojecting."""
    source, target = qgis_crs(answer.crs), qgis_crs(inputs.crs)
    if source == target or (answer.planar and inputs.planar):
        return answer, inputs
    if not way_of(inputs.travel).is_continuous:
        raise PCenterError(
            tr(
                "The result was made in {}, and can be checked only there, since the least shift can change "
                "a route. Give the demand in that CRS."
            ).format(crs_name(source))
        )
    transform = QgsCoordinateTransform(source, target, context)

    def reproject(xy: Floats | None) -> Floats:
        is_placed = not (answer.planar or inputs.planar)
        if not is_placed or (moved := transformed(transform, no_points() if xy is None else xy)) is None:
            raise PCenterError(
                tr("The result has no place in the demand's CRS. Give the demand it was made for.")
            )
        return moved

    def moved_result(result: Result) -> Result:
        points: dict[str, Any] = {name: reproject(getattr(result, name)) for name in _POINTS}
        return replace(result, certificate=_carried(result.certificate, reproject), **points)

    pinned = tuple(map(tuple, reproject(pins.pins_of(answer.question)).tolist()))
    question, results = replace(answer.question, pinned=pinned), tuple(map(moved_result, answer.results))
    inputs = replace(inputs, input_error=inputs.input_error + _REPROJECTION_METRES)
    return replace(answer, question=question, results=results), inputs


def _carried(evidence: Any, reproject: Callable[[Floats], Floats]) -> Any:
    """A certificate lists places in the result's CRS as "x" and "y"."""
    if not isinstance(evidence, dict):
        return evidence
    if "x" not in evidence:
        return {key: _carried(part, reproject) for key, part in evidence.items()}
    try:
        xy = np.array([evidence["x"], evidence["y"]], dtype=float).reshape(2, -1).T
    except (KeyError, TypeError, ValueError) as error:
        raise damaged(repr(error)) from error
    return {**evidence, **dict(zip("xy", reproject(xy).T.tolist()))}


def check_answer(inputs: Inputs, answer: Answer, seconds: float, should_stop: Callable[[], bool]) -> Verdict:
    """Every claim of the answer, within `seconds` in all."""
    deadline, checks = time.monotonic() + seconds, []
    if len(inputs.extra_points):
        counted = tr("The result's own extra demand points count as demand: {}.").format(
            len(inputs.extra_points)
        )
        checks.append(Check("demand", CONFIRMED, counted))
    if len(fixed := pins.pins_of(answer.question)):
        checks.append(_check_pins(inputs, answer, fixed))
        if checks[-1].status == REJECTED:
            return Verdict(tuple(checks))
        inputs = pins.with_pins(inputs, fixed)
        answer = replace(answer, results=tuple(without_pinned(result, fixed) for result in answer.results))
    if answer.has_capacity:
        answer = replace(answer, results=tuple(_with_chosen(inputs, result) for result in answer.results))
    unchecked: list[str] = []
    if "population_field" in answer.sources and inputs.population is None:
        blank: dict[str, Any] = dict.fromkeys(_OF_POPULATION)
        answer = replace(answer, results=tuple(replace(result, **blank) for result in answer.results))
        unchecked += _OF_POPULATION
    demand, options = _as_given(inputs, answer)
    needs_order = answer.has_capacity or way_of(inputs.travel).is_discrete
    for prefix, claim in _claims(demand, answer, needs_order):
        left = max(deadline - time.monotonic(), _LEAST_SECONDS)
        verdict = claim(**options, time_limit=left, should_stop=should_stop)
        checks += [replace(check, message=prefix + check.message) for check in verdict.checks]
        unchecked += verdict.unchecked
    return Verdict(tuple(checks), tuple(dict.fromkeys(unchecked)))


def _check_pins(inputs: Inputs, answer: Answer, fixed: Floats) -> Check:
    if not all(has_pins(result.centers, fixed) for result in answer.results):
        return Check("pins", REJECTED, tr("A pinned center is not among the result's centers."))
    if broken := pins.broken_limit(inputs, fixed):
        return Check("pins", REJECTED, broken)
    text = tr(
        "Pinned centers: {}. They stand where they may, the bound holds given them, and p counts the rest."
    )
    return Check("pins", CONFIRMED, text.format(len(fixed)))


def _with_chosen(inputs: Inputs, result: Result) -> Result:
    """Finds each center's candidate by its place, since pinned and dragged results store no index."""
    if result.chosen is not None:
        return result
    return replace(result, chosen=candidates_at(inputs, result.centers, result.capacities))


def _as_given(inputs: Inputs, answer: Answer) -> tuple[list[BaseGeometry], dict[str, Any]]:
    """The demand and the verifier's options as the layers gave them, before any was cut or overlaid."""
    options, original = claim_options(inputs, answer.question), inputs.original
    options.update(allowed=original.allowed, inside_region=original.inside_region)
    if needs_search(answer):
        # These claims are about the features as they were read: cut to the extent, with their population.
        return inputs.demand, options
    options.update(weights=original.weights, population=original.population, extent=original.extent)
    return original.demand, {**options, "extra_points": inputs.extra_points}


def _claims(
    demand: list[BaseGeometry], answer: Answer, needs_order: bool
) -> Iterator[tuple[str, Callable[..., Verdict]]]:
    """Each check, with the prefix of its messages. Without `needs_order`, candidates may be in any order."""
    question = answer.question
    if answer.evaluation is not None:
        if answer.evaluation.radius == math.inf and not way_of(answer.travel).is_continuous:
            yield "", partial(_verify_no_way, demand)
        else:
            yield "", partial(verify, demand, no_points(), answer.evaluation.radius, 0.0)
    for result in answer.results:
        claimed = result if needs_order else replace(result, chosen=None)
        if question.reach is not None:  # for the reach that was asked, whatever the result says
            claimed = replace(claimed, reach=question.reach)
        prefix = f"p = {result.p}: " if goal_of(question).is_curve else ""
        yield prefix, partial(verify_result, demand, claimed)


def _verify_no_way(demand: list[BaseGeometry], **options: Any) -> Verdict:
    """An infinite radius claims that no reach covers the demand."""
    verdict = verify(demand, no_points(), ANY_WAY, 0.0, **options)
    (found,) = (check for check in verdict.checks if check.name == "radius")
    if found.status == CONFIRMED:
        fault = tr("The result says that some demand has no way to the sites, but all of it has.")
        found = replace(found, status=REJECTED, message=fault)
    elif found.status == REJECTED and found.point is not None:
        told = tr("As the result says, some demand has no way to the sites: see ({:.9g}, {:.9g}).")
        found = replace(found, status=CONFIRMED, message=told.format(*found.point))
    return Verdict((found,))
