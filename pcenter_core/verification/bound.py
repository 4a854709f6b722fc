"""A lower bound, and the demand points that prove it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints, largest_per_key


@dataclass(frozen=True, eq=False)
class Bound:
    """The claim that no `count` new centers serve the demand at less than `radius`.

    If it `is_inclusive`, they do not at exactly that radius either. `key` is its entry in the certificate.
    """

    count: int
    radius: float
    witness: Floats
    key: str
    is_inclusive: bool = False


class Witness(NamedTuple):
    """The `points` of demand that a witness stands for, and the one that takes each of its prices."""

    points: Floats
    sources: Ints

    @classmethod
    def of(cls, rows: Floats, owners: Ints, weights: Floats) -> Witness:
        """`owners` has the witness point of each row. Its heaviest row is the hardest to reach."""
        points, numbers = np.unique(rows, axis=0, return_inverse=True)
        heaviest = largest_per_key(owners, weights)
        return cls(points, numbers.ravel()[heaviest[owners[heaviest].argsort()]])
