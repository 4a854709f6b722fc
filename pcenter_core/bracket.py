"""The best placement and the best bound so far, in the plane."""

from __future__ import annotations

import numpy as np

from .arrays import Floats
from .planar.problem import Layout, Problem


class Bracket:
    """Only ever narrows. `witness` has rows of x, y and weight, or none where area gave the bound."""

    def __init__(self, problem: Problem, p: int, layout: Layout) -> None:
        self.problem, self.p, self.layout = problem, p, layout
        self.bound = problem.area_bound(p)
        self.witness: Floats = np.empty((0, 3))

    @property
    def radius(self) -> float:
        return self.layout.radius

    def keep(self, layout: Layout) -> None:
        if layout.radius < self.layout.radius:
            self.layout = layout

    def raise_to(self, bound: float, witness: Floats) -> None:
        if bound > self.bound:
            self.bound, self.witness = bound, witness

    def raise_by_worst_point(self) -> None:
        """The worst-served point may be as near to a permitted site as it can get."""
        farthest = self.layout.farthest
        self.raise_to(float(self.problem.best_service(farthest)[0]) * (1 - 1e-13), farthest)
