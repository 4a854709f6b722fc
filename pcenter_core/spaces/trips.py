"""What a sum over the demand needs of a space: the population in parts, and the cost of each trip.

Sites are the space's, and costs are plain and in the caller's units. See "The least mean" in docs/method.md.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Floats
from ..covering.median.prices import Parts, largest
from ..covering.median.table import Table
from ..stopping import check_stop
from .study import Located, Study

# More than the relative error of a sum of costs.
SUM_ROUNDING = 1e-12
# So many sites are listed at a time, which keeps their table small.
_SITES_PER_BLOCK = 256


class Survey(NamedTuple):
    """No p permitted sites collect more than `most`. These `sites` collect about their `values`."""

    most: float
    sites: Floats
    values: Floats


class Trips(ABC):
    study: Study
    parts: Parts
    # Some plan among these sites is as good as any. Where centers may stand anywhere, they are only a start.
    sites: Floats
    # Whether the sum over the parts is the true mean for every choice of those sites, to within `error`.
    is_exact = False
    # What the input's and the measure's errors can add to a mean, or take from it.
    error = 0.0

    @abstractmethod
    def table(self, sites: Floats, limits: Floats) -> Table:
        """The pairs whose cost is below the part's limit. No cost is too high."""

    @abstractmethod
    def nearest(self, sites: Floats) -> Floats:
        """About each part's cost from the nearest of at least one site."""

    @abstractmethod
    def mean(self, located: Located) -> float:
        """With these centers and the existing sites. It is measured on the demand itself, and rounded up."""

    @abstractmethod
    def evidence(self, prices: Floats) -> dict[str, Any]:
        """These prices and where they apply, for the certificate."""

    def survey(self, prices: Floats, p: int, known: Floats, tolerance: float) -> Survey:
        """Some sites are `known` to collect so much. The answer may be too high by the tolerance."""
        values, reaches = [], self.parts.reaches(prices)
        for first in range(0, len(self.sites), _SITES_PER_BLOCK):
            check_stop()
            table = self.table(self.sites[first : first + _SITES_PER_BLOCK], reaches)
            values.append(self.parts.collected(table, prices))
        collected = np.concatenate(values)
        return Survey(float(collected[largest(collected, p)].sum()), self.sites, collected)

    def true_bound(self, bound: float, prices: Floats, p: int) -> float:
        """From a bound that these prices give on the sum over the parts."""
        return bound - SUM_ROUNDING * float(self.parts.amounts @ prices) - self.error

    def refined(self, centers: Floats) -> Floats:
        """Where centers may stand anywhere, permitted ones nearby that serve the parts better."""
        return centers
