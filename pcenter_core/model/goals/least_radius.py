"""The least radius for p centers: the p-center problem."""

from __future__ import annotations

from dataclasses import replace
from typing import ClassVar

import numpy as np

from ...arrays import no_points
from ...result import Result
from ...translation import tr
from .goal import Goal


class LeastRadius(Goal):
    key, figure = "least_radius", "radius"
    proof_fields: ClassVar = {
        "lower_bound": 0.0,
        "witness": no_points(),
        "witness_weights": np.empty(0),
        "projection_gap": 0.0,
    }

    def name(self) -> str:
        return tr("'least radius'")

    def with_bound(self, result: Result, bound: float) -> Result:
        return replace(result, lower_bound=min(bound, result.radius))


LEAST_RADIUS = LeastRadius()
