"""The right-hand side of a covering problem, which backups raise."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_matrix

from ..arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Needs:
    """How many circles must cover each point, and whether one circle may be chosen several times."""

    counts: Floats
    may_repeat: bool = True

    @classmethod
    def single(cls, points: int) -> Needs:
        return cls(np.ones(points, np.float32))

    @cached_property
    def most(self) -> int:
        return int(self.counts.max(initial=1))

    @property
    def most_uses(self) -> int:
        """How often a cover may choose one circle, and can gain by it."""
        return self.most if self.may_repeat else 1

    @property
    def most_alike(self) -> int:
        """A circle is of no use once so many others each cover all that it does."""
        return 1 if self.may_repeat else self.most

    def take(self, points: Ints | Bools) -> Needs:
        return Needs(self.counts[points], self.may_repeat)

    def joined(self, other: Needs) -> Needs:
        return Needs(np.concatenate([self.counts, other.counts]), self.may_repeat)

    def out_of_reach(self, matrix: csr_matrix) -> Bools:
        """The points that no choice of circles covers often enough."""
        return np.asarray(matrix.getnnz(axis=0) * self.most_uses < self.counts)

    def are_met_by(self, matrix: csr_matrix, chosen: Ints) -> bool:
        is_permitted = self.may_repeat or len(np.unique(chosen)) == len(chosen)
        return is_permitted and bool((matrix[chosen].getnnz(axis=0) >= self.counts).all())

    def without_spares(self, chosen: Ints) -> Ints:
        """The circles in order, each no more often than can help."""
        circles, uses = np.unique(chosen, return_counts=True)
        return np.repeat(circles, np.minimum(uses, self.most_uses))
