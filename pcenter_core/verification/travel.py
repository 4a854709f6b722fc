"""All that the judge knows of a kind of travel."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix

from ..arrays import Bools, Floats, Ints, largest_per_key
from .capacity.wholes import Wholes
from .claims import Bound, Cover
from .shares.tally import Tally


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


class Nearest(NamedTuple):
    """Each demand point's geometry, its cost from the nearest site, and a 1 for each site that is as near."""

    owners: Ints
    costs: Floats
    sites: csr_matrix


class Travel(ABC):
    """Measures, and decides nothing about covers. Each method may raise `RejectedError` or `UndecidedError`.

    "Points" are rows that stand for true demand, in a form of the travel's own. Rounding goes against a
    bound: a site that may be nearer to a point than the bound's radius counts as reaching it.
    """

    # A cost is true to `tolerance` of itself, and `slack` more.
    tolerance: float
    slack: float

    def interval(self, costs: Floats) -> tuple[Floats, Floats]:
        """The least and the most that a result may report for each of these costs."""
        return costs * (1 - self.tolerance) - 2 * self.slack, costs * (1 + self.tolerance) + 2 * self.slack

    @abstractmethod
    def nearest(self, cover: Cover) -> Nearest:
        """Of the centers and then the existing sites. Lines and areas count only on a matrix."""

    @abstractmethod
    def require_sites(self, cover: Cover) -> None:
        """What this travel asks of a center, beyond the areas and the candidates."""

    @abstractmethod
    def require_within(self, cover: Cover, radius: float, weights: Floats) -> None:
        """Every point of every geometry, times its weight, is within the radius of a site and its backups."""

    @abstractmethod
    def witness_points(self, bound: Bound) -> Witness:
        """The demand that the witness stands for. It takes its weights from the question alone."""

    @abstractmethod
    def existing_in_reach(self, points: Floats, bound: Bound) -> Ints:
        """How many existing sites reach each point."""

    @abstractmethod
    def reach_tables(self, points: Floats, bound: Bound) -> Iterable[Bools]:
        """Who reaches whom, in batches: a row for each place and a column for each point.

        Whatever a permitted site reaches, some row reaches too. With candidates, each row is one.
        """

    @abstractmethod
    def tally(self) -> Tally:
        """The population, for claims about a share of it."""

    @abstractmethod
    def wholes(self, sites: Ints) -> Wholes:
        """For claims about capacities. The sites are numbered among the candidates and then the existing."""

    def area_exceeds(self, bound: Bound) -> bool:
        """Whether the demand's size alone proves a bound that has no witness."""
        return False

    def needed_apart(self, points: Floats, bound: Bound) -> int:
        """How many new centers other demand needs at least, none of which reaches any of the points."""
        return 0

    def most_collected(self, points: Floats, prices: Floats, bound: Bound) -> float:
        """No site anywhere collects more of the points' prices. It is quicker than the tables."""
        return math.inf

    @abstractmethod
    def say(self, amount: float) -> str:
        """A cost with its unit."""
