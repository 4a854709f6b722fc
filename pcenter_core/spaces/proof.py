"""What shows that so many centers are too few for a radius."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ..arrays import Floats


@dataclass(frozen=True, eq=False)
class Proof:
    """At least `count` centers are needed for the `witness`, and for the area of `parts` apart from it.

    `prices` has one for each point of the witness, unless a set-cover solver made the proof. A row of
    `parts` is a place in a polygon's core, its weight, and the core's area. With neither points nor parts,
    the plain area of the demand is the proof.
    """

    witness: Floats = field(default_factory=lambda: np.empty((0, 3)))
    prices: Floats | None = None
    parts: Floats = field(default_factory=lambda: np.empty((0, 4)))
    count: float = 0.0
