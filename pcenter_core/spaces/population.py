"""What a question about a share needs of a space: to measure a share, and to cut the population into cells.

A *reach* here is in the caller's units, and is weight times distance. Sites and points are the space's.
See "Shares" in docs/method.md.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_matrix

from ..arrays import Floats, no_points
from ..clock import Clock
from .space import Circles
from .study import TIE, Located, Study

# Shares that differ by less than this are equal but for rounding.
SHARE_ROUNDING = 1e-12
# A center keeps this fraction of the reach to spare, so that rounding takes no point from it.
CLEARANCE = 1e-10
# Prices are rounded to whole parts of this, so that a certificate is short and holds exactly what was used.
PRICE_PARTS = 10_000


class DualBound(NamedTuple):
    """What prices prove: p new centers reach at most `base` plus p times `heaviest` of the population.

    `sites` are permitted ones that collect much at those prices.
    """

    base: float
    heaviest: float
    sites: Floats

    def share(self, p: int) -> float:
        return min(self.base + p * self.heaviest + SHARE_ROUNDING, 1.0)


class Cells(ABC):
    """The population in cells, each with one of the `points` and its share of the whole.

    Only `listed` and `dual_bound` carry the proof. The rest guides the search.
    """

    points: Floats
    shares: Floats

    @abstractmethod
    def reached(self, sites: Floats, reach: float) -> csr_matrix:
        """A row for each site, with about the fraction that it reaches of each cell."""

    @abstractmethod
    def dual_bound(self, prices: Floats, reach: float, likely: float, clock: Clock) -> DualBound:
        """Given a price from 0 to 1 for each cell. Some site is `likely` to collect that much."""

    @abstractmethod
    def evidence(self, prices: Floats) -> dict[str, Any]:
        """Where these prices apply, for the certificate."""

    def listed(self, reach: float) -> Circles | None:
        """If cells are reached whole or not at all, sites of which one does all that any permitted can."""
        return None

    def first_sites(self, reach: float) -> Floats:
        """Permitted sites all over the population, where they cannot be `listed`."""
        return no_points()

    def near(self, sites: Floats, step: float, rng: np.random.Generator) -> Floats:
        """Permitted sites around these, at about the reach `step` from them."""
        return no_points()

    def settled(self, centers: Floats, reach: float) -> Floats:
        """The centers, moved clear of the limit at which they reach their cells."""
        return centers


class Population(ABC):
    """The population of a study. Shares are rounded down, and reaches up."""

    study: Study
    # Whether the population is finitely many points, so that a bracket can close altogether.
    is_finite = False

    @abstractmethod
    def share_within(self, located: Located, reach: float) -> float:
        """The share that these centers and the existing sites reach, measured on the demand itself."""

    @abstractmethod
    def reach_for(self, located: Located, share: float, clock: Clock) -> float:
        """About the least reach within which they have that share, and never less. It heeds the clock."""

    @abstractmethod
    def cells(self, reach: float, level: int) -> Cells:
        """Cells that suit about this reach. Each level from 0 to 2 is finer, and takes longer."""

    def next_reach(self, reach: float) -> float:
        """A reach below which no site covers more than it does at this one."""
        return reach


class PointCells(Cells):
    """Points as their own cells, in any space that can list its circles over all of them."""

    def __init__(self, study: Study, points: Floats, shares: Floats, labels: dict[str, Any]) -> None:
        """`labels` are arrays that tell the caller which each point is."""
        self.points, self.shares = points, shares
        self._study, self._labels = study, labels
        self._listed: tuple[float, Circles] | None = None

    def reached(self, sites: Floats, reach: float) -> csr_matrix:
        if len(sites) == 0:
            return csr_matrix((0, len(self.points)), dtype=np.float32)
        return self._study.space.covered(sites, self.points, self._study.bound_for(reach * TIE)).T.tocsr()

    def listed(self, reach: float) -> Circles:
        if self._listed is None or self._listed[0] != reach:
            self._listed = reach, self._study.space.circles(self.points, self._study.bound_for(reach * TIE))
        return self._listed[1]

    def dual_bound(self, prices: Floats, reach: float, likely: float, clock: Clock) -> DualBound:
        is_open = self.reached(self._study.space.existing, reach).getnnz(axis=0) == 0
        paid = prices * self.shares * is_open
        heaviest = (self.listed(reach).matrix @ paid).max(initial=0)
        return DualBound(1 - float(paid.sum()), float(heaviest), no_points())

    def evidence(self, prices: Floats) -> dict[str, Any]:
        priced = np.flatnonzero(prices)
        labels = {name: values[priced].tolist() for name, values in self._labels.items()}
        return {**labels, "prices": in_parts(prices[priced])}


def in_parts(prices: Floats) -> list[int]:
    return list(np.rint(prices * PRICE_PARTS).astype(int).tolist())


def least_reach(values: Floats, shares: Floats, share: float) -> float:
    """The least of the values at or below which that share of the population lies."""
    order = values.argsort()
    # Summed from the far end, where the little that may be missed loses no digits.
    missed = np.searchsorted(np.cumsum(shares[order[::-1]]), 1 - share + SHARE_ROUNDING / 2, side="right")
    return float(values[order[max(len(order) - 1 - missed, 0)]])
