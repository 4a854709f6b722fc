"""The largest share of the population that p centers reach: maximal covering."""

from __future__ import annotations

from dataclasses import replace
from typing import ClassVar

from ...result import Result
from ...translation import tr
from .goal import Goal


class MostCovered(Goal):
    key, figure = "most_covered", "covered_share"
    proof_fields: ClassVar = {"share_upper_bound": 1.0}
    is_maximised = takes_reach = True

    def name(self) -> str:
        return tr("'most covered'")

    def with_bound(self, result: Result, bound: float) -> Result:
        return replace(result, share_upper_bound=max(bound, self.value(result)))


MOST_COVERED = MostCovered()
