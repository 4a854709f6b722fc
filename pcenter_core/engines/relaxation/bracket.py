"""The best placement and the best bound so far, in a space's own units."""

from __future__ import annotations

from ...spaces.proof import Proof
from ...spaces.space import ROUNDING, Placement, Space


class Bracket:
    """Only ever narrows."""

    def __init__(self, space: Space, p: int, placement: Placement) -> None:
        self.space, self.p, self.placement = space, p, placement
        self.bound = space.radius_by_area(p)
        self.proof = Proof()

    @property
    def radius(self) -> float:
        return self.placement.radius

    def keep(self, placement: Placement) -> None:
        if placement.radius < self.radius:
            self.placement = placement

    def raise_to(self, bound: float, proof: Proof) -> None:
        """Takes a radius below which p centers are proved too few."""
        if bound > self.bound:
            self.bound, self.proof = bound, proof

    def rule_out(self, radius: float, proof: Proof) -> None:
        """Takes a radius at which p centers are proved too few."""
        self.raise_to(self.space.next_radius(proof.witness, radius), proof)

    def raise_by_worst_point(self) -> None:
        """No placement serves the worst-served point better than its nearest permitted sites do."""
        farthest = self.placement.farthest
        self.raise_to(float(self.space.best_service(farthest)[0]) * (1 - ROUNDING), Proof(farthest))
