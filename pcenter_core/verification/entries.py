"""The public ways in."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..errors import PCenterError
from ..inputs import clean_amount, clean_count, clean_points
from ..result import Result
from ..translation import tr
from .claims import Bound, Cover
from .judge import judge
from .question import Question
from .verdict import Verdict

# These options of a question steer its search or its report, and change no claim that is checked.
_WITHOUT_BEARING = ("gap", "seed", "solver", "start", "on_progress", "population")


def verify_result(demand: Any, result: Result, **options: Any) -> Verdict:
    """Checks what a result of `solve`, `fewest` or `tradeoff` claims.

    Pass the question's options as they were. `time_limit` (60 seconds) and `should_stop` apply to this check,
    and the limits that `verify` takes apart may be given too.
    """
    if not isinstance(result, Result):
        raise PCenterError(tr("A {} cannot be checked. Give one Result.").format(type(result).__name__))
    p, radius = clean_count(result.p, "p", 0), clean_amount(result.radius, tr("The radius"), zero=True)
    bounds = [_radius_bound(p, result.lower_bound, result.witness)]
    if result.reach is not None or result.p_lower_bound is not None:
        bounds.append(_count_bound(result.reach, result.p_lower_bound, result.p_witness))
        radius = min(radius, bounds[-1].radius)
    cover = Cover(
        clean_points(result.centers, tr("centers")),
        p,
        radius,
        None if result.chosen is None else np.ravel(result.chosen),
        clean_amount(result.distance, tr("The distance"), zero=True, infinite=True),
        clean_count(result.backups, tr("The number of backups"), 0),
    )
    bearing = {name: value for name, value in options.items() if name not in _WITHOUT_BEARING}
    return judge(Question(demand, **bearing), cover, bounds)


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
    xy = clean_points(centers, tr("centers"))
    count = len(xy) if p is None else clean_count(p, "p", 0)
    cover = Cover(xy, count, clean_amount(radius, tr("The radius"), zero=True))
    bound = _radius_bound(count, lower_bound, witness)
    return judge(Question(demand, **options), cover, [bound])


def verify_fewest(
    demand: Any, centers: Any, reach: float, p_lower_bound: int, witness: Any = None, **options: Any
) -> Verdict:
    """Checks that the centers cover the demand within `reach`, and that it takes `p_lower_bound` to do so.

    `witness` is the result's `p_witness`, and the options are those of `verify`.
    """
    xy, bound = clean_points(centers, tr("centers")), _count_bound(reach, p_lower_bound, witness)
    return judge(Question(demand, **options), Cover(xy, len(xy), bound.radius), [bound])


def _radius_bound(p: int, lower_bound: Any, witness: Any) -> Bound:
    radius = clean_amount(lower_bound, tr("The lower bound"), zero=True)
    return Bound(p, radius, clean_points(witness, tr("witness")))


def _count_bound(reach: Any, p_lower_bound: Any, witness: Any) -> Bound:
    radius = clean_amount(reach, tr("The reach"))
    too_few = clean_count(p_lower_bound, tr("The lower bound on p"), 0) - 1
    return Bound(too_few, radius, clean_points(witness, tr("witness")), is_about_count=True)
