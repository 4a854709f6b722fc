"""From a placement and a bound in a space to what they are on the ground."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...arrays import Floats, first_of_each
from ...clock import Clock
from ...model.goals.goal import EXACT_GAP
from ...model.goals.least_radius import LEAST_RADIUS
from ...result import RUNNING, Result
from ...spaces.proof import Proof
from ...spaces.space import Placement
from ...spaces.study import Located, Study
from .bracket import RadiusBracket

# The fraction of the gap that is left for rounding the centers to the caller's coordinates.
_ROUNDING_FRACTION = 1e-4
# If errors leave less than this fraction of the gap, the proof would take too long.
_LEAST_ROOM = 0.1
# Peaks this close to the radius are reported as worst-served too.
_NEARLY_WORST = 0.999


class Measured(NamedTuple):
    """A placement with its true radius and worst-served point. `radius` is the one to report.

    `enough` centers are known to reach the same radius.
    """

    placement: Placement
    located: Located
    true_radius: float
    farthest: Floats
    radius: float
    enough: int | None = None


def needed_bound(study: Study, gap: float, radius: float) -> float:
    """The bound in the space that proves a radius in the space to within the gap, on the ground.

    Where the projection's error alone takes up the gap, the gap is closed in the space instead.
    """
    gap = max(gap * (1 - _ROUNDING_FRACTION), EXACT_GAP / 2)
    needed = study.bound_for((radius + study.radius_gain + study.allowance) * study.unit / (1 + gap))
    if needed >= radius * (1 - _LEAST_ROOM * min(gap, 0.1)):
        needed = radius / (1 + gap)
    return min(needed, max(radius - study.resolution / 2, 0.0))


def roughly_measured(study: Study, placement: Placement) -> Measured:
    """At little cost, with a radius that may be a little more than the true one."""
    located = study.locate(placement)
    radius = study.quick_radius(located.placement)
    return Measured(placement, located, radius, placement.farthest, _reported(study, located, radius))


def measure(study: Study, bracket: RadiusBracket, polishing: Clock | None = None) -> Measured:
    """With a clock for `polishing`, the centers may move to where their true radius is smaller."""

    def truly(placement: Placement) -> Measured:
        located = study.locate(placement)
        radius, farthest = study.true_radius(located.placement)
        return Measured(placement, located, radius, farthest, _reported(study, located, radius))

    study.require_answer(bracket.incumbent, bracket.bound, bracket.p)
    options = [truly(bracket.incumbent)]
    if polishing and (polished := study.polished(options[0].located.placement, polishing)) is not None:
        options.append(truly(polished))
    return min(options, key=lambda option: option.true_radius)


def with_radius_bound(result: Result, study: Study, bracket: RadiusBracket, measured: Measured) -> Result:
    """With the bound and its proof. A final result also gets the worst-served points."""
    witness, placement = bracket.proof.witness, measured.located.placement
    result = replace(
        LEAST_RADIUS.with_bound(result, study.true_bound(bracket.bound)),
        witness=study.demand_xy(witness),
        witness_weights=witness[:, 2] * study.weight_scale,
        certificate={"bound": certificate_of(study, bracket.proof)},
    )
    if result.status == RUNNING:
        return result
    peaks = placement.peaks.worst_first()
    others = peaks.points[peaks.values >= _NEARLY_WORST * placement.radius]
    others = others[np.sort(first_of_each(others))][1:]
    return replace(
        result,
        distance=study.plain_distance(placement, result.radius),
        farthest=study.demand_xy(np.vstack([measured.farthest[:, :2], others[:, :2]])),
        projection_gap=min(study.projection_gap(bracket.bound), 1e9),
        enough_centers=measured.enough,
    )


def certificate_of(study: Study, proof: Proof) -> dict[str, Any]:
    """What a proof holds besides its witness, in the caller's coordinates and units."""
    parts = proof.parts * [1, 1, study.weight_scale, study.scale**2]
    if len(parts):
        parts[:, :2] = study.demand_xy(proof.parts)
    return {"prices": None if proof.prices is None else proof.prices.tolist(), "parts": parts.tolist()}


def _reported(study: Study, located: Located, radius: float) -> float:
    return radius + study.allowance * study.unit if radius > 0 and len(located.xy) else radius
