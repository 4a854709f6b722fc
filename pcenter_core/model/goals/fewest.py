"""The fewest centers for a reach: location set covering."""

from __future__ import annotations

from dataclasses import replace
from typing import ClassVar

from ...result import Result
from ...translation import tr
from .goal import Goal
from .least_radius import LEAST_RADIUS


class Fewest(Goal):
    key, figure, claim = "fewest", "p", "count"
    proof_fields: ClassVar = {"p_lower_bound": 0, "p_witness": None, "p_witness_weights": None}
    takes_p, takes_reach = False, True
    tie_break = LEAST_RADIUS

    def name(self) -> str:
        return tr("'fewest'")

    def with_bound(self, result: Result, bound: float) -> Result:
        # Every plan of this goal meets the reach, so the reach is a true radius too.
        result = replace(result, radius=min(result.radius, result.reach or result.radius))
        return super().with_bound(LEAST_RADIUS.with_bound(result, result.lower_bound), int(bound))

    def is_proven(self, result: Result, gap: float) -> bool:
        return self.bound(result) >= result.p


FEWEST = Fewest()
