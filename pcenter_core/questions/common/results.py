"""From a bracket in a space to the `Result` that the caller gets."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...arrays import Floats, first_of_each
from ...clock import Clock
from ...engines.relaxation.bracket import Bracket
from ...result import PROVEN, RUNNING, Result, relative_gap
from ...spaces.proof import Proof
from ...spaces.space import Placement
from ...spaces.study import Located, Study

# What "exact" comes to in floating point.
EXACT_GAP = 1e-9
# The part of the gap that is left for rounding the centers to the caller's coordinates.
_ROUNDING_SHARE = 1e-4
# Where the space leaves less than a tenth of the gap to prove, the proof would take too long.
_LEAST_ROOM = 0.1
# Peaks this close to the radius are reported as worst-served too.
_NEARLY_WORST = 0.999


class Measured(NamedTuple):
    """A placement with its true radius and worst-served point. `radius` is the one to report."""

    placement: Placement
    located: Located
    true_radius: float
    farthest: Floats
    radius: float


def needed_bound(study: Study, gap: float, radius: float) -> float:
    """The bound in the space that proves a radius in the space to within the gap, on the ground.

    Where the way back leaves no room for that, the gap is asked of the space instead.
    """
    gap = max(gap * (1 - _ROUNDING_SHARE), EXACT_GAP / 2)
    needed = study.bound_for((radius + study.radius_gain + study.allowance) * study.unit / (1 + gap))
    if needed >= radius * (1 - _LEAST_ROOM * min(gap, 0.1)):
        needed = radius / (1 + gap)
    return min(needed, max(radius - study.resolution / 2, 0.0))


def progress_of(study: Study, bracket: Bracket, seconds: float) -> Result:
    """A true bracket at little cost. Its radius may be a little more than the true one."""
    located = study.locate(bracket.placement)
    radius = _reported(study, located, study.quick_radius(located.placement))
    result = _result(study, bracket, located, radius, RUNNING)
    lightest = study.problem.weights[study.problem.is_demand].min()
    return replace(result, distance=float(result.radius / lightest), seconds=seconds)


def measure(study: Study, bracket: Bracket, polishing: Clock | None = None) -> Measured:
    """With a clock for `polishing`, the centers may move to where their true radius is smaller."""

    def truly(placement: Placement) -> Measured:
        located = study.locate(placement)
        radius, farthest = study.true_radius(located.placement)
        return Measured(placement, located, radius, farthest, _reported(study, located, radius))

    study.require_answer(bracket.placement, bracket.bound, bracket.p)
    options = [truly(bracket.placement)]
    if polishing and (polished := study.polished(options[0].located.placement, polishing)) is not None:
        options.append(truly(polished))
    return min(options, key=lambda option: option.true_radius)


def result_of(
    study: Study, bracket: Bracket, gap: float, interruption: str | None, measured: Measured | None = None
) -> Result:
    _, located, _, farthest, radius = measured or measure(study, bracket)
    result = _result(study, bracket, located, radius, interruption or study.unsettled)
    is_proven = relative_gap(result.radius, result.lower_bound) <= max(gap, EXACT_GAP)
    is_proven |= result.radius - result.lower_bound <= study.resolution * study.unit
    peaks = located.placement.peaks.worst_first()
    others = peaks.points[peaks.values >= _NEARLY_WORST * located.placement.radius]
    others = others[np.sort(first_of_each(others))][1:]
    return replace(
        result,
        status=PROVEN if is_proven else result.status,
        distance=study.plain_distance(located.placement, result.radius),
        farthest=study.demand_xy(np.vstack([farthest[:, :2], others[:, :2]])),
        projection_gap=min(study.projection_gap(bracket.bound), 1e9),
        notes=tuple(study.notes(located)),
    )


def certificate_of(study: Study, proof: Proof) -> dict[str, Any]:
    """What a proof holds besides its witness, in the caller's coordinates and units."""
    parts = (
        np.column_stack([study.demand_xy(proof.parts), proof.parts[:, 2:]])
        if len(proof.parts)
        else proof.parts
    )
    parts = parts * [1, 1, study.weight_scale, study.scale**2]
    return {"prices": None if proof.prices is None else proof.prices.tolist(), "parts": parts.tolist()}


def _reported(study: Study, located: Located, radius: float) -> float:
    return radius + study.allowance * study.unit if radius > 0 and len(located.xy) else radius


def _result(study: Study, bracket: Bracket, located: Located, radius: float, status: str) -> Result:
    return Result(
        bracket.p,
        located.xy,
        radius,
        min(study.true_bound(bracket.bound), radius),
        status,
        math.inf,
        witness=study.demand_xy(bracket.proof.witness),
        witness_weights=bracket.proof.witness[:, 2] * study.weight_scale,
        existing=study.problem.existing,
        plane=study.plane,
        chosen=located.chosen,
        certificate={"bound": certificate_of(study, bracket.proof)},
        backups=study.problem.backups,
    )
