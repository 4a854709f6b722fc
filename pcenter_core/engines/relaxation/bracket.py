"""The bracket on a radius, in a space's own units."""

from __future__ import annotations

from operator import attrgetter

from ...run.bracket import Bracket
from ...spaces.proof import Proof
from ...spaces.space import ROUNDING, Placement, Space


class RadiusBracket(Bracket[Placement, Proof]):
    def __init__(self, space: Space, p: int, placement: Placement) -> None:
        super().__init__(p, placement, attrgetter("radius"), space.radius_by_area(p), Proof())
        self.space = space

    def rule_out(self, radius: float, proof: Proof) -> None:
        """Takes a radius at which p centers are proved too few."""
        self.tighten(self.space.next_radius(proof.witness, radius), proof)

    def tighten_by_worst_point(self) -> None:
        """No placement serves the worst-served point better than its nearest permitted sites do."""
        farthest = self.incumbent.farthest
        self.tighten(float(self.space.best_service(farthest)[0]) * (1 - ROUNDING), Proof(farthest))
