"""The least radius for p centers: the p-center problem."""

from __future__ import annotations

from typing import ClassVar

import numpy as np

from ...arrays import no_points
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


LEAST_RADIUS = LeastRadius()
