"""The largest share of the population that p centers reach: maximal covering."""

from __future__ import annotations

from typing import ClassVar

from ...translation import tr
from .goal import Goal


class MostCovered(Goal):
    key, figure = "most_covered", "covered_share"
    proof_fields: ClassVar = {"share_upper_bound": 1.0}
    is_maximised = takes_reach = True

    def name(self) -> str:
        return tr("'most covered'")


MOST_COVERED = MostCovered()
