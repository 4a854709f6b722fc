"""The public functions."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import fields, replace
from typing import Any

import numpy as np

from ..errors import PCenterError
from ..inputs import clean_amount, clean_count, clean_points
from ..result import STOPPED, Result
from ..spaces.matrix.matrix import Matrix
from ..spaces.roads.roads import Roads
from ..translation import tr
from .claims import Checker
from .goals import GOALS, Fewest, LeastRadius
from .instance import Instance
from .matrix import MatrixTravel
from .roads.travel import RoadTravel
from .rules import RULES
from .straight.travel import StraightTravel
from .travel import Travel
from .verdict import REJECTED, Check, RejectedError, Verdict

# These options steer a search or its report, and change no claim that is checked.
_SEARCH_OPTIONS = ("gap", "seed", "solver", "start", "on_progress")


def verify_result(demand: Any, result: Result, **options: Any) -> Verdict:
    """Checks what a result of `solve`, `fewest`, `tradeoff`, `most_covered` or `least_mean` claims.

    Pass the question's options as they were. `time_limit` (60 seconds) and `should_stop` apply to this check,
    and the limits that `verify` takes apart may be given too.
    """
    if not isinstance(result, Result):
        raise PCenterError(tr("A {} cannot be checked. Give one Result.").format(type(result).__name__))
    instance = Instance(demand, **{name: options[name] for name in options if name not in _SEARCH_OPTIONS})
    return _verdict(instance, result, GOALS)


def verify(
    demand: Any,
    centers: Any,
    radius: float,
    lower_bound: float,
    witness: Any = None,
    *,
    p: int | None = None,
    **options: Any,
) -> Verdict:
    """Checks that the centers cover the demand within `radius`, and that no p can beat `lower_bound`.

    `p` is the number of new centers asked for, by default the number given. The options are those that
    the result had (`crs`, `weights`, `existing`, `allowed`, `excluded`, `candidates`, `backups`,
    `travel`, `input_error`), and this check's own `time_limit` (60 seconds) and `should_stop`.

    Limits that were overlaid to make the question can be given apart, so that the overlay is checked too:
    only the demand within the area `extent` counts, `extra_points` are demand wherever they lie, and with
    `inside_region` the centers stand in the demand's polygons.
    """
    claimed = {"lower_bound": lower_bound, "witness": witness}
    return _verify_bare(Instance(demand, **options), LeastRadius, centers, p, radius, **claimed)


def verify_fewest(
    demand: Any, centers: Any, reach: float, p_lower_bound: int, witness: Any = None, **options: Any
) -> Verdict:
    """Checks that the centers cover the demand within `reach`, and that it takes `p_lower_bound` to do so.

    `witness` is the result's `p_witness`, and the options are those of `verify`.
    """
    claimed = {"lower_bound": 0.0, "reach": reach, "p_lower_bound": p_lower_bound, "p_witness": witness}
    radius, names = clean_amount(reach, tr("The reach")), dict(zip(Fewest.names, LeastRadius.names))
    checks = _verify_bare(Instance(demand, **options), Fewest, centers, None, radius, **claimed).checks
    return Verdict(tuple(replace(check, name=names.get(check.name, check.name)) for check in checks))


def _verify_bare(
    instance: Instance, goal: type[Checker], centers: Any, p: int | None, radius: float, **claimed: Any
) -> Verdict:
    """Checks claims that come without a `Result`, by putting them in one."""
    if instance.capacities is not None or instance.share < 1:
        raise PCenterError(tr("A capacity or a share needs a whole result. Give that to verify_result."))
    xy = clean_points(centers, tr("centers"))
    claimed.update(existing=instance.existing, backups=instance.backups, status=STOPPED, distance=math.inf)
    result = Result(len(xy) if p is None else p, xy, radius, **claimed)
    return Verdict(_verdict(instance, result, [goal]).checks)


def _verdict(instance: Instance, result: Result, goals: Sequence[type[Checker]]) -> Verdict:
    travel = _travel(instance, _cleaned(result))
    checkers: list[type[Checker]] = [*RULES, *goals]
    try:
        claims = [claim for checker in checkers for claim in checker(travel).claims()]
    except RejectedError as fault:
        return Verdict((Check("options", REJECTED, str(fault)),))
    # No part of a certificate is trusted, so it claims nothing.
    checked = {"certificate"}.union(*(claim.fields for claim in claims))
    held = [entry.name for entry in fields(result) if _holds_something(getattr(result, entry.name))]
    unchecked = tuple(name for name in held if name not in checked)
    return Verdict(tuple(claim.decide() for claim in claims), unchecked)


def _holds_something(value: Any) -> bool:
    return value is not None and value is not False and np.size(value) > 0


def _cleaned(result: Result) -> Result:
    """The result with a valid plan, whose radius is at most its reach. Each goal reads its own fields."""
    # The least mean may leave demand without a way, where nobody lives.
    is_mean = result.mean_lower_bound is not None
    radius = clean_amount(result.radius, tr("The radius"), zero=True, infinite=is_mean)
    return replace(
        result,
        p=clean_count(result.p, "p", 0),
        centers=clean_points(result.centers, tr("centers")),
        existing=clean_points(result.existing, tr("existing sites")),
        chosen=None if result.chosen is None else np.ravel(result.chosen),
        radius=radius if result.reach is None else min(radius, clean_amount(result.reach, tr("The reach"))),
        distance=clean_amount(result.distance, tr("The distance"), zero=True, infinite=True),
    )


def _travel(instance: Instance, result: Result) -> Travel:
    if instance.travel is None:
        return StraightTravel(instance, result)
    if isinstance(instance.travel, Matrix):
        return MatrixTravel(instance, result)
    if isinstance(instance.travel, Roads):
        return RoadTravel(instance, result)
    message = tr("A {} cannot serve as the travel. Give the one that the result had.")
    raise PCenterError(message.format(type(instance.travel).__name__))
