"""The rows that a share, a capacity and closures add to an answer."""

from __future__ import annotations

import math

import numpy as np
from shapely.geometry import MultiPoint
from shapely.geometry.base import BaseGeometry

from ....pcenter_core import Result
from ...answers.answer import Answer
from ...inputs.request import Inputs
from ...travel import way_of
from .. import tables
from ..shapes import Record, values_of
from ..tables import Table

# A share can have a radius of 0, which the core does not take as a reach.
_LEAST_REACH = 1e-12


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
        return _load_records(answer.shown_result)
    records = []
    for closure in evaluation.closures:
        left = closure.covered_share or 0.0
        lost = max((evaluation.share_all_open or 0.0) - left, 0.0)
        records.append(
            {"if_closed": _finite(closure.radius), "share_left": 100 * left, "share_lost": 100 * lost}
        )
    return records


def _load_records(result: Result) -> list[Record]:
    if result.loads is None or result.capacities is None:
        return []
    return [
        {"load": load, "capacity": _finite(most), "used": 100 * load / most if 0 < most < math.inf else None}
        for load, most in zip(result.loads.tolist(), result.capacities.tolist())
    ]


def closure_table(answer: Answer, sites: list[Record]) -> Table:
    fields = ("id", "label", *standard_fields(answer))
    return Table(tables.CLOSURES, "NoGeometry", fields, [(b"", values_of(fields, site)) for site in sites])


def left_out(inputs: Inputs, result: Result) -> BaseGeometry:
    """The demand that a share does not reach."""
    sites, reach = np.vstack([result.centers, result.existing]), result.reach or result.radius
    return way_of(inputs.travel).beyond(inputs, sites, max(reach, _LEAST_REACH)) or MultiPoint()


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None
