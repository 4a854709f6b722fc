"""The rows that a share, a capacity and closures add to an answer."""

from __future__ import annotations

import math

import numpy as np
from shapely.geometry.base import BaseGeometry

from ....pcenter_core import Result
from ...answers.allocation import demand_beyond
from ...answers.answer import Answer
from ...inputs.request import Inputs
from .. import tables
from ..tables import Table
from .shapes import Record, values_of


def standard_fields(answer: Answer) -> tuple[str, ...]:
    """Those that the sites gain."""
    if answer.has_capacity:
        return "load", "capacity", "used"
    if (evaluation := answer.evaluation) is None or not evaluation.closures:
        return ()
    return ("if_closed",) if evaluation.share_all_open is None else ("if_closed", "share_left", "share_lost")


def standard_records(answer: Answer) -> list[Record]:
    """For the new centers and then the existing sites. Empty if they gain no fields."""
    if (evaluation := answer.evaluation) is None:
        return load_records(answer.results[answer.shown])
    records = []
    for closure in evaluation.closures:
        left = closure.covered_share or 0.0
        lost = max((evaluation.share_all_open or 0.0) - left, 0.0)
        records.append(
            {"if_closed": _finite(closure.radius), "share_left": 100 * left, "share_lost": 100 * lost}
        )
    return records


def load_records(result: Result) -> list[Record]:
    if result.loads is None or result.capacities is None:
        return []
    return [
        {"load": load, "capacity": _finite(most), "used": 100 * load / most if 0 < most < math.inf else None}
        for load, most in zip(result.loads.tolist(), result.capacities.tolist())
    ]


def closure_table(answer: Answer, sites: list[Record]) -> Table:
    fields = ("id", "label", *standard_fields(answer))
    return Table(tables.CLOSURES, "NoGeometry", fields, [(b"", values_of(fields, site)) for site in sites])


def share_curve_table(answer: Answer) -> Table:
    rows = []
    for result in answer.results:
        shares = result.covered_share or 0.0, result.share_upper_bound or 0.0, result.gap
        rows.append((b"", [result.p, len(result.centers), *(100 * share for share in shares), result.status]))
    return Table(tables.CURVE, "NoGeometry", ("p", "centers", "share", "share_max", "gap", "status"), rows)


def left_out(inputs: Inputs, result: Result) -> BaseGeometry:
    """The demand that a share does not reach."""
    sites = np.vstack([result.centers, result.existing])
    return demand_beyond(inputs, sites, result.reach or result.radius)


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None
