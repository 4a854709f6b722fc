"""The least mean distance of the population for p centers: the p-median problem."""

from __future__ import annotations

from typing import ClassVar

from ...translation import tr
from .goal import Goal


class LeastMean(Goal):
    key, figure = "least_mean", "mean_distance"
    proof_fields: ClassVar = {"mean_lower_bound": 0.0}

    def name(self) -> str:
        return tr("'least mean'")


LEAST_MEAN = LeastMean()
