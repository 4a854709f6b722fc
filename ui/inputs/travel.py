"""How demand and sites reach each other, and what the cost of that is measured in."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ..units import COSTS, LENGTH, CostUnit

if TYPE_CHECKING:
    from ...pcenter_core import Matrix, Roads
    from ...pcenter_core.internal import Floats

STRAIGHT, ROADS, MATRIX = "straight", "roads", "matrix"


@dataclass(frozen=True, eq=False)
class Travel:
    """What an answer keeps of it. In `Inputs`, a subclass adds the roads or the costs themselves.

    `assumptions` are sentences for the reader. `digest` changes with all that the costs depend on.
    """

    kind: str = STRAIGHT
    cost: str = LENGTH
    assumptions: tuple[str, ...] = ()
    digest: str = ""

    def unit(self, planar: bool, shown: str = "") -> CostUnit:
        """A table's costs do not depend on the map's units."""
        return CostUnit(planar and self.kind != MATRIX, shown, self.cost)

    def for_core(self, sites: Floats) -> Roads | Matrix | None:
        """The core's `travel` for these sites: any candidates, and then those that stand."""
        return None

    def described(self) -> Travel:
        return Travel(self.kind, self.cost, self.assumptions)

    def to_dict(self) -> dict[str, Any]:
        return {"kind": self.kind, "cost": self.cost, "assumptions": list(self.assumptions)}

    @staticmethod
    def from_dict(stored: dict[str, Any]) -> Travel:
        if stored["cost"] not in COSTS:
            raise ValueError("travel")
        return Travel(str(stored["kind"]), stored["cost"], tuple(map(str, stored["assumptions"])))
